//! What the front ends for long-form ilo and AILang share. Each turns its language into the
//! ordinary tree, with names that ilo can spell and spans into the original file.

pub(super) mod build;
mod lexer;
pub(super) mod names;
pub(super) mod reader;
pub(super) mod scope;
mod wording;

use foldhash::HashMap;

use crate::diagnostic::Span;

/// What a passed test gives.
pub const PASSED: &str = "passed";

/// What a tree that was not written in ilo keeps of its source.
#[derive(Debug, Default)]
pub struct Translation {
    /// The source's spelling of each name that the tree spells otherwise.
    pub(super) written: HashMap<String, String>,
    /// Where the files that it was made from lie among the program's offsets.
    pub(super) files: Vec<Span>,
    pub tests: Vec<Test>,
}

/// A `?` property or a `#test` block.
#[derive(Debug)]
pub struct Test {
    pub title: String,
    /// The private function that runs it, and gives [`PASSED`].
    pub function: String,
    pub span: Span,
}
