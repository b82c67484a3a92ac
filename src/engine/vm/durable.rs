//! Running on a journal: offering it checkpoints, and going on from its last one.

use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;
use std::sync::Arc;

use super::checkpoint::Unfit;
use super::run::Pause;
use super::{Position, Vm};
use crate::builtins::saving::{Request, Saving, reopen_streams};
use crate::builtins::tasks::Queue;
use crate::diagnostic::{Cause, Code, SourceFile, Sources};
use crate::engine::calls;
use crate::frontends;
use crate::host::journal::{Journal, Upgrade};
use crate::host::relay::Relay;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// Calls and turns between offers of a checkpoint. It is short, since each turn may be an effect.
const PERIOD: u32 = 31;

impl Vm {
    /// Calls the function, or goes on with the call of it that the journal has.
    pub fn run_durably(
        &mut self,
        journal: &Arc<Journal>,
        function: &Value,
        args: Vec<Value>,
    ) -> Outcome {
        let saving = self.context.saving.insert(Rc::new(Saving::on(journal.clone()))).clone();
        let position = match self.resume_from(journal)? {
            Some(position) => position,
            None => {
                let position = self.start(function, args)?;
                if self.program.sources.is_some() {
                    // Only a checkpoint tells a later run what this program is.
                    journal.offer_checkpoint(true, || self.save(position).ok())?;
                }
                position
            }
        };
        self.run_offering(position, |vm, position| vm.offer_checkpoint(journal, &saving, position))
    }

    /// The same for a run that can pause, whose relay has its checkpoint.
    pub fn run_pausably(&mut self, relay: &Relay, function: &Value, args: Vec<Value>) -> Outcome {
        let position = match relay.checkpoint() {
            Some(state) => self.restore(&state).map_err(|unfit| {
                Fault::new(Code::R028, format!("cannot use the run's checkpoint: {unfit}"))
            })?,
            None => self.start(function, args)?,
        };
        self.run_offering(position, |vm, position| {
            vm.interrupt.poll().map(|()| relay.offer_checkpoint(|| vm.save(position).ok()))
        })
    }

    /// Runs to the end, and stops now and then where the VM can be saved.
    fn run_offering(
        &mut self,
        mut position: Position,
        offer: impl Fn(&Vm, Position) -> Outcome<()>,
    ) -> Outcome {
        loop {
            if self.fuel == 0 {
                self.fuel = PERIOD;
            }
            // SAFETY: all that gives a position here leaves a sound one.
            let flow = match unsafe { self.interpret(&mut position) } {
                Pause::Returned(value) => self.end_task(Ok(value)),
                Pause::Fault(fault) if fault.cause() != Cause::Checkpoint => {
                    self.recover(fault, position)
                }
                _ => match offer(self, position) {
                    Ok(()) => Continue(position),
                    Err(fault) => self.recover(fault, position),
                },
            };
            position = match flow {
                Continue(position) => position,
                Break(outcome) => return outcome,
            };
        }
    }

    fn offer_checkpoint(
        &self,
        journal: &Journal,
        saving: &Saving,
        position: Position,
    ) -> Outcome<()> {
        self.interrupt.poll()?;
        let is_needed = saving.request.take() != Request::None;
        if is_needed && journal.is_replaying() {
            saving.request.set(Request::AfterNext);
        }
        journal.offer_checkpoint(is_needed, || self.save(position).ok())
    }

    /// Starts the task of an upgrade, if one is due. It is a fresh start for a run that has failed.
    pub(super) fn admit_upgrade(&mut self) -> Outcome<()> {
        let (Some(function), Some(turn)) = (self.program.upgrade, self.context.tasks.idle_turn())
        else {
            return Ok(());
        };
        let due = self.context.host.journal().map(|journal| journal.upgrade_after(turn));
        if let Some(Upgrade { path, text }) = due.transpose()?.flatten() {
            let task = calls::closure(&self.program, function, [path.into(), text.into()].into());
            self.context.tasks.forget_result();
            self.context.tasks.start(task, Queue::First)?;
        }
        Ok(())
    }

    /// Restores the journal's checkpoint. With none, the run is replayed from its beginning.
    fn resume_from(&mut self, journal: &Journal) -> Outcome<Option<Position>> {
        let Some((checkpoint, state)) = journal.checkpoint()? else {
            return journal.replay_all(None).map(|()| None);
        };
        let given = self.program.sources.clone();
        let restored = match &checkpoint.bytecode {
            Some(fingerprint) => self.restore_first_format(fingerprint, &state),
            None => self.restore(&state),
        };
        self.interrupt.poll()?;
        if let Some((given, known)) = given.as_ref().zip(self.program.sources.as_ref()) {
            offer_upgrade(journal, known, &given.files()[0])?;
        }
        match restored {
            Ok(position) => {
                let state =
                    if checkpoint.bytecode.is_some() { self.save(position)? } else { state };
                journal.replay_from(checkpoint, &state)?;
                match reopen_streams(&mut self.context)? {
                    true => Ok(Some(position)),
                    false => Err(journal.damaged()),
                }
            }
            Err(Unfit::Damaged) => Err(journal.damaged()),
            Err(unfit) => {
                let cause =
                    format!("its checkpoint is from ilo {}, and {unfit}", checkpoint.release);
                journal.replay_all(Some(cause)).map(|()| None)
            }
        }
    }
}

/// Refuses the file that is `given` unless the run has it already, or an earlier version of it.
fn offer_upgrade(journal: &Journal, known: &Sources, given: &SourceFile) -> Outcome<()> {
    let is_upgrade = frontends::is_upgrade(known, given);
    if is_upgrade.map_err(|(cause, advice)| journal.refusal(&cause, advice))? {
        let path = given.path.clone().unwrap_or_else(|| "code".to_owned());
        journal.offer_upgrade(Upgrade { path, text: given.text.clone() });
    }
    Ok(())
}
