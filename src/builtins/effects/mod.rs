//! Builtins that reach the outside world through the host, and the data formats they read and write.

use super::Family;

pub static FAMILIES: &[Family] = &[];
