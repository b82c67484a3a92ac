//! What looks wrong in a table that people typed. Nothing is changed on a guess: the user is told.

mod amounts;
mod labels;
mod totals;
mod units;

use amounts::Amounts;
use labels::Labels;

use super::batch::Batch;
use super::column::Column;
use super::header::Header;
use super::records::{NO_SEPARATOR, Row};
use super::survey::Table;
use super::{Findings, Rules};
use crate::diagnostic::Code;
use crate::value::{Value, loose_name};

/// Only the columns that the program names are watched, each for a bounded number of values.
pub struct Review {
    amounts: Vec<(usize, Amounts)>,
    labels: Vec<(usize, Labels)>,
    rules: Rules,
    is_padded: bool,
    is_one_column: bool,
    /// The first line of a lone column that could be several cells.
    split_line: Option<usize>,
}

impl Review {
    pub fn new(header: &Header, rules: Rules, findings: &Findings) -> Review {
        let key =
            |name: &str| if rules == Rules::Load { loose_name(name) } else { name.to_owned() };
        let named = |fields: &[String]| -> Vec<usize> {
            let fields: Vec<_> = fields.iter().map(|field| key(field)).collect();
            (0..header.width)
                .filter(|&at| fields.contains(&key(header.row.cell(at).trim())))
                .collect()
        };
        Review {
            amounts: named(findings.numeric_fields)
                .into_iter()
                .map(|at| (at, Amounts::default()))
                .collect(),
            labels: named(findings.read_fields)
                .into_iter()
                .map(|at| (at, Labels::default()))
                .collect(),
            rules,
            is_padded: header.is_padded,
            is_one_column: header.separator == NO_SEPARATOR,
            split_line: None,
        }
    }

    #[inline]
    pub fn observe(&mut self, row: &Row, columns: &[Column]) {
        for (position, amounts) in &mut self.amounts {
            amounts.observe(row.cell(*position));
        }
        for (position, labels) in &mut self.labels {
            if columns[*position].spoiler.is_some() {
                let cell = row.cell(*position);
                labels.observe(if self.is_padded { cell.trim_ascii() } else { cell }, row.line);
            }
        }
        if self.is_one_column && self.split_line.is_none() && !row.is_quoted(0) {
            let is_prose = row.written().split(',').skip(1).all(|part| part.starts_with(' '));
            self.split_line = (!is_prose).then_some(row.line);
        }
    }

    /// The columns whose texts a batch must have.
    pub fn wanted_texts(&self, columns: &[Column]) -> impl Iterator<Item = usize> {
        let wanted = self.labels.iter().filter(|(_, labels)| labels.wants_more());
        wanted.map(|(position, _)| *position).filter(|&at| columns[at].spoiler.is_some())
    }

    /// No row of a batch has a comma outside quotes in a lone column.
    pub fn observe_batch(&mut self, batch: &Batch, columns: &[Column]) {
        for (position, amounts) in self.amounts.iter_mut().filter(|(_, it)| it.wants_more()) {
            (0..batch.len()).for_each(|row| amounts.observe(batch.cell(row, *position)));
        }
        for (position, labels) in &mut self.labels {
            if labels.wants_more() && columns[*position].spoiler.is_some() {
                for (cell, line) in batch.texts(*position) {
                    labels.observe(if self.is_padded { cell.trim_ascii() } else { cell }, line);
                }
            }
        }
    }

    pub fn report(self, table: &Table, last: &Row, findings: &mut Findings) {
        let mut doubts = table.header.doubts.clone();
        doubts.extend(self.split_line.map(|line| {
            format!(
                "it was read as one column, though line {line} has a comma; \
                 if line {} is a title, remove it",
                table.header.row.line
            )
        }));
        doubts.extend(units::describe(&table.header));
        doubts.extend(totals::describe(table, last));
        for (position, name) in &table.fields {
            doubts.extend(describe_renaming(&table.header, *position, name));
            let column = &table.columns[*position];
            let Some(spoiler) = &column.spoiler else { continue };
            let (line, cell) = (spoiler.line, spoiler.cell.quoted());
            let note = format!("the column {name:?} is text because line {line} has {cell}");
            let amounts = self.amounts.iter().find(|(at, _)| at == position);
            let advice = amounts.and_then(|(_, amounts)| amounts.advice(spoiler, self.rules));
            findings.warnings.extend(advice.map(|advice| {
                let slip = "but the program multiplies, orders or compares it as numbers";
                (Code::W101, format!("{note}, {slip}; {advice}"))
            }));
            findings.notes.extend(column.began_with_numbers().then_some(note));
            let labels = self.labels.iter().find(|(at, _)| at == position);
            doubts.extend(labels.and_then(|(_, labels)| labels.describe(name)));
        }
        findings.warnings.extend(doubts.into_iter().map(|doubt| (Code::W111, doubt)));
    }
}

fn describe_renaming(header: &Header, position: usize, name: &str) -> Option<String> {
    let written = header.row.cell(position).trim();
    (!written.is_empty() && !written.ends_with(name)).then(|| {
        let (line, written) = (header.row.line, Value::from(written).quoted());
        format!("line {line} has two columns named {written}, so the later one is {name:?}")
    })
}
