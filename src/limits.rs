//! Every fixed limit, by name. `SPEC.md` lists them for users.

/// How deep source may nest, a chain of infix operators included (ILO-P103).
pub const NESTING: usize = 10_000;

/// Bytes of source in one program, imports included.
pub const SOURCE_BYTES: usize = 256 << 20;

/// Calls that may be waiting to return. Tail calls do not count.
pub const CALL_DEPTH: usize = 2_000_000;

/// Registers of all waiting calls together.
pub const STACK_VALUES: usize = 1 << 27;

/// Bytes in one text, list or map; a list item takes 8 (ILO-R009).
pub const VALUE_BYTES: usize = 1 << 31;

/// Bytes of a value that an error message quotes.
pub const QUOTED_BYTES: usize = 60;

/// Bytes that one call of `rand-bytes` gives (ILO-R009).
pub const RANDOM_BYTES: usize = 1 << 20;
