//! A row of units under the header, which makes text of every column that it touches.

use crate::formats::table::header::Header;
use crate::formats::table::number::{is_missing, is_number};
use crate::formats::table::records::is_blank;
use crate::value::Value;

/// Characters in a unit, and in one that can be known by its shortness alone.
const UNIT_CHARACTERS: usize = 20;
const SYMBOL_CHARACTERS: usize = 4;

pub fn describe(header: &Header) -> Option<String> {
    let [first, rest @ ..] = header.sample.as_slice() else { return None };
    let is_numeric_below = |position| {
        let mut cells = rest.iter().map(|row| row.cell(position)).filter(|cell| !is_blank(cell));
        cells.clone().next().is_some() && cells.all(|it| is_number(it) || is_missing(it.trim()))
    };
    let cells = first.cells().map(str::trim).enumerate().filter(|(_, cell)| !cell.is_empty());
    let (units, others): (Vec<_>, Vec<_>) = cells.partition(|&(at, _)| is_numeric_below(at));
    let is_within = |most| units.iter().all(|(_, unit)| unit.chars().count() <= most);
    let named: Vec<_> =
        units.iter().map(|it| it.1).filter(|it| *it != "-" && !is_missing(it)).collect();
    let is_bare = others.is_empty() && units.len() < header.width;
    let is_bracketed = named.iter().all(|unit| unit.starts_with(['(', '[']));
    let is_evident = is_bare || named.len() > 1 || is_bracketed || is_within(SYMBOL_CHARACTERS);
    let unit =
        named.first().copied().or((is_bare && first.cells().any(|it| it == "-")).then_some("-"))?;
    (is_evident && is_within(UNIT_CHARACTERS) && !named.iter().any(|it| is_amount(it))).then(|| {
        format!(
            "line {} looks like a row of units ({}), which makes text of its columns; \
             take `[1:]` of the rows, and convert their cells with `num`",
            first.line,
            Value::from(unit).quoted()
        )
    })
}

/// `m2` and `1/s` are units, but `$5` and `007` are not.
fn is_amount(cell: &str) -> bool {
    is_number(cell) || (cell.contains(char::is_numeric) && !cell.contains(char::is_alphabetic))
}
