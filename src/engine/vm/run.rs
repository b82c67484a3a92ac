//! The VM's loop, and the instructions that change frames.

use super::fast::Next;
use super::{Callee, Frame, Position, Vm};
use crate::compile::{Instruction, Opcode, flag};
use crate::engine::{Engine, calls, faults};
use crate::ir::FunctionId;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// Calls and turns of loops between looks at the interrupt. A prime, so that they fall on every part of
/// a program that repeats.
const PERIOD: u32 = 509;

/// Why the VM's loop or machine code stopped.
pub(super) enum Pause {
    /// The first call of the run has returned.
    Returned(Value),
    Fault(Fault),
    /// It is at the top of a function or loop, where there may be machine code to go on with.
    AtTop,
    /// The VM is to go on.
    Resume,
}

impl Vm {
    pub(super) fn run(&mut self, mut position: Position) -> Outcome {
        let mut pause = Pause::AtTop;
        loop {
            pause = match pause {
                Pause::Returned(value) => return Ok(value),
                Pause::Resume => self.interpret(&mut position),
                Pause::Fault(fault) => {
                    position = self.rescue(fault, position)?;
                    self.fuel = 1;
                    Pause::Resume
                }
                Pause::AtTop => {
                    if self.fuel == 0 {
                        self.fuel = if self.engine == Engine::Jit { 1 } else { PERIOD };
                    }
                    match self.interrupt.poll() {
                        Ok(()) => self.run_native(&mut position).unwrap_or(Pause::Resume),
                        Err(fault) => Pause::Fault(fault),
                    }
                }
            };
        }
    }

    #[inline(never)]
    pub(super) fn interpret(&mut self, position: &mut Position) -> Pause {
        let mut fuel = self.fuel;
        let Position { instruction: mut at, mut frame } = *position;
        let code = self.code.instructions.as_ptr();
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
            // SAFETY: the compiler ends every routine with an instruction that leaves it, and aims every
            // jump at an instruction of the same routine.
            let instruction = unsafe { &*at };
            match instruction.opcode {
                Opcode::Call => enter!(self.call(instruction, frame, instruction.c)),
                Opcode::CallValue => {
                    let function = attempt!(self.prepare_call(instruction, frame));
                    enter!(self.call(instruction, frame, function.0));
                }
                Opcode::TailCall | Opcode::TailCallValue => {
                    enter!(self.tail_call(instruction, frame))
                }
                Opcode::Return => {
                    let value = frame.fetch_a(instruction);
                    let Some(call) = self.pop_call() else { break Pause::Returned(value) };
                    frame = frame.caller(call.b);
                    frame.put(call.a, value);
                    at = code.with_addr(std::ptr::from_ref(call).addr()).wrapping_add(1);
                }
                Opcode::ReturnOk => {
                    let value = frame.fetch_a(instruction);
                    let Some(call) = self.pop_call() else {
                        break Pause::Returned(Value::ok(value));
                    };
                    frame = frame.caller(call.b);
                    at = code.with_addr(std::ptr::from_ref(call).addr()).wrapping_add(1);
                    if call.has(flag::UNWRAPPED) {
                        // SAFETY: that flag says that an `Unwrap` follows.
                        let unwrap = unsafe { &*at };
                        frame.put(unwrap.a, value);
                        at = code.wrapping_add(unwrap.c as usize);
                    } else {
                        frame.put(call.a, Value::ok(value));
                    }
                }
                opcode => match self.fast(opcode, instruction, frame) {
                    Next::Step => at = at.wrapping_add(1),
                    Next::Jump => at = code.wrapping_add(instruction.c as usize),
                    Next::Repeat => go_to_top!(code.wrapping_add(instruction.c as usize)),
                    Next::General => {
                        let jumps = attempt!(self.general(instruction, frame));
                        at = if jumps {
                            code.wrapping_add(instruction.c as usize)
                        } else {
                            at.wrapping_add(1)
                        };
                    }
                },
            }
        };
        (*position, self.fuel) = (Position { instruction: at, frame }, fuel);
        pause
    }

    #[inline(always)]
    pub(super) fn pop_call<'a>(&mut self) -> Option<&'a Instruction> {
        // SAFETY: only instructions of the code are pushed, and it outlives every run.
        self.stack.waiting.pop().map(|call| unsafe { &*call })
    }

    #[inline(always)]
    pub(super) fn callee(&self, function: u32) -> &Callee {
        // SAFETY: instructions and closures name only functions of this program.
        unsafe { self.callees.get_unchecked(function as usize) }
    }

    /// Starts a function whose arguments are in the call's window. Gives it and its frame.
    #[inline(always)]
    fn call(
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
        // SAFETY: `waiting_room` is at most the capacity.
        unsafe {
            self.stack.waiting.as_mut_ptr().add(waiting).write(call);
            self.stack.waiting.set_len(waiting + 1);
        }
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
        self.make_room(frame, registers)
    }

    #[inline(always)]
    fn tail_call(&mut self, call: &Instruction, mut frame: Frame) -> Outcome<(&Callee, Frame)> {
        let (function, given) = if call.opcode == Opcode::TailCall {
            (call.c, self.callee(call.c).params)
        } else {
            let function = self.prepare_call(call, frame)?;
            let routine = self.code.routine(function);
            (function.0, routine.params + routine.captures)
        };
        let registers = self.callee(function).registers;
        if frame.callee(registers).as_ptr() > self.stack_end {
            frame = self.make_room(frame, registers as usize)?;
        }
        frame.shift_down(call.b, given);
        Ok((self.callee(function), frame))
    }

    /// Fits the arguments of a call through a value to its function, and puts its captures after them.
    #[inline]
    pub(super) fn prepare_call(&mut self, call: &Instruction, frame: Frame) -> Outcome<FunctionId> {
        let callee = frame.get_mut(call.b - 1).take();
        let function = match callee.as_closure() {
            Some(closure) if self.callee(closure.function).params == call.c => {
                FunctionId(closure.function)
            }
            _ => self.fit_arguments(&callee, call, frame)?,
        };
        let captures = callee.as_closure().map_or(&[][..], |closure| &closure.captures);
        let after_params = call.b + self.callee(function.0).params;
        captures
            .iter()
            .zip(after_params..)
            .for_each(|(captured, register)| frame.put(register, captured.clone()));
        Ok(function)
    }

    #[cold]
    #[inline(never)]
    fn fit_arguments(
        &self,
        callee: &Value,
        call: &Instruction,
        frame: Frame,
    ) -> Outcome<FunctionId> {
        let mut args = frame.window(call.b, call.c).iter_mut().map(Value::take).collect();
        let function = calls::resolve(&self.program, callee, &mut args)?;
        args.into_iter().zip(call.b..).for_each(|(arg, register)| frame.put(register, arg));
        Ok(function)
    }
}
