//! What each instruction does with any values at all, by way of the builtins and primitives. Its
//! registers are a slice, so only the way in is unsafe.

use super::{Frame, Vm};
use crate::builtins::Waits;
use crate::builtins::primitive::access::Keys;
use crate::builtins::primitive::{Operation, access, control, negate, update};
use crate::compile::{Detail, Instruction, Opcode, Register, Role, feedback, flag};
use crate::diagnostic::{Cause, Code};
use crate::engine::{calls, faults, parallel, range};
use crate::ir::{Linked, Var};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// A frame, with its bounds checked.
struct Registers<'a>(&'a mut [Value]);

impl Registers<'_> {
    fn at(&mut self, register: Register) -> &mut Value {
        &mut self.0[register as usize]
    }

    fn window(&mut self, it: &Instruction) -> &mut [Value] {
        &mut self.0[it.b as usize..][..it.c as usize]
    }

    fn take_window<T: FromIterator<Value>>(&mut self, it: &Instruction) -> T {
        self.window(it).iter_mut().map(Value::take).collect()
    }

    fn fetch(&mut self, register: Register, is_last_use: bool) -> Value {
        if is_last_use { self.at(register).take() } else { self.at(register).clone() }
    }

    fn fetch_a(&mut self, it: &Instruction) -> Value {
        self.fetch(it.a, it.has(flag::LAST_A))
    }

    fn fetch_b(&mut self, it: &Instruction) -> Value {
        self.fetch(it.b, it.has(flag::LAST_B))
    }

    fn fetch_c(&mut self, it: &Instruction) -> Value {
        self.fetch(it.c, it.has(flag::LAST_C))
    }
}

impl Vm {
    /// Runs an instruction that `fast` left alone, and tells whether it jumps.
    ///
    /// # Safety
    /// The contract of a running instruction.
    #[inline(always)]
    pub(super) unsafe fn general(&mut self, it: &Instruction, frame: Frame) -> Outcome<bool> {
        // SAFETY: the stack holds every register up to its end. Nothing else touches them meanwhile,
        // since `par-map` calls back with a stack of its own.
        unsafe {
            if it.opcode == Opcode::Native {
                return self.call_builtin(it, frame).map(|()| false);
            }
            let len = self.stack.len() - self.stack.base(frame);
            self.uncommon(it, Registers(std::slice::from_raw_parts_mut(frame.as_ptr(), len)))
        }
    }

    /// # Safety
    /// The contract of a running instruction.
    #[inline(never)]
    unsafe fn call_builtin(&mut self, it: &Instruction, frame: Frame) -> Outcome<()> {
        let Detail::Native(callable) = self.site(it).detail else { return Err(broken(it)) };
        self.interrupt.poll()?;
        if let Some(saving) = &self.context.saving
            && callable.intrinsic.is_none()
            && saving.stops_here()
        {
            return Err(Fault::new(Code::R099, String::new()).because(Cause::Checkpoint));
        }
        // SAFETY: the caller's promise.
        unsafe {
            let (args, context) = (frame.window(it.b, it.c), &mut self.context);
            if callable.shortcut.is_some_and(|shortcut| !shortcut.suits(args)) {
                it.note(feedback::OTHER);
            }
            let result = if callable.waits == Waits::OnThread
                && context.tasks.has_others()
                && context.host.overlaps()
            {
                context.tasks.call_aside(callable.run, args, &context.host)
            } else {
                self.native(callable, args)
            };
            if let Some(saving) = &self.context.saving {
                saving.note_call(callable.name, frame.window(it.b, it.c));
            }
            frame.clear(it.b..it.b + it.c);
            result.map(|value| frame.put(it.a, value))
        }
    }

    #[inline(never)]
    fn uncommon(&mut self, it: &Instruction, mut frame: Registers) -> Outcome<bool> {
        match it.opcode {
            // Finding a field for the first time says nothing of what will come.
            Opcode::Field | Opcode::SetField if it.cache.get() == 0 => {}
            Opcode::SetItem | Opcode::SetIndex | Opcode::MapSet | Opcode::Update
                if frame.at(it.a).holders() > 1 =>
            {
                it.note(feedback::SHARED)
            }
            _ => it.note(feedback::OTHER),
        }
        // One instruction may take long here, so a count of them is no measure of time.
        self.interrupt.poll()?;
        let holds = |holds: bool| Ok(holds != it.has(flag::UNLESS));
        let result = match (it.opcode, self.site(it).detail.clone()) {
            (_, Detail::Native(callable)) => {
                let (mut args, count) = operands(it, &mut frame);
                self.native(callable, &mut args[..count])?
            }
            (_, Detail::Operator(operation)) if it.target().is_some() => {
                return holds(compare(it, frame, operation)?);
            }
            (_, Detail::Operator(operation)) => {
                let ([mut left, right, _], _) = operands(it, &mut frame);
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
                let value = frame.fetch_b(it);
                update::with(frame.at(it.a), &it.constant, value, rule)?;
                cache_field(it, frame.at(it.a));
                return Ok(false);
            }
            (_, Detail::Variable(var)) => return Err(faults::unset(&self.program, var)),
            (_, Detail::Function(function)) => {
                calls::lambda(&self.program, &mut self.context, function, frame.take_window(it))
            }
            (Opcode::Negate, _) => negate(&frame.fetch_b(it))?,
            (Opcode::Parallel, _) => {
                let (mut args, engine) = (frame.take_window::<Vec<_>>(it), self.engine);
                self.nested(|vm| parallel::map(vm, engine, &mut args))?
            }
            (Opcode::Spawn, _) => {
                let engine = self.engine;
                parallel::spawn(self, engine, frame.take_window(it))?
            }
            (Opcode::RangeStart, _) => return start_range(it, frame),
            (Opcode::EachStart, _) => {
                *frame.at(it.b) = control::loop_items(frame.at(it.b).take())?;
                *frame.at(it.b + 1) = 0.0.into();
                return Ok(true);
            }
            (Opcode::EachLoop, _) => return next_of_stream(it, frame),
            _ => {
                let unwinding = self.cleanups.last_mut();
                return Err(unwinding.and_then(|it| it.fault.take()).unwrap_or_else(|| broken(it)));
            }
        };
        *frame.at(it.a) = result;
        Ok(false)
    }

