//! The two ways in which an effect goes wrong, as one error type that `?` can pass on.

use std::fmt::Display;
use std::io;

use crate::builtins::{Context, Native};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub type Attempt<T = Value> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Stops the program.
    Fault(Fault),
    /// Is handed to the program as an Err.
    Err(String),
}

impl Failure {
    pub fn at_line(line: usize, cause: impl Display) -> Self {
        Failure::Err(format!("line {line}: {cause}"))
    }

    /// Says which file, URL or program failed.
    pub fn about(self, subject: impl Display) -> Self {
        match self {
            Failure::Err(cause) => Failure::Err(format!("{subject}: {cause}")),
            fault => fault,
        }
    }

    /// For a builtin that has no Err to give.
    pub fn into_fault(self) -> Fault {
        match self {
            Failure::Fault(fault) => fault,
            Failure::Err(cause) => Fault::argument(cause),
        }
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Failure::Fault(fault)
    }
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Failure::Err(cause)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Err(error.to_string())
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Failure::Err(error.to_string())
    }
}

/// The ilo Result of some work.
pub fn attempt<T: Into<Value>>(work: impl FnOnce() -> Attempt<T>) -> Outcome {
    match work() {
        Ok(value) => Ok(Value::ok(value)),
        Err(Failure::Err(cause)) => Ok(Value::err(cause)),
        Err(Failure::Fault(fault)) => Err(fault),
    }
}

/// Calls a builtin and puts its first argument, a path, before any Err, which is all that the user
/// of a script sees.
pub fn naming_path(builtin: Native, context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let result = builtin(context, arguments)?;
    Ok(match result.as_result() {
        Some(Err(cause)) => Value::err(format!("{}: {cause}", arguments[0])),
        _ => result,
    })
}
