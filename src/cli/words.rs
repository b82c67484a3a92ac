//! Telling flags from operands.
//!
//! ilo's rules are not clap's: flags may stand anywhere, and code or data such as `-1,-2`, `-z` or
//! `--key=val` is an operand. So the words are sorted here, by the flags that clap knows, and clap
//! is given the flags first and the operands after a `--`.

use std::path::Path;

use clap::{Arg, Command};

use super::console::{Done, Stop};
use super::launcher;
use crate::diagnostic::closest;

/// Flags that clap adds by itself.
const BUILT_IN: [&str; 4] = ["--help", "-h", "--version", "-V"];

pub fn of_process() -> Done<Vec<String>> {
    let not_text = |word| Stop::error(format!("the argument {word:?} is not UTF-8 text"));
    launcher::arguments().into_iter().map(|word| word.into_string().map_err(not_text)).collect()
}

pub fn may_be_flag(word: &str) -> bool {
    let is_start = |next: char| next == '-' || next.is_ascii_alphabetic();
    word.strip_prefix('-').is_some_and(|rest| rest.starts_with(is_start))
}

/// Rewrites the flags that stand for subcommands when no program comes before them.
pub fn respell_leading(words: &mut Vec<String>, flags: &Command) {
    let Some(at) = leading_flags(words, flags).find(|&at| verb_of(&words[at]).is_some()) else {
        return;
    };
    let verb = verb_of(&words.remove(at)).unwrap_or_default();
    let is_only_flag = first_operand(words, flags).is_none();
    match verb {
        // `ilo --help check` is about `check`.
        ["help"] if !is_only_flag => words.insert(at, "--help".to_owned()),
        _ => drop(words.splice(..0, verb.iter().map(|&word| word.to_owned()))),
    }
}

fn verb_of(flag: &str) -> Option<&'static [&'static str]> {
    match flag {
        "--help" | "-h" => Some(&["help"]),
        "--version" | "-V" => Some(&["version"]),
        "--explain" => Some(&["explain"]),
        "-ai" => Some(&["help", "ai"]),
        _ => None,
    }
}

/// Spells out a short flag that is one only before the program, and data after it.
pub fn respell_before_program(words: &mut [String], flags: &Command, short: &str, long: &str) {
    let found = leading_flags(words, flags).find(|&at| words[at] == short);
    if let Some(at) = found {
        words[at] = long.to_owned();
    }
}

/// The positions of the flags before the first operand.
fn leading_flags<'a>(words: &'a [String], flags: &'a Command) -> impl Iterator<Item = usize> {
    starts(words, flags).take_while(|&(_, is_flag)| is_flag).map(|(at, _)| at)
}

/// The position of the first operand, unless a `--` comes before it.
pub fn first_operand(words: &[String], flags: &Command) -> Option<usize> {
    starts(words, flags).find(|&(_, is_flag)| !is_flag).map(|(at, _)| at)
}

/// Where each flag or operand before `--` starts, and whether it is a flag.
fn starts<'a>(words: &'a [String], flags: &'a Command) -> impl Iterator<Item = (usize, bool)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (at, word) = (next, words.get(next).filter(|word| *word != "--")?);
        let length = flag_length(word, &[flags]);
        next += length.unwrap_or(1);
        let is_flag = length.is_some() || is_long_flag(word) || verb_of(word).is_some();
        Some((at, is_flag || word == "-e" || word == "-n"))
    })
}

#[derive(Debug, Default)]
pub struct Words {
    flags: Vec<String>,
    operands: Vec<String>,
    /// How many of the operands came before a `--`, if there was one.
    before_separator: Option<usize>,
}

impl Words {
    /// Sorts words by the flags of `scopes`, and refuses what can only be an unknown flag.
    pub fn sort(words: Vec<String>, scopes: &[&Command]) -> Done<Words> {
        let mut sorted = Words::default();
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            refuse_detached_list(&word, words.as_slice(), sorted.operands.is_empty(), scopes)?;
            if word == "--" {
                sorted.before_separator = Some(sorted.operands.len());
                sorted.operands.extend(&mut words);
            } else if let Some(length) = flag_length(&word, scopes) {
                sorted.flags.push(if word == "-nh" { "--no-hints".to_owned() } else { word });
                sorted.flags.extend(words.by_ref().take(length - 1));
            } else if is_long_flag(&word) {
                return Err(unrecognised(&word, scopes));
            } else {
                sorted.operands.push(word);
            }
        }
        if sorted.flags.iter().any(|flag| flag == "--published") {
            sorted.flags.iter_mut().for_each(drop_star);
        }
        Ok(sorted)
    }

    /// Whether all that follows the program is after a `--`, and so names no function.
    pub fn is_all_data(&self) -> bool {
        self.before_separator.is_some_and(|operands| operands <= 1)
    }

    pub fn for_clap(self, command: &[&str]) -> Vec<String> {
        let separator = (!self.operands.is_empty()).then(|| "--".to_owned());
        let command = command.iter().map(|&word| word.to_owned());
        command.chain(self.flags).chain(separator).chain(self.operands).collect()
    }
}

