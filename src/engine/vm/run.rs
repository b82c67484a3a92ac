//! The VM's loop, and the instructions that change frames.
#![allow(unsafe_op_in_unsafe_fn, reason = "all here has the contract in `frame`")]

use std::ops::ControlFlow::{Break, Continue};

use super::fast::Next;
use super::{Callee, Frame, Position, Vm};
use crate::compile::{Instruction, Opcode, feedback, flag};
use crate::engine::{Engine, calls, faults};
use crate::ir::FunctionId;
use crate::runtime::Fault;
use crate::value::{Closure, Outcome, Value};

/// Calls and turns of loops between looks at the interrupt. A prime, so that they fall on every part of
/// a program that repeats.
const PERIOD: u32 = 509;

/// Why the VM's loop or machine code stopped.
pub(super) enum Pause {
    /// The first call of the running task has returned.
    Returned(Value),
    Fault(Fault),
    /// It is at the top of a function or loop, where there may be machine code to go on with.
    AtTop,
    /// The VM is to go on.
    Resume,
}

impl Vm {
    /// # Safety
    /// As for [`Vm::interpret`].
    pub(super) unsafe fn run(&mut self, mut position: Position) -> Outcome {
        let mut pause = Pause::AtTop;
        loop {
            let flow = match pause {
                Pause::Returned(value) => self.end_task(Ok(value)),
                Pause::Fault(fault) => self.recover(fault, position),
                Pause::Resume => Continue(position),
                Pause::AtTop => {
                    let ends_period = self.fuel == 0;
                    if ends_period {
                        let is_eager = cfg!(feature = "jit") && self.engine == Engine::Jit;
                        self.fuel = if is_eager { 1 } else { PERIOD };
                    }
                    pause = match self.interrupt.poll() {
                        #[cfg(feature = "jit")]
                        Ok(()) => {
                            self.run_native(&mut position, ends_period).unwrap_or(Pause::Resume)
                        }
                        #[cfg(not(feature = "jit"))]
                        Ok(()) => Pause::Resume,
                        Err(fault) => Pause::Fault(fault),
                    };
                    continue;
                }
            };
            position = match flow {
                Continue(position) => position,
                Break(outcome) => return outcome,
            };
            pause = self.interpret(&mut position);
        }
    }

