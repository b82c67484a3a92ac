//! The formats that hold rows: which one a file has, and its text to values and back.

mod json_lines;

use std::iter;
use std::path::Path;

pub use json_lines::line_by_line;

use super::Attempt;
use super::json::{self, Style};
use super::packing::inner_name;
use super::table::{self, Findings, Rules, Writer};
use super::text::{Blocks, Held, Items, Lines, Source, first_line, join, refuse_binary};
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

/// What `rows` gives. With no format to go by, the first character decides.
pub fn read(
    input: &dyn Source,
    format: Option<RowFormat>,
    rules: Rules,
    findings: &mut Findings,
) -> Attempt<Items> {
    let is_tsv = format == Some(RowFormat::Tsv);
    let parse = if rules == Rules::Load { json::parse_file } else { json::parse_keeping_ids };
    let (start, rest) = start_of(input.blocks()?)?;
    let opening = first_line(start.trim_start()).0.trim_end();
    let (first, is_closed) = (opening.chars().next(), opening.ends_with(']'));
    let blocks: Blocks = Box::new(iter::once(Ok(Ok(start))).chain(rest));
    match (format, first) {
        (Some(RowFormat::JsonLines), Some('[')) if !is_closed => json_rows(join(blocks)?, parse),
        (Some(RowFormat::JsonLines), _) | (None, Some('{')) => {
            Ok(json_lines::values(Lines::new(blocks), parse))
        }
        (Some(RowFormat::Json), _) => json_rows(join(blocks)?, parse),
        (None, Some('[')) => {
            let text = join(blocks)?;
            parse(&text).map(items).or_else(|error| match looks_like_json(&text) {
                true => Err(error.into()),
                false => table::rows(&Held::from(text), is_tsv, rules, findings),
            })
        }
        _ if input.is_repeatable()? => table::rows(input, is_tsv, rules, findings),
        _ => table::rows(&Held::from(join(blocks)?), is_tsv, rules, findings),
    }
}

fn items(list: Value) -> Items {
    Box::new(list.into_items().into_iter().map(Ok))
}

/// The items of an array, or the objects of a file that is JSON Lines in all but name.
fn json_rows(text: String, parse: json_lines::Parser) -> Attempt<Items> {
    match parse(&text) {
        Ok(list) if list.as_list().is_some() => Ok(items(list)),
        Ok(other) => Err(format!("expected a JSON array, got {}", other.describe()).into()),
        Err(_) if text.trim_start().starts_with('{') => {
            Ok(json_lines::values(Held::from(text).lines()?, parse))
        }
        Err(error) => Err(error.into()),
    }
}

/// Tells a broken array from a table whose header starts like `[id],[name]`.
fn looks_like_json(text: &str) -> bool {
    !text.trim_start().trim_start_matches('[').starts_with(char::is_alphabetic)
}

/// The blocks up to the first that is not blank, and the rest.
fn start_of(mut blocks: Blocks) -> Attempt<(String, Blocks)> {
    let mut start = String::new();
    for block in blocks.by_ref() {
        let block = block??;
        let is_blank = block.trim_start().is_empty();
        start += &block;
        if !is_blank {
            break;
        }
    }
    refuse_binary(&start)?;
    Ok((start, blocks))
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
