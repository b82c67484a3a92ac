//! What a tree keeps of a source that was not written in ilo.

use foldhash::HashMap;

use crate::diagnostic::Span;

#[derive(Debug, Default)]
pub struct Translation {
    /// The source's spelling of each name that the tree spells otherwise.
    pub written: HashMap<String, String>,
    pub tests: Vec<Test>,
}

/// A test that the source language declares.
#[derive(Debug)]
pub struct Test {
    pub title: String,
    /// The private function that runs it.
    pub function: String,
    pub span: Span,
}

impl Translation {
    pub fn written<'a>(&'a self, name: &'a str) -> &'a str {
        self.written.get(name).map_or(name, String::as_str)
    }
}
