//! The queue of ready tasks, and the ways into and out of it.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::channels::Channel;
use super::ending::{Failures, Policy};
use super::outside::Outside;
use super::promises::Promise;
use crate::host::Host;
use crate::runtime::{Fault, limits};
use crate::value::{HandleKind, Issuer, Outcome, Value};

/// Turns after which tasks that are always ready must let in those whose waits ended long ago.
const TURNS_BETWEEN_LOOKS: u64 = 1024;

/// Tasks are numbered as they start, and no number is used again.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct TaskId(pub u64);

impl TaskId {
    /// The call that the run began with.
    pub const ENTRY: TaskId = TaskId(0);
}

/// Where a task joins those that are ready.
#[derive(Clone, Copy)]
pub enum Queue {
    First,
    Last,
}

pub struct Turn {
    pub task: TaskId,
    pub step: Step,
}

pub enum Step {
    /// Call this function.
    Start(Value),
    /// Go on, with this as the outcome of the call that waited.
    Resume(Outcome),
}

pub enum Next {
    Turn(Turn),
    /// The run is over.
    End(Outcome),
}

/// The tasks of one run. It takes no memory until there is a task or a channel.
#[derive(Default)]
pub struct Scheduler {
    pub(super) policy: Policy,
    pub(super) current: TaskId,
    pub(super) tasks_started: u64,
    pub(super) tasks_ended: u64,
    pub(super) channels_opened: u64,
    pub(super) turns: u64,
    pub(super) ready: VecDeque<Turn>,
    pub(super) parked: HashSet<TaskId>,
    pub(super) promises: HashMap<TaskId, Promise>,
    pub(super) channels: HashMap<u64, Channel>,
    pub(super) outside: Outside,
    /// What the run will give, once its entry has ended.
    pub(super) result: Option<Outcome>,
    pub(super) failures: Failures,
    pub(super) issuer: Option<Issuer>,
}

impl Scheduler {
    /// Whether the run has ever been more than its entry.
    #[inline]
    pub fn is_in_use(&self) -> bool {
        self.tasks_started + self.channels_opened + self.turns > 0 || self.policy != Policy::Joined
    }

    /// Whether a task besides the current one has yet to end.
    #[inline]
    pub fn has_others(&self) -> bool {
        self.tasks_started > self.tasks_ended
    }

    /// The number of the last turn, if no task is ready for another.
    pub fn idle_turn(&self) -> Option<u64> {
        self.ready.is_empty().then_some(self.turns)
    }

    pub fn current(&self) -> TaskId {
        self.current
    }

    /// Starts a task that calls the function with no arguments.
    pub fn start(&mut self, function: Value, queue: Queue) -> Outcome<TaskId> {
        if self.tasks_started.saturating_sub(self.tasks_ended) >= limits::TASKS as u64 {
            let message = format!("{} tasks have started and not yet ended", limits::TASKS);
            return Err(Fault::argument(message).suggest("await some before starting more"));
        }
        self.tasks_started += 1;
        let task = TaskId(self.tasks_started);
        self.enqueue(Turn { task, step: Step::Start(function) }, queue);
        Ok(task)
    }

    /// Ends the turn until [`Scheduler::wake`].
    pub fn park(&mut self) -> Outcome {
        self.parked.insert(self.current);
        Err(Fault::wait())
    }

    /// Makes a task ready, and tells whether it was parked. If not, this does nothing.
    pub fn wake(&mut self, task: TaskId, queue: Queue) -> bool {
        let was_parked = self.parked.remove(&task);
        if was_parked {
            self.enqueue(Turn::resuming(task, Ok(Value::NIL)), queue);
        }
        was_parked
    }

    /// Whose turn it is now that the current task has waited or ended. It may have to wait to know.
    pub fn next(&mut self, host: &dyn Host) -> Next {
        self.turns += 1;
        let woken = match self.ready.is_empty() {
            true => self.outside.wait(host, &mut self.ready),
            false if self.turns.is_multiple_of(TURNS_BETWEEN_LOOKS) && self.policy.is_fair() => {
                self.outside.admit_overdue(host, &mut self.ready)
            }
            false => Ok(()),
        };
        if let Err(fault) = woken {
            return Next::End(Err(fault));
        }
        let next = self.ready.pop_front().map_or_else(|| self.standstill(host), Next::Turn);
        if let Next::Turn(turn) = &next {
            self.current = turn.task;
        }
        next
    }

    fn enqueue(&mut self, turn: Turn, queue: Queue) {
        match queue {
            Queue::First => self.ready.push_front(turn),
            Queue::Last => self.ready.push_back(turn),
        }
    }

    pub(super) fn issue(&mut self, kind: HandleKind, number: u64) -> Value {
        self.issuer.get_or_insert_default().issue(kind, number)
    }

    /// The number of one of this run's tasks or channels.
    pub(super) fn number_of(&self, value: &Value, kind: HandleKind) -> Outcome<u64> {
        let handle = value.as_handle().filter(|handle| handle.kind == kind);
        let handle = handle.ok_or_else(|| Fault::expected(kind.name(), value))?;
        match &self.issuer {
            Some(issuer) if issuer.has_issued(handle) => Ok(handle.number),
            _ => Err(Fault::argument(format!("{handle} belongs to another run"))
                .suggest("tasks and channels do not pass into or out of `par-map`")),
        }
    }

    /// Forgets the tasks and channels that the program can no longer name.
    pub(super) fn sweep(&mut self) {
        while let Some((kind, number)) = self.issuer.as_ref().and_then(Issuer::take_released) {
            match kind {
                HandleKind::Task => self.forget(TaskId(number)),
                HandleKind::Channel => drop(self.channels.remove(&number)),
            }
        }
    }
}

impl Turn {
    pub(super) fn resuming(task: TaskId, outcome: Outcome) -> Turn {
        Turn { task, step: Step::Resume(outcome) }
    }
}
