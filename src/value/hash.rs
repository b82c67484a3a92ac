//! Hashing one word, simply enough for machine code to do the same. Hashes differ from run to run.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use foldhash::fast::RandomState;

/// 2^64 over the golden ratio.
pub const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// The bits in which whole numbers differ from their neighbours.
pub const NEIGHBOURS: u64 = 7;

/// How far apart the hashes of neighbours are. A table finds a place by the low bits, and tells keys
/// apart by the high ones.
pub const APART: u64 = 1 | 1 << 57;

#[inline(always)]
pub fn seed() -> u64 {
    static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::default().hash_one(0));
    *SEED
}

#[inline(always)]
pub fn mix(bits: u64) -> u64 {
    let product = u128::from(bits ^ seed()) * u128::from(FACTOR);
    product as u64 ^ (product >> 64) as u64
}

/// Neighbours get neighbouring places in a table, which spares the cache.
#[inline(always)]
pub fn of_whole(whole: i64) -> u64 {
    let within = whole as u64 & NEIGHBOURS;
    mix(whole as u64 ^ within).wrapping_add(within * APART)
}
