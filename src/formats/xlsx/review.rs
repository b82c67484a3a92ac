//! What looks wrong in a sheet. Its rows get the checks of any table that people typed.

use std::fmt::Write;

use crate::diagnostic::Code;
use crate::formats::table::{Findings, Rules, Table};
use crate::formats::text::Held;
use crate::formats::{Attempt, Failure};
use crate::value::{Value, loose_name};

/// `numbers` has the number of the header's row, and then that of each of `rows`.
pub fn review(
    names: &[Value],
    rows: &[Value],
    numbers: &[usize],
    findings: &mut Findings,
) -> Attempt<()> {
    let cells = || rows.iter().filter_map(Value::as_record).map(|row| row.values);
    let (mut text, mut line) = (String::new(), 1);
    for (row, &number) in [names].into_iter().chain(cells()).zip(numbers) {
        text.extend((line..number).map(|_| '\n'));
        line = number;
        for (position, cell) in row.iter().enumerate() {
            text += if position > 0 { "\t" } else { "" };
            match cell.as_text() {
                Some(cell) => {
                    text.extend(cell.chars().map(|c| if c < ' ' || c == '"' { ' ' } else { c }))
                }
                None if cell.is_nil() => {}
                None => write!(text, "{cell}").unwrap_or_default(),
            }
        }
    }
    if let Err(fault @ Failure::Fault(_)) =
        Table::survey(&Held::from(text), true, Rules::Load, findings)
    {
        return Err(fault);
    }
    let wanted: Vec<_> = findings.numeric_fields.iter().map(|field| loose_name(field)).collect();
    for (position, name) in names.iter().enumerate() {
        let is_numeral = |cell: &Value| {
            cell.as_text().is_some_and(|it| it.trim().parse().is_ok_and(f64::is_finite))
        };
        if wanted.contains(&loose_name(&name.to_string()))
            && let Some((row, number)) =
                cells().zip(&numbers[1..]).find(|(row, _)| is_numeral(&row[position]))
        {
            let (cell, name) = (row[position].quoted(), name.quoted());
            let warning = format!(
                "row {number} stores {cell} as text, but the program uses the column {name} as \
                 numbers; convert each cell with `num`"
            );
            findings.warnings.push((Code::W101, warning));
        }
    }
    Ok(())
}
