//! What reaches past the heap: tasks, the engine, files, the console and the clock.

use std::path::Path;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::display::{described, wrong_kind};
use crate::builtins::tasks::{Queue, TaskId};
use crate::builtins::{Context, Request};
use crate::diagnostic::Code;
use crate::host::{Amount, Host};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// Where the system keeps its time zone.
const LOCAL_ZONE: &str = "/etc/localtime";

pub fn isolate(context: &mut Context, _: &mut [Value]) -> Outcome {
    context.tasks.isolate();
    Ok(Value::NIL)
}

/// Makes ready the tasks that a write has woken. The last is the first to run.
#[inline(always)]
pub fn wake(context: &mut Context) {
    if !context.objects.woken.is_empty() {
        wake_all(context);
    }
}

#[cold]
fn wake_all(context: &mut Context) {
    for task in context.objects.woken.drain(..) {
        context.tasks.wake(TaskId(task), Queue::First);
    }
}

pub fn spawn(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.tasks.start(args[0].take(), Queue::First).map(|_| Value::NIL)
}

/// Waits for a watch to be stale.
pub fn park(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.objects.check_may_wait()?;
    context.objects.watch_mut(&args[0]).sleepers.push(context.tasks.current().0);
    context.tasks.park()
}

pub fn sleep(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.objects.check_may_wait()?;
    let seconds = args[0].as_number();
    let seconds =
        seconds.ok_or_else(|| wrong_kind("`sleep` needs a number of seconds", &args[0]))?;
    let time = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
    context.tasks.sleep(time, &*context.host)
}

pub fn load(context: &mut Context, args: &mut [Value]) -> Outcome {
    let [path, text] = [args[0].to_string(), args[1].to_string()];
    context.ask_engine(Request::Load { path, text })
}

pub fn first_registers(context: &mut Context, _: &mut [Value]) -> Outcome {
    context.ask_engine(Request::FirstRegisters)
}

pub fn print(context: &mut Context, args: &mut [Value]) -> Outcome {
    let mut line = String::new();
    context.objects.write_plain(&mut line, &args[0]);
    line.push('\n');
    context.host.print(&line).map(|()| Value::NIL)
}

/// The answer is unknown at the end of the input. A resumed run shows the prompt again.
pub fn ask(context: &mut Context, args: &mut [Value]) -> Outcome {
    context.host.log(args[0].text()?);
    let line = context.host.read_stdin(Amount::Answer)?;
    let line = line.map_err(|error| Fault::argument(format!("cannot read an answer: {error}")))?;
    Ok(line.lines().next().into())
}

pub fn raise(context: &mut Context, args: &mut [Value]) -> Outcome {
    let mut message = String::new();
    context.objects.write_plain(&mut message, &args[0]);
    Err(Fault::new(Code::R021, message))
}

pub fn read_file(context: &mut Context, args: &mut [Value]) -> Outcome {
    let path = args[0].as_text().ok_or_else(|| wrong_kind("a path is text", &args[0]))?;
    let text = context.host.read_text(Path::new(path))?;
    text.map(Value::from).map_err(|error| Fault::argument(format!("cannot read {path}: {error}")))
}

pub fn format_time(context: &mut Context, args: &mut [Value]) -> Outcome {
    let seconds = args[0].as_number().filter(|seconds| seconds.is_finite());
    let moment = seconds.and_then(|it| Timestamp::from_microsecond((it * 1e6).round() as i64).ok());
    let moment = moment.ok_or_else(|| {
        Fault::argument(format!("{} is not a time in seconds since 1970", described(&args[0])))
    })?;
    let local = moment.to_zoned_datetime(local_zone(&*context.host)?);
    let fraction = if local.subsec_nanosecond() == 0 { "" } else { "%.6f" };
    Ok(local.strftime(&format!("%Y-%m-%d %H:%M:%S{fraction}%:z")).to_string().into())
}

/// As the C library finds it: from `TZ`, or else the system's file, and UTC if neither names one.
fn local_zone(host: &dyn Host) -> Outcome<TimeZone> {
    let zone = match host.variable("TZ")? {
        Some(name) => name
            .to_str()
            .map(|name| name.trim_start_matches(':'))
            .and_then(|name| TimeZone::get(name).or_else(|_| TimeZone::posix(name)).ok()),
        None => {
            let bytes = host.read_bytes(Path::new(LOCAL_ZONE))?.ok();
            bytes.and_then(|bytes| TimeZone::tzif("local", &bytes).ok())
        }
    };
    Ok(zone.unwrap_or(TimeZone::UTC))
}
