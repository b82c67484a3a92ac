//! Whole documents, in any format.

use crate::builtins::Builtin;

pub static ROWS: &[Builtin] = &[];
