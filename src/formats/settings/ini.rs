//! INI, as in `setup.cfg`, `php.ini` and `.gitconfig`.

use super::{Dialect, Sink};
use crate::formats::Attempt;
use crate::formats::document::error_at;
use crate::formats::document::lines::*;

pub struct Ini;

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with([';', '#'])
}

/// What is between the quotes that open a text, if nothing but a comment follows them.
fn quoted(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let (inside, rest) = text[1..].split_once(quote)?;
    (rest.is_empty() || is_comment(rest)).then_some(inside)
}

/// Where a comment starts after a value. Its mark has a blank on each side, unlike `#fff` or `a;b`.
fn comment_start(text: &str) -> Option<usize> {
    let mut marks = text.match_indices([';', '#']).map(|(at, _)| at);
    marks.find(|&at| {
        text[..at].ends_with(char::is_whitespace) && text[at + 1..].starts_with(char::is_whitespace)
    })
}

/// The value that starts after a key's `=`, and where it lies.
fn first_line_value(text: &str, rest: Span) -> (&str, Span) {
    let whole = trimmed(text, rest.clone());
    if let Some(inside) = quoted(&text[whole.clone()]) {
        return (inside, whole.start..whole.start + inside.len() + 2);
    }
    let end = comment_start(&text[rest.clone()]).map_or(rest.end, |at| rest.start + at);
    let span = trimmed(text, rest.start..end);
    (&text[span.clone()], span)
}

impl Dialect for Ini {
    const TITLE: &str = "INI";
    const SEPARATOR: &str = " = ";
    const HAS_SECTIONS: bool = true;

    fn scan(text: &str, sink: &mut Sink) -> Attempt<()> {
        let mut at = 0;
        while at < text.len() {
            let line = trimmed(text, at..line_end(text, at));
            let (content, depth) = (&text[line.clone()], line.start - at);
            at = next_line(text, at);
            if content.is_empty() || is_comment(content) {
                continue;
            }
            if content.starts_with('[') {
                let closes = |&(end, _): &(usize, &str)| {
                    end + 1 == content.len() || is_comment(&content[end + 1..])
                };
                let Some((end, _)) = content.match_indices(']').find(closes) else {
                    return Err(error_at(
                        text,
                        line.start,
                        "expected `]` at the end of a section's name",
                    ));
                };
                sink.section(content[1..end].trim(), line.start..line.start + end + 1);
                continue;
            }
            let Some(separator) = content.find(['=', ':']).map(|length| line.start + length) else {
                if content.contains(BLANKS) && !content.starts_with('!') {
                    return Err(error_at(
                        text,
                        line.start,
                        "expected `key = value` or `[section]`",
                    ));
                }
                sink.setting(content, line.clone(), "", line.end..line.end)?;
                continue;
            };
            let head = trimmed(text, line.start..separator);
            let (value, mut span) = first_line_value(text, separator + 1..line.end);
            let (mut value, mut blank_lines) = (value.to_owned(), 0);
            // Lines that are indented more than the key go on with its value.
            for more in lines_from(text, at) {
                let content = trimmed(text, more.clone());
                match &text[content.clone()] {
                    "" => blank_lines += 1,
                    comment if is_comment(comment) => {}
                    _ if content.start - more.start <= depth => break,
                    line => {
                        value.extend([&"\n".repeat(1 + std::mem::take(&mut blank_lines)), line]);
                        (span.end, at) = (content.end, next_line(text, content.end));
                    }
                }
            }
            sink.setting(&text[head.clone()], head, &value, span)?;
        }
        Ok(())
    }

    fn value(text: &str, model: &str, indent: &str) -> String {
        let mut lines = text.split('\n');
        let first = lines.next().unwrap_or_default();
        let mut old_lines = lines_from(model, 0).map(|line| &model[line]).peekable();
        let old_first = old_lines.next().unwrap_or_default();

        let is_plain = first == first.trim()
            && quoted(first).is_none()
            && comment_start(&format!(" {first} ")).is_none();
        let old_quote = quoted(old_first).map(|_| &old_first[..1]);
        let quote = old_quote.into_iter().chain(["\"", "'"].into_iter().filter(|_| !is_plain));
        let quote = { quote }.find(|quote| !first.contains(quote)).unwrap_or_default();
        let mut out = [quote, first, quote].concat();

        let old_indent =
            old_lines.clone().filter(|line| !line.trim().is_empty() && !is_comment(line));
        let old_indent = { old_indent }.next().map(|line| &line[..skip_blanks(line, 0)]);
        let deeper = format!("{indent}    ");
        // The comments among the old lines stay above the line that followed them.
        for line in lines {
            let distance = old_lines.clone().take(LOOKAHEAD).position(|old| old.trim() == line);
            let passed = old_lines.by_ref().take(distance.map_or(0, |distance| distance + 1));
            passed.filter(|old| is_comment(old)).for_each(|comment| out.extend(["\n", comment]));
            out.extend([
                "\n",
                if line.is_empty() { "" } else { old_indent.unwrap_or(&deeper) },
                line,
            ]);
        }
        old_lines.filter(|old| is_comment(old)).for_each(|comment| out.extend(["\n", comment]));
        out
    }
}

/// How far ahead to look among the old lines of a value for one that is kept.
const LOOKAHEAD: usize = 64;
