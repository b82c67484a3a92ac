//! A CSV or TSV file as records. It is read twice: to learn which columns are numeric, and to build
//! the rows. So a bad file fails before its first row, and a loop need hold only one.

use std::iter;
use std::rc::Rc;

use csv::StringRecord;
use foldhash::HashSet;

use super::columns::{Column, Decimal, Mark};
use super::header::{Header, is_empty_row};
use super::records::Records;
use super::{Findings, Rules};
use crate::diagnostic::Code;
use crate::formats::text::{Items, Source};
use crate::formats::{Attempt, Failure};
use crate::value::{RecentTexts, Shape, ShapeKind, Value};

pub fn rows(input: &dyn Source, is_tsv: bool, _: Rules, findings: &mut Findings) -> Attempt<Items> {
    let header = Header::find(input, is_tsv)?;
    let columns = survey(input, &header, findings)?;
    let mut layout = Layout::new(&header, &columns)?;
    let mut body = Body::new(input, &header)?;
    Ok(Box::new(iter::from_fn(move || {
        let record = body.next().transpose()?.map(|cells| layout.record(cells));
        let changed =
            || Failure::at_line(body.records.line(), "the file changed while it was read");
        Some(record.and_then(|record| record.ok_or_else(changed)))
    })))
}

/// The rows below the header.
struct Body {
    records: Records,
    width: usize,
}

impl Body {
    fn new(input: &dyn Source, header: &Header) -> Attempt<Body> {
        let mut records = Records::new(input.blocks()?, header.separator);
        for _ in 0..=header.titles {
            while records.advance()? && is_empty_row(records.cells()) {}
        }
        Ok(Body { records, width: header.names.len() })
    }

    fn next(&mut self) -> Attempt<Option<&StringRecord>> {
        while self.records.advance()? {
            let (count, width) = (self.records.cells().len(), self.width);
            // With one column, `""` is the only way to write a row whose cell is empty.
            let is_lone_cell =
                width == 1 && self.records.cells().as_slice().is_empty() && count == 1;
            if is_empty_row(self.records.cells()) && !is_lone_cell {
                continue;
            }
            if count > width {
                let cause = format!("the row has {count} cells but the header has {width}");
                return Err(Failure::at_line(self.records.line(), cause));
            }
            return Ok(Some(self.records.cells()));
        }
        Ok(None)
    }
}

fn survey(input: &dyn Source, header: &Header, findings: &mut Findings) -> Attempt<Vec<Column>> {
    let mut columns = vec![Column::default(); header.names.len()];
    let mut body = Body::new(input, header)?;
    let mut spoilers = Vec::new();
    while let Some(cells) = body.next()? {
        for ((column, cell), name) in columns.iter_mut().zip(cells).zip(&header.names) {
            if column.observe(cell) {
                spoilers.push((name, Value::from(cell).quoted()));
            }
        }
        for (name, cell) in spoilers.drain(..) {
            if findings.notes.len() < 4 {
                let line = body.records.line();
                findings
                    .notes
                    .push(format!("the column {name:?} is text because line {line} has {cell}"));
            }
        }
    }
    for (position, (name, column)) in header.names.iter().zip(&columns).enumerate() {
        if findings.numeric_fields.contains(name)
            && !column.is_numeric(header.separator == b';')
            && let Some(warning) = describe_near_numbers(input, header, position)?
        {
            findings.warnings.push((Code::W101, warning));
        }
    }
    match doubtful_column(header, &columns) {
        Some(position) => Err(describe_doubt(input, header, position)?),
        None => Ok(columns),
    }
}

