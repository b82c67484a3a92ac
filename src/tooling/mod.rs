//! What is built on the language: calling a program from outside, the manual, and tools for editors.

mod arguments;
pub mod effects;
pub mod entry;
pub mod envelope;
pub mod hints;
pub mod manual;
