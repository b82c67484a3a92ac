//! Rows as the text of a table.

use super::Rules;
use super::formula::{is_formula, needs_guard};
use super::header::SEPARATORS;
use super::number::{Decimal, Mark};
use super::records::is_blank;
use crate::formats::json::{self, Style};
use crate::runtime::{Fault, check_size};
use crate::value::{Map, Outcome, Value, View};

pub struct Writer {
    pub text: String,
    separator: char,
    line_end: &'static str,
    rules: Rules,
    /// The first cell that was written as it is, though a spreadsheet would run it.
    pub formula: Option<Value>,
}

impl Writer {
    pub fn new(separator: u8, line_end: &'static str, rules: Rules) -> Writer {
        Writer { text: String::new(), separator: separator.into(), line_end, rules, formula: None }
    }

    /// A header, if any row has keys, and then the rows.
    pub fn table(&mut self, rows: &[Value]) -> Outcome<()> {
        let mut header = column_keys(rows);
        if self.rules == Rules::Rows {
            let keys: Map = header.into_iter().map(|key| (key, Value::NIL)).collect();
            header = keys.sorted().into_iter().map(|(key, _)| key.clone()).collect();
        }
        if !header.is_empty() {
            self.row(header.iter(), true)?;
        }
        for row in rows {
            match row.view() {
                View::List(cells) => self.row(cells.iter(), false)?,
                View::Record(_) | View::Map(_) => {
                    self.row(header.iter().map(|key| field(row, key).unwrap_or(NIL)), true)?;
                }
                _ => return Err(Fault::expected("each row to be a list, a record or a map", row)),
            }
        }
        Ok(())
    }

    fn row<'a>(
        &mut self,
        cells: impl ExactSizeIterator<Item = &'a Value> + Clone,
        has_keys: bool,
    ) -> Outcome<()> {
        let is_alone = cells.len() == 1;
        let is_empty = (has_keys || is_alone) && cells.clone().all(is_blank_value);
        let starts_text = self.text.is_empty();
        for (position, cell) in cells.enumerate() {
            self.text.extend((position > 0).then_some(self.separator));
            let is_comment =
                || starts_text && has_keys && cell.as_text().is_some_and(|it| it.starts_with('#'));
            self.cell(cell, is_alone, position == 0 && (is_empty || is_comment()))?;
        }
        self.text += self.line_end;
        check_size(self.text.len(), 1)
    }

    pub fn cell(&mut self, value: &Value, is_alone: bool, wants_quotes: bool) -> Outcome<()> {
        let start = self.text.len();
        match (value.view(), self.rules) {
            (View::Text(text), Rules::Load) if needs_guard(text) => self.text.push('\''),
            (View::Text(text), Rules::Rows) if is_formula(text) => {
                self.formula.get_or_insert_with(|| value.clone());
            }
            _ => {}
        }
        spell(value, self.rules, &mut self.text)?;
        let is_doubtful =
            |cell| Decimal::parse(cell).is_some_and(|it| it.mark == Mark::DoubtfulPoint);
        if self.separator == ';' && value.is_number() && is_doubtful(&self.text[start..]) {
            // One more place, and the point cannot be taken to part thousands.
            self.text.push('0');
        }
        let cell = &self.text[start..];
        // Alone in its row, a cell could pass for several that another separator parts, or a fence.
        let misleads = || cell.contains(SEPARATORS.map(char::from)) || cell.starts_with("```");
        if wants_quotes
            || cell.contains([self.separator, '"', '\n', '\r'])
            || (is_alone && misleads())
        {
            let quoted = format!("\"{}\"", cell.replace('"', "\"\""));
            self.text.replace_range(start.., &quoted);
        }
        Ok(())
    }
}

pub const NIL: &Value = &Value::NIL;

/// Appends the text of a value's cell.
pub fn spell(value: &Value, rules: Rules, out: &mut String) -> Outcome<()> {
    let style = if rules == Rules::Load { Style::Written } else { Style::Compact };
    match value.view() {
        View::Nil => Ok(()),
        View::List(_) | View::Map(_) | View::Record(_) => {
            json::to_string(value, style).map(|text| out.push_str(&text))
        }
        _ => value.print_to(out),
    }
}

pub fn is_blank_value(value: &Value) -> bool {
    value.is_nil() || value.as_text().is_some_and(is_blank)
}

pub fn field<'a>(row: &'a Value, key: &Value) -> Option<&'a Value> {
    match row.view() {
        View::Record(record) => record.get(key),
        View::Map(map) => map.get(key),
        _ => None,
    }
}

/// The keys of every row that has keys, in the order in which they are first met.
pub fn column_keys(rows: &[Value]) -> Vec<Value> {
    let mut keys = Map::default();
    let mut add = |key: &Value| keys.insert(key.clone(), Value::NIL);
    let mut last_shape = None;
    for row in rows {
        match row.view() {
            View::Record(record)
                if last_shape.replace(record.shape.id()) != Some(record.shape.id()) =>
            {
                record.shape.names().iter().for_each(&mut add);
            }
            View::Map(map) => map.iter().for_each(|(key, _)| add(key)),
            _ => {}
        }
    }
    keys.iter().map(|(key, _)| key.clone()).collect()
}
