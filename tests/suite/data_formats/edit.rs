//! Random values, random edits to them, and a judge of what an edit may do to a text. The judge
//! knows no format: it goes by the words on each line.

use std::collections::HashSet;

use ilo::internals::formats::document::data::{is_mapping, members, size};
use ilo::internals::value::{Map, Value};
use rand::RngExt;
use rand::rngs::StdRng;
use similar::{Algorithm, DiffTag, capture_diff_slices};

/// Texts that some format would take for something else.
pub const TEXTS: &[&str] = &[
    "",
    "plain",
    "two words",
    " padded ",
    "null",
    "true",
    "no",
    "007",
    "1e3",
    "0x1F",
    "3.10",
    "-",
    "- x",
    "a: b",
    "a #b",
    "#c",
    "; d",
    "a ; b",
    "a=b",
    "[x]",
    "{y}",
    "a, b",
    "*z",
    "&w",
    "!t",
    "|",
    ">",
    "%",
    "@",
    "~",
    "<<",
    "---",
    "it's",
    "\"q\"",
    "'s'",
    "back\\slash",
    "$HOME",
    "`ls`",
    "é☃😀",
    "2024-02-29",
    "12:30",
    "a\tb",
    "// c",
    "/* c */",
    "<b>&amp;",
    "one\ntwo",
    "k:",
    "? q",
    "...",
];
/// And those that INI cannot hold.
const UNRULY_TEXTS: &[&str] = &[
    "one\ntwo\n",
    "one\n\n",
    "\nlate",
    " in\nout",
    "a\n  b\n",
    "a\r\nb",
    "a\n# b\n",
    "\u{1}\u{7f}",
    "\"\"\"'''",
    "a\n ",
    "\u{85}\u{2028}\u{FEFF}",
];
const NUMBERS: &[f64] = &[0.0, 1.0, -7.0, 0.5, -2.25, 1e-7, 1e-300, 1e21, 6.02e23, 1e300, 65536.0];

/// What a format can hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Range {
    Anything,
    NoNil,
    Sections,
    Flat,
}

pub struct Generator {
    pub random: StdRng,
    pub range: Range,
}

/// What an edit did.
pub enum Edit {
    Added,
    /// A value, with its key, was replaced or removed.
    Lost(Value, Value),
}

impl Generator {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn is_typed(&self) -> bool {
        matches!(self.range, Range::Anything | Range::NoNil)
    }

    fn key(&mut self) -> Value {
        match self.is_typed() && self.random.random_bool(0.2) {
            true => self.pick(TEXTS).into(),
            false => format!("k{}", self.random.random_range(0..1000)).into(),
        }
    }

    /// A value for an entry that lies `depth` collections deep.
    pub fn value(&mut self, depth: usize) -> Value {
        let choice = self.random.random_range(0..if depth < 4 { 12 } else { 8 });
        match choice {
            _ if depth == 0 => self.mapping(depth),
            0 if self.range != Range::Sections => self.pick(UNRULY_TEXTS).into(),
            8.. if self.range == Range::Sections && depth == 1 => self.mapping(depth),
            _ if !self.is_typed() => self.pick(TEXTS).into(),
            1 if self.range == Range::Anything => Value::NIL,
            2 => self.pick(&[true, false]).into(),
            3 => self.pick(NUMBERS).into(),
            4 => self.random.random::<i64>().into(),
            8 | 9 => self.mapping(depth),
            10 => (0..self.random.random_range(0..4)).map(|_| self.value(depth + 1)).collect(),
            11 => (0..self.random.random_range(1..3)).map(|_| self.mapping(depth + 1)).collect(),
            _ => self.pick(TEXTS).into(),
        }
    }

    fn mapping(&mut self, depth: usize) -> Value {
        let entries =
            (0..self.random.random_range(0..5)).map(|_| (self.key(), self.value(depth + 1)));
        entries.collect::<Map>().into()
    }

