//! Values as text: `str`, slots in text, `quote`, and how messages name a value.

use std::fmt::Write;

use super::{Heap, Object};
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value, View};

/// Characters of a text that a message shows.
const SHOWN_CHARACTERS: usize = 40;

impl Heap {
    pub(super) fn write_plain(&self, out: &mut String, value: &Value) {
        let Some((id, object)) = self.find(value) else { return write_scalar(out, value) };
        let letter = match object {
            Object::List(_) => 'L',
            Object::Tuple(_) => 'T',
            Object::Map(_) | Object::Module(_) => 'M',
            Object::Set(_) => 'S',
            _ => 'O',
        };
        out.push('<');
        for named in [&self.type_of(value), value] {
            write_scalar(out, &self.about(named, 0));
            out.push(' ');
        }
        _ = write!(out, "{letter}{id}>");
    }

    pub(super) fn joined(&self, parts: &[Value], separator: &str) -> Outcome {
        let mut out = String::new();
        for (position, part) in parts.iter().enumerate() {
            check_size(out.len(), 1)?;
            out.push_str(if position > 0 { separator } else { "" });
            self.write_plain(&mut out, part);
        }
        Ok(out.into())
    }

    /// A slot's value, with each line after the first under it.
    pub(super) fn indented(&self, value: &Value, indent: &Value) -> Outcome {
        let Some(text) = value.as_text() else { return Ok(value.clone()) };
        check_size(text.matches('\n').count(), indent.text()?.len())?;
        Ok(text.replace('\n', &format!("\n{indent}")).into())
    }

    pub(super) fn quoted(&self, value: &Value) -> String {
        let mut out = String::new();
        match value.as_text() {
            Some(text) => write_repr(&mut out, text),
            None => self.write_plain(&mut out, value),
        }
        out
    }
}

pub fn write_scalar(out: &mut String, value: &Value) {
    match value.view() {
        View::Text(text) => out.push_str(text),
        View::Bool(truth) => out.push_str(if truth { "True" } else { "False" }),
        View::Number(number) if number.is_nan() => out.push_str("nan"),
        View::Number(number) if !value.is_big() && needs_exponent(number) => {
            let written = format!("{number:e}");
            let (digits, exponent) = written.split_once('e').unwrap_or_default();
            _ = write!(out, "{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default());
        }
        View::Number(_) => _ = write!(out, "{value}"),
        _ => out.push_str("None"),
    }
}

/// A whole number that fits 64 bits is an integer, and has all its digits.
fn needs_exponent(number: f64) -> bool {
    number.is_finite() && number != 0.0 && !(1e-4..i64::MAX as f64).contains(&number.abs())
}

/// As Python's `repr` has it.
fn write_repr(out: &mut String, text: &str) {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    out.push(quote);
    for character in text.chars() {
        match (character, character as u32) {
            ('\n' | '\r' | '\t' | '\\', _) => out.extend(character.escape_default()),
            _ if character == quote => out.extend(['\\', quote]),
            _ if is_printable(character) => out.push(character),
            (_, code @ ..0x100) => _ = write!(out, "\\x{code:02x}"),
            (_, code @ ..0x10000) => _ = write!(out, "\\u{code:04x}"),
            (_, code) => _ = write!(out, "\\U{code:08x}"),
        }
    }
    out.push(quote);
}

/// Rust escapes what Python does, and also a combining mark that has nothing before it.
fn is_printable(character: char) -> bool {
    matches!(character, ' '..='~') || format!("a{character}").escape_debug().count() == 2
}

/// A value as a message names it.
pub fn described(value: &Value) -> String {
    let mut out = String::new();
    match (value.object_noun(), value.as_text()) {
        (Some(noun), _) => out.push_str(noun),
        (_, Some(text)) => {
            let end = text.char_indices().nth(SHOWN_CHARACTERS).map_or(text.len(), |(at, _)| at);
            write_repr(&mut out, &text[..end]);
            out.push_str(if end < text.len() { "…" } else { "" });
        }
        _ if value.is_nil() => out.push_str("unknown"),
        _ => write_scalar(&mut out, value),
    }
    out
}

#[cold]
pub fn wrong_kind(rule: &str, found: &Value) -> Fault {
    Fault::new(Code::R004, format!("{rule}, but this is {}", described(found)))
}
