//! Builtins that only compute.

use super::Family;

pub static FAMILIES: &[Family] = &[];
