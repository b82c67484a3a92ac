//! In a debug build, a count of the heap values that are alive, so that tests can find leaks.

use std::sync::atomic::{AtomicIsize, Ordering};

static LIVE: AtomicIsize = AtomicIsize::new(0);

#[inline(always)]
pub(super) fn count(change: isize) {
    if cfg!(debug_assertions) {
        LIVE.fetch_add(change, Ordering::Relaxed);
    }
}

pub fn live() -> isize {
    LIVE.load(Ordering::Relaxed)
}
