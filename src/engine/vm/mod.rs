//! The register VM. This file has its state; `run` has its loop.

mod checkpoint;
mod fast;
mod frame;
mod general;
mod native;
mod operations;
mod rescue;
mod run;
mod tier;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use frame::{Frame, Stack};

use super::{Engine, Runner, calls, faults};
use crate::builtins::Context;
use crate::compile::{self, Code, Instruction, Site};
use crate::host::Interrupt;
use crate::ir::{FunctionId, Program, Storage, Var};
use crate::runtime::limits;
use crate::runtime::stack::descend;
use crate::value::{Outcome, Value};

pub struct Vm {
    program: Arc<Program>,
    engine: Engine,
    code: Rc<Code>,
    callees: Vec<Callee>,
    context: Context,
    interrupt: Interrupt,
    /// A place for every variable of the program, which only the script's globals use.
    globals: Vec<Value>,
    stack: Stack,
    /// Where frames must end. The stack goes on past it, by enough for any call's arguments.
    stack_end: *mut Value,
    spare_registers: usize,
    /// How many calls may wait before the stack is looked at again.
    waiting_room: usize,
    /// The calls of the runs that are waiting for this one, in `par-map`.
    outer_depth: usize,
    /// The faults whose cleanups are running.
    cleanups: Vec<rescue::Unwinding>,
    /// `None` if the VM runs alone.
    tiers: Option<Box<tier::Tiers>>,
    /// Calls and turns of loops that are left of this period.
    fuel: u32,
}

/// What a call needs to know of a function.
struct Callee {
    start: *const Instruction,
    params: u32,
    registers: u32,
    /// Its machine code, or null. Machine code reads this to call it.
    native: Cell<*const u8>,
    /// It has machine code or deserves some, so the VM pauses when it calls it.
    is_hot: Cell<bool>,
}

/// Where a run has got to.
#[derive(Clone, Copy)]
struct Position {
    instruction: *const Instruction,
    frame: Frame,
}

impl Vm {
    pub fn new(program: Arc<Program>, engine: Engine, context: Context) -> Self {
        let code = Rc::new(compile::compile(&program));
        let callees = code.routines.iter().map(|routine| Callee {
            start: code.instructions.as_ptr().wrapping_add(routine.start as usize),
            params: routine.params,
            registers: routine.registers,
            native: Cell::new(std::ptr::null()),
            is_hot: Cell::new(false),
        });
        Vm {
            engine,
            callees: callees.collect(),
            interrupt: context.host.interrupt().clone(),
            context,
            globals: vec![Value::UNSET; program.variables.len()],
            stack: Stack::default(),
            stack_end: std::ptr::null_mut(),
            spare_registers: code
                .routines
                .iter()
                .map(|routine| routine.params + routine.captures)
                .max()
                .unwrap_or(0) as usize,
            waiting_room: 0,
            outer_depth: 0,
            cleanups: Vec::new(),
            tiers: (engine != Engine::Vm).then(|| tier::Tiers::new(engine == Engine::Jit).into()),
            fuel: 0,
            program,
            code,
        }
    }

    #[inline(always)]
    fn pc(&self, instruction: *const Instruction) -> usize {
        (instruction.addr() - self.code.instructions.as_ptr().addr()) / size_of::<Instruction>()
    }

    #[inline(always)]
    fn site(&self, instruction: &Instruction) -> &Site {
        &self.code.sites[self.pc(instruction)]
    }

    /// How many registers are below the frame.
    fn offset(&mut self, frame: Frame) -> usize {
        (frame.as_ptr().addr() - self.stack.bottom().addr()) / size_of::<Value>()
    }

    fn bottom_frame(&mut self, registers: usize) -> Outcome<Frame> {
        // SAFETY: no register is used before there is room for it.
        let bottom = unsafe { Frame::new(self.stack.bottom()) };
        self.make_room(bottom, registers)
    }

    /// Makes room for `registers` from the frame's first, which may move it.
    fn make_room(&mut self, frame: Frame, registers: usize) -> Outcome<Frame> {
        let offset = self.offset(frame);
        if !self.stack.grow(offset + registers + self.spare_registers) {
            return Err(faults::too_deep());
        }
        self.stack_end = self.stack.bottom().wrapping_add(self.stack.len() - self.spare_registers);
        // SAFETY: the stack holds those registers, and whatever moves it next makes a new frame.
        Ok(unsafe { Frame::new(self.stack.bottom().add(offset)) })
    }

    /// How many more calls may wait.
    fn depth_left(&self) -> usize {
        limits::CALL_DEPTH.saturating_sub(self.outer_depth + self.stack.waiting.len() + 1)
    }

    /// The bottom frame of a run, with its arguments and captures in place.
    fn first_frame(
        &mut self,
        id: FunctionId,
        given: impl Iterator<Item = Value>,
    ) -> Outcome<Position> {
        let Callee { start, registers, .. } = self.callees[id.0 as usize];
        let frame = self.bottom_frame(registers as usize)?;
        frame
            .window(0, registers)
            .iter_mut()
            .zip(given)
            .for_each(|(register, value)| *register = value);
        self.waiting_room = 0;
        Ok(Position { instruction: start, frame })
    }

    /// Where a call of the function starts.
    fn start(&mut self, function: &Value, mut args: Vec<Value>) -> Outcome<Position> {
        let id = calls::resolve(&self.program, function, &mut args)?;
        if self.outer_depth >= limits::CALL_DEPTH {
            return Err(faults::too_deep());
        }
        let captures = function.as_closure().map_or(&[][..], |closure| &closure.captures);
        self.first_frame(id, args.into_iter().chain(captures.iter().cloned()))
    }

    /// Runs `work` with a stack of its own, so that the frames of the run under way stay where they are.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let (stack, saved) = (
            std::mem::take(&mut self.stack),
            (self.stack_end, self.waiting_room, self.outer_depth),
        );
        self.outer_depth += stack.waiting.len() + 1;
        let result = descend(|| work(self));
        (self.stack, (self.stack_end, self.waiting_room, self.outer_depth)) = (stack, saved);
        result
    }
}

impl Runner for Vm {
    fn call_value(&mut self, function: &Value, args: Vec<Value>) -> Outcome {
        let cleanups = self.cleanups.len();
        let outcome = self.start(function, args).and_then(|position| self.run(position));
        self.cleanups.truncate(cleanups);
        outcome
    }

    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn globals(&self) -> Vec<(Var, Value)> {
        let all = (0..).map(Var).zip(&self.globals);
        let globals = all.filter(|(var, _)| self.program.variable(*var).storage == Storage::Global);
        globals.map(|(var, value)| (var, value.clone())).collect()
    }

    fn set_global(&mut self, var: Var, value: Value) {
        self.globals[var.0 as usize] = value;
    }
}
