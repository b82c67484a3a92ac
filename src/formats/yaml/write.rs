//! Values in block style.

use std::iter;

use super::scalar::{Spelling, is_printable};
use crate::formats::Attempt;
use crate::formats::document::data::{Member, has_members, members};
use crate::formats::document::patch::brackets;
use crate::runtime::check_size;
use crate::runtime::stack::descend;
use crate::value::Value;

pub const FLOW: brackets::Writer = brackets::Writer {
    key: |key, out| flow_key(key, Spelling::FLOW, out),
    scalar: |value, out| Spelling::FLOW.write(value, out),
    colon: ": ",
    comma: ", ",
    padding: "",
    indent: None,
};

fn flow_key(key: &Value, spelling: Spelling, out: &mut String) {
    match key.as_list() {
        // A key that is too long for this is refused when the text is read back.
        Some(_) => *out += &FLOW.render((None, key)).unwrap_or_default(),
        None => spelling.write(key, out),
    }
}

#[derive(Clone, Copy)]
pub struct Writer {
    /// How far a mapping lies in from its key.
    pub indent: usize,
    /// How far a list's dashes do.
    pub list_indent: usize,
    /// For a scalar that is the whole of what is written.
    pub spelling: Spelling,
}

impl Default for Writer {
    fn default() -> Self {
        Writer { indent: 2, list_indent: 2, spelling: Spelling::BLOCK }
    }
}

/// What a value follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum After {
    Colon,
    Dash,
    /// A dash and an anchor, after which a collection needs a new line.
    AnchoredDash,
}

pub fn pad(column: usize, out: &mut String) {
    out.extend(iter::repeat_n(' ', column));
}

impl Writer {
    pub fn document(&self, value: &Value) -> Attempt<String> {
        let mut out = String::new();
        if has_members(value) {
            return self.entries(value, 0, &mut out).map(|()| out);
        }
        self.value(value, After::Colon, 0, &mut out)?;
        Ok(out.split_off(1))
    }

    /// Writes an entry whose indent is written already, and ends its last line.
    pub fn entry(&self, (key, value): Member, column: usize, out: &mut String) -> Attempt<()> {
        check_size(out.len(), 1)?;
        let Some(key) = key else {
            out.push('-');
            return self.value(value, After::Dash, column, out);
        };
        flow_key(key, Spelling::BLOCK, out);
        out.push(':');
        self.value(value, After::Colon, column, out)
    }

    /// Writes the value of an entry that starts in `column`.
    pub fn value(
        &self,
        value: &Value,
        after: After,
        column: usize,
        out: &mut String,
    ) -> Attempt<()> {
        if has_members(value) {
            let is_list = after == After::Colon && value.as_list().is_some();
            let inner = column + if is_list { self.list_indent } else { self.indent };
            if after == After::Dash {
                out.push(' ');
                return self.entries(value, column + "- ".len(), out);
            }
            out.push('\n');
            pad(inner, out);
            return self.entries(value, inner, out);
        }
        out.push(' ');
        match value.as_text() {
            Some(text)
                if text.contains('\n') && self.spelling.allows_block() && fits_block(text) =>
            {
                block_scalar('|', text, column + self.indent, out);
                return Ok(());
            }
            _ if value.as_list().is_some() => *out += "[]",
            _ if value.written_entries().is_some() => *out += "{}",
            _ => self.spelling.write(value, out),
        }
        out.push('\n');
        Ok(())
    }

    fn entries(&self, collection: &Value, column: usize, out: &mut String) -> Attempt<()> {
        let inner = Writer { spelling: Spelling::BLOCK, ..*self };
        for (position, member) in members(collection).into_iter().enumerate() {
            pad(if position > 0 { column } else { 0 }, out);
            descend(|| inner.entry(member, column, out))?;
        }
        Ok(())
    }
}

/// Whether a block scalar holds the text with no indicator but `-`.
pub fn fits_block(text: &str) -> bool {
    let body = text.strip_suffix('\n').unwrap_or(text);
    body.trim_start_matches('\n').starts_with(|c| !matches!(c, ' ' | '\t'))
        && body.rsplit('\n').next().is_some_and(|last| !last.trim_ascii().is_empty())
        && body.chars().all(|c| is_printable(c) || matches!(c, '\n' | '\t'))
}

pub fn block_scalar(indicator: char, text: &str, column: usize, out: &mut String) {
    out.push(indicator);
    *out += if text.ends_with('\n') { "\n" } else { "-\n" };
    for line in text.lines() {
        pad(if line.is_empty() { 0 } else { column }, out);
        out.extend([line, "\n"]);
    }
}
