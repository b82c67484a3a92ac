//! Changing a program's text: formatting it, and applying repairs.

pub mod format;
pub mod repair;
