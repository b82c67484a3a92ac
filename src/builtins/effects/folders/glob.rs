//! Shell patterns as regexes, which match characters rather than bytes and never backtrack.

use crate::builtins::regex::Regex;
use crate::runtime::limits;

pub struct Glob {
    paths: Regex,
    /// The folders that lie on the way to a match.
    folders: Regex,
}

impl Glob {
    pub fn new(pattern: &str) -> Result<Glob, String> {
        if pattern.len() > limits::PATH_BYTES {
            return Err(format!("the pattern is longer than {} bytes", limits::PATH_BYTES));
        }
        if pattern.starts_with('/') || pattern.split('/').any(|segment| segment == "..") {
            return Err(format!("the pattern {pattern:?} must stay inside the folder"));
        }
        let pattern = pattern.trim_start_matches("./");
        let (before, has_any_depth) =
            pattern.split_once("**").map_or((pattern, false), |(before, _)| (before, true));
        let mut folders: Vec<_> =
            before.match_indices('/').map(|(end, _)| translate(&before[..end])).collect();
        if has_any_depth {
            folders.push(translate(before) + ".*");
        }
        let compile = |regex: String| {
            Regex::new(&format!("(?s)^(?:{regex})$"))
                .map_err(|_| format!("the pattern {pattern:?} is not valid"))
        };
        Ok(Glob { paths: compile(translate(pattern))?, folders: compile(folders.join("|"))? })
    }

    pub fn matches(&self, path: &str) -> bool {
        self.paths.is_match(path)
    }

    pub fn may_match_below(&self, folder: &str) -> bool {
        self.folders.is_match(folder)
    }
}

fn translate(mut pattern: &str) -> String {
    let mut regex = String::new();
    while let Some(first) = pattern.chars().next() {
        let (part, length) = match first {
            '*' if pattern.starts_with("**/") => ("(?:.*/)?".to_owned(), 3),
            '*' if pattern.starts_with("**") => (".*".to_owned(), 2),
            '*' => ("[^/]*".to_owned(), 1),
            '?' => ("[^/]".to_owned(), 1),
            '[' if let Some(class) = class(pattern) => class,
            _ => (literal(first), first.len_utf8()),
        };
        regex += &part;
        pattern = &pattern[length..];
    }
    regex
}

fn literal(character: char) -> String {
    regex_syntax::escape(character.encode_utf8(&mut [0; 4]))
}

/// The regex for the `[…]` that starts a pattern, and its length there. A `]` may be the first member.
fn class(pattern: &str) -> Option<(String, usize)> {
    let is_negated = pattern[1..].starts_with(['!', '^']);
    let start = 1 + usize::from(is_negated);
    let (length, _) = pattern[start..].char_indices().skip(1).find(|&(_, member)| member == ']')?;
    let members = pattern[start..start + length].char_indices().map(|(at, member)| match member {
        '-' if at > 0 && at + 1 < length => "-".to_owned(),
        _ => literal(member),
    });
    let negation = if is_negated { "^" } else { "" };
    Some((format!("[[{negation}{}]&&[^/]]", members.collect::<String>()), start + length + 1))
}
