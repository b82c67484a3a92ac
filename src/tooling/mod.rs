//! What is built on the language: calling a program from outside, the manual, and tools for editors.

pub mod annotate;
mod arguments;
pub mod bundle;
pub mod catalogue;
pub mod effects;
pub mod entry;
pub mod envelope;
pub mod expectations;
pub mod format;
pub mod graph;
pub mod hints;
pub mod lsp;
pub mod manual;
pub mod mcp;
mod outline;
pub mod python;
pub mod repair;
pub mod request;
pub mod runner;
pub mod session;
pub mod skills;
