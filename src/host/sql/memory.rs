//! Holding SQLite, which has an allocator of its own, to a run's limit on memory.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::ffi;

/// Room for SQLite's use by stores and journals.
const SPARE_BYTES: i64 = 8 << 20;

/// While it lives, SQLite may take this many more bytes. Its limit is one for the whole process, so
/// queries that run at once share the sum of theirs.
pub struct Allowance(i64);

struct Pool {
    /// What was in use before the first of the allowances.
    base: i64,
    allowed: i64,
}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> = Mutex::new(Pool { base: 0, allowed: 0 });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    fn add(&mut self, bytes: i64) {
        if self.allowed == 0 {
            // SAFETY: it takes no pointer, and may be called from any thread at any time.
            self.base = unsafe { ffi::sqlite3_memory_used() } + SPARE_BYTES;
        }
        self.allowed += bytes;
        let limit = if self.allowed == 0 { 0 } else { self.base + self.allowed };
        // SAFETY: the same holds of these. Setting the first limit also sets the second.
        unsafe {
            ffi::sqlite3_hard_heap_limit64(limit);
            ffi::sqlite3_soft_heap_limit64(limit);
        }
    }
}

impl Allowance {
    pub fn new(bytes: usize) -> Allowance {
        let bytes = bytes.clamp(1, 1 << 48) as i64;
        pool().add(bytes);
        Allowance(bytes)
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        pool().add(-self.0);
    }
}
