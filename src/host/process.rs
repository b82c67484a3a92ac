//! Child processes.

use std::io::{self, Read, Write};
use std::process::{self, Child, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use foldhash::HashSet;

use super::waiting::{GLANCE, in_background, receive};
use super::{Command, Ending, Finished, Interrupt, Output, Reply};
use crate::runtime::limits;

/// A child that does not run to its end is killed, with all that it started.
pub fn run(command: &Command, input: &str, interrupt: &Interrupt) -> Reply<Finished> {
    let stdin = if input.is_empty() { Stdio::null() } else { Stdio::piped() };
    let finished = start(command, stdin, Stdio::piped(), Stdio::piped()).and_then(|mut child| {
        let finished = communicate(&mut child, input, interrupt).and_then(|[stdout, stderr]| {
            Ok(Finished { stdout, stderr, ending: ending(wait(&mut child, interrupt)?) })
        });
        finished.inspect_err(|_| {
            kill_family(child.id());
            drop(child.kill().and_then(|()| child.wait()));
        })
    });
    interrupt.poll().map(|()| finished)
}

/// A child has usually ended by the time its pipes close, but it may have closed them itself.
fn wait(child: &mut Child, interrupt: &Interrupt) -> io::Result<ExitStatus> {
    let mut pause = Duration::from_micros(20);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        interrupt.wait(pause).map_err(|_| io::ErrorKind::Interrupted)?;
        pause = GLANCE.min(2 * pause);
    }
}

/// The ids of the children that run in the background.
#[derive(Clone, Default)]
pub struct Background(Arc<Mutex<HashSet<u32>>>);

impl Background {
    pub fn spawn(&self, command: &Command, output: Output) -> io::Result<u32> {
        let stdout = match output {
            Output::Stdout => Stdio::inherit(),
            Output::Stderr | Output::Kept => io::stderr().into(),
            Output::Discard => Stdio::null(),
        };
        let mut child = start(command, Stdio::null(), stdout, Stdio::inherit())?;
        let (id, running) = (child.id(), self.clone());
        self.ids().insert(id);
        // Somebody must wait for it, or it stays in the process table once it has ended.
        in_background(move || {
            drop(child.wait());
            running.ids().remove(&id);
        })?;
        Ok(id)
    }

    pub fn kill_all(&self) {
        self.ids().drain().for_each(kill_family);
    }

    fn ids(&self) -> MutexGuard<'_, HashSet<u32>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn start(command: &Command, stdin: Stdio, stdout: Stdio, stderr: Stdio) -> io::Result<Child> {
    let mut process = process::Command::new(command.program);
    process.args(&command.arguments).stdin(stdin).stdout(stdout).stderr(stderr).spawn()
}

/// A child's stdout and stderr. Each pipe has a thread, so a full one never holds up the others.
fn communicate(child: &mut Child, input: &str, interrupt: &Interrupt) -> io::Result<[String; 2]> {
    if let Some(mut stdin) = child.stdin.take() {
        let input = input.to_owned();
        // A child need not read its input.
        in_background(move || drop(stdin.write_all(input.as_bytes())))?;
    }
    let (sender, captured) = mpsc::channel();
    let pipes: [Option<Pipe>; 2] = [child.stdout.take().map(boxed), child.stderr.take().map(boxed)];
    for (stream, mut pipe) in pipes.into_iter().flatten().enumerate() {
        let sender = sender.clone();
        in_background(move || drop(sender.send((stream, capture(&mut pipe), pipe))))?;
    }
    drop(sender);
    let mut texts = <[String; 2]>::default();
    for _ in 0..texts.len() {
        let (stream, text, _pipe) = receive(&captured, interrupt)?;
        // Stop it while the pipe is open: if it died of the closing, its family could not be found.
        texts[stream] = text.inspect_err(|_| kill_family(child.id()))?;
    }
    Ok(texts)
}

type Pipe = Box<dyn Read + Send>;

fn boxed(pipe: impl Read + Send + 'static) -> Pipe {
    Box::new(pipe)
}

fn capture(pipe: &mut Pipe) -> io::Result<String> {
    let mut bytes = Vec::new();
    pipe.take(limits::CHILD_OUTPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::CHILD_OUTPUT_BYTES {
        let limit = limits::CHILD_OUTPUT_BYTES >> 20;
        return Err(io::Error::other(format!("its output passed the limit of {limit} MiB")));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Kills a child and its descendants. A process group would be simpler, but would cut the child off
/// from the terminal and from Ctrl-C.
#[cfg(target_os = "linux")]
fn kill_family(child: u32) {
    use rustix::process::{Pid, Signal, kill_process};

    // A signal fails only if its process has just ended. A stopped process starts no more children.
    let mut family = Vec::from_iter(Pid::from_raw(child as i32));
    let mut searched = 0;
    while let Some(&member) = family.get(searched) {
        let _ = kill_process(member, Signal::STOP);
        let threads = std::fs::read_dir(format!("/proc/{}/task", member.as_raw_nonzero()));
        for thread in threads.into_iter().flatten().flatten() {
            let ids = std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            family.extend(ids.split_whitespace().filter_map(|id| Pid::from_raw(id.parse().ok()?)));
        }
        searched += 1;
    }
    for member in family {
        let _ = kill_process(member, Signal::KILL);
    }
}

/// Elsewhere there is no cheap way to find descendants, and `run` kills the child alone.
#[cfg(not(target_os = "linux"))]
fn kill_family(_: u32) {}

fn ending(status: ExitStatus) -> Ending {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Ending::Signal(signal);
    }
    Ending::Exit(status.code().unwrap_or(-1))
}