/// To the published ilo `--allow-net=*` grants the whole kind, as the bare flag does here.
fn drop_star(flag: &mut String) {
    if let Some((name, "*")) = flag.split_once('=').filter(|_| flag.starts_with("--allow-")) {
        flag.truncate(name.len());
    }
}

/// `--allow-read q.csv` would grant everything, and take the file for the program or an argument.
fn refuse_detached_list(
    word: &str,
    rest: &[String],
    is_before_program: bool,
    scopes: &[&Command],
) -> Done {
    let mut known = scopes.iter().flat_map(|scope| scope.get_arguments());
    let flag = known
        .find(|flag| flag.is_require_equals_set() && flag.get_long() == word.strip_prefix("--"));
    let (Some(flag), [next, later @ ..]) = (flag, rest) else { return Ok(()) };
    let is_list = next.chars().all(|c| c.is_alphanumeric() || "/._-,:*~".contains(c));
    if !is_list || next.starts_with('-') || next.ends_with(".ilo") || next.parse::<f64>().is_ok() {
        return Ok(());
    }
    let path = Path::new(next);
    let is_meant = match flag.get_value_names().and_then(<[_]>::first).map(|name| name.as_str()) {
        // A file with no extension may be a program that starts with `#!`.
        _ if is_before_program && path.is_file() => path.extension().is_some(),
        _ if is_before_program => later.iter().any(|word| !may_be_flag(word)),
        Some("PATHS") => next.contains(['.', '/']) || path.exists(),
        Some("HOSTS") => next.contains('.') || next.starts_with("localhost"),
        Some("COMMANDS") => std::env::var_os("PATH").is_some_and(|folders| {
            std::env::split_paths(&folders).any(|it| it.join(next).is_file())
        }),
        _ => !next.contains(char::is_lowercase),
    };
    if !is_meant {
        return Ok(());
    }
    Err(Stop::error(format!(
        "'{word} {next}' would allow everything of its kind. To allow only that, write \
         '{word}={next}'; to allow everything, put '{word}' last."
    )))
}

/// How many words a known flag takes up, with its value.
fn flag_length(word: &str, scopes: &[&Command]) -> Option<usize> {
    if word == "-nh" || BUILT_IN.contains(&word) {
        return Some(1);
    }
    let (name, value) =
        word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
    let mut known = scopes.iter().flat_map(|scope| scope.get_arguments());
    let flag = match name.strip_prefix("--") {
        Some(long) => known.find(|flag| long_names(flag).any(|name| name == long))?,
        None => {
            let short = word.strip_prefix('-')?.parse().ok()?;
            known.find(|flag| flag.get_short() == Some(short))?
        }
    };
    let takes_next = flag.get_action().takes_values() && !flag.is_require_equals_set();
    Some(1 + usize::from(takes_next && value.is_none()))
}

fn long_names(flag: &Arg) -> impl Iterator<Item = &str> {
    flag.get_long().into_iter().chain(flag.get_all_aliases().unwrap_or_default())
}

/// `--word` or `--word-with-dashes`, which is never taken for data.
fn is_long_flag(word: &str) -> bool {
    word.strip_prefix("--").is_some_and(crate::invoke::entry::is_identifier)
}

fn unrecognised(word: &str, scopes: &[&Command]) -> Stop {
    let known = scopes.iter().flat_map(|scope| scope.get_arguments()).flat_map(long_names);
    let near = closest(&word[2..], known).map(|near| format!(" Did you mean '--{near}'?"));
    Stop::error(format!(
        "unrecognised flag '{word}'.{} Use 'ilo --help' for valid flags. \
         To pass it as a literal arg, separate with '--' first.",
        near.unwrap_or_default()
    ))
}
