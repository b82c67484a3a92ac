//! How a task ends, and how a run does.

use std::mem::take;

use serde::{Deserialize, Serialize};

use super::{Next, Scheduler, TaskId, Turn};
use crate::builtins::context::warn;
use crate::diagnostic::render::in_one_line;
use crate::diagnostic::{Cause, Code, counted};
use crate::host::{Host, Level};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Policy {
    /// A task's failure is for whoever awaits it, and the entry's ends the run.
    #[default]
    Joined,
    /// A fault ends only its own task, even the entry, and a task may stay parked for good.
    Isolated,
}

impl Policy {
    /// Whether a wait that has ended gets its turn even if other tasks are always ready.
    pub fn is_fair(self) -> bool {
        self == Policy::Joined
    }
}

/// The failures that nothing awaited.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Failures {
    /// That of the task which started first.
    pub first: Option<(TaskId, Fault)>,
    pub count: usize,
    pub has_warned: bool,
}

impl Failures {
    pub fn note(&mut self, task: TaskId, outcome: Outcome) {
        let fault = match outcome.as_ref().map(Value::as_result) {
            Ok(Some(Err(cause))) => Fault::new(Code::R014, format!("a task failed: {cause}")),
            Ok(_) => return,
            Err(fault) => fault.clone(),
        };
        self.count += 1;
        if self.first.as_ref().is_none_or(|(first, _)| task < *first) {
            self.first = Some((task, fault));
        }
    }

    fn into_fault(self) -> Option<Fault> {
        let (task, mut fault) = self.first?;
        fault.0.notes.push(format!("in task {}, which nothing awaited", task.0));
        if self.count > 1 {
            fault.0.notes.push(format!("{} failed too", counted(self.count - 1, "other task")));
        }
        Some(fault)
    }
}

impl Scheduler {
    /// Chooses [`Policy::Isolated`] for this run. It then gives its first fault, once all else is done.
    pub fn isolate(&mut self) {
        self.policy = Policy::Isolated;
    }

    /// Lets an isolated run end well, whatever has failed so far.
    pub fn forget_result(&mut self) {
        self.result = None;
    }

    /// Ends the current task. Gives the run's outcome if that ends the run.
    pub fn finish(&mut self, outcome: Outcome, host: &dyn Host) -> Option<Outcome> {
        let (is_entry, has_others) = (self.current == TaskId::ENTRY, self.has_others());
        self.tasks_ended += 1;
        match (outcome, self.policy) {
            (Err(fault), _) if fault.is_final() => return Some(Err(fault)),
            (Err(fault), Policy::Isolated) if fault.can_be_caught() => {
                let is_first = !matches!(self.result, Some(Err(_)));
                if has_others || !is_first {
                    // A replay does not say it again. A host that has failed will do so again.
                    drop(host.report(Level::Error, &in_one_line(&fault.0)));
                }
                self.result = if is_first { Some(Err(fault)) } else { self.result.take() };
            }
            (Ok(value), _) if is_entry => _ = self.result.get_or_insert(Ok(value)),
            (Ok(_), Policy::Isolated) => {}
            (Err(fault), _) if is_entry || !fault.can_be_caught() => return self.stop(fault),
            (outcome, _) => {
                self.sweep();
                self.fulfil(self.current, outcome);
                self.warn_of_first_failure(host);
            }
        }
        None
    }

    /// The run may go on for days, and only its end tells the whole of it.
    fn warn_of_first_failure(&mut self, host: &dyn Host) {
        if let (Some((task, fault)), None, false) =
            (&self.failures.first, &self.result, self.failures.has_warned)
        {
            let message = format!("task {} failed, and nothing awaits it", task.0);
            warn(host, Code::W120, &format!("{message}: {}", fault.0.message));
            self.failures.has_warned = true;
        }
    }

    /// Ends the run with a fault. An entry that is waiting meets it first, and runs what it deferred.
    fn stop(&mut self, fault: Fault) -> Option<Outcome> {
        if self.current == TaskId::ENTRY || self.result.is_some() || self.policy == Policy::Isolated
        {
            let hidden = fault.exit_status().filter(|&status| status == 0);
            return Some(Err(hidden.and_then(|_| self.unheard()).unwrap_or(fault)));
        }
        let turn = self.abandon_all(fault);
        self.ready.push_back(turn);
        None
    }

    /// Drops every task but the entry, which is to meet the fault.
    fn abandon_all(&mut self, fault: Fault) -> Turn {
        (self.ready, self.parked, self.outside) = Default::default();
        self.promises.values_mut().for_each(|promise| promise.waiters.clear());
        for channel in self.channels.values_mut() {
            channel.waiters.clear();
            channel.items.truncate(channel.room);
        }
        self.tasks_ended = self.tasks_started;
        Turn::resuming(TaskId::ENTRY, Err(fault))
    }

    /// The first failure that has not been awaited, now that none will be.
    fn unheard(&mut self) -> Option<Fault> {
        let tasks: Vec<TaskId> = self.promises.keys().copied().collect();
        tasks.into_iter().for_each(|task| self.forget(task));
        take(&mut self.failures).into_fault()
    }

    /// No task is ready, and none ever will be.
    pub(super) fn standstill(&mut self, host: &dyn Host) -> Next {
        let waits = self.waits();
        match (self.result.take(), self.policy) {
            (result, Policy::Isolated) => Next::End(result.unwrap_or(Ok(Value::NIL))),
            (Some(result), Policy::Joined) => {
                if !waits.is_empty() {
                    let message = format!("the program ended with {}", waits.join(" and "));
                    warn(host, Code::W120, &message);
                }
                Next::End(self.unheard().map_or(result, Err))
            }
            (None, Policy::Joined) => {
                let mut fault = self.deadlock(&waits);
                if let Some(Fault(failure)) = self.unheard() {
                    fault.0.notes.push(format!("a task had failed: {}", failure.message));
                    fault.0.suggestion = Some("await that task to see where it failed".to_owned());
                }
                Next::Turn(self.abandon_all(fault))
            }
        }
    }

    fn deadlock(&self, waits: &[String]) -> Fault {
        let cause = match self.tasks_started > self.tasks_ended {
            true => format!("every task is waiting, with {}", waits.join(" and ")),
            false => "no other task is left".to_owned(),
        };
        Fault::argument(format!("nothing can end this wait: {cause}"))
            .because(Cause::Deadlock)
            .suggest("each `recv` needs a `send`, and a `send` to a full channel needs a `recv`")
    }

    /// How many tasks wait in each builtin, in words.
    fn waits(&self) -> Vec<String> {
        let at_channels = |is_over_full| -> usize {
            let channels = self.channels.values().filter(|it| it.is_over_full() == is_over_full);
            channels.map(|channel| channel.waiters.len()).sum()
        };
        let awaiting = self.promises.values().map(|promise| promise.waiters.len()).sum();
        [(at_channels(false), "recv"), (at_channels(true), "send"), (awaiting, "await")]
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, builtin)| format!("{} in `{builtin}`", counted(count, "task")))
            .collect()
    }
}
