//! Stopping a running program from outside it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::diagnostic::Diagnostic;
use crate::value::{Fault, Outcome};

/// A request to stop, with its reason. Any thread may raise it, and clones are the same interrupt.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<State>);

#[derive(Default)]
struct State {
    raised: AtomicBool,
    reason: Mutex<Option<Diagnostic>>,
    changed: Condvar,
}

impl Interrupt {
    /// The first reason stands until [`Interrupt::clear`].
    pub fn raise(&self, reason: Diagnostic) {
        let mut standing = self.reason();
        standing.get_or_insert(reason);
        self.0.raised.store(true, Ordering::Relaxed);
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
    pub fn poll(&self) -> Outcome<()> {
        if self.is_raised() { self.fault() } else { Ok(()) }
    }

    /// Sleeps for `time`, or until the interrupt is raised.
    pub fn wait(&self, time: Duration) -> Outcome<()> {
        drop(self.0.changed.wait_timeout_while(self.reason(), time, |reason| reason.is_none()));
        self.poll()
    }

    #[cold]
    fn fault(&self) -> Outcome<()> {
        self.reason().clone().map_or(Ok(()), |reason| Err(Fault(Box::new(reason))))
    }

    fn reason(&self) -> MutexGuard<'_, Option<Diagnostic>> {
        self.0.reason.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
