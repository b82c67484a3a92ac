//! What each instruction does with any values at all, by way of the builtins and primitives.

use super::{Frame, Vm};
use crate::builtins::primitive::access::Keys;
use crate::builtins::primitive::{Operation, access, control, negate, update};
use crate::compile::{Detail, Instruction, Opcode, Role, flag, seen};
use crate::diagnostic::Code;
use crate::engine::{calls, faults, parallel};
use crate::ir::{Linked, Var};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

impl Vm {
    /// Runs an instruction that `fast` left alone, and tells whether it jumps.
    #[inline(always)]
    pub(super) fn general(&mut self, it: &Instruction, frame: Frame) -> Outcome<bool> {
        if it.opcode == Opcode::Native {
            self.call_builtin(it, frame).map(|()| false)
        } else {
            self.uncommon(it, frame)
        }
    }

    #[inline(never)]
    fn call_builtin(&mut self, it: &Instruction, frame: Frame) -> Outcome<()> {
        let Detail::Native(callable) = self.site(it).detail else { return Err(broken(it)) };
        self.interrupt.poll()?;
        let result = self.native(callable, frame.window(it.b, it.c));
        frame.clear(it.b..it.b + it.c);
        result.map(|value| frame.put(it.a, value))
    }

    #[inline(never)]
    fn uncommon(&mut self, it: &Instruction, frame: Frame) -> Outcome<bool> {
        // Finding a field for the first time says nothing of what will come.
        if !matches!(it.opcode, Opcode::Field | Opcode::SetField) || it.cache.get() != 0 {
            it.note(seen::OTHER);
        }
        // One instruction may take long here, so a count of them is no measure of time.
        self.interrupt.poll()?;
        let holds = |holds: bool| Ok(holds != it.has(flag::UNLESS));
        let result = match (it.opcode, self.site(it).detail.clone()) {
            (_, Detail::Native(callable)) => {
                let (mut args, count) = operands(it, frame);
                self.native(callable, &mut args[..count])?
            }
            (_, Detail::Operator(operation)) if it.target().is_some() => {
                return holds(compare(it, frame, operation)?);
            }
            (_, Detail::Operator(operation)) => {
                let ([mut left, right, _], _) = operands(it, frame);
                operation.apply(&mut left, &right)?;
                left
            }
            (_, Detail::Update(operation, keys)) => {
                return self.update(it, frame, operation, keys).map(|()| false);
            }
            (_, Detail::Field(missing)) => {
                let base = frame.fetch_b(it);
                cache_field(it, &base);
                access::field(&base, &it.constant, missing)?
            }
            (_, Detail::With(rule)) => {
                update::with(frame.get_mut(it.a), &it.constant, frame.fetch_b(it), rule)?;
                cache_field(it, frame.get(it.a));
                return Ok(false);
            }
            (_, Detail::Variable(var)) => return Err(faults::unset(&self.program, var)),
            (_, Detail::Function(function)) => calls::lambda(
                &self.program,
                &mut self.context,
                function,
                frame.window(it.b, it.c).iter_mut().map(Value::take).collect(),
            ),
            (Opcode::Negate, _) => negate(&frame.fetch_b(it))?,
            (Opcode::IfTrue, _) => return holds(frame.fetch_a(it).is_truthy()),
            (Opcode::Parallel, _) => {
                let mut args: Vec<Value> =
                    frame.window(it.b, it.c).iter_mut().map(Value::take).collect();
                let engine = self.engine;
                self.nested(|vm| parallel::map(vm, engine, &mut args))?
            }
            (Opcode::RangeStart, _) => {
                // What is left of valid ranges has NaN at one end, and is empty.
                control::check_range(frame.get(it.b), frame.get(it.b + 1), frame.get(it.b + 2))?;
                return Ok(true);
            }
            (Opcode::EachStart, _) => {
                frame.put(it.b, control::loop_items(frame.get_mut(it.b).take())?);
                frame.put(it.b + 1, 0.0.into());
                return Ok(true);
            }
            (Opcode::EachLoop, _) => return next_of_stream(it, frame),
            _ => {
                return Err(self
                    .cleanups
                    .last_mut()
                    .and_then(|unwinding| unwinding.fault.take())
                    .unwrap_or_else(|| broken(it)));
            }
        };
        frame.put(it.a, result);
        Ok(false)
    }

