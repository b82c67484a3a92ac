//! Limits on one run, and the watching of its time and output. The allocator watches its memory.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::diagnostic::{Code, Diagnostic};
use crate::host::{Host, Interrupt};
use crate::runtime::{Fault, limits};
use crate::value::Outcome;

/// The least and the most time that a run has to stop by itself. Between them it has half its limit.
const GRACE: (Duration, Duration) = (Duration::from_millis(200), Duration::from_secs(1));

/// The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// By the clock, waiting included (ILO-R016).
    pub runtime: Option<Duration>,
    /// Bytes held at once, beyond those held when the run began (ILO-R019).
    pub memory: Option<usize>,
    /// Bytes written to standard output and standard error, or given as a result (ILO-R017).
    pub output_bytes: Option<u64>,
}

impl Limits {
    /// For programs that are not trusted.
    pub const SANDBOX: Limits = Limits {
        runtime: Some(Duration::from_secs(limits::SANDBOX_SECONDS)),
        memory: Some(limits::SANDBOX_MEMORY_BYTES),
        output_bytes: Some(limits::SANDBOX_OUTPUT_BYTES),
    };

    pub(crate) fn time_passed(limit: Duration) -> Diagnostic {
        let message = format!("the program passed its time limit of {} s", limit.as_secs_f64());
        let advice = "look for a loop that never ends, or raise --max-runtime";
        Diagnostic::unplaced(Code::R016, message).suggest(advice)
    }
}

pub struct Meter {
    pub limits: Limits,
    printed: AtomicU64,
}

impl Meter {
    pub fn new(limits: Limits) -> Self {
        Meter { limits, printed: AtomicU64::new(0) }
    }

    /// How many of these bytes fit within the output limit. If that is not all, the run is stopped.
    pub fn admit(&self, bytes: usize, interrupt: &Interrupt) -> usize {
        let Some(limit) = self.limits.output_bytes else { return bytes };
        let before = self.printed.fetch_add(bytes as u64, Ordering::Relaxed);
        let room = limit.saturating_sub(before) as usize;
        if bytes > room {
            let message = format!("the output passed its limit of {limit} bytes");
            let advice = "print less, or raise --max-output-bytes";
            interrupt.raise(Diagnostic::unplaced(Code::R017, message).suggest(advice));
        }
        bytes.min(room)
    }

    /// Cuts the message of an error to the room that is left. Its start is always shown.
    pub fn abridge(&self, message: &mut String) {
        let Some(limit) = self.limits.output_bytes else { return };
        let room = limit.saturating_sub(self.printed.load(Ordering::Relaxed)) as usize;
        let (length, end) =
            (message.len(), message.floor_char_boundary(room.max(limits::ERROR_BYTES)));
        if end < length {
            message.replace_range(
                end..,
                &format!("… [{} more bytes are past the output limit]", length - end),
            );
        }
    }

    /// Does the work of one run, with a watchdog if its time is limited.
    pub fn watch<T>(
        &self,
        host: &dyn Host,
        backstop: impl FnOnce(Diagnostic) + Send,
        work: impl FnOnce() -> Outcome<T>,
    ) -> Outcome<T> {
        self.printed.store(0, Ordering::Relaxed);
        let Some(limit) = self.limits.runtime else { return work() };
        thread::scope(|scope| {
            let (_running, ended) = mpsc::channel();
            thread::Builder::new()
                .spawn_scoped(scope, move || watchdog(limit, &ended, host, backstop))
                .map_err(|error| Fault::new(Code::R099, format!("cannot keep time: {error}")))?;
            work()
        })
    }
}

fn watchdog(
    limit: Duration,
    ended: &Receiver<()>,
    host: &dyn Host,
    backstop: impl FnOnce(Diagnostic),
) {
    let outlasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !outlasts(limit) {
        return;
    }
    let reason = Limits::time_passed(limit);
    host.interrupt().raise(reason.clone());
    if outlasts((limit / 2).clamp(GRACE.0, GRACE.1)) {
        host.end_children();
        backstop(reason);
    }
}