/// The warning for a column of text, if at least half of its first cells are numbers.
fn describe_near_numbers(
    input: &dyn Source,
    header: &Header,
    position: usize,
) -> Attempt<Option<String>> {
    const SAMPLE_CELLS: usize = 1000;
    let mut body = Body::new(input, header)?;
    let (mut numbers, mut texts, mut spoiler) = (0, 0, None);
    while (numbers + texts < SAMPLE_CELLS || spoiler.is_none())
        && let Some(cells) = body.next()?
    {
        let cell = cells.get(position).unwrap_or_default().trim_ascii();
        match Decimal::parse(cell) {
            Some(decimal) if decimal.mark != Mark::Comma || header.separator == b';' => {
                numbers += 1
            }
            _ if cell.is_empty() => {}
            _ => {
                texts += 1;
                if spoiler.is_none() {
                    spoiler = Some((Value::from(cell).quoted(), body.records.line()));
                }
            }
        }
    }
    let name = &header.names[position];
    Ok(spoiler.filter(|_| numbers >= texts).map(|(cell, line)| {
        format!(
            "the column {name:?} is text because line {line} has {cell}, but the program \
             multiplies, orders or compares it as numbers; convert each cell: `(num cell??0)`"
        )
    }))
}

/// Where semicolons are the custom, `1.234` may well be over a thousand, unless the file has points
/// that can only be decimal.
fn doubtful_column(header: &Header, columns: &[Column]) -> Option<usize> {
    if header.separator != b';' || columns.iter().any(|column| column.has(Mark::Point)) {
        return None;
    }
    columns.iter().position(|column| column.is_numeric(true) && column.has(Mark::DoubtfulPoint))
}

fn describe_doubt(input: &dyn Source, header: &Header, position: usize) -> Attempt<Failure> {
    let mut body = Body::new(input, header)?;
    let mut example = String::new();
    while !example.contains('.')
        && let Some(cells) = body.next()?
    {
        example = cells.get(position).unwrap_or_default().trim().to_owned();
    }
    let cause = format!(
        "the point in {example} (column {:?}) may mark decimals or thousands; \
         `rd path \"csv\"` gives the cells as text",
        header.names[position]
    );
    Ok(Failure::at_line(body.records.line(), cause))
}

/// How a row's cells become a record.
struct Layout {
    shape: Rc<Shape>,
    /// For each field, the position of its cell and how that is read.
    fields: Vec<(usize, Reading)>,
    texts: RecentTexts,
}

#[derive(Clone, Copy)]
enum Reading {
    Number,
    Text,
    TrimmedText,
}

impl Layout {
    fn new(header: &Header, columns: &[Column]) -> Attempt<Layout> {
        let mut seen = HashSet::default();
        let mut fields = Vec::new();
        for (position, (name, column)) in header.names.iter().zip(columns).enumerate() {
            if name.is_empty() && column.is_empty() {
                continue;
            }
            if !seen.insert(name) {
                let fix = "`rd path \"csv\"` gives the cells by position";
                return Err(Failure::Malformed(format!(
                    "the header has two columns named {name:?}; {fix}"
                )));
            }
            let reading = match column.is_numeric(header.separator == b';') {
                true => Reading::Number,
                false if header.is_padded => Reading::TrimmedText,
                false => Reading::Text,
            };
            fields.push((position, reading));
        }
        let names = fields.iter().map(|&(position, _)| header.names[position].as_str().into());
        Ok(Layout {
            shape: Shape::new(ShapeKind::Anonymous, names),
            fields,
            texts: RecentTexts::default(),
        })
    }

    /// `None` if a column that was found to be numeric is not.
    fn record(&mut self, cells: &StringRecord) -> Option<Value> {
        let mut fits = true;
        let values = self.fields.iter().map(|&(position, reading)| {
            let cell = cells.get(position).unwrap_or_default();
            match reading {
                Reading::Number => {
                    let number = Decimal::parse(cell.trim_ascii()).map(|cell| cell.value);
                    fits &= number.is_some() || cell.trim_ascii().is_empty();
                    number.into()
                }
                Reading::Text => self.texts.get(cell),
                Reading::TrimmedText => self.texts.get(cell.trim_ascii()),
            }
        });
        Some(Value::record(self.shape.clone(), values)).filter(|_| fits)
    }
}
