//! The formats that hold rows: which one a file has, and its text to values and back.

mod json_lines;
mod projected;
mod read;
mod selector;

use std::path::Path;

pub use json_lines::line_by_line;
pub use read::{Request, Trial};

use super::Attempt;
use super::json::{self, Style};
use super::packing::inner_name;
use super::table::{self, Rules, Writer};
use super::text::refuse_binary;
use crate::runtime::check_size;
use crate::value::{Outcome, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFormat {
    Csv,
    Tsv,
    Json,
    JsonLines,
}

impl RowFormat {
    pub fn named(name: &str) -> Option<RowFormat> {
        match name.to_ascii_lowercase().as_str() {
            "csv" => Some(RowFormat::Csv),
            "tsv" => Some(RowFormat::Tsv),
            "json" => Some(RowFormat::Json),
            "jsonl" | "ndjson" => Some(RowFormat::JsonLines),
            _ => None,
        }
    }

    pub fn of_path(path: &str) -> Option<RowFormat> {
        RowFormat::named(Path::new(inner_name(path)).extension()?.to_str()?)
    }
}

/// What `rd` gives: a grid of text, a JSON value, or the text itself.
pub fn parse_plainly(text: String, format: Option<RowFormat>) -> Attempt {
    if format.is_some() {
        refuse_binary(&text)?;
    }
    match format {
        Some(RowFormat::Csv) => table::grid(text, false),
        Some(RowFormat::Tsv) => table::grid(text, true),
        Some(RowFormat::Json) => Ok(json::parse_file(&text)?),
        Some(RowFormat::JsonLines) | None => Ok(text.into()),
    }
}

/// The text of a new file, and its first cell that a spreadsheet would run, if it has one.
pub fn render(data: &Value, format: RowFormat, rules: Rules) -> Outcome<(String, Option<Value>)> {
    let style = if rules == Rules::Load { Style::Written } else { Style::Compact };
    let separator = match format {
        RowFormat::Csv => b',',
        RowFormat::Tsv => b'\t',
        RowFormat::Json => return Ok((json::to_string(data, Style::Pretty)?, None)),
        RowFormat::JsonLines => {
            let line = |item: &Value, text: &mut String| {
                json::to_string(item, style).map(|line| text.push_str(&line))
            };
            return Ok((render_lines(data.list()?, line)?, None));
        }
    };
    let mut writer = Writer::new(separator, "\n", rules);
    writer.table(data.list()?)?;
    Ok((writer.text, writer.formula))
}

/// `old`, changed only where it differs from the rows. There is none if it has nothing to keep.
pub fn patch(old: &str, rows: &[Value], format: RowFormat) -> Attempt<Option<String>> {
    match format {
        RowFormat::Csv | RowFormat::Tsv => table::patch(old, rows, format == RowFormat::Tsv),
        RowFormat::JsonLines => json_lines::patch(old, rows),
        RowFormat::Json => Ok(None),
    }
}

/// A line for each item, the last one ended too.
pub fn render_lines(
    items: &[Value],
    write: impl Fn(&Value, &mut String) -> Outcome<()>,
) -> Outcome<String> {
    let mut text = String::new();
    for item in items {
        write(item, &mut text)?;
        text.push('\n');
        check_size(text.len(), 1)?;
    }
    Ok(text)
}
