//! Why a text is not JSON.

use std::fmt::{self, Display, Formatter};

use crate::formats::Failure;

#[derive(Debug)]
pub struct Error {
    pub cause: String,
    /// Both count from 1, and are 0 where there is no text.
    pub line: usize,
    pub column: usize,
    /// What stands at the place, if it is a well-known thing that JSON lacks.
    pub found: Option<&'static str>,
}

impl Error {
    pub(super) fn new(error: &serde_json::Error, text: &str) -> Error {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        // serde_json gives no way to its cause but as the start of its message.
        let cause = message.strip_suffix(&format!(" at line {line} column {column}"));
        let found = error.is_syntax().then(|| foreign(text, line, column)).flatten();
        Error { cause: cause.unwrap_or(&message).to_owned(), line, column, found }
    }

    /// For a text that was one line of a file.
    pub fn on_line(&self, line: usize) -> Failure {
        let place = format_args!("column {}{}", self.column, self.suffix());
        Failure::at_line(line, format_args!("{} at {place}", self.cause))
    }

    fn suffix(&self) -> String {
        self.found.map(|found| format!(": {found}")).unwrap_or_default()
    }
}

/// serde_json's column is that of the last byte that it read.
fn foreign(text: &str, line: usize, column: usize) -> Option<&'static str> {
    let start: usize = text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
    let (before, rest) = text.split_at_checked(start + column.checked_sub(1)?)?;
    let starts = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
    let after_comma = rest.strip_prefix(',').map(str::trim_start);
    Some(if starts(&["//", "/*"]) {
        "JSON has no comments, but `load` reads a file that has them"
    } else if starts(&["NaN", "Infinity"]) {
        "JSON has no NaN or Infinity"
    } else if starts(&["```"]) {
        "take off the Markdown code fence around the JSON"
    } else if after_comma == Some("") || (starts(&["]", "}"]) && before.trim_end().ends_with(',')) {
        "JSON has no comma after the last value"
    } else {
        return None;
    })
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.line {
            0 => f.write_str(&self.cause),
            line => {
                write!(f, "{} at line {line} column {}{}", self.cause, self.column, self.suffix())
            }
        }
    }
}

impl std::error::Error for Error {}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Malformed(error.to_string())
    }
}
