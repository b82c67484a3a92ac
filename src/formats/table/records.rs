//! Splitting CSV and TSV into rows of cells, each of which remembers how it was written.

use std::io;
use std::ops::Range;

use memchr::memchr2_iter;

use super::cell::{Quoting, Scanner, Unclosed, push_unescaped};
use crate::formats::text::{Blocks, END_OF_FILE, first_line};
use crate::formats::{Attempt, Failure};
use crate::runtime::check_size;
use crate::value::Outcome;

/// Stands for the separator of a table that has one column.
pub const NO_SEPARATOR: u8 = b'\n';

/// The separator that a first line such as `sep=;` names.
pub fn declared_separator(text: &str) -> Option<u8> {
    match first_line(text).0.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => Some(*separator),
        _ => None,
    }
}

/// A semicolon if the first row has one and no comma outside quotes, else a comma.
pub fn usual_separator(text: &str) -> u8 {
    let mut separator = b',';
    let (mut in_quotes, mut may_quote) = (false, true);
    for byte in text.trim_start().bytes() {
        match byte {
            b'"' if in_quotes || may_quote => (in_quotes, may_quote) = (!in_quotes, true),
            _ if in_quotes => {}
            b',' => return b',',
            b';' => (separator, may_quote) = (b';', true),
            b'\n' | b'\r' => break,
            _ => may_quote &= byte == b' ',
        }
    }
    separator
}

pub fn is_blank(cell: &str) -> bool {
    cell.trim_start().is_empty()
}

#[derive(Clone, Default)]
pub struct Row {
    /// The row as it is written, and then the text of each cell that had escapes.
    buffer: String,
    cells: Vec<Cell>,
    /// Where it starts in the whole text.
    pub offset: usize,
    pub line: usize,
}

/// Two parts of a row's buffer.
#[derive(Clone)]
struct Cell {
    written: Range<usize>,
    text: Range<usize>,
}

impl Row {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Becomes the same as another, in the memory that it has.
    pub fn copy(&mut self, other: &Row) {
        self.buffer.clone_from(&other.buffer);
        self.cells.clone_from(&other.cells);
        (self.offset, self.line) = (other.offset, other.line);
    }

    /// The text of a cell, which is empty past the end of a short row.
    #[inline(always)]
    pub fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", |cell| &self.buffer[cell.text.clone()])
    }

    #[inline(always)]
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &self.buffer[cell.text.clone()])
    }

    pub fn written_cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", |cell| &self.buffer[cell.written.clone()])
    }

    /// Without its line end.
    pub fn written(&self) -> &str {
        &self.buffer[..self.cells.last().map_or(0, |cell| cell.written.end)]
    }

    pub fn is_quoted(&self, position: usize) -> bool {
        self.cells.get(position).is_some_and(|cell| cell.written != cell.text)
    }

    /// Whether it holds nothing, as spreadsheets leave rows, or is the fence around a table that was
    /// copied out of Markdown. A row that is meant to be empty has no needless quotes but on its first cell.
    #[inline]
    pub fn is_filler(&self) -> bool {
        let is_meant = || {
            self.is_quoted(0) && !(1..self.len()).any(|at| self.written_cell(at).trim() == "\"\"")
        };
        let is_fence = || matches!(self.written(), "```" | "```csv" | "```tsv");
        (self.cells().all(is_blank) && !is_meant()) || is_fence()
    }

    /// Becomes the row that starts a text. A failure has the offset of the cell.
    fn read(&mut self, text: &str, scanner: Scanner) -> Result<(), (usize, Unclosed)> {
        self.cells.clear();
        let (mut start, mut escaped) = (0, Vec::new());
        let end = loop {
            let (end, quoting) = scanner.cell(start).map_err(|why| (start, why))?;
            let inner = match quoting {
                Quoting::None => start..end,
                Quoting::Plain(inner) => inner,
                Quoting::Doubled(ref inner) | Quoting::Backslashed(ref inner) => {
                    let is_doubled = matches!(quoting, Quoting::Doubled(_));
                    escaped.push((self.cells.len(), if is_doubled { '"' } else { '\\' }));
                    inner.clone()
                }
            };
            self.cells.push(Cell { written: start..end, text: inner });
            if scanner.separator == NO_SEPARATOR
                || scanner.text.get(end) != Some(&scanner.separator)
            {
                break end;
            }
            start = end + 1;
        };
        self.buffer.clear();
        self.buffer.push_str(&text[..end]);
        for (position, escape) in escaped {
            let (cell, start) = (&mut self.cells[position], self.buffer.len());
            push_unescaped(&mut self.buffer, &text[cell.text.clone()], escape);
            self.buffer.push_str(&text[cell.text.end + 1..cell.written.end]);
            cell.text = start..self.buffer.len();
        }
        Ok(())
    }
}

