//! ilo: a programming language for AI agents.

pub mod builtins;
pub mod check;
pub mod cli;
mod compile;
pub mod diagnostic;
mod embed;
pub mod engine;
pub mod host;
pub mod limits;
pub mod stack;
pub mod syntax;
pub mod tooling;
pub mod value;

pub use embed::{Compiler, Error, Program, Report};
pub use host::{Grant, Limits, Permissions};
pub use serde_json::{Value as Json, json};
