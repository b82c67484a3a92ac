//! Finding a table's separator and header, from its first rows.

use std::iter;

use csv::StringRecord;

use super::columns::Decimal;
use super::records::{Records, declared_separator, usual_separator};
use crate::formats::Attempt;
use crate::formats::text::Source;

const SAMPLE_BYTES: usize = 32 << 10;
const SAMPLE_ROWS: usize = 50;
const SEPARATORS: [u8; 4] = *b",;\t|";

pub struct Header {
    pub separator: u8,
    /// Rows above the header that are not empty.
    pub titles: usize,
    pub names: Vec<String>,
    /// The file puts spaces after its separators, so they are no part of its cells.
    pub is_padded: bool,
}

/// The fence around a table that was copied out of Markdown counts as empty too.
pub fn is_empty_row(cells: &StringRecord) -> bool {
    let is_fence = || matches!(cells.as_slice(), "```" | "```csv" | "```tsv");
    cells.iter().all(is_blank) || (cells.len() == 1 && is_fence())
}

pub fn is_blank(cell: &str) -> bool {
    cell.trim_start().is_empty()
}

impl Header {
    /// Takes the first separator that makes the rows regular, or else the one that `rd` would take.
    pub fn find(input: &dyn Source, is_tsv: bool) -> Attempt<Header> {
        let mut start = String::new();
        for block in input.blocks()? {
            start += &block??;
            if start.trim_start().len() >= SAMPLE_BYTES {
                break;
            }
        }
        let known = declared_separator(&start).or(is_tsv.then_some(b'\t'));
        let usual = known.unwrap_or_else(|| usual_separator(&start));
        let others = SEPARATORS.into_iter().filter(|&other| known.is_none() && other != usual);
        for separator in iter::once(usual).chain(others) {
            let rows = sample(&start, separator);
            let titles = count_titles(&rows);
            if is_regular(&rows[titles..]) {
                return Ok(Header::new(separator, titles, &rows));
            }
        }
        let rows = sample(&start, usual);
        Ok(Header::new(usual, count_titles(&rows), &rows))
    }

    fn new(separator: u8, titles: usize, rows: &[StringRecord]) -> Header {
        let (header, body) = (rows.get(titles), rows.get(titles + 1..).unwrap_or_default());
        let cells = || header.into_iter().flatten();
        let mut names: Vec<_> = cells().map(|name| name.trim().to_owned()).collect();
        let is_padded = header.is_some_and(is_padded);
        // Some programs end every row but the header with a separator.
        let trails =
            |row: &StringRecord| row.len() == names.len() + 1 && is_blank(&row[names.len()]);
        if !body.is_empty() && body.iter().all(trails) {
            names.push(String::new());
        }
        Header { separator, titles, names, is_padded }
    }
}

/// The first rows that are not empty. What is wrong with the file is for the full reading to say.
fn sample(start: &str, separator: u8) -> Vec<StringRecord> {
    let blocks = |text: String| Box::new(iter::once(Ok(Ok(text))));
    // The start may end inside a quoted cell, which a quote then closes.
    for ending in ["", "\""] {
        let mut records = Records::new(blocks(format!("{start}{ending}")), separator);
        let next = || records.advance().ok()?.then(|| records.cells().clone());
        let rows = iter::from_fn(next).filter(|row| !is_empty_row(row));
        let rows: Vec<_> = rows.take(SAMPLE_ROWS).collect();
        if !rows.is_empty() {
            return rows;
        }
    }
    Vec::new()
}

fn is_regular(rows: &[StringRecord]) -> bool {
    rows.first()
        .is_some_and(|first| first.len() > 1 && rows.iter().all(|row| row.len() == first.len()))
}

fn is_padded(header: &StringRecord) -> bool {
    header.len() > 1 && header.iter().skip(1).all(|name| name.starts_with(' '))
}

/// A title is a row with only a first cell, above a header and its rows. The header of a file with
/// one column looks the same, so there must be some other sign too.
fn count_titles(rows: &[StringRecord]) -> usize {
    let is_lone = |row: &&StringRecord| row.iter().skip(1).all(is_blank);
    // `Report, March` is a phrase too, where the table is wider and has no spaces after its commas.
    let is_prose = |row: &&StringRecord| {
        is_padded(row) && rows.last().is_some_and(|last| row.len() < last.len() && !is_padded(last))
    };
    let (titles, table) =
        rows.split_at(rows.iter().take_while(|row| is_lone(row) || is_prose(row)).count());
    let ([title, ..], [header, body @ ..]) = (titles, table) else { return 0 };
    let is_number = |cell: &str| Decimal::parse(cell.trim()).is_some();
    let fits = !body.is_empty() && body.iter().all(|row| row.len() <= header.len());
    let names_numbers = |row: &StringRecord| {
        row.iter().zip(header).any(|(cell, name)| is_number(cell) && !is_number(name))
    };
    let is_phrase = title[0].trim().contains(' ') && !is_padded(header) && is_regular(table);
    let is_in_a_sheet = title.len() > 2 && !header.iter().any(is_number);
    let has_sign = match titles.iter().all(|row| is_lone(&row)) {
        true => is_phrase || is_in_a_sheet || body.iter().any(names_numbers),
        false => {
            is_regular(table) && !header.iter().any(is_number) && body.iter().any(names_numbers)
        }
    };
    if fits && has_sign && !is_number(&header[0]) { titles.len() } else { 0 }
}
