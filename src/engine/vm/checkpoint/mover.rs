//! For tests: a run that is stopped, saved and taken up by another machine.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use crate::builtins::Context;
use crate::builtins::saving::Request;
use crate::compile::{Opcode, Style, compile_in};
use crate::diagnostic::Cause;
use crate::engine::vm::run::Pause;
use crate::engine::vm::{Position, Vm};
use crate::engine::{Engine, calls};
use crate::ir::{FunctionId, Program};
use crate::value::{Outcome, Value};

pub struct Mover {
    vm: Vm,
    position: Position,
}

impl Mover {
    fn machine(program: &Arc<Program>, style: Style, context: Context) -> Vm {
        Vm::with_code(program.clone(), compile_in(style, program), Engine::Vm, context)
    }

    pub fn start(
        program: &Arc<Program>,
        style: Style,
        context: Context,
        function: FunctionId,
        args: Vec<Value>,
    ) -> Outcome<Mover> {
        let mut vm = Mover::machine(program, style, context);
        let position = vm.start(&calls::closure(program, function, Box::default()), args)?;
        Ok(Mover { vm, position })
    }

    pub fn restore(
        program: &Arc<Program>,
        style: Style,
        context: Context,
        bytes: &[u8],
    ) -> Result<Mover, String> {
        let mut vm = Mover::machine(program, style, context);
        let position = vm.restore(bytes).map_err(|unfit| unfit.to_string())?;
        Ok(Mover { vm, position })
    }

    pub fn save(&self) -> Outcome<Vec<u8>> {
        self.vm.save(self.position)
    }

    /// Runs for this many calls and turns, or if `is_stepping` only until it is just before another
    /// builtin. Gives the result if it ends.
    pub fn advance(&mut self, fuel: u32, is_stepping: bool) -> Option<Outcome> {
        let saving = self.vm.context.saving.insert(Default::default());
        saving.request.set(match self.vm.code.instructions[self.position.pc].opcode {
            _ if !is_stepping => Request::None,
            Opcode::Native => Request::AfterNext,
            _ => Request::Next,
        });
        self.vm.fuel = fuel;
        loop {
            // SAFETY: all that gives a position here leaves a sound one.
            let flow = match unsafe { self.vm.interpret(&mut self.position) } {
                Pause::Returned(value) => self.vm.end_task(Ok(value)),
                Pause::Fault(fault) if fault.cause() == Cause::Checkpoint => return None,
                Pause::Fault(fault) => self.vm.recover(fault, self.position),
                Pause::AtTop | Pause::Resume => return None,
            };
            match flow {
                Continue(position) => self.position = position,
                Break(outcome) => return Some(outcome),
            }
        }
    }
}