/// The rows of a text, one at a time. Blank lines and a `sep=` line are not rows.
pub struct Records<B = Blocks> {
    blocks: B,
    /// The blocks have all been taken.
    has_ended: bool,
    separator: u8,
    /// Whole lines, of which `used` bytes are done with and `dropped` came before.
    text: String,
    used: usize,
    dropped: usize,
    pub line: usize,
    pub row: Row,
}

impl<B: Iterator<Item = Outcome<io::Result<String>>>> Records<B> {
    pub fn new(blocks: B, separator: u8) -> Self {
        let (text, row) = (String::new(), Row::default());
        Records { blocks, has_ended: false, separator, text, used: 0, dropped: 0, line: 1, row }
    }

    /// Moves to the start of the next row, if there is one.
    pub fn find_row(&mut self) -> Attempt<bool> {
        loop {
            match &self.text.as_bytes()[self.used..] {
                [] if self.has_ended => return Ok(false),
                [] => self.take_more()?,
                [b'\r', b'\n', ..] => self.skip(2, 1),
                [b'\n' | b'\r', ..] => self.skip(1, 1),
                _ => return Ok(true),
            }
        }
    }

    /// The text that has been taken and not yet read, and the blocks after it.
    pub fn unread(&mut self) -> (&str, &mut B) {
        (&self.text[self.used..], &mut self.blocks)
    }

    /// The last bytes of the text that has been taken.
    pub fn last_bytes(&self, count: usize) -> &str {
        &self.text[self.text.len() - count..]
    }

    pub fn skip(&mut self, bytes: usize, lines: usize) {
        self.used += bytes;
        self.line += lines;
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Attempt<bool> {
        while self.find_row()? {
            let (rest, is_last) = (&self.text[self.used..], self.has_ended);
            let scanner = Scanner { text: rest.as_bytes(), separator: self.separator, is_last };
            match self.row.read(rest, scanner) {
                Ok(()) => {
                    (self.row.offset, self.row.line) = (self.dropped + self.used, self.line);
                    self.used += self.row.written().len();
                    if self.row.cells.iter().any(|cell| cell.written != cell.text) {
                        self.line += count_lines(self.row.written());
                    }
                    return Ok(true);
                }
                Err((_, Unclosed::SoFar)) => self.take_more()?,
                Err((at, Unclosed::ForGood)) => {
                    let line = self.line + count_lines(&rest[..at]);
                    return Err(Failure::at_line(line, "a quote opens a cell and is not closed"));
                }
            }
        }
        Ok(false)
    }

    /// At least doubles what is left, so that a very long row is not scanned many times.
    fn take_more(&mut self) -> Attempt<()> {
        let is_first = self.dropped == 0 && self.text.is_empty();
        self.text.drain(..self.used);
        self.dropped += std::mem::take(&mut self.used);
        let wanted = 2 * self.text.len();
        while self.text.len() <= wanted && !self.has_ended {
            match self.blocks.next().transpose()?.transpose()? {
                Some(block) if self.text.is_empty() => self.text = block,
                Some(block) => {
                    check_size(self.text.len() + block.len(), 1)?;
                    self.text += &block;
                }
                None => self.has_ended = true,
            }
        }
        // Only the last block can end in anything but a line end.
        self.text.truncate(self.text.trim_end_matches(END_OF_FILE).len());
        if is_first && declared_separator(&self.text).is_some() {
            self.used = first_line(&self.text).0.len();
        }
        Ok(())
    }
}

fn count_lines(text: &str) -> usize {
    let bytes = text.as_bytes();
    memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n")).count()
}
