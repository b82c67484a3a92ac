//! Turning the slots of a literal query into parameters, so that no value is ever read as SQL.

use super::datum;
use crate::host::Datum;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// A query that is being put together.
#[derive(Default)]
struct Draft {
    text: String,
    /// What will end the quotation or comment that the text ends in.
    closer: Option<&'static str>,
    /// Where the last of those began.
    opening: usize,
    /// The text ends in a string that slots have cut into parts, inside a parenthesis.
    is_joining: bool,
    has_parameters: bool,
}

const BRACKETS: [(&str, &str); 6] =
    [("'", "'"), ("\"", "\""), ("`", "`"), ("[", "]"), ("--", "\n"), ("/*", "*/")];

/// The text and the values of a query, given its literal pieces with the slots' values between them.
pub fn parameterise(pieces: &[Value]) -> Outcome<(String, Vec<Datum>)> {
    let (mut draft, mut values) = (Draft::default(), Vec::new());
    for pair in pieces.chunks(2) {
        draft.add_literal(pair[0].text()?);
        if let Some(value) = pair.get(1) {
            draft.add_slot(value, &mut values)?;
        }
    }
    Ok((draft.text, values))
}

pub fn has_parameters(query: &str) -> bool {
    let mut draft = Draft::default();
    draft.add_literal(query);
    draft.has_parameters
}

impl Draft {
    fn add_literal(&mut self, mut rest: &str) {
        while let Some(first) = rest.chars().next() {
            let (mut length, mut ends_join) = (first.len_utf8(), false);
            match self.closer {
                Some("'") if rest.starts_with("''") => length = 2,
                Some(closer) if rest.starts_with(closer) => {
                    (length, self.closer) = (closer.len(), None);
                    ends_join = std::mem::take(&mut self.is_joining);
                }
                Some(_) => {}
                None => match BRACKETS.iter().find(|(opener, _)| rest.starts_with(opener)) {
                    Some(&(opener, closer)) => {
                        (length, self.closer) = (opener.len(), Some(closer));
                        self.opening = self.text.len();
                    }
                    None => self.has_parameters |= "?:@$".contains(first),
                },
            }
            self.text += &rest[..length];
            self.text.extend(ends_join.then_some(')'));
            rest = &rest[length..];
        }
    }

    fn add_slot(&mut self, value: &Value, values: &mut Vec<Datum>) -> Outcome<()> {
        match (self.closer, value.as_list()) {
            // `'%{x}%'` becomes `('%'||?||'%')`.
            (Some("'"), _) => {
                if !std::mem::replace(&mut self.is_joining, true) {
                    self.text.insert(self.opening, '(');
                }
                self.text += "'||?||'";
                values.push(Datum::Text(value.printed()?.text()?.to_owned()));
            }
            (Some("\n" | "*/"), _) => {}
            (Some(_), _) => return Err(not_a_value(value)),
            (None, _) if self.wants_a_name() => return Err(not_a_value(value)),
            (None, Some(items)) if self.wants_a_list() => {
                let marks = vec!["?"; items.len()].join(",");
                let is_open = self.text.trim_end().ends_with('(');
                self.text += &if is_open { marks } else { format!("({marks})") };
                values.extend(items.iter().map(datum).collect::<Outcome<Vec<_>>>()?);
            }
            (None, _) => {
                // The space keeps a digit after the slot from numbering the parameter.
                self.text += "? ";
                values.push(datum(value)?);
            }
        }
        Ok(())
    }

    fn wants_a_list(&self) -> bool {
        let before = self.text.trim_end();
        ends_with_any(before.strip_suffix('(').unwrap_or(before), &["in", "values"])
    }

    /// After `by`, SQLite would take a parameter for a constant, and quietly not order or group.
    fn wants_a_name(&self) -> bool {
        let is_comparison = ends_with_any(&self.text, &["from"])
            && ends_with_any(
                self.text.trim_end().trim_end_matches(char::is_alphabetic),
                &["distinct"],
            );
        let keywords = ["by", "from", "into", "join", "table", "update"];
        self.text.ends_with('.') || (ends_with_any(&self.text, &keywords) && !is_comparison)
    }
}

fn ends_with_any(text: &str, words: &[&str]) -> bool {
    let is_gap = |character: char| !character.is_alphanumeric() && character != '_';
    let last = text.trim_end().rsplit(is_gap).next().unwrap_or_default();
    words.iter().any(|word| word.eq_ignore_ascii_case(last))
}

fn not_a_value(value: &Value) -> Fault {
    Fault::argument(format!(
        "a slot is a value, so {} cannot name a table or a column",
        value.quoted()
    ))
    .suggest("if the name can be trusted, join it on: `sql p (\"select * from \"+name)`")
}
