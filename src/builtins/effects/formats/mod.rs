//! The formats of data files: which one a file has, and its text to values and back.

mod columns;
mod header;
mod records;
mod table;
mod write;

use std::iter;
use std::path::Path;

pub use write::{render, render_lines};

use super::failure::{Attempt, Failure};
use super::input::{Input, Items, Lines, into_list, join};
use super::json::array;
use crate::builtins::context::Remarks;
use crate::formats::json;
use crate::host::Blocks;
use crate::value::Value;
use records::{Records, declared_separator, usual_separator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Tsv,
    Json,
    JsonLines,
}

impl Format {
    pub fn named(name: &str) -> Option<Format> {
        match name.to_ascii_lowercase().as_str() {
            "csv" => Some(Format::Csv),
            "tsv" => Some(Format::Tsv),
            "json" => Some(Format::Json),
            "jsonl" | "ndjson" => Some(Format::JsonLines),
            _ => None,
        }
    }

    pub fn of_path(path: &str) -> Option<Format> {
        Format::named(Path::new(path).extension()?.to_str()?)
    }
}

/// What `rd` gives: a grid of text, a JSON value, or the text itself.
pub fn parse(text: String, format: Option<Format>) -> Attempt {
    let separator = match format {
        Some(Format::Csv) => usual_separator(&text),
        Some(Format::Tsv) => b'\t',
        Some(Format::Json) => return Ok(json::parse(&text)?),
        Some(Format::JsonLines) | None => return Ok(text.into()),
    };
    let separator = declared_separator(&text).unwrap_or(separator);
    let mut records = Records::new(Input::from(text).blocks()?, separator);
    into_list(Box::new(iter::from_fn(move || match records.advance() {
        Ok(more) => more.then(|| Ok(records.cells().iter().collect())),
        Err(failure) => Some(Err(failure)),
    })))
}

/// What `rows` gives. With no format to go by, the first character decides.
pub fn rows(input: Input, format: Option<Format>, remarks: &mut Remarks) -> Attempt<Items> {
    let (first, blocks) = first_character(input.blocks()?)?;
    let items = |list: Value| Box::new(list.into_items().into_iter().map(Ok)) as Items;
    match (format, first) {
        (Some(Format::JsonLines), _) | (None, Some('{')) => {
            Ok(json_lines(Lines::new(blocks), json::parse_keeping_ids))
        }
        (Some(Format::Json), _) => Ok(items(array(json::parse_keeping_ids(&join(blocks)?)?)?)),
        (None, Some('[')) => {
            let text = join(blocks)?;
            json::parse_keeping_ids(&text).map(items).or_else(|error| {
                match looks_like_json(&text) {
                    true => Err(error.into()),
                    false => table::rows(&text.into(), format, remarks),
                }
            })
        }
        _ if input.is_repeatable()? => table::rows(&input, format, remarks),
        _ => table::rows(&join(blocks)?.into(), format, remarks),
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
    Ok((first, Box::new(iter::once(Ok(Ok(start))).chain(blocks))))
}

/// The value of each line that is not blank.
pub fn json_lines(lines: Lines, parse: fn(&str) -> serde_json::Result<Value>) -> Items {
    lines.filter_map(move |number, line| {
        let parse = || parse(line).map_err(|error| on_line(number, &error));
        (!line.trim_start().is_empty()).then(parse)
    })
}

/// The parser saw one line alone, so its own count of lines is of no use.
fn on_line(number: usize, error: &serde_json::Error) -> Failure {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    Failure::at_line(number, format_args!("{cause} at column {}", error.column()))
}
