//! CSV and TSV.

mod columns;
mod header;
mod names;
mod read;
mod records;
mod write;

use std::iter;

pub use names::column_names;
pub use read::rows;
use records::{Records, declared_separator, usual_separator};
pub use write::render;

use super::Attempt;
use super::text::{Held, Source, into_list};
use crate::diagnostic::Code;

/// Whose way of reading cells applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    Rows,
    Load,
}

/// What reading a table has to tell the user.
pub struct Findings<'a> {
    /// The fields that the program uses as numbers.
    numeric_fields: &'a [String],
    /// Why columns that began with numbers were read as text.
    pub notes: Vec<String>,
    pub warnings: Vec<(Code, String)>,
}

impl<'a> Findings<'a> {
    pub fn new(numeric_fields: &'a [String]) -> Self {
        Findings { numeric_fields, notes: Vec::new(), warnings: Vec::new() }
    }
}

/// Every row as a list of texts.
pub fn grid(text: String, is_tsv: bool) -> Attempt {
    let usual = || if is_tsv { b'\t' } else { usual_separator(&text) };
    let separator = declared_separator(&text).unwrap_or_else(usual);
    let mut records = Records::new(Held::from(text).blocks()?, separator);
    into_list(Box::new(iter::from_fn(move || match records.advance() {
        Ok(more) => more.then(|| Ok(records.cells().iter().collect())),
        Err(failure) => Some(Err(failure)),
    })))
}
