//! Finding a table's separator and header, from its first rows.

use std::iter;

use super::preamble::{Preamble, is_padded, is_regular, trails};
use super::records::{NO_SEPARATOR, Records, Row, declared_separator, usual_separator};
use crate::formats::Attempt;
use crate::formats::text::{Source, refuse_binary};

const SAMPLE_BYTES: usize = 32 << 10;
const SAMPLE_ROWS: usize = 50;
pub const SEPARATORS: [u8; 4] = *b",;\t|";

#[derive(Clone)]
pub struct Header {
    pub separator: u8,
    /// Rows above the header that hold something.
    pub skipped: usize,
    pub row: Row,
    /// The number of columns, which is one more than the row has cells if all others end in a separator.
    pub width: usize,
    /// The file puts spaces after its separators, so they are no part of its cells.
    pub is_padded: bool,
    /// The first rows below it.
    pub sample: Vec<Row>,
    /// Which reading was taken, where there was another.
    pub doubts: Vec<String>,
}

impl Header {
    /// Takes the first separator that makes the most rows regular, or else the one that `rd` would take.
    pub fn find(input: &dyn Source, is_tsv: bool) -> Attempt<Header> {
        let mut start = String::new();
        for block in input.blocks()? {
            start += &block??;
            if start.trim_start().len() >= SAMPLE_BYTES {
                break;
            }
        }
        refuse_binary(&start)?;
        let known =
            declared_separator(&start).or((is_tsv && start.contains('\t')).then_some(b'\t'));
        let usual = known.unwrap_or_else(|| if is_tsv { b'\t' } else { usual_separator(&start) });
        let others = SEPARATORS.into_iter().filter(|&other| known.is_none() && other != usual);
        let mut best: Option<Header> = None;
        for separator in iter::once(usual).chain(others) {
            let Ok(rows) = sample(&start, separator) else { continue };
            let preamble = Preamble::of(&rows);
            let is_misnamed = is_tsv && separator != usual;
            let fits =
                is_regular(&rows[preamble.rows..]) && !(is_misnamed && preamble.doubt.is_some());
            if fits && best.as_ref().is_none_or(|best| preamble.rows < best.skipped) {
                let header = best.insert(Header::new(separator, preamble, rows));
                let taken = || {
                    format!(
                        "it has no tabs, so {:?} was taken to part its cells",
                        separator as char
                    )
                };
                header.doubts.extend(is_misnamed.then(taken));
                if header.skipped == 0 {
                    break;
                }
            }
        }
        if let Some(header) = best {
            return Ok(header);
        }
        let rows = sample(&start, usual).unwrap_or_else(|rows| rows);
        let mut header = Header::new(usual, Preamble::of(&rows), rows);
        if header.width == 1 && known.is_none() && !is_tsv {
            header.separator = NO_SEPARATOR;
        }
        Ok(header)
    }

    fn new(separator: u8, preamble: Preamble, rows: Vec<Row>) -> Header {
        let mut rows = rows.into_iter().skip(preamble.rows);
        let (row, sample): (_, Vec<_>) = (rows.next().unwrap_or_default(), rows.collect());
        Header {
            separator,
            skipped: preamble.rows,
            width: row.len() + usize::from(trails(&row, &sample)),
            is_padded: is_padded(&row),
            row,
            sample,
            doubts: preamble.doubt.into_iter().collect(),
        }
    }
}

/// The first rows that hold something, or else those before a fault, which the full reading names.
fn sample(start: &str, separator: u8) -> Result<Vec<Row>, Vec<Row>> {
    let mut rows = Vec::new();
    // The start may end inside a quoted cell, which a quote then closes.
    for ending in ["", "\""] {
        let blocks = Box::new(iter::once(Ok(Ok(format!("{start}{ending}")))));
        let mut records = Records::new(blocks, separator);
        rows.clear();
        while let Ok(has_more) = records.advance() {
            if !has_more || rows.len() == SAMPLE_ROWS {
                return Ok(rows);
            }
            rows.extend((!records.row.is_filler()).then(|| records.row.clone()));
        }
    }
    Err(rows)
}
