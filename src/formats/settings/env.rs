//! `.env`. Nothing is substituted: `${HOME}` is those seven characters.

use super::{Dialect, Sink};
use crate::formats::Attempt;
use crate::formats::document::error_at;
use crate::formats::document::lines::*;

pub struct Env;

/// The text between the quotes that open `source`, and its length with them.
fn unquote(source: &str, quote: char) -> Option<(String, usize)> {
    let (mut value, mut characters) = (String::new(), source.char_indices().skip(1).peekable());
    while let Some((at, c)) = characters.next() {
        let next = characters.peek().map(|&(_, next)| next);
        let escaped = match (c, next) {
            _ if c == quote => return Some((value, at + 1)),
            ('\r', Some('\n')) => Some('\n'),
            ('\\', Some('n')) if quote == '"' => Some('\n'),
            ('\\', Some('r')) if quote == '"' => Some('\r'),
            ('\\', Some('t')) if quote == '"' => Some('\t'),
            ('\\', Some('"' | '\\' | '$' | '`')) if quote == '"' => next,
            _ => None,
        };
        characters.next_if(|_| escaped.is_some());
        value.push(escaped.unwrap_or(if c == '\r' { '\n' } else { c }));
    }
    None
}

impl Dialect for Env {
    const TITLE: &str = "an env file";
    const SEPARATOR: &str = "=";

    fn scan(text: &str, sink: &mut Sink) -> Attempt<()> {
        let mut at = 0;
        while at < text.len() {
            let line = trimmed(text, at..line_end(text, at));
            at = next_line(text, at);
            let content = &text[line.clone()];
            if content.is_empty() || content.starts_with('#') {
                continue;
            }
            let exported = content.strip_prefix("export").filter(|rest| rest.starts_with(BLANKS));
            let start = line.end - exported.unwrap_or(content).len();
            let equals = text[start..line.end].find('=').map(|length| start + length);
            let head = trimmed(text, start..equals.unwrap_or(line.end));
            let name = &text[head.clone()];
            let Some(equals) = equals.filter(|_| !name.is_empty() && !name.contains(BLANKS)) else {
                return Err(error_at(text, start, "expected `NAME=value`"));
            };
            let rest = equals + 1..line.end;
            let start = trimmed(text, rest.clone()).start;
            let Some(quote) =
                text[start..line.end].chars().next().filter(|c| matches!(c, '"' | '\''))
            else {
                let marks = text[rest.clone()].match_indices('#').map(|(at, _)| rest.start + at);
                let end = { marks }.find(|&at| text[..at].ends_with(BLANKS)).unwrap_or(rest.end);
                let span = trimmed(text, rest.start..end);
                sink.setting(name, head, &text[span.clone()], span)?;
                continue;
            };
            let unclosed =
                || error_at(text, start, format_args!("the value of {name} has no closing quote"));
            let (value, length) = unquote(&text[start..], quote).ok_or_else(unclosed)?;
            let end = start + length;
            if !matches!(
                text[end..line_end(text, end)].trim_start().chars().next(),
                None | Some('#')
            ) {
                let cause = format_args!("the value of {name} goes on after its closing quote");
                return Err(error_at(text, start, cause));
            }
            sink.setting(name, head, &value, start..end)?;
            at = next_line(text, end);
        }
        Ok(())
    }

    /// A shell that reads the file must find only text in it, so `$` is quoted, unless the old
    /// value was one that substitutes.
    fn value(text: &str, model: &str, _: &str) -> String {
        let substitutes = !model.starts_with('\'') && model.replace("\\$", "").contains('$');
        let is_live = |c| c == '`' || (c == '$' && !substitutes);
        let is_safe = |c: char| {
            c.is_alphanumeric() || "_-+.,:/@%=".contains(c) || (substitutes && "${}".contains(c))
        };
        let can_be_literal =
            !text.contains(['\'', '\r']) && (!text.contains('\n') || model.contains('\n'));
        if !model.starts_with(['"', '\'']) && text.chars().all(is_safe) {
            return text.to_owned();
        }
        if can_be_literal && (model.starts_with('\'') || text.contains(is_live)) {
            return format!("'{text}'");
        }
        let mut out = String::from('"');
        for c in text.chars() {
            match c {
                '\n' if !model.contains('\n') => out += "\\n",
                '\r' => out += "\\r",
                _ if is_live(c) || matches!(c, '"' | '\\') => out.extend(['\\', c]),
                _ => out.push(c),
            }
        }
        out + "\""
    }
}
