//! A [`Failure`] as what a program sees: a fault, or an Err.

use crate::builtins::Context;
pub use crate::formats::{Attempt, Failure};
use crate::value::{Outcome, Value};

/// The ilo Result of some work.
pub fn attempt<T: Into<Value>>(work: impl FnOnce() -> Attempt<T>) -> Outcome {
    work().map(Value::ok).or_else(|failure| failure.into_cause().map(Value::err))
}

/// As [`attempt`], for work that reads data. The run remembers an Err about malformed data.
pub fn attempt_reading<T: Into<Value>>(
    context: &mut Context,
    work: impl FnOnce(&mut Context) -> Attempt<T>,
) -> Outcome {
    let result = work(context);
    if let Err(Failure::Malformed(cause)) = &result {
        context.remarks.malformed = cause.as_str().into();
    }
    attempt(|| result)
}

/// The same, with the path before any Err, which is all that the user of a script sees.
pub fn attempt_on<T: Into<Value>>(
    context: &mut Context,
    path: &Value,
    work: impl FnOnce(&mut Context, &str) -> Attempt<T>,
) -> Outcome {
    let path = path.text()?;
    attempt_reading(context, |context| work(context, path).map_err(|failure| failure.about(path)))
}
