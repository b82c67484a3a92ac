//! The tests that run the built binary, as one program so that they are linked once.
#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

mod conformance;
mod error_codes;
mod mutation;
mod support;
