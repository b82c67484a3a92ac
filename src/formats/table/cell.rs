//! Where a cell ends, and what its quotes hide.

use std::ops::Range;

use memchr::{memchr, memchr2};

/// How a cell is written.
pub enum Quoting {
    /// Its text is all of it, any quotes included.
    None,
    /// This part is between its quotes, and needs no more work.
    Plain(Range<usize>),
    /// The same, with each quote inside written twice, or spaces after the last.
    Doubled(Range<usize>),
    /// The same, with a backslash before each quote inside, as databases export text.
    Backslashed(Range<usize>),
}

pub enum Unclosed {
    /// The text ends inside the cell.
    SoFar,
    /// The next quote is in the middle of a cell on a later line, so it cannot be this one's partner.
    ForGood,
}

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a [u8],
    pub separator: u8,
    /// No more text follows.
    pub is_last: bool,
}

impl Scanner<'_> {
    /// The end of the cell that starts here.
    #[inline(always)]
    pub fn cell(self, start: usize) -> Result<(usize, Quoting), Unclosed> {
        let quote = self.after_padding(start);
        match self.text.get(quote) {
            Some(b'"') => self.quoted_cell(quote),
            _ => Ok((self.edge_from(quote), Quoting::None)),
        }
    }

    fn quoted_cell(self, quote: usize) -> Result<(usize, Quoting), Unclosed> {
        let closing = self.closing_quote(quote + 1);
        if let Some((closing, has_quotes)) = closing
            && let Some(end) = self.end_after(closing)
        {
            let kind =
                if has_quotes || end > closing + 1 { Quoting::Doubled } else { Quoting::Plain };
            return Ok((end, kind(quote + 1..closing)));
        }
        let escaped = self.unescaped_quote(quote + 1);
        if let Some((closing, end)) = escaped.and_then(|at| Some((at, self.end_after(at)?))) {
            return Ok((end, Quoting::Backslashed(quote + 1..closing)));
        }
        match closing {
            _ if !self.is_last && (closing.is_none() || escaped.is_none()) => Err(Unclosed::SoFar),
            // Most writers of TSV quote nothing.
            _ if self.separator == b'\t' => Ok((self.edge_from(quote), Quoting::None)),
            Some((closing, _)) if memchr2(b'\n', b'\r', &self.text[quote..closing]).is_none() => {
                Ok((self.edge_from(closing), Quoting::None))
            }
            _ => Err(Unclosed::ForGood),
        }
    }

    #[inline(always)]
    fn is_edge(self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r'
    }

    #[inline(always)]
    fn edge_from(self, start: usize) -> usize {
        let rest = &self.text[start..];
        start + rest.iter().position(|&byte| self.is_edge(byte)).unwrap_or(rest.len())
    }

    #[inline(always)]
    fn after_padding(self, start: usize) -> usize {
        let is_padding = |byte: &&u8| **byte == b' ' && self.separator != b' ';
        start + self.text[start..].iter().take_while(is_padding).count()
    }

    /// The end of the cell, if this quote is its last character but for spaces.
    fn end_after(self, quote: usize) -> Option<usize> {
        let end = self.after_padding(quote + 1);
        self.text.get(end).is_none_or(|&byte| self.is_edge(byte)).then_some(end)
    }

    /// The next quote that is not doubled, and whether any before it were.
    fn closing_quote(self, start: usize) -> Option<(usize, bool)> {
        let mut from = start;
        loop {
            let quote = from + memchr(b'"', &self.text[from..])?;
            if self.text.get(quote + 1) != Some(&b'"') {
                return Some((quote, from > start));
            }
            from = quote + 2;
        }
    }

    fn unescaped_quote(self, mut from: usize) -> Option<usize> {
        loop {
            let found = from + memchr2(b'"', b'\\', self.text.get(from..)?)?;
            if self.text[found] == b'"' {
                return Some(found);
            }
            from = found + 2;
        }
    }
}

/// Appends text in which `escape` comes before each quote, and before itself.
pub fn push_unescaped(out: &mut String, mut text: &str, escape: char) {
    while let Some((before, after)) = text.split_once(escape) {
        let escaped = after.chars().next().filter(|&next| next == '"' || next == escape);
        out.push_str(before);
        out.push(escaped.unwrap_or(escape));
        text = &after[usize::from(escaped.is_some())..];
    }
    out.push_str(text);
}
