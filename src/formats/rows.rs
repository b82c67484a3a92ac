//! The formats that hold rows: which one a file has, and its text to values and back.

use std::iter;
use std::path::Path;

use super::Attempt;
use super::json::{self, Style};
use super::packing::inner_name;
use super::table::{self, Findings, Rules};
use super::text::{Blocks, Held, Items, Lines, Source, join, refuse_binary};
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
    let (first, blocks) = first_character(input.blocks()?)?;
    let items = |list: Value| Box::new(list.into_items().into_iter().map(Ok)) as Items;
    match (format, first) {
        (Some(RowFormat::JsonLines), _) | (None, Some('{')) => {
            Ok(json_lines(Lines::new(blocks), json::parse_keeping_ids))
        }
        (Some(RowFormat::Json), _) => Ok(items(array(json::parse_keeping_ids(&join(blocks)?)?)?)),
        (None, Some('[')) => {
            let text = join(blocks)?;
            json::parse_keeping_ids(&text).map(items).or_else(|error| {
                match looks_like_json(&text) {
                    true => Err(error.into()),
                    false => table::rows(&Held::from(text), is_tsv, rules, findings),
                }
            })
        }
        _ if input.is_repeatable()? => table::rows(input, is_tsv, rules, findings),
        _ => table::rows(&Held::from(join(blocks)?), is_tsv, rules, findings),
    }
}

fn array(parsed: Value) -> Attempt {
    match parsed.as_list() {
        Some(_) => Ok(parsed),
        None => Err(format!("expected a JSON array, got {}", parsed.describe()).into()),
    }
}

/// Tells a broken array from a table whose header starts like `[id],[name]`.
fn looks_like_json(text: &str) -> bool {
    !text.trim_start().trim_start_matches('[').starts_with(char::is_alphabetic)
}

/// The first character that is not white space, and the blocks as they were.
fn first_character(mut blocks: Blocks) -> Attempt<(Option<char>, Blocks)> {
    let mut start = String::new();
    let mut first = None;
    while first.is_none()
        && let Some(block) = blocks.next()
    {
        let block = block??;
        first = block.trim_start().chars().next();
        start += &block;
    }
    refuse_binary(&start)?;
    Ok((first, Box::new(iter::once(Ok(Ok(start))).chain(blocks))))
}

/// The value of each line that is not blank.
pub fn json_lines(lines: Lines, parse: fn(&str) -> Result<Value, json::Error>) -> Items {
    lines.filter_map(move |number, line| {
        let parse = || parse(line).map_err(|error| error.on_line(number));
        (!line.trim_start().is_empty()).then(parse)
    })
}

pub fn render(data: &Value, format: RowFormat) -> Outcome<String> {
    match format {
        RowFormat::Csv => table::render(data.list()?, ','),
        RowFormat::Tsv => table::render(data.list()?, '\t'),
        RowFormat::Json => json::to_string(data, Style::Pretty),
        RowFormat::JsonLines => render_lines(data.list()?, |item, text| {
            json::to_string(item, Style::Compact).map(|line| text.push_str(&line))
        }),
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
