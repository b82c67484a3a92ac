//! A closing bracket in the column of its key. YAML 1.2 forbids it, but people write it and the usual
//! readers take it, so a text that does not parse is tried again with such brackets moved in.

use crate::formats::Attempt;
use crate::formats::document::lines::{lines_from, next_line};

/// What the parser is given.
pub struct Source<'t> {
    pub text: &'t str,
    /// Where it has a space that the file has not, counted in characters.
    added: &'t [usize],
}

impl Source<'_> {
    /// The file's count of characters for one of the parser's.
    pub fn in_file(&self, characters: usize) -> usize {
        characters - self.added.partition_point(|&space| space < characters)
    }
}

pub fn leniently<T>(text: &str, read: impl Fn(&Source) -> Attempt<T>) -> Attempt<T> {
    read(&Source { text, added: &[] }).or_else(|failure| match with_brackets_moved_in(text) {
        (_, added) if added.is_empty() => Err(failure),
        (text, added) => read(&Source { text: &text, added: &added }),
    })
}

fn with_brackets_moved_in(text: &str) -> (String, Vec<usize>) {
    let (mut out, mut added, mut characters) = (String::new(), Vec::new(), 0);
    // The lines of what may be a block scalar are left alone.
    let (mut block_indent, mut follows_header) = (None, false);
    for span in lines_from(text, 0) {
        let line = &text[span.start..next_line(text, span.end)];
        let content = line.trim_start_matches(' ');
        let indent = line.len() - content.len();
        if !content.trim().is_empty() {
            let kept = block_indent.filter(|&least| indent >= least);
            block_indent = kept.or(follows_header.then_some(indent));
            let header = block_header(content).filter(|_| block_indent.is_none());
            follows_header = header.is_some();
            if header.is_some_and(|header| header.contains(|c: char| c.is_ascii_digit())) {
                block_indent = Some(indent + 1);
            }
        }
        if block_indent.is_none() && content.starts_with([']', '}']) {
            added.push(characters + added.len());
            out.push(' ');
        }
        characters += line.chars().count();
        out += line;
    }
    (out, added)
}

/// A word of the line that could open a block scalar.
fn block_header(line: &str) -> Option<&str> {
    let is_header = |word: &&str| {
        word.strip_prefix(['|', '>'])
            .is_some_and(|rest| rest.chars().all(|c| matches!(c, '+' | '-' | '1'..='9')))
    };
    line.split_ascii_whitespace().find(is_header).filter(|_| !line.starts_with('#'))
}
