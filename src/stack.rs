//! Recursion over input of any depth, without overflowing the machine stack.

use std::cell::Cell;

/// Asking how much stack is left is slow the first time, so shallow work never asks.
const CHECK_EVERY: usize = 16;
const RED_ZONE_BYTES: usize = 1 << 20;
const SEGMENT_BYTES: usize = 16 << 20;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    let depth = DEPTH.get() + 1;
    DEPTH.set(depth);
    let result = if depth.is_multiple_of(CHECK_EVERY) {
        stacker::maybe_grow(RED_ZONE_BYTES, SEGMENT_BYTES, level)
    } else {
        level()
    };
    DEPTH.set(depth - 1);
    result
}
