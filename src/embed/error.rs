//! Errors as an embedder gets them.

use std::fmt::{self, Display, Formatter};

use serde_json::Value as Json;

use crate::diagnostic::render::{Format, render};
use crate::diagnostic::{Code, Diagnostic, Sources};
use crate::runtime::Fault;

/// Why there is no program, or no value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The source, or the header of a host function, has these errors.
    Invalid(Vec<Report>),
    /// The call was stopped: by a wrong argument, a run-time error, a denial or a limit.
    Stopped(Report),
    /// The function gave an Err that holds this.
    Failed(Json),
}

/// One error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Such as `ILO-T004`.
    pub code: &'static str,
    /// What is wrong, in one line.
    pub message: String,
    /// The same with its place in the source and what to change, for a person or a model to read.
    pub text: String,
    /// Its line and column, both from 1.
    pub place: Option<(usize, usize)>,
    /// What to change.
    pub suggestion: Option<String>,
}

impl Error {
    pub(super) fn invalid(diagnostics: &[Diagnostic], sources: &Sources) -> Error {
        let errors = diagnostics.iter().filter(|found| found.is_error());
        Error::Invalid(errors.map(|error| Report::of(error, sources)).collect())
    }

    /// Of something that the embedder gave besides the source.
    pub(super) fn refusal(code: Code, message: String) -> Error {
        Error::invalid(&[Diagnostic::unplaced(code, message)], &Sources::default())
    }

    pub(super) fn stopped(fault: &Fault, sources: &Sources) -> Error {
        Error::Stopped(Report::of(&fault.0, sources))
    }
}

impl Report {
    pub(super) fn of(error: &Diagnostic, sources: &Sources) -> Report {
        let place = error.span.and_then(|span| {
            let file = sources.file_of(span)?;
            Some(file.position(file.range(span).start))
        });
        Report {
            code: error.code.name(),
            message: error.message.clone(),
            text: render(error, sources, Format::Text),
            place,
            suggestion: error.suggestion.clone(),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Error::Invalid(reports) => f.write_str(
                &reports.iter().map(|report| &*report.text).collect::<Vec<_>>().join("\n"),
            ),
            Error::Stopped(report) => f.write_str(&report.text),
            Error::Failed(Json::String(text)) => f.write_str(text),
            Error::Failed(value) => value.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
