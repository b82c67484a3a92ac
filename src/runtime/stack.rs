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
    let is_full = || stacker::remaining_stack().is_none_or(|left| left < RED_ZONE_BYTES);
    let result = if depth.is_multiple_of(CHECK_EVERY) && is_full() {
        on_new_segment(level)
    } else {
        level()
    };
    DEPTH.set(depth - 1);
    result
}

#[cold]
fn on_new_segment<T>(level: impl FnOnce() -> T) -> T {
    // A segment does not come from the allocator. This, never touched, makes a memory limit count it.
    let _charge = std::hint::black_box(Vec::<u8>::with_capacity(SEGMENT_BYTES));
    stacker::grow(SEGMENT_BYTES, level)
}
