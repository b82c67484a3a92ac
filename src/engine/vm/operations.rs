//! The pieces that the fast paths are made of. Each gives `None`, having changed nothing, for a case
//! that it leaves to the general path. Those that take a frame need the contract of a running
//! instruction.
#![allow(unsafe_op_in_unsafe_fn, reason = "all here has the contract in `frame`")]

use super::Frame;
use crate::builtins::primitive::{Operation, Operator, Precision};
use crate::compile::flag::{LAST_B, LAST_C};
use crate::compile::{Instruction, Opcode, feedback};
use crate::value::{MAX_NATURAL, Value, truncate};

#[inline(always)]
pub fn set(variable: &Value) -> Option<&Value> {
    (!variable.is_unset()).then_some(variable)
}

#[inline(always)]
pub fn plain_key(key: &Value) -> Option<&Value> {
    key.is_plain_key().then_some(key)
}

/// A sum, difference or product of floats, unless it is NaN or may have lost digits that must be kept.
#[inline(always)]
pub fn unless_inexact(result: f64, operation: Option<Operation>) -> Option<Value> {
    match operation {
        Some(Operation { precision: Precision::Float, .. }) => Value::unless_nan(result),
        _ => Value::if_small(result),
    }
}

/// Without SSE4, `f64::floor` is a call.
#[inline(always)]
pub fn floor(number: f64) -> f64 {
    if number > 0.0 && number < MAX_NATURAL as f64 {
        truncate(number) as f64
    } else {
        number.floor()
    }
}

/// The remainder of a whole number. With `is_floored` it is never negative.
#[inline(always)]
pub fn remainder(
    it: &Instruction,
    number: &Value,
    divisor: u64,
    is_floored: bool,
) -> Option<Value> {
    if let Some(natural) = number.as_natural() {
        return Some((natural.checked_rem(divisor)? as usize).into());
    }
    it.note(feedback::FRACTION);
    let rest = Value::from(-number.as_float()).as_natural()?.checked_rem(divisor)? as f64;
    Some(
        if !is_floored {
            -rest
        } else if rest == 0.0 {
            rest
        } else {
            divisor as f64 - rest
        }
        .into(),
    )
}

/// An `Add` or a `Gain`.
#[inline(never)]
pub unsafe fn join_texts(it: &Instruction, frame: Frame) -> Option<()> {
    let ((left, takes_left), (right, ends_right)) = match it.opcode {
        Opcode::Gain => ((it.a, true), (it.b, it.has(LAST_B))),
        _ => ((it.b, it.has(LAST_B)), (it.c, it.has(LAST_C))),
    };
    let more = Some(frame.get(right))
        .filter(|more| more.is_text() && frame.get(left).is_text() && left != right)?;
    it.note(feedback::TEXT);
    let mut copy = (!takes_left).then(|| frame.get(left).clone());
    copy.as_mut().unwrap_or_else(|| frame.get_mut(left)).join_text(more).ok()?;
    let joined = copy.unwrap_or_else(|| frame.get_mut(left).take());
    frame.finish_with(right, ends_right);
    frame.put(it.a, joined);
    Some(())
}

/// Whether a test of order holds, if it is of two short texts.
#[inline(never)]
pub unsafe fn order_texts(it: &Instruction, frame: Frame) -> Option<bool> {
    let order = frame.get(it.a).short_text_rank()?.cmp(&frame.get(it.b).short_text_rank()?);
    it.note(feedback::TEXT);
    Some(match it.opcode {
        Opcode::IfLess => order.is_lt(),
        Opcode::IfLessEqual => order.is_le(),
        Opcode::IfGreater => order.is_gt(),
        _ => order.is_ge(),
    })
}

/// A whole number as a position. Anything else gives `None`, or a position past the end of any list.
#[inline(always)]
pub fn position(index: &Value) -> Option<usize> {
    let whole = truncate(index.as_float());
    (whole as f64 == index.as_float()).then_some(whole as usize)
}

/// Machine code itself looks only into long ASCII text.
#[inline(always)]
fn text_feedback(text: &Value) -> u16 {
    if text.is_long_ascii() { feedback::TEXT } else { feedback::TEXT | feedback::OTHER }
}

