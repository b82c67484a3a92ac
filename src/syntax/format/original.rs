//! What the source says that its tree does not: comments, gaps, commas, and how literals are spelt.

use super::Comments;
use super::page::Gap;
use crate::diagnostic::{SourceFile, Span};

#[derive(Clone, Copy)]
pub struct Original<'a> {
    file: &'a SourceFile,
    comments: &'a [Span],
    keeps_comments: bool,
}

impl<'a> Original<'a> {
    pub fn new(file: &'a SourceFile, comments: &'a [Span], wanted: Comments) -> Self {
        Original { file, comments, keeps_comments: wanted == Comments::Keep }
    }

    pub fn kept_comments(self) -> usize {
        if self.keeps_comments { self.comments.len() } else { 0 }
    }

    pub fn comment(self, index: usize) -> Option<Span> {
        self.comments.get(index).copied().filter(|_| self.keeps_comments)
    }

    pub fn slice(self, span: Span) -> &'a str {
        self.file.slice(span)
    }

    fn before(self, at: u32) -> &'a str {
        self.slice(Span { start: 0, end: at })
    }

    pub fn gap_before(self, at: u32) -> Gap {
        let before = self.before(at);
        let blanks = &before[before.trim_end().len()..];
        match blanks.matches('\n').count() {
            0 if blanks.is_empty() => Gap::Touch,
            0 => Gap::Space,
            1 => Gap::Line,
            _ => Gap::BlankLine,
        }
    }

    pub fn is_indented(self, at: u32) -> bool {
        self.before(at).ends_with([' ', '\t'])
    }

    /// The end of the token before `at`.
    pub fn token_end_before(self, mut at: u32) -> u32 {
        loop {
            let end = (self.file.base + self.before(at).trim_end().len()) as u32;
            let earlier = self.comments.partition_point(|comment| comment.start < end);
            match self.comments[..earlier].last() {
                Some(comment) if comment.end >= end => at = comment.start,
                _ => return end,
            }
        }
    }

    /// Whether the token before `at` ends with `mark`.
    pub fn follows(self, at: u32, mark: &str) -> bool {
        self.before(self.token_end_before(at)).ends_with(mark)
    }

    /// Whether only blanks and separators lie in `span`.
    pub fn is_bare(self, span: Span) -> bool {
        self.slice(span).chars().all(|c| c.is_whitespace() || matches!(c, ';' | ','))
    }
}
