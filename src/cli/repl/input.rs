//! Where the REPL's entries come from: a line editor on a terminal, and otherwise plain lines.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use rustyline::completion::Completer;
use rustyline::config::{CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{Editor, Helper};

use crate::builtins;
use crate::cli::console::{Done, Stop};
use crate::cli::world::World;
use crate::host::{Amount, Host, System};
use crate::syntax::open_brackets;

const HISTORY_FILE: &str = ".ilo_history";
const HISTORY_ENTRIES: usize = 1000;

pub enum Input {
    Terminal {
        editor: Box<Editor<Names, FileHistory>>,
        history: Option<PathBuf>,
    },
    /// Read through the host, which shares standard input with the programs that are entered.
    Piped(Arc<System>),
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

impl Input {
    pub fn open(world: &World) -> Done<Input> {
        if !io::stdin().is_terminal() {
            return Ok(Input::Piped(world.system.clone()));
        }
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES);
        let mut editor =
            config.and_then(|config| Editor::with_config(config.build())).map_err(unreadable)?;
        let history = std::env::home_dir().map(|home| home.join(HISTORY_FILE));
        // The REPL works as well with no history.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Input::Terminal { editor: Box::new(editor), history })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Input::Terminal { .. })
    }

    /// Lines until no bracket is open, or `None` at the end of the input. Tab offers `names`.
    pub fn entry<'a>(&mut self, names: impl Iterator<Item = &'a String>) -> Done<Option<String>> {
        if let Input::Terminal { editor, .. } = self {
            editor.set_helper(Some(Names(names.cloned().collect())));
        }
        let (mut entry, mut open) = (String::new(), 0);
        loop {
            match self.line(if entry.is_empty() { "> " } else { ".. " })? {
                Line::Cancelled => (entry, open) = (String::new(), 0),
                Line::End => return Ok((!entry.is_empty()).then_some(entry)),
                Line::Text(line) => {
                    entry.extend([&line, "\n"]);
                    // The whole is read again only when it seems to have ended.
                    let seeming = open_brackets(&line).map(|more| open + more).filter(|it| *it > 0);
                    open = seeming.or_else(|| open_brackets(&entry)).unwrap_or(0);
                    if open <= 0 {
                        self.remember(entry.trim());
                        return Ok(Some(entry));
                    }
                }
            }
        }
    }

    fn line(&mut self, prompt: &str) -> Done<Line> {
        match self {
            Input::Terminal { editor, .. } => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line)),
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(error) => Err(unreadable(error)),
            },
            Input::Piped(system) => {
                let read =
                    system.read_stdin(Amount::Line).map_err(|fault| unreadable(fault.0.message))?;
                Ok(match read.map_err(unreadable)?.as_str() {
                    "" => Line::End,
                    line => Line::Text(line.trim_end_matches(['\r', '\n']).to_owned()),
                })
            }
        }
    }

    fn remember(&mut self, entry: &str) {
        if let Input::Terminal { editor, history } = self
            && editor.add_history_entry(entry).is_ok_and(|is_new| is_new)
        {
            let _ = history.as_ref().map(|path| editor.append_history(path));
        }
    }
}

fn unreadable(error: impl std::fmt::Display) -> Stop {
    Stop::cannot("read", "the input", error)
}

/// Completes the session's names and those of builtins.
pub struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_in_name = |it: char| it.is_ascii_alphanumeric() || it == '-' || it == '_';
        let word = &line[line[..cursor].trim_end_matches(is_in_name).len()..cursor];
        let word = word.trim_start_matches('-');
        let known =
            builtins::all().map(|builtin| builtin.name).chain(self.0.iter().map(String::as_str));
        let mut names: Vec<_> =
            known.filter(|name| name.starts_with(word)).map(str::to_owned).collect();
        names.sort();
        names.dedup();
        Ok((cursor - word.len(), names))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}
impl Validator for Names {}
impl Helper for Names {}