#[inline(always)]
pub fn length(it: &Instruction, value: &Value, counts_characters: bool) -> Option<usize> {
    if let Some(items) = value.as_held_list() {
        return Some(items.len());
    }
    it.note(if value.is_text() { text_feedback(value) } else { feedback::MAP });
    match value.as_text() {
        Some(_) if counts_characters => Some(value.char_count()),
        Some(text) => Some(text.len()),
        None => Some(value.as_map()?.len()),
    }
}

#[inline(always)]
pub fn item(it: &Instruction, whole: &Value, index: &Value) -> Option<Value> {
    match whole.as_held_list() {
        Some(items) => items.get(position(index)?).cloned(),
        None => {
            it.note(text_feedback(whole));
            whole.ascii_char(position(index)?)
        }
    }
}

#[inline(always)]
pub fn cached_slot(it: &Instruction, record: &Value) -> Option<usize> {
    let (shape, slot) = it.cached_field();
    (record.as_record()?.shape.id() == shape).then_some(slot)
}

/// Operand `a`, unless it is also what is to be stored in it, and so is not as unique as it looks.
#[inline(always)]
pub unsafe fn apart<'a>(it: &Instruction, frame: Frame) -> Option<&'a mut Value> {
    (it.a != it.c).then(|| frame.get_mut(it.a))
}

#[inline(always)]
pub unsafe fn set_item(it: &Instruction, frame: Frame) -> Option<()> {
    let index = position(frame.get(it.b))?;
    let item = apart(it, frame)?.unique_list()?.items_mut().get_mut(index)?;
    *item = frame.fetch_c(it);
    Some(())
}

#[inline(always)]
pub unsafe fn push(it: &Instruction, frame: Frame) -> Option<()> {
    let list = (it.a != it.b).then(|| frame.get_mut(it.a))?.unique_list()?;
    list.make_room().ok()?;
    list.push(frame.fetch_b(it)).ok()
}

/// The part of a value at a key, if it is there and can be changed with nobody seeing.
#[inline(always)]
pub fn unique_part<'a>(
    it: &Instruction,
    whole: &'a mut Value,
    key: &Value,
) -> Option<&'a mut Value> {
    if whole.as_held_list().is_some() {
        return whole.unique_list()?.items_mut().get_mut(position(key)?);
    }
    let Some(record) = whole.as_record() else {
        it.note(feedback::MAP);
        return whole.unique_map()?.get_mut(plain_key(key)?);
    };
    it.note(feedback::RECORD);
    let slot = record.shape.slot(key)?;
    it.cache_field(record.shape.id(), slot);
    whole.unique_fields()?.get_mut(slot)
}

#[inline(always)]
pub unsafe fn update(
    it: &Instruction,
    operation: Option<Operation>,
    root: &mut Value,
    frame: Frame,
) -> Option<()> {
    let (value, path) = frame.window(it.b, it.c).split_last_mut()?;
    let target = path.iter().try_fold(root, |whole, key| unique_part(it, whole, key))?;
    let grown = move |result| unless_inexact(result, operation);
    match operation.map(|operation| operation.operator) {
        None if !target.is_unset() => *target = value.take(),
        Some(Operator::Add) if let Some(list) = target.unique_list() => {
            it.note(feedback::LIST);
            list.make_room().ok()?;
            list.push(value.take()).ok()?;
        }
        Some(Operator::Add) if target.is_text() && value.is_text() => {
            it.note(feedback::TEXT);
            target.join_text(value).ok()?;
            *value = Value::NIL;
        }
        Some(Operator::Add) => *target = grown(target.as_float() + value.as_float())?,
        Some(Operator::Subtract) => *target = grown(target.as_float() - value.as_float())?,
        Some(Operator::Multiply) => *target = grown(target.as_float() * value.as_float())?,
        Some(Operator::Divide) if value.as_float() != 0.0 => {
            *target = Value::unless_nan(target.as_float() / value.as_float())?
        }
        Some(Operator::Modulo) => *target = remainder(it, target, value.as_natural()?, true)?,
        _ => return None,
    }
    path.fill_with(Value::default);
    Some(())
}
