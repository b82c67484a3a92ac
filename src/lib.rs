//! ilo: a programming language for AI agents.

pub mod builtins;
pub mod check;
pub mod cli;
mod compile;
pub mod diagnostic;
pub mod engine;
pub mod host;
pub mod limits;
pub mod stack;
pub mod syntax;
pub mod tooling;
pub mod value;
