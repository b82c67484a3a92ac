//! The operators, where they are not ilo's own. Booleans count as 0 and 1, as in Python.

use super::display::{described, wrong_kind};
use super::{Heap, Object};
use crate::builtins::primitive::Precision::Exact;
use crate::builtins::primitive::{self, Operation, Operator};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// Arithmetic on operands that ilo's would refuse.
#[cold]
pub fn operate(operation: Operation, left: &Value, right: &Value) -> Outcome {
    let repeats = |text: &Value, times: &Value| {
        operation.operator == Operator::Multiply && text.is_text() && times.as_bool().is_some()
    };
    let [mut first, second] = match repeats(left, right) || repeats(right, left) {
        true => [left, right].map(counted),
        false => numbers(operation.operator.symbol(), left, right)?,
    };
    operation.apply(&mut first, &second).map(|()| first)
}

/// The same for an ordering.
#[cold]
pub fn compare(operation: Operation, left: &Value, right: &Value) -> Outcome<bool> {
    let [left, right] = numbers(operation.operator.symbol(), left, right)?;
    operation.compare(&left, &right)
}

#[inline]
pub fn quotient(left: &Value, right: &Value) -> Outcome {
    if let Some(whole) =
        left.as_natural().zip(right.as_natural()).and_then(|(a, b)| a.checked_div(b))
    {
        return Ok((whole as usize).into());
    }
    let [left, right] = numbers("//", left, right)?;
    Exact.quotient(&left, &right)
}

pub fn power(left: &Value, right: &Value) -> Outcome {
    let [base, exponent] = numbers("^", left, right)?;
    if base.as_float() == 0.0 && exponent.number()? < 0.0 {
        return Err(Fault::new(Code::R003, "division by zero"));
    }
    let result = Exact.power(&base, &exponent)?;
    if result.is_big() || result.as_float().is_finite() {
        return Ok(result);
    }
    let reason = if result.as_float().is_nan() { "no real number" } else { "too large" };
    Err(Fault::argument(format!("{} ^ {} is {reason}", described(left), described(right))))
}

pub fn negate(value: &Value) -> Outcome {
    match counted(value) {
        number if number.is_number() => primitive::negate(&number),
        _ => Err(wrong_kind("`-` needs a number", value)),
    }
}

/// The fault of a condition that is neither true nor false.
pub fn not_boolean(value: &Value) -> Fault {
    wrong_kind("a condition must be a Boolean", value).suggest(match value.is_nil() {
        true => "give it a default, as in `x \\ false`, or ask whether it is known: `x?`",
        false => "compare it with something, as in `x != 0`",
    })
}

fn counted(value: &Value) -> Value {
    value.as_bool().map_or_else(|| value.clone(), |truth| usize::from(truth).into())
}

fn numbers(symbol: &str, left: &Value, right: &Value) -> Outcome<[Value; 2]> {
    let numbers = [left, right].map(counted);
    if numbers.iter().all(Value::is_number) {
        return Ok(numbers);
    }
    let message = format!("`{symbol}` cannot take {} and {}", described(left), described(right));
    let fault = Fault::new(Code::R004, message);
    Err(match [left, right] {
        sides if sides.iter().any(|side| side.is_nil()) => {
            fault.suggest("give what may be unknown a default: `x \\ 0`")
        }
        sides if symbol == "+" && sides.iter().any(|side| side.is_text()) => {
            fault.suggest("make both text: `str(x)` or `\"{x}\"`")
        }
        _ => fault,
    })
}

impl Heap {
    /// What `not` takes as true.
    pub(super) fn is_truthy(&mut self, value: &Value) -> Outcome<bool> {
        Ok(match self.find(value) {
            Some((_, Object::List(_) | Object::Tuple(_))) => self.length(value)?.is_truthy(),
            Some(_) => true,
            None => value.is_truthy(),
        })
    }
}
