//! The register VM. This file has its state; `run` has its loop.

mod checkpoint;
mod durable;
mod fast;
mod frame;
mod general;
mod operations;
mod overflow;
mod requests;
mod rescue;
mod run;
mod tasks;
#[cfg(feature = "jit")]
mod tier;

use std::cell::{Cell, OnceCell};
use std::mem::take;
use std::rc::Rc;
use std::sync::Arc;

#[cfg(feature = "internals")]
pub use checkpoint::Mover;
use frame::{Frame, Stack};

use super::{Engine, Runner, calls, faults};
use crate::builtins::Context;
use crate::compile::{self, Instruction, Places, Site, Verified};
use crate::host::Interrupt;
use crate::ir::Program;
use crate::runtime::limits;
use crate::runtime::stack::descend;
use crate::value::{Outcome, Value};

pub struct Vm {
    program: Arc<Program>,
    engine: Engine,
    code: Rc<Verified>,
    /// Made for the first checkpoint.
    places: OnceCell<Rc<Places>>,
    callees: Vec<Callee>,
    context: Context,
    interrupt: Interrupt,
    /// A place for every variable of the program, which only the script's globals use.
    globals: Vec<Value>,
    stack: Stack,
    /// Where frames must end. The stack goes on past it, by enough for any call's arguments.
    stack_end: *mut Value,
    spare_registers: usize,
    /// The most registers that any function has.
    widest_frame: usize,
    /// How many calls may wait before the stack is looked at again.
    waiting_room: usize,
    /// The calls of the runs that are waiting for this one, in `par-map`, and of the stopped tasks.
    outer_depth: usize,
    stopped: tasks::StoppedTasks,
    /// The faults whose cleanups are running.
    cleanups: Vec<rescue::Unwinding>,
    /// `None` if the VM runs alone.
    #[cfg(feature = "jit")]
    tiers: Option<Box<tier::Tiers>>,
    /// Calls and turns of loops that are left of this period.
    fuel: u32,
}

/// What a call needs to know of a function.
struct Callee {
    start: *const Instruction,
    params: u32,
    captures: u32,
    registers: u32,
    /// Its machine code, or null. Machine code reads this to call it.
    #[cfg(feature = "jit")]
    native: Cell<*const u8>,
    /// It has machine code or deserves some, so the VM pauses when it calls it.
    is_hot: Cell<bool>,
}

/// Where a run has got to.
#[derive(Clone, Copy)]
struct Position {
    pc: usize,
    /// How many registers are below its frame.
    base: usize,
}

impl Vm {
    pub fn new(program: Arc<Program>, engine: Engine, context: Context) -> Self {
        let code = compile::compile(&program);
        Vm::with_code(program, code, engine, context)
    }

    fn with_code(program: Arc<Program>, code: Verified, engine: Engine, context: Context) -> Self {
        let code = Rc::new(code);
        let callees = code.routines.iter().map(|routine| Callee {
            start: code.instructions.as_ptr().wrapping_add(routine.start as usize),
            params: routine.params,
            captures: routine.captures,
            registers: routine.registers,
            #[cfg(feature = "jit")]
            native: Cell::new(std::ptr::null()),
            is_hot: Cell::new(false),
        });
        Vm {
            engine,
            places: OnceCell::new(),
            callees: callees.collect(),
            interrupt: context.host.interrupt().clone(),
            context,
            globals: vec![Value::UNSET; code.globals],
            stack: Stack::default(),
            stack_end: std::ptr::null_mut(),
            spare_registers: code
                .routines
                .iter()
                .map(|routine| routine.params + routine.captures)
                .max()
                .unwrap_or(0) as usize,
            widest_frame: code.routines.iter().map(|it| it.registers).max().unwrap_or(0) as usize,
            stopped: Default::default(),
            waiting_room: 0,
            outer_depth: 0,
            cleanups: Vec::new(),
            #[cfg(feature = "jit")]
            tiers: (engine != Engine::Vm).then(Box::default),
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

    /// Makes room for this many registers and the spare ones, which may move every frame.
    fn make_room(&mut self, registers: usize) -> Outcome<()> {
        if !self.stack.grow(registers + self.spare_registers) {
            return Err(faults::too_deep());
        }
        self.stack_end = self.stack.frame(self.stack.len() - self.spare_registers).as_ptr();
        Ok(())
    }

    /// How many more calls may wait.
    fn depth_left(&self) -> usize {
        limits::CALL_DEPTH.saturating_sub(self.outer_depth + self.stack.waiting.len() + 1)
    }

    /// Where a call of the function starts.
    fn start(&mut self, function: &Value, mut args: Vec<Value>) -> Outcome<Position> {
        let id = calls::resolve(&self.program, function, &mut args)?;
        if self.outer_depth >= limits::CALL_DEPTH {
            return Err(faults::too_deep());
        }
        let routine = self.code.routine(id);
        self.make_room(routine.registers as usize)?;
        let given = args.into_iter().chain(function.captures().iter().cloned());
        self.stack
            .values_mut()
            .iter_mut()
            .zip(given)
            .for_each(|(register, value)| *register = value);
        self.stack.waiting.clear();
        self.waiting_room = 0;
        Ok(Position { pc: routine.start as usize, base: 0 })
    }

    /// Runs `work` as a run of its own, so that the frames and tasks of the one under way stay as they are.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Vm) -> T) -> T {
        let tasks =
            (take(&mut self.context.tasks), take(&mut self.stopped), take(&mut self.cleanups));
        let (stack, saved) =
            (take(&mut self.stack), (self.stack_end, self.waiting_room, self.outer_depth));
        self.outer_depth += stack.waiting.len() + 1;
        let saving = self.context.saving.take();
        let result = descend(|| work(self));
        self.context.saving = saving;
        (self.stack, (self.stack_end, self.waiting_room, self.outer_depth)) = (stack, saved);
        (self.context.tasks, self.stopped, self.cleanups) = tasks;
        result
    }
}

impl Runner for Vm {
    fn call_value(&mut self, function: &Value, args: Vec<Value>) -> Outcome {
        // SAFETY: `start` has made the first frame, and no call is waiting.
        let outcome = self.start(function, args).and_then(|position| unsafe { self.run(position) });
        self.cleanups.clear();
        outcome
    }

    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn variables(&mut self) -> &mut [Value] {
        &mut self.globals
    }
}
