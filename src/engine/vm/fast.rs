//! The common case of each instruction. Whatever is not common, and every fault, is left to `general`.
#![allow(unsafe_op_in_unsafe_fn, reason = "all here has the contract in `frame`")]

use super::operations::{
    apart, cached_slot, floor, item, join_texts, length, order_texts, plain_key, push, remainder,
    set, set_item, unique_part, unless_inexact, update,
};
use super::{Frame, Vm};
use crate::builtins::objects::hot;
use crate::builtins::primitive::control;
use crate::compile::flag::{self, LAST_A, LAST_B, LAST_C};
use crate::compile::{Detail, Instruction, Opcode, feedback, masked};
use crate::value::{Value, truncate};

pub enum Next {
    Step,
    Jump,
    /// Jump to the top of a loop.
    Repeat,
    /// Nothing has been done, and the general path must do it all.
    General,
    // These change frames, which the VM's loop does. It dispatches once by having them here.
    Call,
    CallValue,
    TailCall,
    Return,
    ReturnOk,
}

impl Vm {
    /// # Safety
    /// The contract of a running instruction.
    #[inline(always)]
    pub(super) unsafe fn fast(&mut self, opcode: Opcode, it: &Instruction, frame: Frame) -> Next {
        self.try_fast(opcode, it, frame).unwrap_or(Next::General)
    }

    /// The same out of line, for all but the VM's loop.
    ///
    /// # Safety
    /// The contract of a running instruction.
    #[inline(never)]
    pub(super) unsafe fn any_fast(&mut self, it: &Instruction, frame: Frame) -> Next {
        self.fast(it.opcode, it, frame)
    }