    /// # Safety
    /// The position must be in the code, and the stack must have room for its frame. Each waiting call
    /// must be a call in the code, with its own frame as far below as its window says.
    #[inline(never)]
    pub(super) unsafe fn interpret(&mut self, position: &mut Position) -> Pause {
        let mut fuel = self.fuel;
        let code = self.code.instructions.as_ptr();
        let (mut at, mut frame) = (code.add(position.pc), self.stack.frame(position.base));
        macro_rules! attempt {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(fault) => break Pause::Fault(fault),
                }
            };
        }
        macro_rules! go_to_top {
            ($top:expr) => {{
                at = $top;
                fuel -= 1;
                if fuel == 0 {
                    break Pause::AtTop;
                }
            }};
        }
        macro_rules! enter {
            ($entered:expr) => {{
                let callee: &Callee;
                (callee, frame) = attempt!($entered);
                go_to_top!(callee.start);
                if callee.is_hot.get() {
                    break Pause::AtTop;
                }
            }};
        }
        let pause = loop {
            // The verifier has proved that control stays within a routine.
            let instruction = &*at;
            match self.fast(instruction.opcode, instruction, frame) {
                Next::Call => {
                    instruction.count_run();
                    enter!(self.call(instruction, frame, instruction.c))
                }
                Next::CallValue => {
                    let function = attempt!(self.prepare_call(instruction, frame));
                    enter!(self.call(instruction, frame, function.0));
                }
                Next::TailCall => {
                    enter!(self.tail_call(instruction, frame))
                }
                Next::Return => {
                    let value = frame.fetch_a(instruction);
                    let Some(call) = self.pop_call() else { break Pause::Returned(value) };
                    frame = frame.caller(call.b);
                    frame.put(call.a, value);
                    at = code.with_addr(std::ptr::from_ref(call).addr()).wrapping_add(1);
                }
                Next::ReturnOk => {
                    let value = frame.fetch_a(instruction);
                    let Some(call) = self.pop_call() else {
                        break Pause::Returned(Value::ok(value));
                    };
                    frame = frame.caller(call.b);
                    at = code.with_addr(std::ptr::from_ref(call).addr()).wrapping_add(1);
                    if call.has(flag::UNWRAPPED) {
                        let unwrap = &*at;
                        frame.put(unwrap.a, value);
                        at = code.wrapping_add(unwrap.c as usize);
                    } else {
                        frame.put(call.a, Value::ok(value));
                    }
                }
                Next::Step => at = at.wrapping_add(1),
                Next::Jump => at = code.wrapping_add(instruction.c as usize),
                Next::Repeat => go_to_top!(code.wrapping_add(instruction.c as usize)),
                Next::General => {
                    if instruction.opcode.may_overflow() {
                        let (pc, start) = (self.pc(at), at);
                        at = code.wrapping_add(self.run_past_overflow(pc, frame));
                        if at != start {
                            continue;
                        }
                    }
                    let jumps = attempt!(self.general(instruction, frame));
                    at = if jumps {
                        code.wrapping_add(instruction.c as usize)
                    } else {
                        at.wrapping_add(1)
                    };
                    // A loop over a stream counts its turns only if there are checkpoints to offer.
                    if jumps
                        && instruction.opcode == Opcode::EachLoop
                        && self.context.saving.is_some()
                    {
                        go_to_top!(at);
                    }
                }
            }
        };
        (*position, self.fuel) = (Position { pc: self.pc(at), base: self.stack.base(frame) }, fuel);
        pause
    }

    /// # Safety
    /// Every waiting call must be in the code, and the result must not outlive that.
    #[inline(always)]
    unsafe fn pop_call<'a>(&mut self) -> Option<&'a Instruction> {
        self.stack.waiting.pop().map(|call| &*call)
    }

    /// # Safety
    /// It must be a function of this program, as those in verified code are.
    #[inline(always)]
    unsafe fn callee(&self, function: u32) -> &Callee {
        self.callees.get_unchecked(function as usize)
    }

    /// The closure's function, if it is one of this program's and takes this many arguments.
    #[inline(always)]
    pub(super) fn callee_of(&self, closure: &Closure, arguments: u32) -> Option<&Callee> {
        let callee = self.callees.get(closure.function as usize)?;
        (callee.params == arguments && callee.captures as usize == closure.captures.len())
            .then_some(callee)
    }

    /// Starts a function whose arguments are in the call's window. Gives it and its frame.
    ///
    /// # Safety
    /// The contract of a running instruction.
    #[inline(always)]
    unsafe fn call(
        &mut self,
        call: &Instruction,
        mut frame: Frame,
        function: u32,
    ) -> Outcome<(&Callee, Frame)> {
        let registers = self.callee(function).registers;
        let waiting = self.stack.waiting.len();
        if waiting >= self.waiting_room
            || frame.callee(call.b).callee(registers).as_ptr() > self.stack_end
        {
            frame = self.make_room_for_call(frame, call.b as usize + registers as usize)?;
        }
        // `waiting_room` is at most the capacity.
        self.stack.waiting.as_mut_ptr().add(waiting).write(call);
        self.stack.waiting.set_len(waiting + 1);
        Ok((self.callee(function), frame.callee(call.b)))
    }

    #[cold]
    #[inline(never)]
    fn make_room_for_call(&mut self, frame: Frame, registers: usize) -> Outcome<Frame> {
        if self.depth_left() == 0 {
            return Err(faults::too_deep());
        }
        self.stack.waiting.reserve(1);
        self.waiting_room =
            self.stack.waiting.capacity().min(self.stack.waiting.len() + self.depth_left());
        self.with_room(frame, registers)
    }

    /// The frame, once there is room for `registers` from its first.
    #[cold]
    fn with_room(&mut self, frame: Frame, registers: usize) -> Outcome<Frame> {
        let base = self.stack.base(frame);
        self.make_room(base + registers).map(|()| self.stack.frame(base))
    }

    #[inline(always)]
    unsafe fn tail_call(
        &mut self,
        call: &Instruction,
        mut frame: Frame,
    ) -> Outcome<(&Callee, Frame)> {
        let (function, given) = if call.opcode == Opcode::TailCall {
            call.count_run();
            (call.c, self.callee(call.c).params)
        } else {
            let function = self.prepare_call(call, frame)?;
            let callee = self.callee(function.0);
            (function.0, callee.params + callee.captures)
        };
        let registers = self.callee(function).registers;
        if frame.callee(registers).as_ptr() > self.stack_end {
            frame = self.with_room(frame, registers as usize)?;
        }
        frame.shift_down(call.b, given);
        Ok((self.callee(function), frame))
    }

    /// Fits the arguments of a call through a value to its function, and puts its captures after them.
    ///
    /// # Safety
    /// The contract of a running instruction.
    #[inline]
    pub(super) unsafe fn prepare_call(
        &mut self,
        call: &Instruction,
        frame: Frame,
    ) -> Outcome<FunctionId> {
        let callee = frame.get_mut(call.b - 1).take();
        let function = match callee.as_closure() {
            Some(closure) if self.callee_of(closure, call.c).is_some() => {
                call.note_callee(FunctionId(closure.function));
                FunctionId(closure.function)
            }
            _ => self.fit_arguments(&callee, call, frame)?,
        };
        let after_params = call.b + self.callee(function.0).params;
        callee
            .captures()
            .iter()
            .zip(after_params..)
            .for_each(|(captured, register)| frame.put(register, captured.clone()));
        Ok(function)
    }

    #[cold]
    #[inline(never)]
    unsafe fn fit_arguments(
        &self,
        callee: &Value,
        call: &Instruction,
        frame: Frame,
    ) -> Outcome<FunctionId> {
        call.note(feedback::OTHER);
        let mut args = frame.window(call.b, call.c).iter_mut().map(Value::take).collect();
        let function = calls::resolve(&self.program, callee, &mut args)?;
        args.into_iter().zip(call.b..).for_each(|(arg, register)| frame.put(register, arg));
        Ok(function)
    }
}
