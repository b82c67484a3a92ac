#![doc = include_str!("../docs/embedding.md")]

mod cli;
mod compile;
mod embed;
mod stack;

// These are private too, except to the project's own tests.
#[cfg(not(feature = "internals"))]
mod builtins;
#[cfg(not(feature = "internals"))]
mod check;
#[cfg(not(feature = "internals"))]
mod diagnostic;
#[cfg(not(feature = "internals"))]
mod engine;
#[cfg(not(feature = "internals"))]
mod host;
#[cfg(not(feature = "internals"))]
mod limits;
#[cfg(not(feature = "internals"))]
mod syntax;
#[cfg(not(feature = "internals"))]
mod tooling;
#[cfg(not(feature = "internals"))]
mod value;

#[cfg(feature = "internals")]
pub mod builtins;
#[cfg(feature = "internals")]
pub mod check;
#[cfg(feature = "internals")]
pub mod diagnostic;
#[cfg(feature = "internals")]
pub mod engine;
#[cfg(feature = "internals")]
pub mod host;
#[cfg(feature = "internals")]
pub mod limits;
#[cfg(feature = "internals")]
pub mod syntax;
#[cfg(feature = "internals")]
pub mod tooling;
#[cfg(feature = "internals")]
pub mod value;

/// The `ilo` command, which gives its exit status.
#[doc(hidden)]
pub use cli::main;
pub use embed::{Compiler, Error, Program, Report};
pub use host::{Grant, Limits, Permissions};
pub use serde_json::{Value as Json, json};
