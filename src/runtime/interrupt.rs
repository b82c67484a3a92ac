//! Stopping a running program from outside it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Fault;
use crate::diagnostic::{Code, Diagnostic};

/// A request to stop, with its reason. Any thread may raise it, and clones are the same interrupt.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<State>);

#[derive(Default)]
struct State {
    raised: AtomicBool,
    reason: Mutex<Option<Diagnostic>>,
    /// The memory limit that was passed, if that is the reason. It is 0 for that of the process.
    memory_limit: AtomicUsize,
    /// The threads that the program has started and not waited for.
    threads: AtomicUsize,
    changed: Condvar,
}

/// A thread's place among those that an interrupt stops, which it leaves when this is dropped.
pub struct Enlisted(Interrupt);

impl Drop for Enlisted {
    fn drop(&mut self) {
        let Enlisted(interrupt) = self;
        let _no_wait_is_starting = interrupt.reason();
        interrupt.0.threads.fetch_sub(1, Ordering::Relaxed);
        interrupt.0.changed.notify_all();
    }
}

impl Interrupt {
    /// The first reason stands until [`Interrupt::clear`].
    pub fn raise(&self, reason: Diagnostic) {
        let mut standing = self.reason();
        if !self.is_raised() {
            *standing = Some(reason);
        }
        self.0.raised.store(true, Ordering::Relaxed);
        self.0.changed.notify_all();
    }

    /// The allocator calls this, so it may neither allocate nor lock.
    pub(super) fn raise_for_memory(&self, limit: Option<usize>) {
        self.0.memory_limit.store(limit.unwrap_or(0), Ordering::Relaxed);
        self.0.raised.store(true, Ordering::Release);
        self.0.changed.notify_all();
    }

    pub fn clear(&self) {
        let mut standing = self.reason();
        *standing = None;
        self.0.raised.store(false, Ordering::Relaxed);
    }

    #[inline(always)]
    pub fn is_raised(&self) -> bool {
        self.flag().load(Ordering::Relaxed)
    }

    /// The flag itself, for an engine that keeps its address.
    #[inline(always)]
    pub fn flag(&self) -> &AtomicBool {
        &self.0.raised
    }

    /// The reason as a fault, every time, for as long as the interrupt is raised.
    #[inline(always)]
    pub fn poll(&self) -> Result<(), Fault> {
        if self.is_raised() { self.fault() } else { Ok(()) }
    }

    /// Sleeps for `time`, or until the interrupt is raised.
    pub fn wait(&self, time: Duration) -> Result<(), Fault> {
        drop(self.0.changed.wait_timeout_while(self.reason(), time, |_| !self.is_raised()));
        self.poll()
    }

    pub fn enlist(&self) -> Enlisted {
        self.0.threads.fetch_add(1, Ordering::Relaxed);
        Enlisted(self.clone())
    }

    fn has_threads(&self) -> bool {
        self.0.threads.load(Ordering::Relaxed) > 0
    }

    /// Waits for the enlisted threads to end, or until the interrupt is raised.
    pub fn wait_for_threads(&self) -> Result<(), Fault> {
        drop(self.0.changed.wait_while(self.reason(), |_| self.has_threads() && !self.is_raised()));
        self.poll()
    }

    /// Stops the enlisted threads, and gives them a moment to end. The interrupt may stay raised.
    pub fn dismiss_threads(&self) {
        const MOMENT: Duration = Duration::from_secs(1);
        if self.has_threads() {
            self.raise(Diagnostic::unplaced(Code::R099, "the program has ended"));
            drop(self.0.changed.wait_timeout_while(self.reason(), MOMENT, |_| self.has_threads()));
        }
    }

    #[cold]
    fn fault(&self) -> Result<(), Fault> {
        let standing = self.reason();
        match standing.clone() {
            Some(reason) => Err(Fault(Box::new(reason))),
            None if !self.0.raised.load(Ordering::Acquire) => Ok(()),
            None => Err(out_of_memory(self.0.memory_limit.load(Ordering::Relaxed))),
        }
    }

    fn reason(&self) -> MutexGuard<'_, Option<Diagnostic>> {
        self.0.reason.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn out_of_memory(limit: usize) -> Fault {
    if limit == 0 {
        let message = "the program needs more memory than this process can spare";
        return Fault::new(Code::R019, message).suggest("hold less at once");
    }
    let limit = (limit as f64 / f64::from(1 << 20) * 100.0).round() / 100.0;
    Fault::new(Code::R019, format!("the program needs more than its {limit} MiB of memory"))
        .suggest("hold less at once, or raise --max-memory")
}
