//! Finding one's way in a text by byte offsets. A line ends with LF, CRLF or CR.

use std::iter;
use std::ops::Range;

use memchr::{memchr2, memrchr2};

pub type Span = Range<usize>;

pub const BLANKS: [char; 2] = [' ', '\t'];

pub fn line_start(text: &str, at: usize) -> usize {
    memrchr2(b'\n', b'\r', &text.as_bytes()[..at]).map_or(0, |end| end + 1)
}

/// Where the line's content ends.
pub fn line_end(text: &str, at: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

/// Where the following line starts, or the text ends.
pub fn next_line(text: &str, at: usize) -> usize {
    let end = line_end(text, at);
    text.len().min(end + if text[end..].starts_with("\r\n") { 2 } else { 1 })
}

/// The content of each line from `at` on.
pub fn lines_from(text: &str, at: usize) -> impl Iterator<Item = Span> + Clone {
    let starts = iter::successors(Some(at), |&start| Some(next_line(text, start)));
    starts.take_while(|&start| start < text.len()).map(|start| start..line_end(text, start))
}

/// The content of the line before the one that starts at `start`.
pub fn previous_line(text: &str, start: usize) -> Option<Span> {
    let end = start.checked_sub(if text[..start].ends_with("\r\n") { 2 } else { 1 })?;
    Some(line_start(text, end)..end)
}

/// The number of the line, from 1.
pub fn line_number(text: &str, at: usize) -> usize {
    lines_from(text, 0).take_while(|line| line.start <= at).count().max(1)
}

/// The lines that a span touches, with their ends.
pub fn whole_lines(text: &str, span: Span) -> Span {
    line_start(text, span.start)..next_line(text, span.end)
}

pub fn skip_blanks(text: &str, at: usize) -> usize {
    text.len() - text[at..].trim_start_matches(BLANKS).len()
}

pub fn skip_blanks_back(text: &str, at: usize) -> usize {
    text[..at].trim_end_matches(BLANKS).len()
}

/// The span without the white space at its ends. If that is all of it, what is left lies at its start.
pub fn trimmed(text: &str, span: Span) -> Span {
    let end = span.start + text[span.clone()].trim_end().len();
    end - text[span.start..end].trim_start().len()..end
}

/// Whether only blanks come before `at` on its line.
pub fn starts_line(text: &str, at: usize) -> bool {
    text[..skip_blanks_back(text, at)].chars().next_back().is_none_or(|c| matches!(c, '\n' | '\r'))
}

/// The blanks that the line starts with.
pub fn indent(text: &str, at: usize) -> &str {
    let start = line_start(text, at);
    &text[start..skip_blanks(text, start)]
}

/// The start of the line of `at`, or of the comment lines that lie right above it.
pub fn above_comments(text: &str, at: usize) -> usize {
    let mut start = line_start(text, at);
    while let Some(line) = previous_line(text, start)
        && ["#", ";", "//"].iter().any(|mark| text[line.clone()].trim_start().starts_with(mark))
    {
        start = line.start;
    }
    start
}

/// The lines of a section, with the blank line that sets it apart if another would be left.
pub fn section_lines(text: &str, span: Span) -> Span {
    let Span { start, end } = whole_lines(text, span);
    let is_blank = |line: &Span| text[line.clone()].trim().is_empty();
    if !is_blank(&(end..line_end(text, end))) {
        return start..end;
    }
    match previous_line(text, start) {
        Some(line) if is_blank(&line) => line.start..end,
        Some(_) => start..end,
        None => start..next_line(text, end),
    }
}
