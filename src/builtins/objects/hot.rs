//! The actions that have instructions of their own, which read their operands where they are.
//!
//! Each gives `None`, having changed nothing, for a fault, which the action then meets again.

use super::{Heap, number, outside};
use crate::builtins::Context;
use crate::value::{Outcome, Value};

#[inline(always)]
pub fn variable(context: &mut Context, number: u32) -> Value {
    context.objects.variable(number as usize)
}

#[inline(always)]
pub fn set_variable(context: &mut Context, value: Value, number: u32) -> Value {
    let value = context.objects.set_variable(number as usize, value);
    outside::wake(context);
    value
}

#[inline]
pub fn code(context: &Context, callee: &Value, count: u32) -> Value {
    context.objects.code(callee, count as usize)
}

#[inline]
pub fn field(context: &mut Context, base: &Value, name: u32) -> Option<Value> {
    let (heap, name) = (&mut context.objects, name as usize);
    heap.plain_field(base, name).cloned().or_else(|| heap.field(base, name).ok())
}

#[inline]
pub fn set_field(context: &mut Context, [value, base, name]: [&Value; 3]) -> Option<()> {
    write(context, |heap| match heap.set_plain_field(base, number(name), value) {
        Some(()) => Ok(()),
        None => heap.set_field(base, number(name), value.clone()),
    })
}

#[inline]
pub fn item(context: &mut Context, whole: &Value, key: &Value) -> Option<Value> {
    context.objects.item(whole, key)?.ok()
}

#[inline]
pub fn set_item(context: &mut Context, [value, whole, key]: [&Value; 3]) -> Option<()> {
    write(context, |heap| heap.set_item(whole, key, value.clone()))
}

#[inline]
pub fn next(context: &mut Context, iterator: &Value) -> Option<Value> {
    context.objects.next(iterator).ok()
}

#[inline(always)]
fn write(context: &mut Context, change: impl FnOnce(&mut Heap) -> Outcome<()>) -> Option<()> {
    change(&mut context.objects).ok().map(|()| outside::wake(context))
}
