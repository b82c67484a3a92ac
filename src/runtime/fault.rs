//! Run-time errors: what stops a program, as opposed to an Err, which is a value.

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Cause, Code, Diagnostic, Sources, Span};

/// A diagnostic that gains its position and call stack from the engine that meets it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Saved", try_from = "Saved")]
pub struct Fault(pub Box<Diagnostic>);

/// A fault in a checkpoint. The names of the fields are part of the format.
#[derive(Serialize, Deserialize)]
struct Saved {
    code: String,
    cause: Cause,
    message: String,
    span: Option<Span>,
    notes: Vec<String>,
    suggestion: Option<String>,
}

impl From<Fault> for Saved {
    fn from(fault: Fault) -> Saved {
        let Diagnostic { code, cause, message, span, notes, suggestion, .. } = *fault.0;
        Saved { code: code.name().to_owned(), cause, message, span, notes, suggestion }
    }
}

impl TryFrom<Saved> for Fault {
    /// The code that there is none of.
    type Error = String;

    fn try_from(
        Saved { code, cause, message, span, notes, suggestion }: Saved,
    ) -> Result<Fault, String> {
        let plain = Diagnostic::unplaced(Code::from_name(&code).ok_or(code)?, message);
        Ok(Fault(Box::new(Diagnostic { cause, span, notes, suggestion, ..plain })))
    }
}

impl Fault {
    #[cold]
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Fault(Box::new(Diagnostic::unplaced(code, message)))
    }

    /// A builtin's refusal of its arguments (ILO-R009). The builtin's name is added by its caller.
    #[cold]
    pub fn argument(message: impl Into<String>) -> Self {
        Fault::new(Code::R009, message)
    }

    /// Ends the run with this status, after what is deferred.
    pub fn exit(status: u8) -> Self {
        Fault::new(Code::R029, format!("the program exited with status {status}"))
            .because(Cause::Exit(status))
    }

    /// How a builtin leaves when its task is to wait. The engine takes it no further.
    pub fn wait() -> Self {
        Fault(Box::new(Diagnostic::unplaced(Code::R099, String::new()))).because(Cause::Wait)
    }

    /// Makes it hold the file that it points into, for a caller that may not have that.
    pub fn in_file(mut self, sources: &Sources) -> Self {
        self.0.file = self.0.file.take().or_else(|| sources.shared_file_of(self.0.span?).cloned());
        self
    }

    pub fn because(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    pub fn suggest(mut self, suggestion: impl Into<String>) -> Self {
        self.0.suggestion = Some(suggestion.into());
        self
    }

    pub fn code(&self) -> Code {
        self.0.code
    }

    /// Whether a script's `??` gives its default in place of this fault.
    pub fn has_default(&self) -> bool {
        matches!(self.code(), Code::R005 | Code::R006 | Code::R009 | Code::R014)
            && !self.is_final()
            && self.can_be_caught()
    }

    pub fn exit_status(&self) -> Option<u8> {
        match self.cause() {
            Cause::Exit(status) => Some(status),
            _ => None,
        }
    }

    /// Whether `retry` and `par-map` go on after this fault.
    pub fn can_be_caught(&self) -> bool {
        !self.is_final() && !matches!(self.cause(), Cause::Exit(_) | Cause::Deadlock)
    }

    /// For a caller that wants a value: `exit 0` is a success with none, and all else a failure.
    pub fn unless_success<T: Default>(self) -> Result<T, Fault> {
        if self.exit_status() == Some(0) { Ok(T::default()) } else { Err(self) }
    }

    /// Whether nothing in the program may catch this fault or run after it.
    pub fn is_final(&self) -> bool {
        use Code::{R016, R017, R019, R022, R028, R099};
        matches!(self.code(), R016 | R017 | R019 | R022 | R028 | R099)
            || self.cause() == Cause::Spoiled
    }
}
