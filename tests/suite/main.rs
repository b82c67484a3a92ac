//! The tests that run the built binary, as one program so that they are linked once.
#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

mod conformance;
mod costs;
mod error_codes;
mod http;
mod limits;
mod mutation;
mod sandbox;
mod server;
mod support;
mod system;
mod table;
