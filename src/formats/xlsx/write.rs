//! Rows as a workbook. Text is always a text cell, so nothing runs as a formula.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, Worksheet, XlsxError};

use crate::formats::document::data::{member, members};
use crate::formats::{Attempt, Failure};
use crate::runtime::checkpoint;
use crate::value::{Map, Value, View};

/// A spreadsheet keeps only 15 digits, so a whole number from here on is written as text.
const FIRST_ROUNDED: u64 = 10_u64.pow(15);

impl From<XlsxError> for Failure {
    fn from(error: XlsxError) -> Self {
        Failure::Err(error.to_string())
    }
}

pub fn write(value: &Value) -> Attempt<Vec<u8>> {
    let only_name = Value::from("Sheet1");
    let mut workbook = Workbook::new();
    // With a fixed date, the same value always gives the same bytes.
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    for (name, rows) in value.written_entries().unwrap_or(vec![(&only_name, value)]) {
        let sheet = workbook.add_worksheet().set_name(name.to_string())?;
        write_sheet(sheet, rows)
            .map_err(|failure| failure.about(format_args!("sheet {}", name.quoted())))?;
    }
    Ok(workbook.save_to_buffer()?)
}

fn write_sheet(sheet: &mut Worksheet, rows: &Value) -> Attempt<()> {
    let expected =
        |what: &str, got: &Value| Failure::Err(format!("expected {what}, got {}", got.describe()));
    let rows = rows.as_list().ok_or_else(|| expected("a list of rows", rows))?;
    let keys =
        rows.iter().flat_map(members).filter_map(|(key, _)| Some((key?.clone(), Value::NIL)));
    let header: Vec<_> = keys.collect::<Map>().iter().map(|(key, _)| key.clone()).collect();
    write_row(sheet, 0, header.iter().map(Some))?;
    for (position, row) in (usize::from(!header.is_empty())..).zip(rows) {
        checkpoint()?;
        let written = match row.view() {
            View::List(cells) => write_row(sheet, position, cells.iter().map(Some)),
            View::Record(_) | View::Map(_) => {
                write_row(sheet, position, header.iter().map(|key| member(row, key)))
            }
            _ => Err(expected("a list, a record or a map", row)),
        };
        written.map_err(|failure| failure.about(format_args!("row {}", position + 1)))?;
    }
    Ok(())
}

fn write_row<'a>(
    sheet: &mut Worksheet,
    row: usize,
    cells: impl Iterator<Item = Option<&'a Value>>,
) -> Attempt<()> {
    // The writer refuses a place that is out of range.
    let row = u32::try_from(row).unwrap_or(u32::MAX);
    for (column, cell) in cells.enumerate().filter_map(|(column, cell)| Some((column, cell?))) {
        let column = u16::try_from(column).unwrap_or(u16::MAX);
        let is_long = cell.as_big().is_some()
            || cell.as_i64().is_some_and(|it| it.unsigned_abs() >= FIRST_ROUNDED);
        match cell.view() {
            View::Nil => continue,
            View::Bool(truth) => sheet.write_boolean(row, column, truth)?,
            View::Text(text) => sheet.write_string(row, column, text)?,
            View::Number(_) if is_long => sheet.write_string(row, column, cell.to_string())?,
            View::Number(number) if number.is_finite() => {
                sheet.write_number(row, column, number)?
            }
            _ => return Err(Failure::Err(format!("a cell cannot hold {}", cell.describe()))),
        };
    }
    Ok(())
}
