//! Taking a fault to its handler, or out of the run.

use super::{Position, Vm};
use crate::compile::Detail;
use crate::engine::faults;
use crate::ir::FunctionId;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// A fault on its way out.
pub struct Unwinding {
    /// `None` while the engine holds it.
    pub fault: Option<Fault>,
    /// The calls that it has ended so far, from the innermost.
    pub ended: Vec<FunctionId>,
}

impl Vm {
    /// Ends calls until one has a handler for the fault, and gives that handler's position.
    #[cold]
    pub(super) fn rescue(&mut self, mut fault: Fault, position: Position) -> Outcome<Position> {
        let (code, Position { mut pc, mut base }) = (self.code.clone(), position);
        let resumed = self.cleanups.pop_if(|unwinding| unwinding.fault.is_none());
        let mut ended = resumed.map(|unwinding| unwinding.ended).unwrap_or_default();
        // A call that was being prepared may have put values past the end of the frame.
        let mut spare = self.spare_registers;
        loop {
            fault = faults::placed(fault, code.sites[pc].span);
            let function = code.function_at(pc);
            let end = code.routine(function).registers as usize + std::mem::take(&mut spare);
            let frame = &mut self.stack.values_mut()[base..][..end];
            let handlers = std::iter::successors(code.sites[pc].handler, |&rescue| {
                code.sites[rescue as usize].handler
            });
            for rescue in handlers.map(|rescue| rescue as usize) {
                match code.sites[rescue].detail {
                    Detail::Rescue(Some(catches)) if faults::is_caught(&fault, catches) => {
                        self.context.caught =
                            self.program.has_tasks.then_some(fault.0.message).into()
                    }

                    Detail::Rescue(None) if !fault.is_final() => {
                        self.cleanups.push(Unwinding { fault: Some(fault), ended })
                    }
                    _ => continue,
                }
                frame[code.instructions[rescue].a as usize..].fill(Value::NIL);
                return Ok(Position { pc: rescue, base });
            }
            frame.fill(Value::NIL);
            ended.push(function);
            let Some(call) = self.stack.waiting.pop() else {
                return Err(faults::with_stack(fault, &self.program, ended));
            };
            pc = self.pc(call);
            base -= code.instructions[pc].b as usize;
        }
    }
}
