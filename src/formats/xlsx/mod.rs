//! Excel workbooks. Only the values of cells are read and written.

#[cfg(feature = "xlsx")]
mod read;
#[cfg(feature = "xlsx")]
mod review;
#[cfg(feature = "xlsx")]
mod sheet;
#[cfg(feature = "xlsx")]
mod write;

use super::Attempt;
use super::document::records::record_of;
use super::table::Findings;
use crate::value::{Map, Value};

#[derive(Default)]
pub struct Workbook {
    /// The rows of each sheet, by its name.
    pub sheets: Map,
    /// It has formulas or dates, which its values would not bring back.
    pub has_more_than_values: bool,
}

impl Workbook {
    /// Reads at most this many sheets.
    pub fn read(bytes: &[u8], sheets: usize, findings: &mut Findings) -> Attempt<Workbook> {
        cfg_select! {
            feature = "xlsx" => read::read(bytes, sheets, findings),
            _ => Err(lacking((bytes, sheets, findings))),
        }
    }

    pub fn first_sheet(&self) -> Value {
        self.sheets.iter().next().map_or_else(|| Vec::new().into(), |(_, rows)| rows.clone())
    }

    pub fn into_record(self) -> Value {
        record_of(self.sheets)
    }
}

/// The file for a record of sheets, or for the rows of one.
pub fn write(value: &Value) -> Attempt<Vec<u8>> {
    cfg_select! {
        feature = "xlsx" => write::write(value),
        _ => Err(lacking(value)),
    }
}

#[cfg(not(feature = "xlsx"))]
fn lacking<T>(_unused: T) -> super::Failure {
    super::document::lacking("xlsx")
}
