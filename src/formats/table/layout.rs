//! How a row's cells become a record.

use std::rc::Rc;

use super::Rules;
use super::batch::{Batch, Need};
use super::body::Piece;
use super::formula::unguarded;
use super::number::{Decimal, is_missing};
use super::records::Row;
use super::survey::Table;
use crate::formats::{Attempt, Failure, Projection};
use crate::value::{RecentTexts, Shape, ShapeKind, Value};

pub struct Layout {
    shape: Rc<Shape>,
    fields: Vec<Field>,
    is_padded: bool,
    rules: Rules,
    texts: RecentTexts,
}

#[derive(Clone, Copy, PartialEq)]
struct Field {
    position: usize,
    is_numeric: bool,
}

/// A column of a batch, ready to be put in records.
enum Values<'a> {
    Numbers(&'a [f64]),
    Texts { codes: &'a [u32], texts: Vec<Value> },
}

/// Whether they make the same records.
impl PartialEq for Layout {
    fn eq(&self, other: &Layout) -> bool {
        self.fields == other.fields && self.shape.names() == other.shape.names()
    }
}

impl Layout {
    pub fn new(table: &Table, projection: Option<&Projection>) -> Layout {
        let names = table.fields.iter().map(|(_, name)| name.as_str().into());
        let whole = match table.rules {
            Rules::Rows => Shape::new(ShapeKind::Anonymous, names),
            Rules::Load => Shape::loose(names),
        };
        let projected = projection.and_then(|projection| project(&whole, projection));
        let (shape, slots) = projected.unwrap_or((whole, (0..table.fields.len()).collect()));
        let field = |slot: usize| {
            let position = table.fields[slot].0;
            Field { position, is_numeric: table.columns[position].is_numeric() }
        };
        Layout {
            shape,
            fields: slots.into_iter().map(field).collect(),
            is_padded: table.header.is_padded,
            rules: table.rules,
            texts: RecentTexts::default(),
        }
    }

    /// The columns that it takes as text.
    pub fn text_positions(&self) -> Vec<usize> {
        self.fields.iter().filter(|field| !field.is_numeric).map(|field| field.position).collect()
    }

    /// What a batch must have of each column of the table that it was made for.
    pub fn needs(&self, table: &Table) -> Vec<Need> {
        let mut needs = vec![Need::default(); table.columns.len()];
        for &Field { position, is_numeric } in &self.fields {
            let numbers = table.columns[position].spellings().filter(|_| is_numeric);
            needs[position] = Need { numbers, texts: !is_numeric };
        }
        needs
    }

    /// Whether a column that it takes as numbers has turned out to be text.
    pub fn is_refuted_by(&self, table: &Table) -> bool {
        let is_text = |field: &Field| table.columns[field.position].spoiler.is_some();
        self.fields.iter().any(|field| field.is_numeric && is_text(field))
    }

    pub fn record(&mut self, row: &Row) -> Attempt {
        let (shape, mut fits) = (self.shape.clone(), true);
        let values = (0..self.fields.len()).map(|slot| {
            let Field { position, is_numeric } = self.fields[slot];
            if !is_numeric {
                return self.text(row.cell(position));
            }
            let cell = row.cell(position).trim_ascii();
            let number = Decimal::parse(cell).map(|number| number.value);
            fits &= number.is_some() || cell.is_empty() || is_missing(cell);
            number.into()
        });
        let record = Value::record(shape, values);
        if fits {
            Ok(record)
        } else {
            Err(Failure::at_line(row.line, "the file changed while it was read"))
        }
    }

    pub fn add_records(&mut self, piece: &Piece, records: &mut Vec<Value>) -> Attempt<()> {
        match piece {
            Piece::Row(row) => records.push(self.record(row)?),
            Piece::Batch(batch) => {
                let slots = 0..self.fields.len();
                let columns: Vec<_> = slots.map(|at| self.values(batch, self.fields[at])).collect();
                records.extend((0..batch.len()).map(|row| {
                    Value::record(self.shape.clone(), columns.iter().map(|it| it.get(row)))
                }));
            }
        }
        Ok(())
    }

    fn values<'a>(
        &mut self,
        batch: &'a Batch,
        Field { position, is_numeric }: Field,
    ) -> Values<'a> {
        if is_numeric {
            return Values::Numbers(batch.numbers(position));
        }
        let texts = batch.texts(position).map(|(cell, _)| self.text(cell)).collect();
        Values::Texts { codes: batch.codes(position), texts }
    }

    #[inline]
    fn text(&mut self, cell: &str) -> Value {
        let cell = if self.is_padded { cell.trim_ascii() } else { cell };
        self.texts.get(if self.rules == Rules::Load { unguarded(cell) } else { cell })
    }
}

impl Values<'_> {
    #[inline(always)]
    fn get(&self, row: usize) -> Value {
        match self {
            Values::Numbers(numbers) => Value::unless_nan(numbers[row]).into(),
            Values::Texts { codes, texts } => texts[codes[row] as usize].clone(),
        }
    }
}

/// A shape of the wanted names, and the slot of each in the whole, unless that lacks a required one.
fn project(whole: &Shape, projection: &Projection) -> Option<(Rc<Shape>, Vec<usize>)> {
    let (mut names, mut slots) = (Vec::new(), Vec::new());
    for wanted in &projection.0 {
        let name = Value::from(wanted.name.as_str());
        match whole.field_slot(&name) {
            Some(slot) => slots.push(slot),
            None if wanted.is_required => return None,
            None => continue,
        }
        names.push(name);
    }
    Some((Shape::new(ShapeKind::Anonymous, names), slots))
}
