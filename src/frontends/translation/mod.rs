//! What the front ends for long-form ilo and AILang share. Each turns its language into the
//! ordinary tree, with names that ilo can spell and spans into the original file.

pub(super) mod build;
mod lexer;
pub(super) mod names;
pub(super) mod reader;
pub(super) mod scope;

/// What a passed test gives.
pub const PASSED: &str = "passed";
