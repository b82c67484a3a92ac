//! Text laid out for reading. Widths are a terminal's columns.

use unicode_width::UnicodeWidthStr;

use super::bounded::{append, append_copies, check_items, list_of};
use super::records::{entries, entry, is_map};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::{Fault, checkpoint};
use crate::value::{Map, Outcome, Value};

const GUTTER: &str = "  ";

pub static ROWS: &[Builtin] = &[
    open("wrap", &[native("text:t width:n>L t", wrap)])
        .doc("The words, filled into lines of at most `width`. A longer word has a line to itself.")
        .example(r#"wrap "to be or not" 6"#, "[to be, or not]"),
    open("table", &[native("rows:L _>t", |_, args| columns(&cells(&args[0])?, ""))])
        .long_forms(&[native("rows:L _ align:t>t", |_, args| {
            columns(&cells(&args[0])?, args[1].text()?)
        })])
        .doc("Records or lists in columns two spaces apart, numbers to the right; `align` has a `<` or `>` for each.")
        .example(r#"table [{id:"a",n:10}]"#, "id   n\na   10"),
    open("mdtable", &[native("rows:L _>t", markdown)])
        .doc("Records, or lists with the header first, as a Markdown table.")
        .example("mdtable [{a:1}]", "| a |\n| --- |\n| 1 |"),
];

fn wrap(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut words, width) =
        (args[0].text()?.split_whitespace().peekable(), args[1].positive_size()?);
    list_of(std::iter::from_fn(|| {
        let mut line = words.next()?.to_owned();
        let mut used = line.width();
        while let Some(word) = words.next_if(|word| used + 1 + word.width() <= width) {
            line.extend([" ", word]);
            used += 1 + word.width();
        }
        Some(line)
    }))
}

/// Rows of one length. Records come under a header of all their keys.
fn cells(table: &Value) -> Outcome<Vec<Vec<String>>> {
    let rows = table.list()?;
    if !rows.first().is_some_and(is_map) {
        let rows = rows.iter().map(Value::list).collect::<Outcome<Vec<_>>>()?;
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        check_items(width.saturating_mul(rows.len()))?;
        return rows.iter().map(|row| (0..width).map(|at| cell(row.get(at))).collect()).collect();
    }
    let mut header = Map::default();
    for row in rows {
        entries(row)?.into_iter().for_each(|(key, _)| header.insert(key.clone(), Value::NIL));
    }
    check_items(header.len().saturating_mul(rows.len()))?;
    let keys = || header.iter().map(|(key, _)| key);
    let body = rows.iter().map(|row| keys().map(|key| cell(entry(row, key))).collect());
    [keys().map(Some).map(cell).collect()].into_iter().chain(body).collect()
}

fn cell(value: Option<&Value>) -> Outcome<String> {
    checkpoint()?;
    let mut text = String::new();
    value.filter(|value| !value.is_nil()).map_or(Ok(()), |value| value.print_to(&mut text))?;
    Ok(text)
}

/// Whether the cells under the first are numbers, formatted or not.
fn is_numeric(rows: &[Vec<String>], column: usize) -> bool {
    let is_number =
        |cell: &str| cell.trim_end_matches('%').replace(',', "").parse().is_ok_and(f64::is_finite);
    let body = rows.iter().skip(1).map(|row| row[column].as_str());
    let mut filled = body.filter(|cell| !cell.is_empty()).peekable();
    filled.peek().is_some() && filled.all(is_number)
}

fn columns(rows: &[Vec<String>], alignments: &str) -> Outcome {
    if alignments.contains(|mark| mark != '<' && mark != '>') {
        return Err(Fault::expected("a `<` or `>` for each column", &alignments.into()));
    }
    let layout = |column: usize| {
        let width = rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let is_right = alignments.as_bytes().get(column).map(|&mark| mark == b'>');
        (width, is_right.unwrap_or_else(|| is_numeric(rows, column)))
    };
    let layouts: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(layout).collect();
    let mut out = String::new();
    for row in rows {
        for (cell, &(width, is_right)) in row.iter().zip(&layouts) {
            let missing = width - cell.width();
            append_copies(&mut out, " ", if is_right { missing } else { 0 })?;
            append(&mut out, cell)?;
            append_copies(&mut out, " ", if is_right { 0 } else { missing })?;
            out.push_str(GUTTER);
        }
        out.truncate(out.trim_end_matches(' ').len());
        out.push('\n');
    }
    out.pop();
    Ok(out.into())
}

fn markdown(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut rows = cells(&args[0])?;
    if let Some(header) = rows.first() {
        rows.insert(1, vec!["---".to_owned(); header.len()]);
    }
    let mut out = String::new();
    for row in rows {
        for cell in row {
            let cell = cell.replace('|', r"\|").lines().collect::<Vec<_>>().join("<br>");
            append(&mut out, &format!("| {cell} "))?;
        }
        out.push_str("|\n");
    }
    out.pop();
    Ok(out.into())
}
