//! The everyday library.
