//! Python's spelling of names and literals.

use foldhash::{HashMap, HashSet};

/// Python's keywords, and the built-in names that a function of the user's must not hide from the
/// runtime. The runtime's own names start with `_` or a capital, and no other name does.
const TAKEN: &str = "and annotations as assert async await break class continue def del elif else \
    except finally for from global if import in is lambda nonlocal not or pass raise return try \
    while with yield abs all any bool bytes chr dict divmod enumerate float format frozenset int \
    isinstance len list map max min next object ord pow print range repr reversed round set sorted \
    str sum super tuple type zip";

#[derive(Default)]
pub struct Names<'outer> {
    outer: Option<&'outer Names<'outer>>,
    used: HashSet<String>,
    /// The last number put after each stem.
    numbers: HashMap<String, usize>,
}

impl<'outer> Names<'outer> {
    pub fn inside(outer: &'outer Names) -> Self {
        Names { outer: Some(outer), ..Names::default() }
    }

    fn is_taken(&self, name: &str) -> bool {
        self.used.contains(name)
            || self.outer.map_or_else(
                || TAKEN.split(' ').any(|word| word == name),
                |outer| outer.is_taken(name),
            )
    }

    /// A name that is as like `wanted` as can be, and not in use.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let plain = wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let stem = match plain.as_str() {
            "" => "tmp".to_owned(),
            "_" => "it".to_owned(),
            _ if plain.starts_with(|first: char| first.is_ascii_lowercase()) => plain,
            _ => format!("own{plain}"),
        };
        let mut name = stem.clone();
        while self.is_taken(&name) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        self.used.insert(name.clone());
        name
    }
}

/// Text as a string literal on one line, in which nothing can be taken for code.
pub fn literal(text: &str) -> String {
    let mut spelling = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => spelling.extend(['\\', c]),
            '\n' => spelling.push_str("\\n"),
            '\t' => spelling.push_str("\\t"),
            ' '..='~' => spelling.push(c),
            ..='\u{ffff}' => spelling += &format!("\\u{:04x}", u32::from(c)),
            _ => spelling += &format!("\\U{:08x}", u32::from(c)),
        }
    }
    spelling + "\""
}

pub fn number(number: f64) -> String {
    if number.is_finite() { format!("{number:?}") } else { format!("float(\"{number}\")") }
}

pub fn truth(truth: bool) -> &'static str {
    if truth { "True" } else { "False" }
}
