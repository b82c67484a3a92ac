//! Java's `.properties`.

use super::{Dialect, Sink};
use crate::formats::Attempt;
use crate::formats::document::error_at;
use crate::formats::document::lines::*;

pub struct Properties;

/// Where the line ends, or the last of those that a final backslash joins to it.
fn logical_end(text: &str, mut start: usize) -> usize {
    loop {
        let end = line_end(text, start);
        let backslashes = text[start..end].bytes().rev().take_while(|&byte| byte == b'\\').count();
        start = next_line(text, end);
        if backslashes % 2 == 0 || start == end {
            return end;
        }
    }
}

fn unescape(source: &str) -> Option<String> {
    let (mut units, mut rest) = (Vec::new(), source);
    while let Some((plain, after)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let mut characters = after.chars();
        let escape = characters.next();
        rest = characters.as_str();
        match escape {
            Some('\n' | '\r') => rest = after[next_line(after, 0)..].trim_start_matches(BLANKS),
            Some('u') => {
                units.push(u16::from_str_radix(rest.get(..4)?, 16).ok()?);
                rest = &rest[4..];
            }
            Some(c) => {
                let meant = "tnrf".find(c).map_or(c, |at| char::from(b"\t\n\r\x0C"[at]));
                units.extend(meant.encode_utf16(&mut [0; 2]).iter());
            }
            None => {}
        }
    }
    units.extend(rest.encode_utf16());
    String::from_utf16(&units).ok()
}

/// `specials` need a backslash. What is not ASCII is escaped unless `is_raw`, since Java reads the
/// file as Latin-1 or as UTF-8, depending on how it is asked to.
fn escape(text: &str, specials: &str, is_raw: bool) -> String {
    let mut out = String::new();
    for (at, c) in text.char_indices() {
        match c {
            '\t' => out += "\\t",
            '\n' => out += "\\n",
            '\r' => out += "\\r",
            _ if c == '\\' || specials.contains(c) || (at == 0 && " =:".contains(c)) => {
                out.extend(['\\', c])
            }
            _ if !c.is_control() && (c.is_ascii() || is_raw) => out.push(c),
            _ => {
                out.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")))
            }
        }
    }
    out
}

impl Dialect for Properties {
    const TITLE: &str = "a properties file";
    const SEPARATOR: &str = "=";

    fn scan(text: &str, sink: &mut Sink) -> Attempt<()> {
        let mut at = 0;
        while at < text.len() {
            let start = skip_blanks(text, at);
            if start == line_end(text, start) || text[start..].starts_with(['#', '!']) {
                at = next_line(text, start);
                continue;
            }
            let end = logical_end(text, start);
            let mut is_escaped = false;
            let length = text[start..end].find(|c| {
                let ends_key = !is_escaped && " \t=:".contains(c);
                is_escaped = !is_escaped && c == '\\';
                ends_key
            });
            let head = start..length.map_or(end, |length| start + length);
            let gap = skip_blanks(text, head.end);
            let span =
                skip_blanks(text, gap + usize::from(text[gap..].starts_with(['=', ':'])))..end;
            let [name, value] = [&head, &span].map(|span| {
                unescape(&text[span.clone()])
                    .ok_or_else(|| error_at(text, start, "a bad `\\u` escape"))
            });
            sink.setting(&name?, head, &value?, span)?;
            at = next_line(text, end);
        }
        Ok(())
    }

    fn key(name: &str) -> String {
        escape(name, " =:#!", false)
    }

    fn value(text: &str, model: &str, _: &str) -> String {
        escape(text, "", !model.is_ascii())
    }
}
