//! A CSV or TSV file as records. It is read twice: to learn which columns are numeric, and to build
//! the rows. So a bad file fails before its first row, and a loop need hold only one.

use std::rc::Rc;
use std::{iter, mem};

use super::column::Column;
use super::formula::unguarded;
use super::header::Header;
use super::names::names_by_position;
use super::number::{Decimal, Mark, is_missing, is_number};
use super::records::{NO_SEPARATOR, Records, Row};
use super::review::Review;
use super::{Findings, Rules};
use crate::formats::text::{Items, Source};
use crate::formats::{Attempt, Failure};
use crate::value::{RecentTexts, Shape, ShapeKind, Value};

pub fn rows(
    input: &dyn Source,
    is_tsv: bool,
    rules: Rules,
    findings: &mut Findings,
) -> Attempt<Items> {
    let table = Table::survey(input, is_tsv, rules, findings)?;
    let (mut layout, mut body) = (Layout::new(&table, rules), Body::new(input, &table.header)?);
    Ok(Box::new(iter::from_fn(move || {
        Some(body.next().transpose()?.and_then(|row| layout.record(row)))
    })))
}

/// What the first reading finds.
pub struct Table {
    pub header: Header,
    pub columns: Vec<Column>,
    /// The position and name of each column, but for those that have neither a name nor a value.
    pub fields: Vec<(usize, String)>,
    pub rows: usize,
}

impl Table {
    pub fn survey(
        input: &dyn Source,
        is_tsv: bool,
        rules: Rules,
        findings: &mut Findings,
    ) -> Attempt<Table> {
        let header = Header::find(input, is_tsv)?;
        let mut columns = vec![Column::new(header.separator, rules); header.width];
        let mut review = Review::new(&header, rules, findings);
        let (mut body, mut last, mut rows) = (Body::new(input, &header)?, Row::default(), 0);
        while let Some(row) = body.next()? {
            for (column, cell) in columns.iter_mut().zip(row.cells()) {
                column.observe(cell, row.line);
            }
            review.observe(row, &columns);
            rows += 1;
            mem::swap(&mut last, &mut body.records.row);
        }
        let name = |position| match rules {
            Rules::Rows => header.row.cell(position).trim(),
            Rules::Load => unguarded(header.row.cell(position).trim()),
        };
        let kept = (0..header.width).filter(|&at| !name(at).is_empty() || !columns[at].is_empty());
        let fields = names_by_position(&kept.map(|at| (at, name(at))).collect::<Vec<_>>());
        let table = Table { header, columns, fields, rows };
        table.refuse_doubtful_points()?;
        review.report(&table, &last, findings);
        Ok(table)
    }

    /// Where semicolons are the custom, `1.234` may well be over a thousand, unless the file has
    /// points that can only be decimal.
    fn refuse_doubtful_points(&self) -> Attempt<()> {
        let first_with = |mark| {
            self.fields
                .iter()
                .find_map(|(at, name)| Some((name, self.columns[*at].first_with(mark)?)))
        };
        match first_with(Mark::DoubtfulPoint) {
            Some((name, doubt))
                if self.header.separator == b';' && first_with(Mark::Point).is_none() =>
            {
                let cause = format!(
                    "the point in {} (column {name:?}) may mark decimals or thousands; \
                     `rd path \"csv\"` gives the cells as text",
                    doubt.cell.to_string().trim()
                );
                Err(Failure::at_line(doubt.line, cause))
            }
            _ => Ok(()),
        }
    }
}

/// The rows below the header.
pub struct Body {
    records: Records,
    width: usize,
    has_separator: bool,
}

impl Body {
    pub fn new(input: &dyn Source, header: &Header) -> Attempt<Body> {
        let mut records = Records::new(input.blocks()?, header.separator);
        for _ in 0..=header.skipped {
            while records.advance()? && records.row.is_filler() {}
        }
        Ok(Body { records, width: header.width, has_separator: header.separator != NO_SEPARATOR })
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
}

/// A lone column may hold commas among words. Beside a number, one is too likely to part cells.
fn seeming_width(row: &Row) -> usize {
    let parts = row.written().split(',');
    let is_number = |part: &str| !part.starts_with(' ') && is_number(part);
    if row.is_quoted(0) || !parts.clone().skip(1).any(is_number) { 1 } else { parts.count() }
}

/// How a row's cells become a record.
pub struct Layout {
    shape: Rc<Shape>,
    /// For each field, the position of its cell and whether that is a number.
    fields: Vec<(usize, bool)>,
    is_padded: bool,
    rules: Rules,
    texts: RecentTexts,
}

impl Layout {
    pub fn new(table: &Table, rules: Rules) -> Layout {
        let names = table.fields.iter().map(|(_, name)| name.as_str().into());
        Layout {
            shape: match rules {
                Rules::Rows => Shape::new(ShapeKind::Anonymous, names),
                Rules::Load => Shape::loose(names),
            },
            fields: table
                .fields
                .iter()
                .map(|&(at, _)| (at, table.columns[at].is_numeric()))
                .collect(),
            is_padded: table.header.is_padded,
            rules,
            texts: RecentTexts::default(),
        }
    }

    pub fn record(&mut self, row: &Row) -> Attempt {
        let mut fits = true;
        let values = self.fields.iter().map(|&(position, is_numeric)| {
            let mut cell = row.cell(position);
            if is_numeric || self.is_padded {
                cell = cell.trim_ascii();
            }
            if !is_numeric {
                return self.texts.get(if self.rules == Rules::Load {
                    unguarded(cell)
                } else {
                    cell
                });
            }
            let number = Decimal::parse(cell).map(|number| number.value);
            fits &= number.is_some() || cell.is_empty() || is_missing(cell);
            number.into()
        });
        let record = Value::record(self.shape.clone(), values);
        if fits {
            Ok(record)
        } else {
            Err(Failure::at_line(row.line, "the file changed while it was read"))
        }
    }
}
