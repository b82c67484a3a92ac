//! What `async` makes and `await` reads: the place for a task's outcome.

use std::slice;

use super::{Queue, Scheduler, TaskId, Turn};
use crate::runtime::Fault;
use crate::value::{HandleKind, Outcome, Value};

/// It lasts as long as the task's handle.
#[derive(Default)]
pub(super) struct Promise {
    pub outcome: Option<Outcome>,
    pub was_awaited: bool,
    pub waiters: Vec<Waiter>,
}

pub(super) struct Waiter {
    pub task: TaskId,
    /// A task or a list of them.
    pub wanted: Value,
    /// How many of those are known to have ended.
    pub ended: usize,
}

fn handles(wanted: &Value) -> &[Value] {
    wanted.as_list().unwrap_or(slice::from_ref(wanted))
}

fn task_of(handle: &Value) -> TaskId {
    TaskId(handle.as_handle().map_or(0, |handle| handle.number))
}

impl Scheduler {
    /// Starts a task, and gives its handle.
    pub(super) fn promise(&mut self, function: Value) -> Outcome {
        self.sweep();
        let task = self.start(function, Queue::Last)?;
        self.promises.insert(task, Promise::default());
        Ok(self.issue(HandleKind::Task, task.0))
    }

    pub(super) fn result_of(&mut self, wanted: Value) -> Outcome {
        self.sweep();
        for handle in handles(&wanted) {
            self.number_of(handle, HandleKind::Task)?;
        }
        let waiter = Waiter { task: self.current, wanted, ended: 0 };
        self.serve(waiter).unwrap_or_else(|| Err(Fault::wait()))
    }

    /// What the waiter wants, unless it must wait for one more task. Of several failures, that is the first.
    fn serve(&mut self, waiter: Waiter) -> Option<Outcome> {
        let wanted = waiter.wanted.clone();
        for (ended, handle) in handles(&wanted).iter().enumerate().skip(waiter.ended) {
            let promise = self.promises.entry(task_of(handle)).or_default();
            if promise.outcome.is_none() {
                promise.waiters.push(Waiter { ended, ..waiter });
                return None;
            }
        }
        let outcomes: Vec<Outcome> =
            handles(&wanted).iter().filter_map(|it| self.read(it)).collect();
        match wanted.as_list() {
            Some(_) => Some(outcomes.into_iter().collect()),
            None => outcomes.into_iter().next(),
        }
    }

    fn read(&mut self, handle: &Value) -> Option<Outcome> {
        let promise = self.promises.get_mut(&task_of(handle))?;
        promise.was_awaited = true;
        promise.outcome.clone()
    }

    /// Keeps the outcome of a task that has ended, and wakes those that waited for it.
    pub(super) fn fulfil(&mut self, task: TaskId, outcome: Outcome) {
        let Some(promise) = self.promises.get_mut(&task) else {
            return self.failures.note(task, outcome);
        };
        promise.outcome = Some(outcome);
        for waiter in std::mem::take(&mut promise.waiters) {
            let waiting = waiter.task;
            let served = self.serve(waiter);
            self.ready.extend(served.map(|outcome| Turn::resuming(waiting, outcome)));
        }
    }

    /// Nothing can await this task any more.
    pub(super) fn forget(&mut self, task: TaskId) {
        if let Some(Promise { outcome: Some(outcome), was_awaited: false, .. }) =
            self.promises.remove(&task)
        {
            self.failures.note(task, outcome);
        }
    }
}
