//! Starting threads that run programs.

use std::hint::black_box;
use std::{io, thread};

use super::Budget;

/// As much as a program has on the main thread.
pub const STACK_BYTES: usize = 8 << 20;

/// Memory that the system must still be able to give, so that stacks never take the last of it.
const MARGIN_BYTES: usize = 8 * STACK_BYTES;

pub fn start_thread(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let mut trial = Vec::<u8>::new();
    Budget::default()
        .enter(|| trial.try_reserve_exact(MARGIN_BYTES).map(|()| drop(black_box(trial))))?;
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
}
