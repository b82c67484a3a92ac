//! The limits of what is parsed.

/// How deep parsed JSON may nest.
pub const JSON_DEPTH: usize = 10_000;
