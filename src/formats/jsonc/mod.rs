//! JSON as config files have it: with comments and trailing commas.

mod outline;
mod patch;

use super::document::Codec;
use super::document::data::{Model, difference};
use super::document::patch::brackets::{Writer, comment_end};
use super::json;
use crate::formats::{Attempt, Failure};
use crate::runtime::limits;
use crate::value::Value;
use outline::string_end;

const MODEL: Model = Model {
    title: "JSON",
    depth: limits::JSON_DEPTH,
    has_only_text_keys: true,
    scalar: |value| {
        let is_finite = value.as_big().is_some() || value.as_number().is_none_or(f64::is_finite);
        is_finite.then(|| value.clone())
    },
};

pub const CODEC: Codec = Codec {
    title: MODEL.title,
    fit: |value| MODEL.fit(value),
    read: |text, _| read(text),
    write: |value| Ok(WRITER.render((None, value))? + "\n"),
    patch: patch::patch,
    difference,
};

const WRITER: Writer =
    Writer { key: scalar, scalar, colon: ": ", comma: ", ", padding: "", indent: Some("  ") };

fn scalar(value: &Value, out: &mut String) {
    // It fails only for a text that is too long, and the writer checks its own length.
    *out += &json::to_string(value, json::Style::Compact).unwrap_or_default();
}

fn read(text: &str) -> Attempt {
    json::parse_file(text).or_else(|_| read_strict(&made_strict(text)))
}

fn read_strict(text: &str) -> Attempt {
    json::parse_file(text).map_err(|error| {
        let is_value = |line| json::parse(line).is_ok();
        match error.line > 1 && text.lines().next().is_some_and(is_value) {
            true => Failure::at_line(
                error.line,
                "a second value; with one to a line, the format is \"jsonl\"",
            ),
            false => error.on_line(error.line),
        }
    })
}

/// The text with spaces for its comments and trailing commas, so that offsets and lines stay.
fn made_strict(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    // The last token's first byte, and a comma after a value that nothing has followed yet.
    let (mut at, mut last, mut comma) = (0, b'[', None);
    while let Some(&byte) = bytes.get(at) {
        if byte == b'/' {
            // What is no comment is for the parser to report.
            let Some(end) = comment_end(text, at) else { break };
            bytes[at..end]
                .iter_mut()
                .filter(|it| !it.is_ascii_whitespace())
                .for_each(|it| *it = b' ');
            at = end;
            continue;
        }
        if !byte.is_ascii_whitespace() {
            if let (Some(comma), b']' | b'}') = (comma, byte) {
                bytes[comma] = b' ';
            }
            comma = (byte == b',' && !b"[{,:".contains(&last)).then_some(at);
            last = byte;
        }
        at = if byte == b'"' { string_end(text, at) } else { at + 1 };
    }
    String::from_utf8(bytes).expect("whole characters are replaced")
}
