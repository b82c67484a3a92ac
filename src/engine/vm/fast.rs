//! The common case of each instruction. Whatever is not common, and every fault, is left to `general`.

use super::{Frame, Vm};
use crate::builtins::primitive::{Operator, control};
use crate::compile::flag::{self, LAST_A, LAST_B, LAST_C};
use crate::compile::{Detail, Instruction, Opcode, masked, seen};
use crate::value::{MAX_NATURAL, Value, truncate};

pub enum Next {
    Step,
    Jump,
    /// Jump to the top of a loop.
    Repeat,
    /// Nothing has been done, and the general path must do it all.
    General,
}

impl Vm {
    /// Any instruction but a call or a return.
    #[inline(always)]
    pub(super) fn fast(&mut self, opcode: Opcode, it: &Instruction, frame: Frame) -> Next {
        self.try_fast(opcode, it, frame).unwrap_or(Next::General)
    }

    #[inline(always)]
    fn try_fast(&mut self, opcode: Opcode, it: &Instruction, frame: Frame) -> Option<Next> {
        let k = || it.constant.as_float();
        // Anything but a number reads as NaN, and so makes the result NaN.
        let number = |result: f64| Some(frame.put(it.a, Value::unless_nan(result)?));
        let test =
            |holds: bool| if holds != it.has(flag::UNLESS) { Next::Jump } else { Next::Step };
        let ordered = |holds: bool, fails: bool| {
            if holds { Some(test(true)) } else { fails.then(|| test(false)) }
        };
        // The result is part of `b`, so it is shared before `b` can be released.
        let part_of_b = |part: Value| {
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

            Opcode::Add => {
                number(frame.float(it.b) + frame.float(it.c)).or_else(|| join_texts(it, frame))?
            }
            Opcode::Subtract => number(frame.float(it.b) - frame.float(it.c))?,
            Opcode::Multiply => number(frame.float(it.b) * frame.float(it.c))?,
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
            Opcode::AddK => number(frame.float(it.b) + k())?,
            Opcode::SubtractK => number(frame.float(it.b) - k())?,
            Opcode::MultiplyK => number(frame.float(it.b) * k())?,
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
                // Of two equal numbers, only zeros can differ.
                let is_decided = left < right
                    || left > right
                    || (left == right && left != 0.0)
                    || frame.get(it.b).is(frame.get(it.c));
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
            Opcode::Position => part_of_b(frame.get(it.b).as_list()?.get(it.c as usize)?.clone()),
            Opcode::MapGet | Opcode::Index => {
                let found = frame.get(it.b).as_map()?.get(plain_key(frame.get(it.c))?).cloned();
                it.note(seen::MAP);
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
                if it.has(flag::STEALS)
                    && let Some(fields) = frame.get_mut(it.b).unique_fields()
                {
                    frame.put(it.a, fields.get_mut(slot)?.take());
                } else {
                    part_of_b(frame.get(it.b).as_record()?.values.get(slot)?.clone());
                }
            }
            Opcode::Payload => part_of_b(control::payload(frame.get(it.b))),

            Opcode::SetItem => set_item(it, frame)?,
            Opcode::SetIndex if frame.get(it.a).as_map().is_none() => set_item(it, frame)?,
            Opcode::MapSet | Opcode::SetIndex => {
                let (map, key) = (apart(it, frame)?.unique_map()?, plain_key(frame.get(it.b))?);
                it.note(seen::MAP);
                let place = map.entry(key);
                *place = frame.fetch_c(it);
                frame.finish_with(it.b, it.has(LAST_B));
            }
            Opcode::SetField => {
                let slot = cached_slot(it, frame.get(it.a))?;
                if frame.get_mut(it.a).unique_fields().is_none() {
                    it.note(seen::OTHER);
                }
                let field = frame.get_mut(it.a).fields_mut()?.get_mut(slot)?;
                *field = frame.fetch_b(it);
            }
            Opcode::Push => push(it, frame)?,
            Opcode::Gain => match Value::unless_nan(frame.float(it.a) + frame.float(it.b)) {
                Some(sum) => frame.put(it.a, sum),
                None => {
                    it.note(seen::OTHER);
                    push(it, frame)?;
                }
            },
            Opcode::Update => update(it, self.operator(it), frame.get_mut(it.a), frame)?,
            Opcode::UpdateGlobal => {
                update(it, self.operator(it), &mut self.globals[it.a as usize], frame)?
            }
            Opcode::UpdateCell => {
                update(
                    it,
                    self.operator(it),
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
            Opcode::IfTrue => return Some(test(frame.get(it.a).as_bool()?)),
            Opcode::IfLess => {
                return ordered(
                    frame.float(it.a) < frame.float(it.b),
                    frame.float(it.a) >= frame.float(it.b),
                );
            }
            Opcode::IfLessEqual => {
                return ordered(
                    frame.float(it.a) <= frame.float(it.b),
                    frame.float(it.a) > frame.float(it.b),
                );
            }
            Opcode::IfGreater => {
                return ordered(
                    frame.float(it.a) > frame.float(it.b),
                    frame.float(it.a) <= frame.float(it.b),
                );
            }
            Opcode::IfGreaterEqual => {
                return ordered(
                    frame.float(it.a) >= frame.float(it.b),
                    frame.float(it.a) < frame.float(it.b),
                );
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
                if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
                    return Some(test(left == right));
                }
                it.note(seen::OTHER);
                return (!left.is_heap() && !right.is_heap()).then(|| test(left.is(right)));
            }
            Opcode::IfEqualK => return Some(test(frame.get(it.a).as_number()? == k())),
            Opcode::IfSameK => {
                let holds = frame.get(it.a).is(&it.constant);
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
                frame.get(it.b).as_list()?;
                frame.put(it.b + 1, 0.0.into());
                return Some(Next::Jump);
            }
            Opcode::EachLoop => {
                let position = frame.float(it.b + 1);
                if let Some(item) = frame.get(it.b).as_list()?.get(truncate(position) as usize) {
                    frame.put(it.a, item.clone());
                    frame.put(it.b + 1, (position + 1.0).into());
                    return Some(Next::Repeat);
                }
                frame.release(it.b);
            }
            Opcode::Rescue | Opcode::Label => {}
            Opcode::Closure | Opcode::Native | Opcode::Parallel | Opcode::Reraise => return None,
            Opcode::Call
            | Opcode::CallValue
            | Opcode::TailCall
            | Opcode::TailCallValue
            | Opcode::Return
            | Opcode::ReturnOk => return None,
        }
        Some(Next::Step)
    }

    #[inline(always)]
    fn operator(&self, update: &Instruction) -> Option<Operator> {
        if let Detail::Update(operator, _) = self.site(update).detail { operator } else { None }
    }
}

#[inline(always)]
fn set(variable: &Value) -> Option<&Value> {
    (!variable.is_unset()).then_some(variable)
}

#[inline(always)]
fn plain_key(key: &Value) -> Option<&Value> {
    key.is_plain_key().then_some(key)
}

/// Without SSE4, `f64::floor` is a call.
#[inline(always)]
fn floor(number: f64) -> f64 {
    if number > 0.0 && number < MAX_NATURAL as f64 {
        truncate(number) as f64
    } else {
        number.floor()
    }
}

/// The remainder of a whole number. With `is_floored` it is never negative.
#[inline(always)]
fn remainder(it: &Instruction, number: &Value, divisor: u64, is_floored: bool) -> Option<Value> {
    if let Some(natural) = number.as_natural() {
        return Some((natural.checked_rem(divisor)? as usize).into());
    }
    it.note(seen::FRACTION);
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

#[inline(never)]
fn join_texts(it: &Instruction, frame: Frame) -> Option<()> {
    let more = frame.get(it.c).as_text().filter(|_| it.b != it.c && frame.get(it.b).is_text())?;
    it.note(seen::OTHER);
    if it.has(LAST_B) {
        frame.get_mut(it.b).push_text(more).ok()?;
    }
    let mut joined = frame.fetch_b(it);
    if !it.has(LAST_B) {
        joined.push_text(more).ok()?;
    }
    frame.finish_with(it.c, it.has(LAST_C));
    frame.put(it.a, joined);
    Some(())
}

/// A whole number as a position. Anything else gives `None`, or a position past the end of any list.
#[inline(always)]
fn position(index: &Value) -> Option<usize> {
    let whole = truncate(index.as_float());
    (whole as f64 == index.as_float()).then_some(whole as usize)
}

#[inline(always)]
fn length(it: &Instruction, value: &Value, counts_characters: bool) -> Option<usize> {
    if let Some(items) = value.as_list() {
        return Some(items.len());
    }
    it.note(if value.is_text() { seen::TEXT } else { seen::MAP });
    match value.as_text() {
        Some(_) if counts_characters => Some(value.char_count()),
        Some(text) => Some(text.len()),
        None => Some(value.as_map()?.len()),
    }
}

#[inline(always)]
fn item(it: &Instruction, whole: &Value, index: &Value) -> Option<Value> {
    match whole.as_list() {
        Some(items) => items.get(position(index)?).cloned(),
        None => {
            it.note(seen::TEXT);
            whole.ascii_char(position(index)?)
        }
    }
}

#[inline(always)]
fn cached_slot(it: &Instruction, record: &Value) -> Option<usize> {
    let (shape, slot) = it.cached_field();
    (record.as_record()?.shape.id() == shape).then_some(slot)
}

/// Operand `a`, unless it is also what is to be stored in it, and so is not as unique as it looks.
#[inline(always)]
fn apart<'a>(it: &Instruction, frame: Frame) -> Option<&'a mut Value> {
    (it.a != it.c).then(|| frame.get_mut(it.a))
}

#[inline(always)]
fn set_item(it: &Instruction, frame: Frame) -> Option<()> {
    let index = position(frame.get(it.b))?;
    let item = apart(it, frame)?.unique_list()?.items_mut().get_mut(index)?;
    *item = frame.fetch_c(it);
    Some(())
}

#[inline(always)]
fn push(it: &Instruction, frame: Frame) -> Option<()> {
    let list = frame.get_mut(it.a).unique_list().filter(|list| list.has_room() && it.a != it.b)?;
    list.push(frame.fetch_b(it)).ok()
}

/// The part of a value at a key, if it is there and can be changed with nobody seeing.
#[inline(always)]
fn unique_part<'a>(it: &Instruction, whole: &'a mut Value, key: &Value) -> Option<&'a mut Value> {
    if whole.as_list().is_some() {
        return whole.unique_list()?.items_mut().get_mut(position(key)?);
    }
    it.note(seen::MAP);
    match whole.as_record() {
        Some(record) => {
            record.shape.slot(key).and_then(|slot| whole.unique_fields()?.get_mut(slot))
        }
        None => whole.unique_map()?.get_mut(plain_key(key)?),
    }
}

#[inline(always)]
fn update(
    it: &Instruction,
    operator: Option<Operator>,
    root: &mut Value,
    frame: Frame,
) -> Option<()> {
    let (value, path) = frame.window(it.b, it.c).split_last_mut()?;
    let target = path.iter().try_fold(root, |whole, key| unique_part(it, whole, key))?;
    match operator {
        None if !target.is_unset() => *target = value.take(),
        Some(Operator::Add)
            if let Some(list) = target.unique_list().filter(|list| list.has_room()) =>
        {
            it.note(seen::LIST);
            list.push(value.take()).ok()?;
        }
        Some(Operator::Add) => *target = Value::unless_nan(target.as_float() + value.as_float())?,
        Some(Operator::Subtract) => {
            *target = Value::unless_nan(target.as_float() - value.as_float())?
        }
        Some(Operator::Multiply) => {
            *target = Value::unless_nan(target.as_float() * value.as_float())?
        }
        _ => return None,
    }
    path.fill_with(Value::default);
    Some(())
}
