//! The limits of builtins that only compute.

/// Bytes that one call of `rand-bytes` gives (ILO-R009).
pub const RANDOM_BYTES: usize = 1 << 20;

/// Bits in the exponent or the modulus of `powmod` (ILO-R009).
pub const MODULAR_POWER_BITS: usize = 8192;

/// Lines in each text that `diff` compares (ILO-R009).
pub const DIFF_LINES: usize = 1_000_000;

/// Characters in each text that `editdist` compares (ILO-R009).
pub const EDIT_DISTANCE_CHARS: usize = 20_000;

/// Steps that a regex may take to compile, in a server or a run with limits (ILO-R009). A byte of it
/// takes 100, and with `(?i)` each character of a class takes one.
pub const PATTERN_STEPS: usize = 200_000_000;
