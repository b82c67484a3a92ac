//! The rows below a table's header: in batches where they are plain, and else one by one.

use super::batch::{Batch, Need, Plan};
use super::header::{Header, SEPARATORS};
use super::number::is_number;
use super::records::{NO_SEPARATOR, Records, Row};
use crate::formats::text::{Ahead, Source};
use crate::formats::{Attempt, Failure};

/// A batch of fewer rows than this was not worth its scan. So many are then taken one by one, as
/// they are at the start, where each column shows what it is.
const FEW_ROWS: usize = 32;

pub enum Piece<'a> {
    Row(&'a Row),
    Batch(Batch<'a>),
}

pub struct Body {
    records: Records<Ahead<Plan>>,
    width: usize,
    has_separator: bool,
    /// How many rows to take one by one before trying a batch.
    single_rows: usize,
}

impl Body {
    pub fn new(input: &dyn Source, header: &Header) -> Attempt<Body> {
        let (width, has_separator) = (header.width, header.separator != NO_SEPARATOR);
        // In a lone column, a row with a comma is then too long for a batch.
        let separator = if has_separator { header.separator } else { b',' };
        let plan = Plan { separator, columns: vec![Need::default(); width] };
        let mut records = Records::new(Ahead::new(input.blocks()?, plan), header.separator);
        for _ in 0..=header.skipped {
            while records.advance()? && records.row.is_filler() {}
        }
        let single_rows = if SEPARATORS.contains(&separator) { FEW_ROWS } else { usize::MAX };
        Ok(Body { records, width, has_separator, single_rows })
    }

    pub fn next(&mut self) -> Attempt<Option<&Row>> {
        while self.records.advance()? {
            let row = &self.records.row;
            if row.is_filler() {
                continue;
            }
            let (count, width) =
                (if self.has_separator { row.len() } else { seeming_width(row) }, self.width);
            if count > width {
                let cause = format!("the row has {count} cells but the header has {width}");
                return Err(Failure::at_line(row.line, cause));
            }
            return Ok(Some(&self.records.row));
        }
        Ok(None)
    }

    /// The next row, or a batch that has what `needs` asks of each column.
    pub fn next_piece(&mut self, needs: impl FnOnce() -> Vec<Need>) -> Attempt<Option<Piece<'_>>> {
        if self.single_rows == 0 && self.records.find_row()? {
            let (line, (text, ahead)) = (self.records.line, self.records.unread());
            let plan = Plan { columns: needs(), ..*ahead.scanner() };
            if plan != *ahead.scanner() {
                ahead.replace_scanner(plan);
            }
            let (scanned, length) = (ahead.scan(text), text.len());
            self.single_rows = if scanned.len() < FEW_ROWS { FEW_ROWS } else { 0 };
            if let Some(last) = scanned.last_place() {
                self.records.skip(last.offset as usize, last.lines as usize);
                self.records.advance()?;
                if !self.records.unread().0.trim_start_matches(['\n', '\r']).is_empty() {
                    self.single_rows = self.single_rows.max(1);
                }
                let (text, last) = (self.records.last_bytes(length), &self.records.row);
                return Ok(Some(Piece::Batch(Batch { scanned, text, line, last })));
            }
        }
        self.single_rows = self.single_rows.saturating_sub(1);
        Ok(self.next()?.map(Piece::Row))
    }
}

/// A lone column may hold commas among words. Beside a number, one is too likely to part cells.
fn seeming_width(row: &Row) -> usize {
    let parts = row.written().split(',');
    let is_number = |part: &str| !part.starts_with(' ') && is_number(part);
    if row.is_quoted(0) || !parts.clone().skip(1).any(is_number) { 1 } else { parts.count() }
}
