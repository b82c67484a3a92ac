//! The VM's loop, and the instructions that change frames.

use super::fast::Next;
use super::{Callee, Frame, Position, Vm};
use crate::check::core::FunctionId;
use crate::compile::{Instruction, Opcode, flag};
use crate::engine::{calls, faults};
use crate::value::{Fault, Outcome, Value};

/// Calls and turns of loops between looks at the interrupt. A prime, so that they fall on every part of
/// a program that repeats.
const PERIOD: u32 = 509;

/// Why the inner loop stopped.
enum Pause {
    Returned(Value),
    Fault(Fault),
    /// A period has ended, at the top of a function or loop.
    Tick,
}

impl Vm {
    pub(super) fn run(&mut self, mut position: Position) -> Outcome {
        loop {
            let fault = match self.interpret(&mut position, PERIOD) {
                Pause::Returned(value) => return Ok(value),
                Pause::Fault(fault) => fault,
                Pause::Tick => match self.interrupt.poll() {
                    Ok(()) => continue,
                    Err(fault) => fault,
                },
            };
            position = self.rescue(fault, position)?;
        }
    }

    #[inline(never)]
    fn interpret(&mut self, position: &mut Position, mut fuel: u32) -> Pause {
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
                    break Pause::Tick;
                }
            }};
        }
        let pause = loop {
            // SAFETY: the compiler ends every routine with an instruction that leaves it, and aims every
            // jump at an instruction of the same routine.
            let instruction = unsafe { &*at };
            match instruction.opcode {
                Opcode::Call => {
                    let start;
                    (start, frame) = attempt!(self.call(instruction, frame, instruction.c));
                    go_to_top!(start);
                }
                Opcode::CallValue => {
                    let function = attempt!(self.prepare_call(instruction, frame));
                    let start;
                    (start, frame) = attempt!(self.call(instruction, frame, function.0));
                    go_to_top!(start);
                }
                Opcode::TailCall | Opcode::TailCallValue => {
                    let start;
                    (start, frame) = attempt!(self.tail_call(instruction, frame));
                    go_to_top!(start);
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
        *position = Position { instruction: at, frame };
        pause
    }

    #[inline(always)]
    pub(super) fn pop_call<'a>(&mut self) -> Option<&'a Instruction> {
        // SAFETY: only instructions of the code are pushed, and it outlives every run.
        self.stack.waiting.pop().map(|call| unsafe { &*call })
    }

    #[inline(always)]
    fn callee(&self, function: u32) -> &Callee {
        // SAFETY: instructions and closures name only functions of this program.
        unsafe { self.callees.get_unchecked(function as usize) }
    }

    /// Starts a function whose arguments are in the call's window. Gives its code and its frame.
    #[inline(always)]
    fn call(
        &mut self,
        call: &Instruction,
        mut frame: Frame,
        function: u32,
    ) -> Outcome<(*const Instruction, Frame)> {
        let &Callee { start, registers, .. } = self.callee(function);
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
        Ok((start, frame.callee(call.b)))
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
    fn tail_call(
        &mut self,
        call: &Instruction,
        mut frame: Frame,
    ) -> Outcome<(*const Instruction, Frame)> {
        let (function, given) = if call.opcode == Opcode::TailCall {
            (call.c, self.callee(call.c).params)
        } else {
            let function = self.prepare_call(call, frame)?;
            let routine = self.code.routine(function);
            (function.0, routine.params + routine.captures)
        };
        let &Callee { start, registers, .. } = self.callee(function);
        if frame.callee(registers).as_ptr() > self.stack_end {
            frame = self.make_room(frame, registers as usize)?;
        }
        frame.shift_down(call.b, given);
        Ok((start, frame))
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
