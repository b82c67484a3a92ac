//! The bounds of a counting loop, which counts in floats.

use crate::builtins::primitive::control::check_range;
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// The start, end and step. A large whole start is refused if the count would lose its digits.
pub fn bounds([start, end, step]: [&Value; 3]) -> Outcome<[f64; 3]> {
    let [first, last, stride] = [start, end, step].map(|bound| match bound.as_number() {
        Some(number) => number.into(),
        None => bound.clone(),
    });
    check_range(&first, &last, &stride)?;
    let floats = [&first, &last, &stride].map(Value::as_float);
    let is_exact = *start == first && (floats[0] + floats[2]) - floats[0] == floats[2];
    if start.as_big().is_some() && !is_exact && start.number_order(end).is_some_and(|it| it.is_lt())
    {
        let message = format!("a range cannot count exactly from {}", start.quoted());
        return Err(Fault::new(Code::R007, message)
            .suggest("count from zero and add the start: `@k 0..n{i=start+k}`"));
    }
    Ok(floats)
}
