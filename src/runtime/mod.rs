//! What every run stands on: the allocator, its budget, interrupts, faults and the fixed limits.

mod budget;
mod fault;
#[cfg_attr(not(feature = "allocator"), allow(dead_code))]
mod heap;
mod interrupt;
pub mod limits;
pub mod sorting;
pub mod stack;
mod threads;

pub use budget::{Budget, check_size, checkpoint, is_stopping};
pub use fault::Fault;
pub use interrupt::Interrupt;
pub use threads::{STACK_BYTES, start_thread};
