//! What optimised programs ask about the entries of a map or record, and the positions of a list.

use crate::builtins::Context;
use crate::runtime::Fault;
use crate::value::{Outcome, Value, View};

fn has_entries(value: &Value) -> bool {
    matches!(value.view(), View::Map(_) | View::Record(_))
}

pub fn require_map(_: &mut Context, args: &mut [Value]) -> Outcome {
    if has_entries(&args[0]) { Ok(args[0].take()) } else { Err(Fault::expected("a map", &args[0])) }
}

/// Whether any key equals the second argument, which need not be fit to be one.
pub fn has_key(_: &mut Context, args: &mut [Value]) -> Outcome {
    let found = match args[0].view() {
        View::Map(map) => map.get(&args[1]),
        View::Record(record) => record.get(&args[1]),
        _ => None,
    };
    Ok(found.is_some().into())
}

/// Whether setting or removing the key is sure not to fail.
pub fn takes_key(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok((has_entries(&args[0]) && args[1].check_key().is_ok() && !is_vast(&args[1])).into())
}

/// A function refuses such a key.
fn is_vast(key: &Value) -> bool {
    key.as_number().is_some_and(|number| number.abs() > i64::MAX as f64)
}

/// The same for replacing a list's item.
pub fn has_position(_: &mut Context, args: &mut [Value]) -> Outcome {
    let both = args[0].as_list().zip(args[1].as_natural());
    Ok(both.is_some_and(|(items, position)| position < items.len() as u64).into())
}