    #[inline(always)]
    fn native(&mut self, callable: Linked, args: &mut [Value]) -> Outcome {
        (callable.run)(&mut self.context, args).map_err(|fault| faults::named(fault, callable.name))
    }

    fn update(
        &mut self,
        it: &Instruction,
        frame: Frame,
        operation: Option<Operation>,
        keys: Keys,
    ) -> Outcome<()> {
        let operands: &mut [Value] = match it.opcode {
            Opcode::Gain => &mut [frame.fetch_b(it)],
            Opcode::SetIndex => &mut [frame.fetch_b(it), frame.fetch_c(it)],
            _ => frame.window(it.b, it.c),
        };
        let [path @ .., value] = operands else { return Err(broken(it)) };
        let mut apply =
            |root: &mut Value| update::update(root, path, operation, value.take(), keys);
        match it.opcode {
            Opcode::UpdateGlobal if self.globals[it.a as usize].is_unset() => {
                return Err(faults::unset(&self.program, Var(it.a)));
            }
            Opcode::UpdateGlobal => apply(&mut self.globals[it.a as usize])?,
            Opcode::UpdateCell => {
                apply(&mut frame.fetch_a(it).as_shared().ok_or_else(|| broken(it))?.borrow_mut())?
            }
            _ => apply(frame.get_mut(it.a))?,
        }
        path.fill_with(Value::default);
        Ok(())
    }
}

/// The values that an operator or builtin is given, in the order of the source, and how many they are.
#[inline(always)]
fn operands(it: &Instruction, frame: Frame) -> ([Value; 3], usize) {
    match it.opcode.roles() {
        [Role::Both, _, third] => {
            // The others first, in case one of them is the same register.
            let (second, last) =
                (frame.fetch_b(it), (third == Role::In).then(|| frame.fetch_c(it)));
            let count = 2 + usize::from(last.is_some());
            ([frame.get_mut(it.a).take(), second, last.into()], count)
        }
        [_, _, Role::In] => ([frame.fetch_b(it), frame.fetch_c(it), Value::NIL], 2),
        _ if it.constant.is_nil() => ([frame.fetch_b(it), Value::NIL, Value::NIL], 1),
        _ if it.has(flag::SWAPPED) => ([it.constant.clone(), frame.fetch_b(it), Value::NIL], 2),
        _ => ([frame.fetch_b(it), it.constant.clone(), Value::NIL], 2),
    }
}

fn compare(it: &Instruction, frame: Frame, operation: Operation) -> Outcome<bool> {
    let left = frame.fetch_a(it);
    let right =
        if it.opcode.roles()[1] == Role::In { frame.fetch_b(it) } else { it.constant.clone() };
    operation.compare(&left, &right)
}

fn cache_field(it: &Instruction, base: &Value) {
    if let Some(record) = base.as_record()
        && let Some(slot) = record.shape.slot(&it.constant)
    {
        it.cache_field(record.shape.id(), slot);
    } else {
        it.note(seen::OTHER);
    }
}

fn next_of_stream(it: &Instruction, frame: Frame) -> Outcome<bool> {
    let item =
        frame.get(it.b).as_stream().and_then(|stream| stream.borrow_mut().next()).transpose()?;
    let goes_on = item.is_some();
    match item {
        Some(item) => frame.put(it.a, item),
        None => frame.release(it.b),
    }
    Ok(goes_on)
}

#[cold]
fn broken(it: &Instruction) -> Fault {
    Fault::new(
        Code::R099,
        format!("ilo compiled a `{:?}` that cannot run; this is a bug in ilo", it.opcode),
    )
}
