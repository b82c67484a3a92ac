//! Files of rows, for `rows`, `load` and `save`.

use super::documents::read_workbook;
use super::files::{write_all, write_packed};
use super::input::{self, into_stream};
use crate::builtins::Context;
use crate::builtins::context::Remarks;
use crate::diagnostic::Code;
use crate::formats::document::Format;
use crate::formats::rows::{self, Request, RowFormat};
use crate::formats::table::{Findings, Rules};
use crate::formats::text::{Held, decode, encode_like};
use crate::formats::{Attempt, json};
use crate::value::{Outcome, Value};

/// All the rows of a file or of standard input.
pub fn list(context: &mut Context, path: &str, request: Request) -> Attempt {
    let source = input::whole(context, path)?;
    reporting(context, path, |findings| request.list(&*source, findings))
}

/// The same, for the head of a loop.
pub fn stream(context: &mut Context, path: &str, request: Request) -> Attempt {
    let source = input::streamed(context, path)?;
    let rows = reporting(context, path, |findings| request.stream(&*source, findings))?;
    into_stream(context, rows, path)
}

pub fn names_workbook(path: &str) -> bool {
    matches!(Format::of_path(path), Ok(Format::Xlsx))
}

/// The rows of a workbook's first sheet. Some programs give that name to a text, which has none.
pub fn first_sheet(context: &mut Context, path: &str) -> Attempt<Option<Value>> {
    if !names_workbook(path) {
        return Ok(None);
    }
    let bytes = input::read_unpacked(context, path)?;
    if !bytes.starts_with(b"PK\x03\x04") {
        return Ok(None);
    }
    Ok(Some(read_workbook(context, path, &bytes, 1)?.first_sheet()))
}

pub fn parse(context: &mut Context, text: &str, format: RowFormat) -> Attempt {
    let source = Held::from(text.trim_start_matches('\u{FEFF}').to_owned());
    let request = Request::new(Some(format), Rules::Load);
    reporting(context, "the text", |findings| request.list(&source, findings))
}

pub fn dump(rows: &Value, format: RowFormat) -> Attempt<String> {
    Ok(rows::render(rows, format, Rules::Load)?.0)
}

/// Keeps what it can of the file that it replaces.
pub fn save(context: &mut Context, path: &str, rows: &Value, format: RowFormat) -> Attempt<()> {
    warn_if_encoded_twice(context, path, rows, format);
    let original = input::read_replaced(context, path)?.unwrap_or_default();
    let old = decode(original.as_slice());
    match rows::patch(&old, rows.list()?, format)? {
        Some(new) if new == old && !original.is_empty() => Ok(()),
        Some(new) => write_packed(context, path, &encode_like(&original, &new)?),
        None => write_all(context, path, &dump(rows, format)?),
    }
}

/// The text that `write` gives rows, which guards no formula.
pub fn render(
    context: &mut Context,
    path: &str,
    data: &Value,
    format: RowFormat,
) -> Outcome<String> {
    warn_if_encoded_twice(context, path, data, format);
    let (text, formula) = rows::render(data, format, Rules::Rows)?;
    if let Some(cell) = formula {
        let cell = cell.quoted();
        let warning = format!("a spreadsheet would run the cell {cell}; `save` writes it as text");
        context.warn_once(Code::W112, path, warning);
    }
    Ok(text)
}

fn warn_if_encoded_twice(context: &mut Context, path: &str, rows: &Value, format: RowFormat) {
    let is_encoded = |row: &Value| {
        row.as_text().is_some_and(|text| text.starts_with(['{', '[']) && json::parse(text).is_ok())
    };
    if matches!(format, RowFormat::Json | RowFormat::JsonLines)
        && rows.as_list().is_some_and(|rows| !rows.is_empty() && rows.iter().all(is_encoded))
    {
        let warning = "each item is JSON already, and is written in quotes; \
                       give the values without `jdmp`, or write lines with `wrl`";
        context.warn_once(Code::W113, path, warning.to_owned());
    }
}

/// Reads a table, and tells the user what that finds.
pub fn reporting<T>(context: &mut Context, name: &str, read: impl FnOnce(&mut Findings) -> T) -> T {
    let Remarks { numeric_fields, read_fields, .. } = &context.remarks;
    let mut findings = Findings { numeric_fields, read_fields, ..Findings::default() };
    let rows = read(&mut findings);
    let Findings { notes, warnings, .. } = findings;
    notes.into_iter().for_each(|note| context.remarks.add(note));
    for (code, message) in warnings {
        context.warn_once(code, name, message);
    }
    rows
}
