//! The cells of a sheet as rows under a header.

use std::collections::BTreeSet;

use super::review::review;
use crate::diagnostic::Code;
use crate::formats::table::{Findings, column_names};
use crate::formats::{Attempt, Failure};
use crate::runtime::{check_size, checkpoint};
use crate::value::{Shape, Value};

/// As many as a sheet of Excel has.
const COLUMNS: u32 = 1 << 14;
const ROWS: u32 = 1 << 20;

struct Cell {
    row: u32,
    column: u32,
    value: Value,
}

/// Only the cells that hold something are kept, so one that lies far out costs no more than another.
#[derive(Default)]
pub struct Sheet {
    cells: Vec<Cell>,
}

/// What a column holds below its header.
#[derive(Clone, Copy, Default)]
struct Column {
    is_used: bool,
    has_text: bool,
}

impl Sheet {
    pub fn add(&mut self, (row, column): (u32, u32), value: Value) -> Attempt<()> {
        if column >= COLUMNS || row >= ROWS {
            return Err(Failure::Malformed(format!(
                "a sheet has more than {COLUMNS} columns or {ROWS} rows"
            )));
        }
        if self.cells.len() == self.cells.capacity() {
            check_size(self.cells.len(), size_of::<Cell>())?;
        }
        if !value.is_nil() && value.as_text() != Some("") {
            self.cells.push(Cell { row, column, value });
        }
        Ok(())
    }

    pub fn into_rows(mut self, findings: &mut Findings) -> Attempt {
        self.cells.sort_by_key(|cell| cell.row);
        let rows: Vec<_> = self.cells.chunk_by(|a, b| a.row == b.row).collect();
        let titles = count_titles(&rows);
        let [header, body @ ..] = &rows[titles..] else { return Ok(Vec::new().into()) };
        let mut doubt = |doubt| findings.warnings.push((Code::W111, doubt));
        if titles > 0 {
            doubt(format!(
                "row {} is taken as the header, and what is above as a title",
                number(header)
            ));
        }
        let width = self.cells.iter().map(|cell| cell.column as usize + 1).max().unwrap_or(0);
        let (mut columns, mut labels) =
            (vec![Column::default(); width], vec![String::new(); width]);
        header.iter().for_each(|cell| labels[cell.column as usize] = cell.value.to_string());
        for cell in body.iter().copied().flatten() {
            let column = &mut columns[cell.column as usize];
            *column = Column { is_used: true, has_text: column.has_text || cell.value.is_text() };
        }
        let names = column_names(&labels.iter().map(String::as_str).collect::<Vec<_>>());
        let kept: Vec<_> =
            (0..width).filter(|&at| columns[at].is_used || !labels[at].trim().is_empty()).collect();
        let is_renamed =
            |&&at: &&usize| !labels[at].trim().is_empty() && names[at] != labels[at].trim();
        if let Some(&at) = kept.iter().find(is_renamed) {
            doubt(format!("a second column {:?} is named {:?}", labels[at], names[at]));
        }
        check_size(body.len(), kept.len() * size_of::<Value>())?;

        let shape = Shape::loose(kept.iter().map(|&at| names[at].as_str().into()));
        // As in CSV, an empty cell is nil among numbers, and empty text elsewhere.
        let blank =
            |&at: &usize| (columns[at].has_text || !columns[at].is_used).then_some("").into();
        let blanks: Vec<Value> = kept.iter().map(blank).collect();
        let mut slots = vec![0; width];
        kept.iter().enumerate().for_each(|(slot, &at)| slots[at] = slot);
        let record = |cells: &&[Cell]| {
            let mut values = blanks.clone();
            cells.iter().for_each(|cell| values[slots[cell.column as usize]] = cell.value.clone());
            checkpoint().map(|()| Value::record(shape.clone(), values))
        };
        let records = body.iter().map(record).collect::<Result<Vec<_>, _>>()?;
        let numbers: Vec<_> = rows[titles..].iter().map(|row| number(row)).collect();
        review(shape.names(), &records, &numbers, findings)?;
        Ok(records.into())
    }
}

fn number(row: &[Cell]) -> usize {
    row[0].row as usize + 1
}

/// A title is a lone cell above a row of texts, which has rows below it and names their columns.
fn count_titles(rows: &[&[Cell]]) -> usize {
    let titles = rows.iter().take_while(|row| row.len() == 1).count();
    let [header, body @ ..] = &rows[titles..] else { return 0 };
    let named: BTreeSet<_> = header.iter().map(|cell| cell.column).collect();
    let is_header = titles > 0
        && !body.is_empty()
        && header.iter().take(1).all(|cell| cell.value.is_text())
        && (header.iter().all(|cell| cell.value.is_text()) || header.len() > 2)
        && body[0].iter().skip(1).all(|cell| named.contains(&cell.column));
    if is_header { titles } else { 0 }
}
