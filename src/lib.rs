//! ilo: a programming language for AI agents.

pub mod builtins;
pub mod diagnostic;
pub mod host;
pub mod limits;
pub mod stack;
pub mod value;
