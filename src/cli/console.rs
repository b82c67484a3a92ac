//! The flags that every command takes, and how a command speaks and ends.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::Args;
use serde_json::{Value as Json, json};

use crate::check::{Mode, Options};
use crate::diagnostic::render::{Format, render};
use crate::diagnostic::{Diagnostic, Sources};
use crate::invoke::envelope::versioned;

pub type Done<T = ()> = Result<T, Stop>;

/// Why a command ends early.
#[derive(Debug)]
pub enum Stop {
    /// It was called wrongly or cannot do its work, and this is what to say.
    Usage(String),
    /// It failed, and has said why.
    Failed,
    /// The program has errors, which have been shown, and so did not run.
    Rejected,
    /// There is nothing more to do: help was shown, or nobody reads the output.
    Early,
    /// The program chose this status.
    Exit(u8),
}

impl Stop {
    pub fn error(message: impl Display) -> Stop {
        Stop::Usage(format!("error: {message}"))
    }

    /// `Stop::cannot("read", path, error)`
    pub fn cannot(verb: &str, what: impl Display, cause: impl Display) -> Stop {
        Stop::error(format!("cannot {verb} {what}: {cause}"))
    }

    /// Says what is left to say, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Stop::Early => 0,
            Stop::Exit(status) => status,
            Stop::Failed => 1,
            Stop::Usage(message) => {
                tell(message.trim_end());
                1
            }
            Stop::Rejected => 2,
        }
    }
}

impl From<clap::Error> for Stop {
    fn from(error: clap::Error) -> Stop {
        let text = error.render().to_string();
        if error.use_stderr() {
            Stop::Usage(text)
        } else {
            say(text.trim_end()).err().unwrap_or(Stop::Early)
        }
    }
}

/// Writes a line to standard output.
pub fn say(line: impl Display) -> Done {
    let mut out = io::stdout().lock();
    match out.write_all(format!("{line}\n").as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Stop::Early),
        Err(error) => Err(Stop::cannot("write", "the output", error)),
    }
}

/// Writes a JSON object to standard output, with the version of its shape.
pub fn say_json(object: Json) -> Done {
    say(versioned(object))
}

/// Writes a line to standard error.
pub fn tell(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

#[derive(Args, Default)]
#[command(next_help_heading = "Options of every command", about = None, long_about = None)]
pub struct Common {
    /// Give results and diagnostics as JSON (diagnostics are JSON anyway when piped)
    #[arg(long, short, global = true, conflicts_with_all = ["text", "ansi"])]
    pub json: bool,
    /// Give diagnostics as plain text
    #[arg(long, short, global = true, conflicts_with = "ansi")]
    text: bool,
    /// Give diagnostics in colour (the default on a terminal)
    #[arg(long, short, global = true)]
    ansi: bool,
    /// Give no hints after a run (also -nh, or -n before the program)
    #[arg(long, global = true)]
    pub no_hints: bool,
    /// Refuse a program that is warned of a missing field or a misused tool; with `check`, of anything
    #[arg(long, global = true)]
    pub strict: bool,
    /// Where the published ilo 26.5 differs in silence (slc, rd, fmt, a last prnt), do as it does
    #[arg(long, global = true)]
    pub published: bool,
    /// `ilo test` started this run, so `use ?test` takes its first file.
    #[arg(long, global = true, hide = true)]
    under_test: bool,
    /// Refuse source that nests deeper than this
    #[arg(long, global = true, value_name = "N")]
    max_ast_depth: Option<usize>,
    /// Run the program as it is written, which changes only its speed
    #[arg(long, global = true, alias = "no-optimize")]
    no_optimise: bool,
}

impl Common {
    pub fn check_options(&self) -> Options {
        let usual = Options::default();
        Options {
            max_depth: self.max_ast_depth.unwrap_or(usual.max_depth),
            is_strict: self.strict,
            optimises: !self.no_optimise,
            is_under_test: self.under_test,
            mode: Mode { is_published: self.published, trace: None },
            ..usual
        }
    }

    pub fn format(&self) -> Format {
        let is_plain = || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        match self {
            Common { json: true, .. } => Format::Json,
            Common { text: true, .. } => Format::Text,
            Common { ansi: true, .. } => Format::Ansi,
            _ if !io::stderr().is_terminal() => Format::Json,
            _ if is_plain() => Format::Text,
            _ => Format::Ansi,
        }
    }

    pub fn show<'a>(
        &self,
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) {
        let mut format = None;
        for diagnostic in diagnostics {
            tell(render(diagnostic, sources, *format.get_or_insert_with(|| self.format())));
        }
    }

    /// Shows the error that ends a command.
    pub fn fail(&self, error: &Diagnostic, sources: &Sources) -> Stop {
        self.show([error], sources);
        Stop::Failed
    }

    /// Ends a command whose errors are `{"error": details}` on standard output under `--json`.
    pub fn refuse(&self, message: String, mut details: Json) -> Stop {
        if !self.json {
            return Stop::error(message);
        }
        details["message"] = json!(message);
        say_json(json!({"error": details})).err().unwrap_or(Stop::Failed)
    }

    pub fn show_hints(&self, hints: &[String]) {
        match hints {
            [] => {}
            _ if self.format() == Format::Json => tell(json!({"hints": hints})),
            _ => hints.iter().for_each(|hint| tell(format_args!("hint: {hint}"))),
        }
    }
}
