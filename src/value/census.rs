//! In a debug build, a count of the heap values that are alive and have been made, so that tests can find
//! leaks and needless copies.

use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering};

#[derive(Clone, Copy)]
pub struct Counts {
    pub made: isize,
    pub live: isize,
    /// The items, entries and bytes that new values started with.
    pub parts: usize,
}

static LIVE: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static OWN: Cell<Counts> = const { Cell::new(Counts { made: 0, live: 0, parts: 0 }) };
}

#[inline(always)]
pub(super) fn count(change: isize) {
    if cfg!(debug_assertions) {
        LIVE.fetch_add(change, Ordering::Relaxed);
        let own = OWN.get();
        OWN.set(Counts { made: own.made + change.max(0), live: own.live + change, ..own });
    }
}

#[inline(always)]
pub(super) fn count_parts(parts: usize) {
    if cfg!(debug_assertions) {
        OWN.set(Counts { parts: OWN.get().parts + parts, ..OWN.get() });
    }
}

/// In the whole process.
pub fn live() -> isize {
    LIVE.load(Ordering::Relaxed)
}

#[cfg(feature = "internals")]
pub fn of_this_thread() -> Counts {
    OWN.get()
}
