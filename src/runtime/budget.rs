//! What a run may still spend, known to every thread that works for it.
//!
//! The allocator charges memory to the current thread's budget, and raises the run's interrupt when
//! that is overdrawn. It cannot refuse, so whatever is large is first put to [`check_size`], and
//! whatever may be slow calls [`checkpoint`] as it goes.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::hint::black_box;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering};

use super::heap::Heap;

use super::{Fault, Interrupt};
use crate::diagnostic::Code;
use crate::runtime::limits;

/// Bytes that a thread may take or give back before it tells its budget.
const BATCH_BYTES: isize = 64 << 10;

/// A run that holds no more than this is not blamed for what the others hold.
const BLAMELESS_BYTES: usize = 1 << 20;

/// What all the accounts have used.
static USED_IN_ALL: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    /// Null, or the account of a [`Budget::enter`] that has not returned.
    static CURRENT: Cell<*const Arc<Account>> = const { Cell::new(ptr::null()) };
    static UNSETTLED: Cell<isize> = const { Cell::new(0) };
    /// A size that the system is taken to be able to give.
    static AVAILABLE: Cell<usize> = const { Cell::new(64 << 20) };
}

/// The default budget has no limits.
#[derive(Clone, Default)]
pub struct Budget(Option<Arc<Account>>);

struct Account {
    interrupt: Interrupt,
    memory_limit: Option<usize>,
    /// The same, for this run and the process's others together.
    shared_limit: Option<usize>,
    /// Bytes taken since the run began, less those given back.
    used: AtomicIsize,
    /// The run was stopped and has ended, so the interrupt is now another's.
    is_closed: AtomicBool,
}

impl Budget {
    pub fn new(
        interrupt: Interrupt,
        memory_limit: Option<usize>,
        shared_limit: Option<usize>,
    ) -> Self {
        let (used, is_closed) = Default::default();
        Budget(Some(Arc::new(Account { interrupt, memory_limit, shared_limit, used, is_closed })))
    }

    /// This thread's budget, for a thread that it starts to enter.
    pub fn current() -> Self {
        Budget(with_account(Arc::clone))
    }

    /// Whether this thread works for a run that has limits.
    pub fn is_in_force() -> bool {
        with_account(|_| ()).is_some()
    }

    /// The bytes that this thread's run may hold.
    pub fn memory_limit() -> Option<usize> {
        with_account(|account| account.memory_limit).flatten()
    }

    /// Keeps a thread that a stopped run has left behind stopped, once its interrupt is cleared.
    pub fn close(&self) {
        self.0.iter().for_each(|account| account.is_closed.store(true, Ordering::Relaxed));
    }

    /// Does some work on this thread at this budget's expense.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Leave(*const Arc<Account>);
        impl Drop for Leave {
            fn drop(&mut self) {
                settle();
                CURRENT.set(self.0);
            }
        }
        settle();
        let _leave = Leave(CURRENT.replace(self.0.as_ref().map_or(ptr::null(), ptr::from_ref)));
        work()
    }
}

impl Account {
    #[inline(always)]
    fn is_stopping(&self) -> bool {
        self.interrupt.is_raised() | self.is_closed.load(Ordering::Relaxed)
    }

    #[cold]
    fn reason(&self) -> Result<(), Fault> {
        match self.is_closed.load(Ordering::Relaxed) {
            true => Err(Fault::new(Code::R099, "the program has ended")),
            false => self.interrupt.poll(),
        }
    }

    fn raise_unless_room_for(&self, bytes: usize) {
        if self.is_stopping() {
            return;
        }
        let with_them =
            |used: &AtomicIsize| bytes.saturating_add(used.load(Ordering::Relaxed).max(0) as usize);
        let own = with_them(&self.used);
        if self.memory_limit.is_some_and(|limit| own > limit) {
            self.interrupt.raise_for_memory(self.memory_limit);
        } else if own > BLAMELESS_BYTES
            && self.shared_limit.is_some_and(|limit| with_them(&USED_IN_ALL) > limit)
        {
            self.interrupt.raise_for_memory(None);
        }
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        USED_IN_ALL.fetch_sub(*self.used.get_mut(), Ordering::Relaxed);
    }
}

#[inline(always)]
fn with_account<T>(read: impl FnOnce(&Arc<Account>) -> T) -> Option<T> {
    // SAFETY: `enter` borrows the account for as long as the pointer is set.
    unsafe { CURRENT.get().as_ref() }.map(read)
}

