//! Errors and warnings as data: what is wrong, where, and what to write instead.

mod codes;
mod examples;
mod reference;
pub mod render;
mod source;
mod suggest;

use std::sync::Arc;

pub use codes::Code;
pub use examples::Example;
pub use source::{SourceFile, Sources, Span};
pub use suggest::{SEARCHES, closest, did_you_mean};

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The items joined, with `…` for those past the first few dozen.
pub fn listed(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    const MOST: usize = 40;
    let mut shown: Vec<String> =
        items.into_iter().take(MOST + 1).map(|item| item.to_string()).collect();
    shown.get_mut(MOST).into_iter().for_each(|last| *last = "…".to_owned());
    shown.join(separator)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// Shown by every command.
    Warning,
    /// A warning about code that runs as it is, so only `check` shows it.
    Lint,
}

/// A repair that is certain: put `replacement` in place of the text at `span`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

/// What logic needs to know of an error besides its code, since none may read its message.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Cause {
    #[default]
    Other,
    /// A text was where another kind of value was due.
    WrongText,
    /// The program asked to end with this status.
    Exit(u8),
    /// The user pressed Ctrl-C.
    Interrupted,
    /// A value that the program has already used was incomplete, so it must not go on.
    Spoiled,
    /// No error: the VM has stopped just before a builtin, to be saved.
    Checkpoint,
    /// No error at all: a builtin has ended its task's turn.
    Wait,
    /// Every task is waiting for another.
    Deadlock,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub cause: Cause,
    pub message: String,
    pub span: Option<Span>,
    /// The file of the span, if the run that failed may have loaded it.
    pub file: Option<Arc<SourceFile>>,
    pub notes: Vec<String>,
    pub suggestion: Option<String>,
    pub fix: Option<Box<Fix>>,
}

impl Diagnostic {
    /// An error about the program as a whole.
    pub fn unplaced(code: Code, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            cause: Cause::Other,
            message: message.into(),
            span: None,
            file: None,
            notes: Vec::new(),
            suggestion: None,
            fix: None,
        }
    }

    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::unplaced(code, message) }
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self::error(code, span, message).with_severity(Severity::Warning)
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn suggest(self, suggestion: impl Into<String>) -> Self {
        self.maybe_suggest(Some(suggestion.into()))
    }

    pub fn maybe_suggest(self, suggestion: Option<String>) -> Self {
        Self { suggestion: suggestion.or(self.suggestion), ..self }
    }

    pub fn fix(self, span: Span, replacement: impl Into<String>) -> Self {
        let fix = Fix { span, replacement: replacement.into() };
        Self { fix: Some(Box::new(fix)), ..self }
    }

    pub fn file<'a>(&'a self, sources: &'a Sources) -> Option<&'a SourceFile> {
        self.file.as_deref().or_else(|| sources.file_of(self.span?))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
