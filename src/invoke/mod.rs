//! Calling a program from outside: its entry, its arguments, and its result.

mod arguments;
pub mod entry;
pub mod envelope;
pub mod runner;
