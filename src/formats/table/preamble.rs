//! Telling the comments and titles above a header from the header itself.

use super::number::is_number;
use super::records::{Row, is_blank};
use crate::value::Value;

pub struct Preamble {
    pub rows: usize,
    /// Says that it was taken for a title, if it may as well be a header.
    pub doubt: Option<String>,
}

impl Preamble {
    pub fn of(rows: &[Row]) -> Preamble {
        let comments = count_comments(rows);
        let (titles, is_sure) = count_titles(&rows[comments..]);
        let doubt = (!is_sure).then(|| {
            let (title, header) = (&rows[comments], &rows[comments + titles]);
            format!(
                "line {} ({}) was taken for a title and line {} for the header; \
                 if the file is one column, read it with `lines`",
                title.line,
                Value::from(title.written()).quoted(),
                header.line
            )
        });
        Preamble { rows: comments + titles, doubt }
    }
}

/// Whether the rows are a header and a body of one width.
pub fn is_regular(rows: &[Row]) -> bool {
    let [header, body @ ..] = rows else { return false };
    header.len() > 1 && (body.iter().all(|row| row.len() == header.len()) || trails(header, body))
}

/// Some programs end every row but the header with a separator.
pub fn trails(header: &Row, body: &[Row]) -> bool {
    let trails = |row: &Row| row.len() == header.len() + 1 && is_blank(row.cell(header.len()));
    !body.is_empty() && body.iter().all(trails)
}

pub fn is_padded(row: &Row) -> bool {
    row.len() > 1 && row.cells().skip(1).all(|cell| cell.starts_with(' '))
}

fn is_lone(row: &Row) -> bool {
    row.cells().skip(1).all(is_blank)
}

/// Whether some column has a word on top and a number below.
fn names_numbers(header: &Row, body: &[Row]) -> bool {
    let is_named = |(cell, name)| is_number(cell) && !is_number(name);
    body.iter().any(|row| row.cells().zip(header.cells()).any(is_named))
}

/// A header may start with `#` too, as in `#id,name` or `# of items,name`.
fn count_comments(rows: &[Row]) -> usize {
    let count = rows.iter().take_while(|row| row.written().starts_with('#')).count();
    let (comments, table) = rows.split_at(count);
    let ([.., last], [header, body @ ..]) = (comments, table) else { return 0 };
    if !is_regular(table) {
        return 0;
    }
    let is_prose = is_lone(last) || (is_padded(last) && !is_padded(header));
    let has_only_words = !header.cells().any(is_number);
    let is_header = has_only_words && names_numbers(header, body);
    match (is_prose, last.len() == header.len()) {
        (true, true) if has_only_words => count,
        (true, false) => count,
        (false, false) if is_header => count,
        (false, true) => match count_comments_above(comments) {
            1.. if is_header => count,
            above => above,
        },
        _ => 0,
    }
}

/// The comments above a header that starts with `#`, which are not as wide as it.
fn count_comments_above(rows: &[Row]) -> usize {
    let width = rows.last().map_or(0, Row::len);
    let is_cells = |row: &&Row| row.len() == width && !is_padded(row) && !is_lone(row);
    rows.len() - rows.iter().rev().take_while(is_cells).count().max(1)
}

/// A title is a row with only a first cell, above a header and its rows. The header of a file with
/// one column looks the same, so there must be some other sign too. Tells whether that is a sure one.
fn count_titles(rows: &[Row]) -> (usize, bool) {
    // `Report, March` is a phrase too, where the table is wider and has no spaces after its commas.
    let is_prose = |row: &Row| {
        is_padded(row) && rows.last().is_some_and(|last| row.len() < last.len() && !is_padded(last))
    };
    let count = rows.iter().take_while(|row| is_lone(row) || is_prose(row)).count();
    let (titles, table) = rows.split_at(count);
    let ([title, ..], [header, body @ ..]) = (titles, table) else { return (0, true) };
    let fits = !body.is_empty() && body.iter().all(|row| row.len() <= header.len());
    if !fits || is_number(header.cell(0)) {
        return (0, true);
    }
    let has_only_words = !header.cells().any(is_number);
    if !titles.iter().all(is_lone) {
        let has_sign = is_regular(table) && has_only_words && names_numbers(header, body);
        return (if has_sign { count } else { 0 }, true);
    }
    let is_in_a_sheet = title.len() > 2 && has_only_words;
    let is_phrase = title.cell(0).trim().contains(' ') && !is_padded(header) && is_regular(table);
    let is_set_apart = header.line > title.line + count;
    match is_in_a_sheet || names_numbers(header, body) {
        true => (count, true),
        false if is_phrase => (count, is_set_apart || title.len() > 1),
        false => (0, true),
    }
}
