//! The tasks in a checkpoint. The stacks of those that are stopped follow that of the running one.

use super::{Restorer, Saver, Unfit};
use crate::builtins::tasks::{Scheduler, TaskId};
use crate::compile::{Detail, Opcode};
use crate::engine::vm::Vm;
use crate::engine::vm::tasks::{Stopped, StoppedTasks};
use crate::value::{Issuer, Outcome, Value};

/// The name of the scheduler's part.
pub const PART: &str = "tasks";

impl Vm {
    pub(super) fn save_tasks<'a>(&'a self, saver: &mut Saver<'a>) -> Outcome<()> {
        for (&task, stopped) in &self.stopped {
            saver.task(task, stopped)?;
        }
        if self.context.tasks.is_in_use() {
            saver.part(PART, self.context.tasks.save());
        }
        Ok(())
    }

    pub(super) fn restore_tasks(
        &mut self,
        part: &Value,
        stopped: StoppedTasks,
        issuer: Issuer,
    ) -> Option<()> {
        let called_by = |task: TaskId| {
            let pc = stopped.get(&task)?.position.pc;
            let Detail::Native(callable) = self.code.sites[pc].detail else { return None };
            Some(callable.run)
        };
        // What ends a wait writes to a register of the instruction, and goes on from the next.
        let is_in_call =
            |task: &Stopped| self.code.instructions[task.position.pc].opcode == Opcode::Native;
        stopped.values().all(is_in_call).then_some(())?;
        self.context.tasks = Scheduler::restore(part, issuer, called_by, &self.context.host)?;
        self.outer_depth = stopped.values().map(Stopped::depth).sum();
        self.stopped = stopped;
        Some(())
    }
}

impl Restorer<'_> {
    pub(super) fn stopped_tasks(&mut self) -> Result<StoppedTasks, Unfit> {
        let tasks = std::mem::take(&mut self.tasks);
        let restore = |task| {
            let (stack, position, cleanups) = self.stack()?;
            Ok((task, Stopped { stack, position, cleanups }))
        };
        tasks.into_iter().map(restore).collect()
    }
}
