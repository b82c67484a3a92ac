//! Switching between tasks. A task stops in the call of a builtin, and its frames are put aside.
//!
//! A wait leaves the VM's loop and machine code as a fault does, so neither has to know of tasks.

use std::mem::take;
use std::ops::ControlFlow::{self, Break, Continue};

use foldhash::HashMap;

use super::frame::Stack;
use super::rescue::Unwinding;
use super::{Position, Vm};
use crate::builtins::Waits;
use crate::builtins::tasks::{Next, Step, TaskId, Turn};
use crate::compile::Detail;
use crate::diagnostic::Cause;
use crate::engine::faults;
use crate::runtime::Fault;
use crate::value::Outcome;

/// Up to this many registers are copied when a task stops, so that it keeps no spare room. A deeper
/// task takes the whole stack with it.
const COPIED_REGISTERS: usize = 4096;

/// Where the run goes on, or its outcome.
pub(super) type Flow = ControlFlow<Outcome, Position>;

/// A task that has started, and is not running.
pub(super) struct Stopped {
    pub stack: Stack,
    /// At the call of the builtin, whose arguments are gone and whose result is to come.
    pub position: Position,
    pub cleanups: Vec<Unwinding>,
}

pub(super) type StoppedTasks = HashMap<TaskId, Stopped>;

impl Stopped {
    pub fn depth(&self) -> usize {
        self.stack.waiting.len() + 1
    }
}

impl Vm {
    /// The first call of the running task has ended.
    pub(super) fn end_task(&mut self, outcome: Outcome) -> Flow {
        if !self.context.tasks.is_in_use() {
            return Break(outcome);
        }
        match self.context.tasks.finish(outcome, &*self.context.host) {
            Some(outcome) => self.end_run(outcome),
            None => self.next_turn(),
        }
    }

    /// The instruction at `position` has faulted, or its task is to wait.
    pub(super) fn recover(&mut self, fault: Fault, position: Position) -> Flow {
        let outcome = match self.context.request.take() {
            Some(request) => self.answer(request, position),
            None if fault.cause() == Cause::Wait => {
                self.put_aside(position);
                return self.next_turn();
            }
            None => Err(fault),
        };
        match self.complete(position, outcome) {
            Ok(position) => Continue(position),
            Err(fault) => self.end_task(Err(fault)),
        }
    }

    fn next_turn(&mut self) -> Flow {
        loop {
            if let Err(fault) = self.admit_upgrade() {
                return self.end_run(Err(fault));
            }
            let fault = match self.context.tasks.next(&*self.context.host) {
                Next::End(outcome) => return self.end_run(outcome),
                Next::Turn(turn) => match self.take_turn(turn) {
                    Ok(position) => return Continue(position),
                    Err(fault) => fault,
                },
            };
            if let Some(outcome) = self.context.tasks.finish(Err(fault), &*self.context.host) {
                return self.end_run(outcome);
            }
        }
    }

    fn take_turn(&mut self, Turn { task, step }: Turn) -> Outcome<Position> {
        self.cleanups.clear();
        let outcome = match step {
            Step::Start(function) => return self.start(&function, Vec::new()),
            Step::Resume(outcome) => outcome,
        };
        let position = self.take_up(task)?;
        let named = |fault| match self.code.sites[position.pc].detail {
            Detail::Native(it) if it.waits == Waits::OnThread => faults::named(fault, it.name),
            _ => fault,
        };
        let outcome = outcome.map_err(named);
        self.complete(position, outcome)
    }

    /// Gives an instruction its result, or takes its fault to a handler.
    fn complete(&mut self, position: Position, outcome: Outcome) -> Outcome<Position> {
        match outcome {
            Ok(value) => {
                let result = self.code.instructions[position.pc].a as usize;
                self.stack.values_mut()[position.base + result] = value;
                Ok(Position { pc: position.pc + 1, ..position })
            }
            Err(fault) => {
                self.fuel = 1;
                self.rescue(fault, position)
            }
        }
    }

    fn put_aside(&mut self, position: Position) {
        let used = position.base + self.code.routine_at(position.pc).registers as usize;
        let stack = match used {
            ..=COPIED_REGISTERS => self.stack.move_out(used),
            _ => take(&mut self.stack),
        };
        let stopped = Stopped { stack, position, cleanups: take(&mut self.cleanups) };
        self.outer_depth += stopped.depth();
        self.stopped.insert(self.context.tasks.current(), stopped);
    }

    fn take_up(&mut self, task: TaskId) -> Outcome<Position> {
        let stopped = self.stopped.remove(&task).ok_or_else(faults::lost_task)?;
        self.outer_depth -= stopped.depth();
        let Stopped { stack, position, cleanups } = stopped;
        // A caller's frame may reach past the end of its callee's.
        let room = position.base + self.widest_frame;
        if stack.len() > COPIED_REGISTERS {
            self.stack = stack;
            self.make_room(room).inspect_err(|_| self.stack = Stack::default())?;
        } else {
            self.make_room(room)?;
            self.stack.move_in(stack);
        }
        (self.cleanups, self.waiting_room) = (cleanups, 0);
        Ok(position)
    }

    fn end_run(&mut self, outcome: Outcome) -> Flow {
        self.outer_depth -= take(&mut self.stopped).values().map(Stopped::depth).sum::<usize>();
        self.context.tasks = Default::default();
        // A fault that has been through a checkpoint has lost its file.
        Break(outcome.map_err(|fault| faults::with_file(fault, &self.program)))
    }
}