    #[inline(always)]
    unsafe fn try_fast(&mut self, opcode: Opcode, it: &Instruction, frame: Frame) -> Option<Next> {
        let k = move || it.constant.as_float();
        // Anything but a number reads as NaN, and so makes the result NaN.
        let number =
            move |result: f64| Value::unless_nan(result).map(|value| frame.put(it.a, value));
        let test =
            move |holds: bool| if holds != it.has(flag::UNLESS) { Next::Jump } else { Next::Step };
        let ordered = move |holds: bool, fails: bool| {
            if holds { Some(test(true)) } else { fails.then(|| test(false)) }
        };
        // The result is part of `b`, so it is shared before `b` can be released.
        let part_of_b = move |part: Value| {
            frame.finish_with(it.b, it.has(LAST_B));
            frame.put(it.a, part);
        };
        match opcode {
            Opcode::Move => frame.put(it.a, frame.fetch_b(it)),
            Opcode::Const => frame.put(it.a, it.constant.clone()),
            Opcode::Drop => masked(it.a, it.b).for_each(|register| frame.release(register)),
            Opcode::Clear => frame.clear(it.a..it.b),
            Opcode::Check => {
                set(frame.get(it.a))?;
                frame.finish_with(it.a, it.has(LAST_A));
            }
            Opcode::GetGlobal => frame.put(it.a, set(&self.globals[it.b as usize])?.clone()),
            Opcode::SetGlobal => self.globals[it.a as usize] = frame.fetch_b(it),
            Opcode::NewCell => frame.put(it.a, Value::shared(frame.fetch_b(it))),
            Opcode::GetCell => {
                let value = set(&frame.get(it.b).as_shared()?.borrow())?.clone();
                part_of_b(value);
            }
            Opcode::SetCell => {
                drop(frame.get(it.a).as_shared()?.replace(frame.fetch_b(it)));
                frame.finish_with(it.a, it.has(LAST_A));
            }

            Opcode::Add => self
                .put_grown(it, frame, frame.float(it.b) + frame.float(it.c))
                .or_else(|| join_texts(it, frame))?,
            Opcode::Subtract => self.put_grown(it, frame, frame.float(it.b) - frame.float(it.c))?,
            Opcode::Multiply => self.put_grown(it, frame, frame.float(it.b) * frame.float(it.c))?,
            Opcode::Divide => number(
                frame.float(it.b) / Some(frame.float(it.c)).filter(|divisor| *divisor != 0.0)?,
            )?,
            Opcode::Modulo | Opcode::Remainder => {
                frame.put(
                    it.a,
                    remainder(
                        it,
                        frame.get(it.b),
                        frame.get(it.c).as_natural()?,
                        opcode == Opcode::Modulo,
                    )?,
                );
            }
            Opcode::AddK => self.put_grown(it, frame, frame.float(it.b) + k())?,
            Opcode::SubtractK => self.put_grown(it, frame, frame.float(it.b) - k())?,
            Opcode::MultiplyK => self.put_grown(it, frame, frame.float(it.b) * k())?,
            Opcode::DivideK => number(frame.float(it.b) / k())?,
            Opcode::ModuloK | Opcode::RemainderK => {
                frame.put(
                    it.a,
                    remainder(it, frame.get(it.b), it.c.into(), opcode == Opcode::ModuloK)?,
                );
            }
            Opcode::Negate => number(-frame.float(it.b))?,
            Opcode::Floor => number(floor(frame.float(it.b)))?,
            Opcode::Sqrt => number(frame.float(it.b).sqrt())?,
            Opcode::Abs => number(frame.float(it.b).abs())?,
            Opcode::Min | Opcode::Max => {
                let (left, right) = (frame.float(it.b), frame.float(it.c));
                // NaN, and zeros of two signs, are left to the builtin.
                let is_decided = (left - right).abs() > 0.0 || frame.get(it.b).is(frame.get(it.c));
                number(
                    Some(if (left < right) == (opcode == Opcode::Min) { left } else { right })
                        .filter(|_| is_decided)?,
                )?;
            }

            Opcode::Len | Opcode::CharLen => {
                part_of_b(length(it, frame.get(it.b), opcode == Opcode::CharLen)?.into())
            }
            Opcode::Ord => part_of_b(usize::from(frame.get(it.b).first_ascii()?).into()),
            Opcode::At => part_of_b(item(it, frame.get(it.b), frame.get(it.c))?),
            Opcode::Index if frame.get(it.b).as_map().is_none() => {
                part_of_b(item(it, frame.get(it.b), frame.get(it.c))?)
            }
            Opcode::Position => {
                part_of_b(frame.get(it.b).as_held_list()?.get(it.c as usize)?.clone())
            }
            Opcode::MapGet | Opcode::Index => {
                let found = frame.get(it.b).as_map()?.get(plain_key(frame.get(it.c))?).cloned();
                it.note(feedback::MAP);
                frame.finish_with(it.c, it.has(LAST_C));
                part_of_b(found.into());
            }
            Opcode::MapHas => {
                let is_found = frame.get(it.b).as_map()?.get(plain_key(frame.get(it.c))?).is_some();
                frame.finish_with(it.c, it.has(LAST_C));
                part_of_b(is_found.into());
            }
            Opcode::Field => {
                let slot = cached_slot(it, frame.get(it.b))?;
                if it.steals()
                    && let Some(fields) = frame.get_mut(it.b).unique_fields()
                {
                    frame.put(it.a, fields.get_mut(slot)?.take());
                } else {
                    part_of_b(frame.get(it.b).as_record()?.values.get(slot)?.clone());
                }
            }
            Opcode::Payload => part_of_b(control::payload(frame.get(it.b))),

            Opcode::SetItem => set_item(it, frame)?,
            Opcode::SetIndex if frame.get(it.a).as_list().is_some() => set_item(it, frame)?,
            Opcode::SetIndex if frame.get(it.a).as_record().is_some() => {
                let whole = apart(it, frame).filter(|_| it.a != it.b)?;
                let field = unique_part(it, whole, frame.get(it.b))?;
                *field = frame.fetch_c(it);
                frame.finish_with(it.b, it.has(LAST_B));
            }
            Opcode::MapSet | Opcode::SetIndex => {
                let key = plain_key(frame.get(it.b)).filter(|_| it.a != it.b)?;
                let map = apart(it, frame)?.unique_map()?;
                it.note(feedback::MAP);
                let place = map.entry(key);
                *place = frame.fetch_c(it);
                frame.finish_with(it.b, it.has(LAST_B));
            }
            Opcode::SetField => {
                let slot = cached_slot(it, frame.get(it.a))?;
                if frame.get_mut(it.a).unique_fields().is_none() {
                    it.note(feedback::SHARED);
                }
                let field = frame.get_mut(it.a).fields_mut()?.get_mut(slot)?;
                *field = frame.fetch_b(it);
            }
            Opcode::Push => push(it, frame)?,
            Opcode::Gain => self
                .put_grown(it, frame, frame.float(it.a) + frame.float(it.b))
                .or_else(|| push(it, frame).map(|()| it.note(feedback::LIST)))
                .or_else(|| join_texts(it, frame))?,
            Opcode::Update => update(it, self.site(it).operation(), frame.get_mut(it.a), frame)?,
            Opcode::UpdateGlobal => {
                update(it, self.site(it).operation(), &mut self.globals[it.a as usize], frame)?
            }
            Opcode::UpdateCell => {
                update(
                    it,
                    self.site(it).operation(),
                    &mut frame.get(it.a).as_shared()?.borrow_mut(),
                    frame,
                )?;
                frame.finish_with(it.a, it.has(LAST_A));
            }
            Opcode::Vacate => {
                drop(unique_part(it, frame.get_mut(it.a), frame.get(it.b)).map(Value::take))
            }
            Opcode::VacateK => {
                drop(unique_part(it, frame.get_mut(it.a), &it.constant).map(Value::take))
            }

            Opcode::GetVariable => frame.put(it.a, hot::variable(&mut self.context, it.c)),
            Opcode::SetVariable => {
                frame.put(it.a, hot::set_variable(&mut self.context, frame.fetch_b(it), it.c))
            }
            Opcode::GetCode => part_of_b(hot::code(&self.context, frame.get(it.b), it.c)),
            Opcode::GetMember => part_of_b(hot::field(&mut self.context, frame.get(it.b), it.c)?),
            Opcode::NextEntry => part_of_b(hot::next(&mut self.context, frame.get(it.b))?),
            Opcode::GetEntry => {
                let item = hot::item(&mut self.context, frame.get(it.b), frame.get(it.c))?;
                frame.finish_with(it.c, it.has(LAST_C));
                part_of_b(item);
            }
            Opcode::SetMember | Opcode::SetEntry => {
                let operands = [frame.get(it.a), frame.get(it.b), frame.get(it.c)];
                match opcode {
                    Opcode::SetMember => hot::set_field(&mut self.context, operands)?,
                    _ => hot::set_item(&mut self.context, operands)?,
                }
                frame.finish_with(it.b, it.has(LAST_B));
                frame.finish_with(it.c, it.has(LAST_C));
            }

            Opcode::Ok => frame.put(it.a, Value::ok(frame.fetch_b(it))),
            Opcode::Err => frame.put(it.a, Value::err(frame.fetch_b(it))),
            Opcode::List => {
                frame.put(it.a, frame.window(it.b, it.c).iter_mut().map(Value::take).collect())
            }
            Opcode::Record => {
                let shape = it.constant.as_record()?.shape.clone();
                frame.put(
                    it.a,
                    Value::record(shape, frame.window(it.b, it.c).iter_mut().map(Value::take)),
                );
            }

            Opcode::Jump => return Some(Next::Jump),
            Opcode::Loop => return Some(Next::Repeat),
            Opcode::IfTrue => {
                let holds = frame.get(it.a).as_bool().unwrap_or_else(|| {
                    it.note(feedback::OTHER);
                    frame.fetch_a(it).is_truthy()
                });
                return Some(test(holds));
            }
            Opcode::IfLess => {
                return ordered(
                    frame.float(it.a) < frame.float(it.b),
                    frame.float(it.a) >= frame.float(it.b),
                )
                .or_else(|| order_texts(it, frame).map(test));
            }
            Opcode::IfLessEqual => {
                return ordered(
                    frame.float(it.a) <= frame.float(it.b),
                    frame.float(it.a) > frame.float(it.b),
                )
                .or_else(|| order_texts(it, frame).map(test));
            }
            Opcode::IfGreater => {
                return ordered(
                    frame.float(it.a) > frame.float(it.b),
                    frame.float(it.a) <= frame.float(it.b),
                )
                .or_else(|| order_texts(it, frame).map(test));
            }
            Opcode::IfGreaterEqual => {
                return ordered(
                    frame.float(it.a) >= frame.float(it.b),
                    frame.float(it.a) < frame.float(it.b),
                )
                .or_else(|| order_texts(it, frame).map(test));
            }
            Opcode::IfLessK => return ordered(frame.float(it.a) < k(), frame.float(it.a) >= k()),
            Opcode::IfLessEqualK => {
                return ordered(frame.float(it.a) <= k(), frame.float(it.a) > k());
            }
            Opcode::IfGreaterK => {
                return ordered(frame.float(it.a) > k(), frame.float(it.a) <= k());
            }
            Opcode::IfGreaterEqualK => {
                return ordered(frame.float(it.a) >= k(), frame.float(it.a) < k());
            }
            Opcode::IfEqual => {
                let (left, right) = (frame.get(it.a), frame.get(it.b));
                if let (Some(left), Some(right)) =
                    (left.as_unboxed_number(), right.as_unboxed_number())
                {
                    return Some(test(left == right));
                }
                it.note(if left.is_number() { feedback::OTHER } else { feedback::TEXT });
                let is_simple = |side: &Value| !side.is_heap() || side.is_text();
                let holds = (is_simple(left) && is_simple(right)).then(|| left == right)?;
                frame.finish_with(it.a, it.has(LAST_A));
                frame.finish_with(it.b, it.has(LAST_B));
                return Some(test(holds));
            }
            Opcode::IfEqualK => return Some(test(frame.get(it.a).as_unboxed_number()? == k())),
            Opcode::IfSameK => {
                let holds = frame.get(it.a).is(&it.constant);
                frame.finish_with(it.a, it.has(LAST_A));
                return Some(test(holds));
            }
            Opcode::IfVariant => {
                let holds =
                    frame.get(it.a).as_variant().is_some_and(|variant| variant.tag == it.constant);
                frame.finish_with(it.a, it.has(LAST_A));
                return Some(test(holds));
            }
            Opcode::IfKind => {
                let Detail::Test(kind) = self.site(it).detail else { return None };
                let holds = kind.passes(frame.get(it.a));
                frame.finish_with(it.a, it.has(LAST_A));
                return Some(test(holds));
            }
            Opcode::Unwrap => {
                let value = frame.fetch_b(it);
                let (passes, value) = match value.as_result() {
                    Some(Ok(inner)) => (true, inner.clone()),
                    Some(Err(_)) => (false, value),
                    None => (!(value.is_nil() && it.has(flag::NIL_FAILS)), value),
                };
                frame.put(it.a, value);
                return Some(if passes { Next::Jump } else { Next::Step });
            }
            Opcode::RangeStart => {
                let (start, end, step) =
                    (frame.float(it.b), frame.float(it.b + 1), frame.float(it.b + 2));
                if !(step > 0.0 && start < end) {
                    return (step > 0.0 && start >= end).then_some(Next::Jump);
                }
                if end > i32::MAX.into() {
                    it.note(feedback::OVERFLOW);
                }
                number(start)?;
            }
            Opcode::RangeLoop => {
                let count = frame.float(it.b) + frame.float(it.b + 2);
                if count < frame.float(it.b + 1) {
                    frame.put(it.b, count.into());
                    frame.put(it.a, count.into());
                    return Some(Next::Repeat);
                }
            }
            Opcode::EachStart => {
                frame.get(it.b).as_held_list()?;
                frame.put(it.b + 1, 0.0.into());
                return Some(Next::Jump);
            }
            Opcode::EachLoop => {
                let position = frame.float(it.b + 1);
                if let Some(item) = frame.get(it.b).as_held_list()?.get(truncate(position) as usize)
                {
                    frame.put(it.a, item.clone());
                    frame.put(it.b + 1, (position + 1.0).into());
                    return Some(Next::Repeat);
                }
                frame.release(it.b);
            }
            Opcode::Rescue | Opcode::Label => {}
            Opcode::Closure
            | Opcode::Native
            | Opcode::Parallel
            | Opcode::Spawn
            | Opcode::Reraise => return None,
            Opcode::Call => return Some(Next::Call),
            Opcode::CallValue => return Some(Next::CallValue),
            Opcode::TailCall | Opcode::TailCallValue => return Some(Next::TailCall),
            Opcode::Return => return Some(Next::Return),
            Opcode::ReturnOk => return Some(Next::ReturnOk),
        }
        Some(Next::Step)
    }

    /// Gives `a` a sum, difference or product of floats, unless it is left to the general path.
    #[inline(always)]
    unsafe fn put_grown(&self, it: &Instruction, frame: Frame, result: f64) -> Option<()> {
        match Value::if_small(result) {
            Some(small) => frame.put(it.a, small),
            None if result.is_nan() => return None,
            None => frame.put(it.a, self.large_result(it, result)?),
        }
        Some(())
    }

    #[cold]
    #[inline(never)]
    fn large_result(&self, it: &Instruction, result: f64) -> Option<Value> {
        unless_inexact(result, self.site(it).operation())
    }
}