    #[inline(always)]
    fn native(&mut self, callable: Linked, args: &mut [Value]) -> Outcome {
        (callable.run)(&mut self.context, args).map_err(|fault| faults::named(fault, callable.name))
    }

    fn update(
        &mut self,
        it: &Instruction,
        mut frame: Registers,
        operation: Option<Operation>,
        keys: Keys,
    ) -> Outcome<()> {
        let apply = |root: &mut Value, operands: &mut [Value]| {
            let [path @ .., value] = operands else { return Err(broken(it)) };
            update::update(root, path, operation, value.take(), keys)?;
            path.fill_with(Value::default);
            Ok(())
        };
        match it.opcode {
            Opcode::Gain => {
                let operands = &mut [frame.fetch_b(it)];
                apply(frame.at(it.a), operands)
            }
            Opcode::SetIndex => {
                let operands = &mut [frame.fetch_b(it), frame.fetch_c(it)];
                apply(frame.at(it.a), operands)
            }
            Opcode::UpdateGlobal => match &mut self.globals[it.a as usize] {
                global if global.is_unset() => Err(faults::unset(&self.program, Var(it.a))),
                global => apply(global, frame.window(it)),
            },
            Opcode::UpdateCell => {
                let cell = frame.fetch_a(it);
                let mut root = cell.as_shared().ok_or_else(|| broken(it))?.borrow_mut();
                apply(&mut root, frame.window(it))
            }
            _ => {
                let (variables, window) = frame.0.split_at_mut(it.b as usize);
                apply(&mut variables[it.a as usize], &mut window[..it.c as usize])
            }
        }
    }
}

/// The values that an operator or builtin is given, in the order of the source, and how many they are.
#[inline(always)]
fn operands(it: &Instruction, frame: &mut Registers) -> ([Value; 3], usize) {
    match it.opcode.roles() {
        [Role::Both, _, third] => {
            // The others first, in case one of them is the same register.
            let (second, last) =
                (frame.fetch_b(it), (third == Role::In).then(|| frame.fetch_c(it)));
            let count = 2 + usize::from(last.is_some());
            ([frame.at(it.a).take(), second, last.into()], count)
        }
        [_, _, Role::In] => ([frame.fetch_b(it), frame.fetch_c(it), Value::NIL], 2),
        _ if it.constant.is_nil() => ([frame.fetch_b(it), Value::NIL, Value::NIL], 1),
        _ if it.has(flag::SWAPPED) => ([it.constant.clone(), frame.fetch_b(it), Value::NIL], 2),
        _ => ([frame.fetch_b(it), it.constant.clone(), Value::NIL], 2),
    }
}

fn compare(it: &Instruction, mut frame: Registers, operation: Operation) -> Outcome<bool> {
    let left = frame.fetch_a(it);
    let right =
        if it.opcode.roles()[1] == Role::In { frame.fetch_b(it) } else { it.constant.clone() };
    operation.compare(&left, &right)
}

fn cache_field(it: &Instruction, base: &Value) {
    if let Some(record) = base.as_record()
        && let Some(slot) = record.shape.field_slot(&it.constant)
    {
        it.cache_field(record.shape.id(), slot);
    } else {
        it.note(feedback::OTHER);
    }
}

/// Leaves floats in the window, as the rest of the loop needs.
fn start_range(it: &Instruction, mut frame: Registers) -> Outcome<bool> {
    let window = &mut frame.0[it.b as usize..][..3];
    let bounds @ [start, end, _] = range::bounds([&window[0], &window[1], &window[2]])?;
    window.clone_from_slice(&bounds.map(Value::from));
    let has_turns = start < end;
    if has_turns {
        *frame.at(it.a) = start.into();
    }
    Ok(!has_turns)
}

fn next_of_stream(it: &Instruction, mut frame: Registers) -> Outcome<bool> {
    let item =
        frame.at(it.b).as_stream().and_then(|stream| stream.borrow_mut().next()).transpose()?;
    let goes_on = item.is_some();
    match item {
        Some(item) => *frame.at(it.a) = item,
        None => *frame.at(it.b) = Value::NIL,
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
