//! JSON values one after another: one to a line, or objects that each take several.

use std::iter;
use std::ops::Range;

use crate::formats::document::TextFormat;
use crate::formats::json::{self, Style};
use crate::formats::table::{Fingerprint, Splicer};
use crate::formats::text::{END_OF_FILE, Held, Items, Lines, Source};
use crate::formats::{Attempt, Failure};
use crate::runtime::check_size;
use crate::value::{Outcome, Value};

pub type Parser = fn(&str) -> Result<Value, json::Error>;

/// The value of each line that is not blank, whatever the lines around it hold.
pub fn line_by_line(lines: Lines) -> Items {
    lines.filter_map(|number, line| {
        let parse = || json::parse_file(line).map_err(|error| error.on_line(number));
        (!line.trim_start().is_empty()).then(parse)
    })
}

pub fn values(mut lines: Lines, parse: Parser) -> Items {
    Box::new(iter::from_fn(move || Some(next(&mut lines, parse).transpose()?.map(|it| it.0))))
}

/// The next value, and where its lines are in the text.
fn next(lines: &mut Lines, parse: Parser) -> Attempt<Option<(Value, Range<usize>)>> {
    while let Some(line) = lines.next()? {
        let (number, start, text) =
            (line.number, line.offset, line.text.trim_end_matches(END_OF_FILE));
        if text.trim_start().is_empty() {
            continue;
        }
        let error = match parse(text) {
            Ok(value) => return Ok(Some((value, start..start + text.len()))),
            Err(error) => error.on_line(number),
        };
        let (whole, end) = rest_of_object(text.to_owned(), lines)?.ok_or(error)?;
        return Ok(Some((
            parse(&whole).map_err(|error| error.on_line(number + error.line.saturating_sub(1)))?,
            start..end,
        )));
    }
    Ok(None)
}

/// The whole of an object that this line leaves open, and where it ends. There is none if the line
/// was cut short, which the start of another object shows.
fn rest_of_object(mut text: String, lines: &mut Lines) -> Attempt<Option<(String, usize)>> {
    let mut depth = depth_change(&text);
    if depth <= 0 || !text.trim_start().starts_with('{') {
        return Ok(None);
    }
    while let Some(line) = lines.next()? {
        let is_unindented_member =
            text.trim_end().ends_with('[') || (depth > 1 && text.trim_end().ends_with("},"));
        if line.text.starts_with('{') && !is_unindented_member {
            break;
        }
        check_size(text.len() + line.text.len(), 1)?;
        text.extend(["\n", line.text]);
        depth += depth_change(line.text);
        if depth <= 0 {
            return Ok(Some((text, line.offset + line.text.len())));
        }
    }
    Ok(None)
}

fn depth_change(line: &str) -> isize {
    let (mut change, mut in_text, mut bytes) = (0, false, line.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_text = !in_text,
            b'\\' => drop(bytes.next()),
            b'{' | b'[' if !in_text => change += 1,
            b'}' | b']' if !in_text => change -= 1,
            _ => {}
        }
    }
    change
}

/// The new text of a file, in which each value that it had keeps its spelling. There is none if the
/// old text has no values, or does not load.
pub fn patch(old: &str, rows: &[Value]) -> Attempt<Option<String>> {
    let mut lines = Held::from(old.to_owned()).lines()?;
    let read = iter::from_fn(|| next(&mut lines, json::parse_file).transpose()).collect();
    let (originals, spans): (Vec<_>, Vec<_>) = match read {
        Ok(read) => read,
        Err(Failure::Malformed(_)) => return Ok(None),
        Err(failure) => return Err(failure),
    };
    let Some(first) = spans.first().filter(|_| !rows.is_empty()) else {
        return Ok((spans.is_empty() && rows.is_empty()).then(|| old.to_owned()));
    };
    let [before, after] = [&originals[..], rows]
        .map(|rows| rows.iter().map(fingerprint).collect::<Outcome<Vec<_>>>());
    let mut text = old[..first.start].to_owned();
    let mut splicer = Splicer::new(old, first.start, spans.clone());
    for (position, partner) in Fingerprint::pair(&before?, &after?).into_iter().enumerate() {
        text.extend((position > 0).then(|| splicer.gap_before(partner)));
        let row = &rows[position];
        match partner.map(|at| (&originals[at], &old[spans[at].clone()])) {
            Some((original, written)) if original == row => text += written,
            changed => text += &rewritten(changed.map(|(_, written)| written), row)?,
        }
        check_size(text.len(), 1)?;
    }
    Ok(Some(text + splicer.tail()))
}

/// The old spelling with only what differs changed, if that takes no more lines.
fn rewritten(old: Option<&str>, row: &Value) -> Outcome<String> {
    let patched = old.and_then(|old| {
        let new = TextFormat::Json.patch(old, row).ok()?;
        (old.contains(['\n', '\r']) || !new.contains('\n')).then_some(new)
    });
    patched.map_or_else(|| json::to_string(row, Style::Written), Ok)
}

fn fingerprint(row: &Value) -> Outcome<Fingerprint> {
    let mut print = Fingerprint::default();
    for (key, value) in row.written_entries().unwrap_or(vec![(row, row)]) {
        print.add((key.as_text(), json::to_string(value, Style::Sorted)?));
    }
    Ok(print)
}
