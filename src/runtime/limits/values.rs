//! The limits of one value.

/// Bytes in one text, list or map; a list item takes 8 (ILO-R009).
pub const VALUE_BYTES: usize = 1 << 31;

/// Bytes of a value that an error message quotes.
pub const QUOTED_BYTES: usize = 60;

/// Digits in an exact whole number. A longer result is `inf`.
pub const WHOLE_DIGITS: usize = 100_000;

/// Levels of a value that is handed to or from Python, or is the result of a run that can pause.
pub const CROSSING_DEPTH: usize = 128;
