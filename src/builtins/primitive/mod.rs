//! What the language's own forms do at run time: operators, indexing, updates and slots. They have no
//! rows, but like builtins they are written once and shared by every engine.

pub mod access;
pub mod control;
pub mod fit;
mod operator;
pub mod template;
pub mod tool;
pub mod update;
pub mod wanted;

pub use operator::{Operator, negate};
pub use template::Spec;

/// Whose rules an operation follows where those of functions and scripts differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Function,
    Script,
}