/// Whether the run has been stopped. Work that cannot fail may then cut itself short with any
/// answer, since a stopped run has no more effects and no result.
#[inline(always)]
pub fn is_stopping() -> bool {
    with_account(|account| account.is_stopping()).unwrap_or(false)
}

/// Fails once the run has been stopped.
#[inline(always)]
pub fn checkpoint() -> Result<(), Fault> {
    with_account(|account| if account.is_stopping() { account.reason() } else { Ok(()) })
        .unwrap_or(Ok(()))
}

/// Refuses a value of `count` items of `item_bytes` each if it would pass the limit on one value's
/// size or on the run's memory. Call it before allocating anything whose size a program chooses.
#[inline]
pub fn check_size(count: usize, item_bytes: usize) -> Result<(), Fault> {
    match count.saturating_mul(item_bytes) {
        bytes if bytes <= BATCH_BYTES as usize => Ok(()),
        bytes => check_large(bytes),
    }
}

fn check_large(bytes: usize) -> Result<(), Fault> {
    with_account(|account| account.raise_unless_room_for(bytes));
    checkpoint()?;
    if bytes > limits::VALUE_BYTES {
        let limit = limits::VALUE_BYTES >> 30;
        let message = format!("the result is too large: one value may take at most {limit} GiB");
        return Err(Fault::argument(message));
    }
    if bytes > AVAILABLE.get() { ask_the_system(bytes) } else { Ok(()) }
}

/// An allocation that fails ends the process, so one of a new size is tried first.
#[cold]
fn ask_the_system(bytes: usize) -> Result<(), Fault> {
    let mut trial = Vec::<u8>::new();
    trial.try_reserve_exact(bytes).map_err(|_| {
        Fault::argument(format!(
            "the result is too large: the system cannot give {} MiB",
            bytes >> 20
        ))
    })?;
    black_box(trial);
    AVAILABLE.set(bytes + bytes / 8);
    Ok(())
}

#[cold]
fn settle() {
    let bytes = UNSETTLED.replace(0);
    with_account(|account| {
        account.used.fetch_add(bytes, Ordering::Relaxed);
        USED_IN_ALL.fetch_add(bytes, Ordering::Relaxed);
        if bytes > 0 {
            account.raise_unless_room_for(0);
        }
    });
}

#[cfg_attr(not(feature = "allocator"), allow(dead_code))]
#[inline(always)]
fn charge(bytes: isize) {
    let unsettled = UNSETTLED.get().wrapping_add(bytes);
    UNSETTLED.set(unsettled);
    if !(-BATCH_BYTES..=BATCH_BYTES).contains(&unsettled) {
        settle();
    }
}

/// The heap, counted. A memory limit needs it as the global allocator, which the `allocator`
/// feature sees to.
#[cfg_attr(not(feature = "allocator"), allow(dead_code))]
struct Allocator;

#[cfg(feature = "allocator")]
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to the heap as it came, and `charge` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline(always)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        charge(layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { Heap.alloc(layout) }
    }

    #[inline(always)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        charge(layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { Heap.alloc_zeroed(layout) }
    }

    #[inline(always)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        charge(size as isize - layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { Heap.realloc(block, layout, size) }
    }

    #[inline(always)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        charge(-(layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { Heap.dealloc(block, layout) }
    }
}

#[cfg(all(test, feature = "allocator"))]
mod tests {
    use std::thread;

    use super::*;

    const MIB: usize = 1 << 20;

    fn budget() -> Budget {
        Budget::new(Interrupt::default(), Some(4 * MIB), None)
    }

    fn hold(bytes: usize) -> Vec<Vec<u8>> {
        black_box((0..bytes / 1024).map(|_| vec![0; 1024]).collect())
    }

    #[test]
    fn memory_that_is_given_back_can_be_used_again() {
        budget().enter(|| {
            (0..10).for_each(|_| drop(hold(2 * MIB)));
            assert!(checkpoint().is_ok());
        });
    }

    #[test]
    fn a_large_value_is_refused_before_it_is_made() {
        budget().enter(|| {
            let _held = hold(2 * MIB);
            assert!(check_size(MIB, 1).is_ok());
            assert_eq!(check_size(3 * MIB, 1).unwrap_err().code(), Code::R019);
        });
        assert!(check_size(8 * MIB, 1).is_ok());
    }

    #[test]
    fn threads_share_a_budget() {
        budget().enter(|| {
            let (_held, shared) = (hold(3 * MIB), Budget::current());
            assert!(!is_stopping());
            thread::spawn(move || shared.enter(|| drop(hold(2 * MIB)))).join().unwrap();
            assert_eq!(checkpoint().unwrap_err().code(), Code::R019);
        });
    }
}
