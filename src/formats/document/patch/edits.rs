//! Edits to a text, by the offsets that it had before any of them.

use std::borrow::Cow;

use crate::formats::Attempt;
use crate::formats::document::lines::{Span, line_end, next_line};
use crate::runtime::check_size;

/// Insertions at one offset come out in the order in which they were made. Deletions may overlap.
#[derive(Default)]
pub struct Edits {
    edits: Vec<(Span, String)>,
    last: Vec<(Span, String)>,
}

impl Edits {
    /// Lines of `text` end with LF. They will end as the line that they are put in does.
    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.edits.push((span, text.into()));
    }

    pub fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.replace(at..at, text);
    }

    /// Inserts before whatever has been inserted there.
    #[cfg(feature = "yaml")]
    pub fn insert_first(&mut self, at: usize, text: String) {
        self.edits.insert(0, (at..at, text));
    }

    /// Inserts after whatever else is inserted there, as a new section must be, or it would take in
    /// the keys that are added to the one above it.
    pub fn insert_last(&mut self, at: usize, text: String) {
        self.last.push((at..at, text));
    }

    pub fn delete(&mut self, span: Span) {
        self.replace(span, "");
    }

    pub(super) fn is_empty(&self) -> bool {
        self.edits.iter().chain(&self.last).all(|(span, text)| span.is_empty() && text.is_empty())
    }

    pub(super) fn apply(mut self, text: &str) -> Attempt<String> {
        self.edits.append(&mut self.last);
        self.edits.sort_by_key(|(span, _)| span.start);
        let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
        for (span, new) in &self.edits {
            out += &text[copied..span.start.max(copied)];
            out += &with_line_ends(new, text, span.start);
            copied = copied.max(span.end);
            check_size(out.len(), 1)?;
        }
        Ok(out + &text[copied..])
    }
}

fn with_line_ends<'a>(new: &'a str, text: &str, at: usize) -> Cow<'a, str> {
    if !new.contains('\n') {
        return new.into();
    }
    let end = match text[..at].strip_suffix(['\n', '\r']) {
        Some(_) if text[..at].ends_with("\r\n") => "\r\n",
        Some(rest) => &text[rest.len()..at],
        None => &text[line_end(text, at)..next_line(text, at)],
    };
    match end {
        "" | "\n" => new.into(),
        _ => new.replace("\r\n", "\n").replace('\n', end).into(),
    }
}
