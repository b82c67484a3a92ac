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
    /// The memory limit that was passed, if that is the reason.
    memory_limit: AtomicUsize,
    changed: Condvar,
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
    pub(super) fn raise_for_memory(&self, limit: usize) {
        self.0.memory_limit.store(limit, Ordering::Relaxed);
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

    #[cold]
    fn fault(&self) -> Result<(), Fault> {
        let standing = self.reason();
        match standing.clone() {
            Some(reason) => Err(Fault(Box::new(reason))),
            None if !self.0.raised.load(Ordering::Acquire) => Ok(()),
            None => {
                let limit = self.0.memory_limit.load(Ordering::Relaxed) as f64 / f64::from(1 << 20);
                let limit = (limit * 100.0).round() / 100.0;
                let message = format!("the program needs more than its {limit} MiB of memory");
                Err(Fault::new(Code::R019, message)
                    .suggest("hold less at once, or raise --max-memory"))
            }
        }
    }

    fn reason(&self) -> MutexGuard<'_, Option<Diagnostic>> {
        self.0.reason.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