    /// A collection with one entry, at any depth, added, replaced or removed.
    pub fn edit(&mut self, collection: &Value, depth: usize) -> (Value, Edit) {
        let owned = |(key, value): (Option<&Value>, &Value)| {
            (key.cloned().unwrap_or_default(), value.clone())
        };
        let mut entries: Vec<_> = members(collection).into_iter().map(owned).collect();
        let at = self.random.random_range(0..entries.len().max(1));
        let goes_in = entries.get(at).is_some_and(|(_, value)| size(value).is_some());
        let edit = match self.random.random_range(0..if goes_in { 12 } else { 3 }) {
            1 if !entries.is_empty() => {
                let (key, old) = entries.remove(at);
                Edit::Lost(key, old)
            }
            2 if !entries.is_empty() => {
                let old = std::mem::replace(&mut entries[at].1, self.value(depth + 1));
                Edit::Lost(entries[at].0.clone(), old)
            }
            3.. => {
                let (value, edit) = self.edit(&entries[at].1, depth + 1);
                entries[at].1 = value;
                edit
            }
            _ => {
                let key = format!("new{}", self.random.random::<u32>());
                let at = self.random.random_range(0..=entries.len());
                entries.insert(at, (key.into(), self.value(depth + 1)));
                Edit::Added
            }
        };
        let is_table = |(_, value): &(Value, Value)| is_mapping(value);
        let was_of_tables = collection.as_list().is_some_and(|items| items.iter().all(is_mapping));
        // TOML must write such a list anew if it gains anything else.
        let edit =
            match self.range == Range::NoNil && was_of_tables && !entries.iter().all(is_table) {
                true => Edit::Lost(Value::NIL, collection.clone()),
                false => edit,
            };
        match is_mapping(collection) {
            true => (entries.into_iter().collect::<Map>().into(), edit),
            false => (entries.into_iter().map(|(_, value)| value).collect(), edit),
        }
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// The lines of `old` that `new` has not, a comma apart.
pub fn lost_lines(old: &str, new: &str) -> Vec<String> {
    let lines = |text: &str| {
        text.split('\n')
            .map(|line| line.trim_end().trim_end_matches(',').to_owned())
            .collect::<Vec<_>>()
    };
    let (old, new) = (lines(old), lines(new));
    let changes = capture_diff_slices(Algorithm::Myers, &old, &new);
    let changed = changes.iter().filter(|change| change.tag() != DiffTag::Equal);
    changed.flat_map(|change| old[change.old_range()].to_vec()).collect()
}

/// The lost lines that hold nothing of what was edited. One may be the line of the collection, which
/// gains or loses brackets, or hands its dash on; none if just a scalar changed.
pub fn strayed(old: &str, new: &str, edit: &Edit) -> Option<Vec<String>> {
    let mut lost = lost_lines(old, new);
    let mut allowed = 1;
    if let Edit::Lost(key, value) = edit {
        let printed = format!("{key} {value} null");
        let known: HashSet<_> = words(&printed).collect();
        let is_one_word = size(value).is_none() && !value.to_string().contains(char::is_whitespace);
        if is_one_word && lost.len() > 3 {
            return Some(lost);
        }
        let is_inside =
            |line: &str| !is_one_word && line.trim_start().starts_with(['#', ';', '/', '[']);
        allowed = usize::from(
            !is_one_word || lost.len() <= 2 || new.contains("{}") || new.contains("[]"),
        );
        let is_known = |word: &str| {
            let hex = word.strip_prefix("0x").and_then(|it| u64::from_str_radix(it, 16).ok());
            known.contains(word) || hex.is_some_and(|number| known.contains(&*number.to_string()))
        };
        let holds = |line: &str| words(line).next().is_none() || words(line).any(is_known);
        lost.retain(|line| !holds(line) && !is_inside(line));
    }
    Some(lost).filter(|lost| lost.len() > allowed)
}
