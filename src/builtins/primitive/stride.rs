//! `base[from:to:step]`

use super::access::slice;
use crate::builtins::Context;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// Every `step`th item of a slice. A negative step goes down from `from`, and stops above `to`.
pub fn stride(context: &mut Context, args: &mut [Value]) -> Outcome {
    let step = args[3].whole()?;
    if step == 0 {
        return Err(Fault::argument("a slice's step cannot be 0"));
    }
    if step < 0 {
        // The same items from the other end. The place after -1 is the end itself.
        let after = |bound: &Value, at_end: Value| match bound.as_number() {
            Some(-1.0) => at_end,
            Some(index) => (index + 1.0).into(),
            None => bound.clone(),
        };
        (args[1], args[2]) = (after(&args[2], f64::MAX.into()), after(&args[1], Value::UNSET));
    }
    let part = slice(context, args)?;
    Ok(match part.as_text() {
        Some(text) => every(text.chars(), step).collect::<String>().into(),
        None => every(part.list()?.iter(), step).cloned().collect(),
    })
}

fn every<T>(mut items: impl DoubleEndedIterator<Item = T>, step: i64) -> impl Iterator<Item = T> {
    std::iter::from_fn(move || if step < 0 { items.next_back() } else { items.next() })
        .step_by(step.unsigned_abs() as usize)
}
