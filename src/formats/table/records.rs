//! Splitting CSV and TSV into cells.
//!
//! The csv crate does the splitting. It accepts a quote that never closes, and takes one after a
//! space for text, so each block's quotes are checked and tidied before it sees them.

use std::io::Cursor;

use csv::{Reader, ReaderBuilder, StringRecord};
use memchr::{memchr, memchr2_iter};

use crate::formats::text::{BLOCK_BYTES, Blocks, first_line};
use crate::formats::{Attempt, Failure};
use crate::runtime::check_size;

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

/// The rows of a file, one at a time. Blank lines and a `sep=` line are not rows.
pub struct Records {
    blocks: Blocks,
    separator: u8,
    /// Reads a block of whole rows.
    reader: Option<Reader<Cursor<String>>>,
    lines_before: usize,
    cells: StringRecord,
}

impl Records {
    pub fn new(blocks: Blocks, separator: u8) -> Self {
        Records { blocks, separator, reader: None, lines_before: 0, cells: StringRecord::new() }
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Attempt<bool> {
        loop {
            if let Some(reader) = &mut self.reader
                && reader.read_record(&mut self.cells).map_err(|error| error.to_string())?
            {
                return Ok(true);
            }
            self.lines_before += count_lines(self.block());
            let block = self.next_block()?;
            let has_more = !block.is_empty();
            let mut builder = ReaderBuilder::new();
            builder.has_headers(false).flexible(true).delimiter(self.separator);
            self.reader = Some(builder.from_reader(Cursor::new(block)));
            if !has_more {
                return Ok(false);
            }
        }
    }

    pub fn cells(&self) -> &StringRecord {
        &self.cells
    }

    /// The line on which this row starts. It takes a search, so it is for messages.
    pub fn line(&self) -> usize {
        let block = self.block();
        let after_previous = self.cells.position().map_or(0, |position| position.byte() as usize);
        let row = block.get(after_previous..).unwrap_or_default().trim_start_matches(['\n', '\r']);
        self.line_at(block, block.len() - row.len())
    }

    fn block(&self) -> &str {
        self.reader.as_ref().map_or("", |reader| reader.get_ref().get_ref())
    }

    fn line_at(&self, block: &str, offset: usize) -> usize {
        self.lines_before + count_lines(&block[..offset]) + 1
    }

    /// Lines enough to end outside quotes, tidied. It is empty at the end of the file.
    fn next_block(&mut self) -> Attempt<String> {
        let mut text = String::new();
        let mut wanted = BLOCK_BYTES / 2;
        loop {
            while text.len() < wanted
                && let Some(block) = self.blocks.next()
            {
                let block = block??;
                check_size(text.len() + block.len(), 1)?;
                text = if text.is_empty() { block } else { text + &block };
            }
            let is_last = text.len() < wanted;
            if self.reader.is_none() && declared_separator(&text).is_some() {
                text.drain(..first_line(&text).0.len());
            }
            match padding_before_quotes(text.as_bytes(), self.separator) {
                Ok(padding) => return Ok(without(text, &padding)),
                Err(BadQuote::Open(_)) if !is_last => wanted = 2 * text.len(),
                Err(BadQuote::Open(at) | BadQuote::Stray(at)) => {
                    let cause = "a quote opens a cell and is not closed";
                    return Err(Failure::at_line(self.line_at(&text, at), cause));
                }
            }
        }
    }
}

fn count_lines(text: &str) -> usize {
    let bytes = text.as_bytes();
    memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n")).count()
}

/// Each holds the offset of the opening quote.
enum BadQuote {
    /// The text ends inside the cell.
    Open(usize),
    /// The next quote is in the middle of a cell on a later line, so it cannot be this one's partner.
    Stray(usize),
}

type Span = std::ops::Range<usize>;

/// Where spaces come between the start of a cell and its opening quote.
fn padding_before_quotes(text: &[u8], separator: u8) -> Result<Vec<Span>, BadQuote> {
    let is_edge = |byte: &u8| [separator, b'\n', b'\r'].contains(byte);
    let is_padding = |byte: &&u8| **byte == b' ' && separator != b' ';
    let mut padding = Vec::new();
    let mut done = 0;
    while let Some(quote) = next_quote(text, done) {
        done = quote + 1;
        let start = quote - text[..quote].iter().rev().take_while(is_padding).count();
        if !text[..start].last().is_none_or(is_edge) {
            continue;
        }
        if start < quote {
            padding.push(start..quote);
        }
        done = after_closing_quote(text, done).ok_or(BadQuote::Open(quote))?;
        let ends_cell = text[done..].iter().find(|byte| !is_padding(byte)).is_none_or(is_edge);
        if !ends_cell && text[quote..done].iter().any(|byte| matches!(byte, b'\n' | b'\r')) {
            return Err(BadQuote::Stray(quote));
        }
    }
    Ok(padding)
}

fn next_quote(text: &[u8], from: usize) -> Option<usize> {
    memchr(b'"', &text[from..]).map(|offset| from + offset)
}

fn after_closing_quote(text: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let after = next_quote(text, from)? + 1;
        if text.get(after) != Some(&b'"') {
            return Some(after);
        }
        from = after + 1;
    }
}

fn without(text: String, spans: &[Span]) -> String {
    if spans.is_empty() {
        return text;
    }
    let starts = [0].into_iter().chain(spans.iter().map(|span| span.end));
    let ends = spans.iter().map(|span| span.start).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| &text[start..end]).collect()
}
