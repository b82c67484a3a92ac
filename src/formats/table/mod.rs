//! CSV and TSV.

mod batch;
mod body;
mod cell;
mod column;
mod formula;
mod grid;
mod header;
mod layout;
mod marks;
mod names;
mod number;
mod patch;
mod preamble;
mod read;
mod records;
mod review;
mod splice;
mod survey;
mod write;

use std::iter;

pub use names::column_names;
pub use patch::patch;
pub use read::{Guess, Reading};
use records::{Records, declared_separator, usual_separator};
pub use splice::{Fingerprint, Splicer};
pub use survey::Table;
pub use write::Writer;

use super::Attempt;
use super::text::{Held, Source, into_list};
use crate::diagnostic::Code;

/// Which builtins a table is read or written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// `rows` and `write`: a cell is as it stands.
    Rows,
    /// `load` and `save`: a missing number is nil, a formula is guarded, and names are loose.
    Load,
}

/// What reading a table has to tell the user.
#[derive(Default)]
pub struct Findings<'a> {
    /// The fields that the program uses as numbers.
    pub numeric_fields: &'a [String],
    /// All the fields that it reads.
    pub read_fields: &'a [String],
    /// Why columns that began with numbers were read as text.
    pub notes: Vec<String>,
    pub warnings: Vec<(Code, String)>,
}

/// Every row as a list of texts.
pub fn grid(text: String, is_tsv: bool) -> Attempt {
    let usual = || if is_tsv { b'\t' } else { usual_separator(&text) };
    let separator = declared_separator(&text).unwrap_or_else(usual);
    let mut records = Records::new(Held::from(text).blocks()?, separator);
    into_list(Box::new(iter::from_fn(move || match records.advance() {
        Ok(more) => more.then(|| Ok(records.row.cells().collect())),
        Err(failure) => Some(Err(failure)),
    })))
}
