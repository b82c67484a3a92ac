//! What loops, matches, unwrapping and calls need of values.

use crate::builtins::Context;
use crate::diagnostic::Code;
use crate::runtime::{Fault, is_stopping, limits};
use crate::value::{Outcome, Value, Variant, View};

/// What a pattern or an iteration asks of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Number,
    Text,
    Bool,
    List,
    Ok,
    Err,
}

impl Test {
    #[inline(always)]
    pub fn passes(self, value: &Value) -> bool {
        match self {
            Test::Number => value.as_number().is_some(),
            Test::Text => value.is_text(),
            Test::Bool => value.as_bool().is_some(),
            Test::List => value.as_list().is_some(),
            Test::Ok => matches!(value.as_result(), Some(Ok(_))),
            Test::Err => matches!(value.as_result(), Some(Err(_))),
        }
    }
}

/// What a Result or a variant holds.
#[inline]
pub fn payload(value: &Value) -> Value {
    match value.as_result() {
        Some(Ok(inner) | Err(inner)) => inner.clone(),
        None => value.as_variant().and_then(|variant| variant.payload.clone()).into(),
    }
}

/// How many numbers a start, an end and a step give, or 0 unless all is plain: they are whole and far
/// from 2^53, and a list of them would not be too large.
pub fn range_length(_: &mut Context, args: &mut [Value]) -> Outcome {
    let plain = |value: &Value| {
        let whole = value.as_i64().filter(|whole| whole.abs() < 1 << 50)?;
        value.is(&whole.into()).then_some(whole as f64)
    };
    let count = || Some(((plain(&args[1])? - plain(&args[0])?) / plain(&args[2])?).ceil());
    let most = (limits::VALUE_BYTES / size_of::<Value>()) as f64;
    Ok(count().filter(|count| (1.0..=most).contains(count)).unwrap_or(0.0).into())
}

/// The length of the shortest list, or 0 unless all are lists that are at hand.
pub fn least_length(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(args.iter().map(|list| list.as_held_list().map_or(0, <[Value]>::len)).min().into())
}

/// A variant from its tag and, if it has one, its payload.
pub fn variant(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(Variant { tag: args[0].take(), payload: args.get_mut(1).map(Value::take) }.into())
}

/// Whether the value is the variant with this tag.
pub fn has_tag(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(args[0].as_variant().is_some_and(|variant| variant.tag == args[1]).into())
}

/// The items of text, a map or a record, as a list.
fn listed(value: &Value) -> Option<Value> {
    match value.as_text() {
        Some(text) => Some(text.chars().take_while(|_| !is_stopping()).collect()),
        None => Some(
            value
                .entries()?
                .into_iter()
                .take_while(|_| !is_stopping())
                .map(|(key, value)| vec![key.clone(), value.clone()])
                .collect(),
        ),
    }
}

/// What `@` walks: a list or a stream.
pub fn loop_items(value: Value) -> Outcome {
    let value = value.for_loop();
    if value.as_list().is_some() || value.as_stream().is_some() {
        return Ok(value);
    }
    listed(&value).ok_or_else(|| {
        let fault = Fault::new(Code::R007, format!("cannot loop over {}", value.describe()));
        if value.as_number().is_some() {
            fault.suggest("to count, write `@i 0..n{..}`")
        } else {
            fault
        }
    })
}

/// Refuses the start, end and step of a range unless they are numbers and the step is positive.
pub fn check_range(start: &Value, end: &Value, step: &Value) -> Outcome<()> {
    if let Some(bad) = [start, end, step].into_iter().find(|bound| bound.as_number().is_none()) {
        return Err(Fault::new(
            Code::R007,
            format!("a range needs numbers, got {}", bad.describe()),
        ));
    }
    if step.as_float() > 0.0 {
        Ok(())
    } else {
        Err(Fault::expected("a range's step to be above zero", step))
    }
}

/// A script's argument for a list: text gives its characters, a map or record its pairs.
pub fn as_list(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(listed(&args[0]).unwrap_or_else(|| args[0].take()))
}

/// The same, for a builtin that takes a map as it is.
pub fn as_characters(context: &mut Context, args: &mut [Value]) -> Outcome {
    if args[0].is_text() { as_list(context, args) } else { Ok(args[0].take()) }
}

/// The same, for one that takes text as it is.
pub fn as_pairs(context: &mut Context, args: &mut [Value]) -> Outcome {
    if args[0].is_text() { Ok(args[0].take()) } else { as_list(context, args) }
}

/// A script's argument for text: a number gives its digits.
pub fn as_text(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(if args[0].as_number().is_some() { args[0].to_string().into() } else { args[0].take() })
}

/// A script's argument for a list or text.
pub fn as_list_or_text(context: &mut Context, args: &mut [Value]) -> Outcome {
    if args[0].is_number() { as_text(context, args) } else { as_pairs(context, args) }
}

pub fn is_function(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(args[0].as_closure().is_some().into())
}

/// Where a range from a start, by a step, must stop so as to include its end. It is whole if it can be.
pub fn past_end(_: &mut Context, args: &mut [Value]) -> Outcome {
    check_range(&args[0], &args[1], &args[2])?;
    let (start, end, step) = (args[0].number()?, args[1].number()?, args[2].number()?);
    let is_whole = start.fract() == 0.0 && step.fract() == 0.0;
    Ok(if is_whole { end.floor() + 1.0 } else { end.next_up() }.into())
}

pub fn require_list(_: &mut Context, args: &mut [Value]) -> Outcome {
    args[0].list()?;
    Ok(args[0].take())
}

pub fn require_function(_: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].view() {
        View::Function(_) | View::Text(_) => Ok(args[0].take()),
        _ => Err(Fault::expected("a function", &args[0])),
    }
}

pub fn require_bool(_: &mut Context, args: &mut [Value]) -> Outcome {
    args[0]
        .as_bool()
        .map(Value::from)
        .ok_or_else(|| Fault::expected("its function to give a bool", &args[0]))
}

pub fn require_result(_: &mut Context, args: &mut [Value]) -> Outcome {
    match args[0].as_result() {
        Some(_) => Ok(args[0].take()),
        None => Err(Fault::expected("its function to give a Result", &args[0])),
    }
}

/// The fault that was caught a moment ago, as an Err.
pub fn caught(context: &mut Context, _: &mut [Value]) -> Outcome {
    context.host.note_set_aside();
    Ok(Value::err(context.caught.take()))
}

/// `!!` met this Err or nil.
pub fn panic_unwrap(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut message = String::from("panic-unwrap: ");
    match args[0].is_nil() {
        true => message.push_str("expected value, got nil"),
        false => payload(&args[0]).print_to(&mut message)?,
    }
    Err(Fault::new(Code::R026, message))
}

/// A call in a script gave this Err. The second argument is the function's name.
pub fn script_failure(context: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut message, reason) = (format!("`{}` failed: ", args[1]), payload(&args[0]));
    match reason.as_text() {
        // The Err of `num` is only the text that it was given.
        Some(word) if !word.trim().contains(' ') => message.push_str(&format!("{word:?}")),
        _ => reason.print_to(&mut message)?,
    }
    // A default for a malformed file would only hide its data.
    let is_malformed = context.remarks.malformed == reason;
    let fault = Fault::new(Code::R014, message);
    Err(if is_malformed {
        fault
    } else {
        fault.suggest("if that may happen, give a default with `??`")
    })
}
