//! A last row that totals the others, and so doubles every sum.

use crate::formats::table::number::Decimal;
use crate::formats::table::records::{Row, is_blank};
use crate::formats::table::survey::Table;
use crate::value::Value;

/// How such a row's label starts, or one of its words does.
const LABELS: [&str; 10] =
    ["total", "subtotal", "sum", "som", "gesamt", "overall", "итог", "合計", "合计", "Σ"];

pub fn describe(table: &Table, last: &Row) -> Option<String> {
    let others = table.rows.checked_sub(1).filter(|&others| others > 1)?;
    let is_label = |word: &str| {
        let word = word.to_lowercase();
        LABELS.iter().any(|label| {
            word.strip_prefix(&label.to_lowercase()).is_some_and(|rest| rest.chars().count() <= 2)
        })
    };
    let label = last.cells().find(|cell| cell.split(|it: char| !it.is_alphabetic()).any(is_label));
    // A total may have been made before its parts were rounded.
    let slack = if label.is_some() { 0.005 } else { 1e-9 };
    let (mut totals, mut misses, mut blanks) = (0, 0, 0);
    for (position, _) in &table.fields {
        let (column, cell) = (&table.columns[*position], last.cell(*position));
        match Decimal::parse(cell.trim_ascii()).filter(|_| column.is_numeric()) {
            Some(Decimal { value: 0.0, .. }) => {}
            Some(Decimal { value, .. })
                if (column.sum - 2.0 * value).abs() <= slack * value.abs() =>
            {
                totals += 1;
            }
            Some(_) => misses += 1,
            None => blanks += usize::from(is_blank(cell) && !column.is_empty()),
        }
    }
    // With no label it takes more to rule out chance.
    let is_evident = misses == 0 && others > 2 && (totals > 1 || blanks > 0 || others > 5);
    (totals > 0 && (label.is_some() || is_evident)).then(|| {
        let shown = Value::from(label.unwrap_or(last.written())).quoted();
        format!(
            "the last row, {shown} on line {}, totals the others, and is a row like them; \
             to leave it out, take `[:-1]` of the rows",
            last.line
        )
    })
}
