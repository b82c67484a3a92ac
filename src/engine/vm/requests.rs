//! What a builtin may ask of the VM itself: to take on more code, and what its frames hold.

use std::mem::take;
use std::sync::Arc;

use super::{Position, Vm};
use crate::builtins::{Context, Request, saving};
use crate::diagnostic::Sources;
use crate::engine::calls;
use crate::frontends;
use crate::ir::FunctionId;
use crate::runtime::{Fault, limits};
use crate::value::{Outcome, Value};

impl Vm {
    pub(super) fn answer(&mut self, request: Request, position: Position) -> Outcome {
        match request {
            Request::FirstRegisters => Ok(self.first_registers(position)),
            Request::Load { path, text } => {
                let mut sources = self.program.sources.clone().unwrap_or_default();
                if sources.bytes() + text.len() > limits::SOURCE_BYTES {
                    let limit = limits::SOURCE_BYTES >> 20;
                    return Err(Fault::argument(format!("the program is larger than {limit} MiB")));
                }
                sources.add(Some(path), text);
                self.relink(&sources, limits::NESTING)?;
                if let Some(saving) = &self.context.saving {
                    // So that an upgrade of the module finds it in the checkpoint.
                    saving.request.set(saving::Request::Next);
                }
                let linker = FunctionId(self.program.functions.len() as u32 - 1);
                Ok(calls::closure(&self.program, linker, Box::default()))
            }
        }
    }

    /// From the oldest frame to the one at `position`.
    fn first_registers(&self, position: Position) -> Value {
        let windows =
            self.stack.waiting.iter().map(|&call| self.code.instructions[self.pc(call)].b);
        let bases =
            windows.scan(0, |next, window| Some(std::mem::replace(next, *next + window as usize)));
        bases.chain([position.base]).map(|base| self.stack.values()[base].clone()).collect()
    }

    /// Goes on in the program of these files, which starts with all the code that any frame is in.
    /// Machine code is dropped, and made again when it is due.
    pub(super) fn relink(&mut self, sources: &Sources, max_depth: usize) -> Outcome<()> {
        let program =
            frontends::link(sources, max_depth).map_err(|error| Fault(error).in_file(sources))?;
        let spare = Context::new(self.context.host.clone());
        let context = std::mem::replace(&mut self.context, spare);
        let mut old = std::mem::replace(self, Vm::new(Arc::new(program), self.engine, context));
        (self.stack, self.stopped) = (take(&mut old.stack), take(&mut old.stopped));
        (self.cleanups, self.outer_depth, self.fuel) =
            (take(&mut old.cleanups), old.outer_depth, 1);
        let stacks = self.stopped.values_mut().map(|task| &mut task.stack).chain([&mut self.stack]);
        for call in stacks.flat_map(|stack| &mut stack.waiting) {
            *call = &self.code.instructions[old.pc(*call)];
        }
        self.make_room(self.stack.len().saturating_sub(old.spare_registers))
    }
}
