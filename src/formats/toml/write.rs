//! Values as statements.

use toml_datetime::Datetime;

use crate::formats::document::data::{is_mapping, members, number_text, size};
use crate::formats::document::patch::brackets::Writer;
use crate::formats::{Attempt, Failure};
use crate::runtime::check_size;
use crate::runtime::stack::descend;
use crate::value::{Value, View};

/// A longer array gets a line for each item.
const LINE_BYTES: usize = 80;

pub const INLINE: Writer =
    Writer { key, scalar, colon: " = ", comma: ", ", padding: " ", indent: None };

pub fn key(key: &Value, out: &mut String) {
    let name = key.as_text().unwrap_or_default();
    let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    match !name.is_empty() && name.bytes().all(is_bare) {
        true => *out += name,
        false => basic_string(name, "\"", out),
    }
}

fn scalar(value: &Value, out: &mut String) {
    let is_decimal = |spelling: &&str| {
        let (whole, fraction) =
            spelling.trim_start_matches('-').split_once('.').unwrap_or_default();
        whole.parse::<u64>().is_ok_and(|it| it.to_string() == whole)
            && fraction.starts_with(|c: char| c.is_ascii_digit())
    };
    match value.view() {
        View::Text(text) => basic_string(text, "\"", out),
        View::Number(_) if let Some(spelling) = value.spelling().filter(is_decimal) => {
            *out += spelling
        }
        View::Number(number) if number.is_finite() || value.as_big().is_some() => {
            *out += &number_text(value, number);
        }
        View::Number(number) => *out += &number.to_string().to_lowercase(),
        _ => *out += &value.to_string(),
    }
}

/// `opening` is one quote, or three and perhaps a line end.
fn basic_string(text: &str, opening: &str, out: &mut String) {
    let has_lines = opening.len() > 1;
    *out += opening;
    for (at, c) in text.char_indices() {
        match c {
            '"' if has_lines && text[at + 1..].starts_with(|next| next != '"') => out.push(c),
            '\n' if has_lines && (at > 0 || opening.ends_with('\n')) => out.push(c),
            '\t' if has_lines => out.push(c),
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => *out += "\\n",
            '\r' => *out += "\\r",
            '\t' => *out += "\\t",
            _ if c.is_control() => *out += &format!("\\u{:04X}", u32::from(c)),
            _ => out.push(c),
        }
    }
    *out += opening.trim_end();
}

/// A value in the manner of the one that was written as `model`: with its quotes, as a date if that
/// was one, and as a float if that was, since programs that read TOML tell 2 from 2.0.
pub fn like(model: &str, value: &Value) -> Attempt<String> {
    let mut out = INLINE.render((None, value))?;
    let Some(text) = value.as_text() else {
        let is_float =
            model.contains(['.', 'e', 'E']) && model.replace('_', "").parse::<f64>().is_ok();
        return Ok(if is_float && out.parse::<i64>().is_ok() { out + ".0" } else { out });
    };
    let quotes = ["\"\"\"", "'''", "'"].into_iter().find(|quotes| model.starts_with(quotes));
    let Some(quotes) = quotes else {
        let is_date = |text: &str| text.parse::<Datetime>().is_ok();
        let is_iso = !text.contains([' ', 't', 'z']);
        return Ok(if is_date(model) && is_date(text) && is_iso { text.to_owned() } else { out });
    };
    let has_lines = quotes.len() > 1;
    let starts_below =
        has_lines && (model[3..].starts_with(['\n', '\r']) || text.starts_with('\n'));
    let opening = [quotes, if starts_below { "\n" } else { "" }].concat();
    let is_literal = |c: char| !c.is_control() || c == '\t' || (has_lines && c == '\n');
    if quotes.starts_with('"') {
        out.clear();
        basic_string(text, &opening, &mut out);
    } else if !text.contains(quotes) && text.chars().all(is_literal) {
        out = [&opening, text, quotes].concat();
    }
    Ok(out)
}

/// What follows the `=` of a new statement.
pub fn assigned(value: &Value) -> Attempt<String> {
    if value.as_text().is_some_and(|text| text.trim_end().contains('\n')) {
        return like("\"\"\"\n", value);
    }
    let line = INLINE.render((None, value))?;
    let Some(items) = value.as_list().filter(|_| line.len() > LINE_BYTES) else { return Ok(line) };
    let lines = items.iter().map(|item| Ok(format!("    {},\n", INLINE.render((None, item))?)));
    Ok(format!("[\n{}]", lines.collect::<Attempt<String>>()?))
}

/// Whether the value can have headers: it is a table, or an array of them.
pub fn is_section(value: &Value) -> bool {
    is_mapping(value)
        || value.as_list().is_some_and(|it| !it.is_empty() && it.iter().all(is_mapping))
}

pub fn check_root(value: &Value) -> Attempt<()> {
    let refusal = || Failure::Err(format!("a TOML file holds a record, not {}", value.describe()));
    is_mapping(value).then_some(()).ok_or_else(refusal)
}

pub fn document(value: &Value) -> Attempt<String> {
    check_root(value)?;
    let mut out = String::new();
    body("", value, &mut out)?;
    Ok(out.trim_start().to_owned())
}

/// `path` followed by one more key.
pub fn joined(path: &str, name: &Value) -> String {
    let mut path = if path.is_empty() { String::new() } else { format!("{path}.") };
    key(name, &mut path);
    path
}

/// Writes a table or an array of them, with a blank line before each header.
pub fn sections(path: &str, value: &Value, out: &mut String) -> Attempt<()> {
    let Some(tables) = value.as_list() else {
        if size(value) == Some(0) || !members(value).iter().all(|(_, part)| is_section(part)) {
            out.extend(["\n[", path, "]\n"]);
        }
        return body(path, value, out);
    };
    tables.iter().try_for_each(|table| {
        out.extend(["\n[[", path, "]]\n"]);
        body(path, table, out)
    })
}

fn body(path: &str, table: &Value, out: &mut String) -> Attempt<()> {
    let mut entries = table.written_entries().unwrap_or_default();
    entries.sort_by_key(|(_, value)| is_section(value));
    for (name, value) in entries {
        check_size(out.len(), 1)?;
        if is_section(value) {
            descend(|| sections(&joined(path, name), value, out))?;
        } else {
            key(name, out);
            out.extend([INLINE.colon, &assigned(value)?, "\n"]);
        }
    }
    Ok(())
}
