//! The limits of builtins that only compute.

/// Bytes that one call of `rand-bytes` gives (ILO-R009).
pub const RANDOM_BYTES: usize = 1 << 20;
