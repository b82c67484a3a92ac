//! Exact whole numbers.
