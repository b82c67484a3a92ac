//! The time now, and waiting.

use std::time::{Duration, SystemTime};

use crate::builtins::row::{native, reserved};
use crate::builtins::{Builtin, Context, Effect, Trait};
use crate::value::{Outcome, Value};

const USES_CLOCK: Trait = Trait::Effect(Effect::Clock);

pub static ROWS: &[Builtin] = &[
    reserved("now", &[native(">n", |context, _| Ok(epoch_seconds(context.host.now()?).into()))])
        .doc("Seconds since 1970 began in UTC, with a fraction.")
        .example("t=now;>t 0", "true")
        .traits(&[USES_CLOCK]),
    reserved("now-ms", &[native(">n", now_in_milliseconds)])
        .doc("Whole milliseconds since 1970 began in UTC.")
        .example("t=now-ms;mod t 1", "0")
        .traits(&[USES_CLOCK]),
    reserved("sleep", &[native("ms:n>_", sleep)])
        .doc("Waits for some milliseconds, and gives nil.")
        .example("[(sleep 1)]", "[nil]")
        .traits(&[USES_CLOCK]),
];

pub fn epoch_seconds(time: SystemTime) -> f64 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(since) => since.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    }
}

fn now_in_milliseconds(context: &mut Context, _: &mut [Value]) -> Outcome {
    Ok((epoch_seconds(context.host.now()?) * 1000.0).floor().into())
}

pub fn sleep(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let seconds = arguments[0].number()?.max(0.0) / 1000.0;
    let time = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
    context.tasks.sleep(time, &*context.host)
}
