//! Waiting for other threads, in a way that an interrupt ends.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use super::{Interrupt, Reply};
use crate::runtime::Budget;

/// How long a wait goes without looking at the interrupt.
pub const GLANCE: Duration = Duration::from_millis(10);

/// Starts a thread that shares this one's budget.
pub fn in_background(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let budget = Budget::current();
    thread::Builder::new().spawn(move || budget.enter(work)).map(drop)
}

pub fn receive<T>(results: &Receiver<T>, interrupt: &Interrupt) -> io::Result<T> {
    loop {
        match results.recv_timeout(GLANCE) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) if !interrupt.is_raised() => {}
            Err(_) => return Err(io::ErrorKind::Interrupted.into()),
        }
    }
}

/// Does work that cannot be interrupted. A run with limits leaves it to another thread, which it can
/// walk away from once it is stopped and the work has had `grace` to end by itself.
pub fn abandonable<T: Send + 'static>(
    interrupt: &Interrupt,
    grace: Duration,
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Reply<T> {
    if !Budget::is_in_force() {
        return Ok(work());
    }
    let (sender, results) = mpsc::channel();
    let started = in_background(move || drop(sender.send(work())));
    let result = started.and_then(|()| receive(&results, interrupt)?);
    if result.is_err() {
        drop(results.recv_timeout(grace));
    }
    interrupt.poll().map(|()| result)
}

/// Standard input. On a terminal, where someone may press Ctrl-C, an interrupt ends a wait for it.
pub struct StoppableStdin(pub Interrupt);

impl io::Read for StoppableStdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while is_terminal_silent() {
            if self.0.is_raised() {
                return Err(io::Error::other("interrupted"));
            }
        }
        io::stdin().read(buffer)
    }
}

/// Whether standard input is a terminal that gives no line within a glance.
#[cfg(target_os = "linux")]
fn is_terminal_silent() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let (stdin, glance) = (io::stdin(), Timespec::try_from(GLANCE).ok());
    let ready = || poll(&mut [PollFd::new(&stdin, PollFlags::IN)], glance.as_ref());
    io::IsTerminal::is_terminal(&stdin) && matches!(ready(), Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(target_os = "linux"))]
fn is_terminal_silent() -> bool {
    false
}
