//! The ways in which reading or writing goes wrong, as one error type that `?` can pass on.

use std::fmt::Display;
use std::io;

use crate::runtime::Fault;
use crate::value::Value;

pub type Attempt<T = Value> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Stops the program.
    Fault(Fault),
    /// Is handed to the program as an Err.
    Err(String),
    /// An Err about data that is there but breaks its format's rules. A default would only hide it.
    Malformed(String),
}

impl Failure {
    pub fn at_line(line: usize, cause: impl Display) -> Self {
        Failure::Malformed(format!("line {line}: {cause}"))
    }

    /// Says which file, URL or program failed.
    pub fn about(self, subject: impl Display) -> Self {
        match self {
            Failure::Err(cause) => Failure::Err(format!("{subject}: {cause}")),
            Failure::Malformed(cause) => Failure::Malformed(format!("{subject}: {cause}")),
            fault => fault,
        }
    }

    /// The text of the Err, or else the fault.
    pub fn into_cause(self) -> Result<String, Fault> {
        match self {
            Failure::Fault(fault) => Err(fault),
            Failure::Err(cause) | Failure::Malformed(cause) => Ok(cause),
        }
    }

    /// For a builtin that has no Err to give.
    pub fn into_fault(self) -> Fault {
        self.into_cause().map_or_else(|fault| fault, Fault::argument)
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
        match error.kind() {
            io::ErrorKind::InvalidData => Failure::Malformed(error.to_string()),
            _ => Failure::Err(error.to_string()),
        }
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Failure::Malformed(error.to_string())
    }
}
