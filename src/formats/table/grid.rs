//! Splitting many plain rows at once. It stops at the first row that needs the care of `records`.

use std::ops::Range;

use super::cell::push_unescaped;
use super::marks::Marks;
use super::records::is_blank;

/// Bound what one grid holds, and keep its offsets within 32 bits.
const MOST_BYTES: usize = 1 << 20;
const MOST_CELLS: usize = 1 << 18;

/// Where the cells of some rows are. It is read together with the text that was split.
pub struct Grid {
    width: usize,
    /// `width` to a row. An offset past the text's end goes on into `unescaped`.
    cells: Vec<Range<u32>>,
    unescaped: String,
    pub rows: Vec<Place>,
}

/// Where a row starts, counted from the start of the text.
#[derive(Clone, Copy)]
pub struct Place {
    pub offset: u32,
    pub lines: u32,
}

impl Grid {
    /// The text must start at the start of a row.
    pub fn split(text: &str, separator: u8, width: usize) -> Grid {
        let text_bytes = text.len();
        let text = &text[..text.floor_char_boundary(MOST_BYTES)];
        let (cells, rows) = (Vec::with_capacity(text.len() / 6), Vec::new());
        let mut splitter = Splitter {
            grid: Grid { width, cells, unescaped: String::new(), rows },
            text,
            text_bytes,
            separator,
            marks: Marks::new(text.as_bytes(), separator),
            lines: 0,
        };
        let mut start = 0;
        while splitter.grid.cells.len() < MOST_CELLS
            && let Some(next) = splitter.line(start)
        {
            start = next;
        }
        splitter.grid
    }

    #[inline(always)]
    pub fn cell<'a>(&'a self, text: &'a str, row: usize, position: usize) -> &'a str {
        let Range { start, end } = self.cells[row * self.width + position];
        let (start, end) = (start as usize, end as usize);
        match start.checked_sub(text.len()) {
            None => &text[start..end],
            Some(start) => &self.unescaped[start..end - text.len()],
        }
    }

    /// The bytes from a cell's start to the text's end, and how many are the cell's. One that had
    /// escapes has none.
    #[inline(always)]
    pub fn bytes_from<'a>(&self, text: &'a str, row: usize, position: usize) -> (&'a [u8], usize) {
        let Range { start, end } = self.cells[row * self.width + position];
        (text.as_bytes().get(start as usize..).unwrap_or_default(), (end - start) as usize)
    }
}

struct Splitter<'a> {
    grid: Grid,
    /// The first part of a text of `text_bytes`.
    text: &'a str,
    text_bytes: usize,
    separator: u8,
    marks: Marks<'a>,
    lines: u32,
}

impl Splitter<'_> {
    /// Takes a row or an empty line, and gives the start of the next.
    #[inline(always)]
    fn line(&mut self, start: usize) -> Option<usize> {
        let (bytes, first) = (self.text.as_bytes(), self.grid.cells.len());
        let place = Place { offset: start as u32, lines: self.lines };
        let mut end = self.cell(start)?;
        while bytes[end] == self.separator {
            end = self.cell(end + 1)?;
        }
        if end == start {
            self.grid.cells.truncate(first);
        } else {
            let Grid { cells, width, rows, .. } = &mut self.grid;
            let has_content = |cell: &Range<u32>| {
                let cell = cell.start as usize..cell.end as usize;
                !cell.is_empty() && self.text.get(cell).is_some_and(|cell| !is_blank(cell))
            };
            let is_row = match bytes[start] {
                b'`' => false,
                byte if byte.is_ascii_alphanumeric() => true,
                _ => cells[first..].iter().any(has_content),
            };
            if !is_row || cells.len() > first + *width {
                return None;
            }
            cells.resize(first + *width, 0..0);
            rows.push(place);
        }
        self.lines += 1;
        if bytes[end..].starts_with(b"\r\n") {
            end = self.marks.next()?;
        }
        Some(end + 1)
    }

    /// Takes a cell, and gives the position of the separator or line end after it.
    #[inline(always)]
    fn cell(&mut self, start: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let mut end = self.marks.next()?;
        if bytes[end] == b'"' {
            match bytes[start] {
                b'"' => return self.quoted_cell(start + 1),
                // The quote may open the cell.
                b' ' => return None,
                _ => end = self.marks.find(|&at| bytes[at] != b'"')?,
            }
        }
        self.grid.cells.push(start as u32..end as u32);
        Some(end)
    }

    #[inline(always)]
    fn quoted_cell(&mut self, start: usize) -> Option<usize> {
        let (bytes, mut has_quotes) = (self.text.as_bytes(), false);
        loop {
            let at = self.marks.next()?;
            if bytes[at] != b'"' {
                let ends_line = bytes[at] != self.separator && !bytes[at..].starts_with(b"\r\n");
                self.lines += u32::from(ends_line);
                continue;
            }
            let after = self.marks.next().filter(|&after| after == at + 1)?;
            if bytes[after] == b'"' {
                has_quotes = true;
                continue;
            }
            let cell = if has_quotes { self.unescape(start..at)? } else { start as u32..at as u32 };
            self.grid.cells.push(cell);
            return Some(after);
        }
    }

    fn unescape(&mut self, written: Range<usize>) -> Option<Range<u32>> {
        let unescaped = &mut self.grid.unescaped;
        let start = self.text_bytes + unescaped.len();
        push_unescaped(unescaped, &self.text[written], '"');
        Some(start.try_into().ok()?..(self.text_bytes + unescaped.len()).try_into().ok()?)
    }
}
