//! The scheduler as a part of a checkpoint: a list of the values that it holds, and then a text of JSON
//! with all the rest. The names of the fields here are part of the format.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::channels::Channel;
use super::ending::{Failures, Policy};
use super::outside::Outside;
use super::promises::{Promise, Waiter};
use super::threads::{Call, Threads};
use super::timers::{Sleeper, Timers};
use super::{Scheduler, Step, TaskId, Turn};
use crate::builtins::Native;
use crate::host::Host;
use crate::host::journal::Strand;
use crate::runtime::Fault;
use crate::value::{HandleKind, Issuer, Outcome, Value};

/// A value's position in the list.
type Slot = usize;
type SavedOutcome = Result<Slot, Fault>;

#[derive(Serialize, Deserialize)]
struct Saved {
    policy: Policy,
    current: TaskId,
    tasks_started: u64,
    tasks_ended: u64,
    channels_opened: u64,
    turns: u64,
    ready: Vec<(TaskId, SavedStep)>,
    parked: Vec<TaskId>,
    promises: Vec<SavedPromise>,
    channels: Vec<SavedChannel>,
    clock: Option<Duration>,
    sleepers: Vec<((Duration, u64), Sleeper)>,
    calls: Vec<SavedCall>,
    result: Option<SavedOutcome>,
    failures: Failures,
    released: Vec<(HandleKind, u64)>,
}

#[derive(Serialize, Deserialize)]
enum SavedStep {
    Start(Slot),
    Resume(SavedOutcome),
}

#[derive(Serialize, Deserialize)]
struct SavedPromise {
    task: TaskId,
    outcome: Option<SavedOutcome>,
    was_awaited: bool,
    /// Each with what it wants, and how much of that has ended.
    waiters: Vec<(TaskId, Slot, usize)>,
}

#[derive(Serialize, Deserialize)]
struct SavedChannel {
    number: u64,
    room: usize,
    items: Slot,
    waiters: Vec<(TaskId, Slot)>,
}

#[derive(Serialize, Deserialize)]
struct SavedCall {
    task: TaskId,
    args: Slot,
    strand: Option<Strand>,
}

#[derive(Default)]
struct Writer(Vec<Value>);

impl Writer {
    fn value(&mut self, value: &Value) -> Slot {
        self.0.push(value.clone());
        self.0.len() - 1
    }

    fn outcome(&mut self, outcome: &Outcome) -> SavedOutcome {
        outcome.as_ref().map(|value| self.value(value)).map_err(Fault::clone)
    }

    fn turn(&mut self, turn: &Turn) -> (TaskId, SavedStep) {
        match &turn.step {
            Step::Start(function) => (turn.task, SavedStep::Start(self.value(function))),
            Step::Resume(outcome) => (turn.task, SavedStep::Resume(self.outcome(outcome))),
        }
    }

    fn promise(&mut self, task: TaskId, promise: &Promise) -> SavedPromise {
        let waiters = promise.waiters.iter().map(|it| (it.task, self.value(&it.wanted), it.ended));
        let waiters = waiters.collect();
        let outcome = promise.outcome.as_ref().map(|outcome| self.outcome(outcome));
        SavedPromise { task, outcome, was_awaited: promise.was_awaited, waiters }
    }

    fn channel(&mut self, number: u64, channel: &Channel) -> SavedChannel {
        let items = self.value(&channel.items.iter().cloned().collect());
        let waiters = channel.waiters.iter().map(|(task, handle)| (*task, self.value(handle)));
        SavedChannel { number, room: channel.room, items, waiters: waiters.collect() }
    }

    fn call(&mut self, call: &Call) -> SavedCall {
        SavedCall {
            task: call.task,
            args: self.value(&call.args.clone().into()),
            strand: call.strand,
        }
    }
}

struct Reader<'a>(&'a [Value]);

impl Reader<'_> {
    fn value(&self, slot: Slot) -> Option<Value> {
        self.0.get(slot).cloned()
    }

    fn list(&self, slot: Slot) -> Option<Vec<Value>> {
        Some(self.0.get(slot)?.as_list()?.to_vec())
    }

    fn outcome(&self, saved: SavedOutcome) -> Option<Outcome> {
        saved.map(|slot| self.value(slot)).transpose()
    }

    fn any_outcome(&self, saved: Option<SavedOutcome>) -> Option<Option<Outcome>> {
        saved.map_or(Some(None), |saved| self.outcome(saved).map(Some))
    }

    fn turn(&self, (task, step): (TaskId, SavedStep)) -> Option<Turn> {
        let step = match step {
            SavedStep::Start(function) => Step::Start(self.value(function)?),
            SavedStep::Resume(outcome) => Step::Resume(self.outcome(outcome)?),
        };
        Some(Turn { task, step })
    }

    fn promise(&self, saved: SavedPromise) -> Option<(TaskId, Promise)> {
        let waiter =
            |(task, wanted, ended)| Some(Waiter { task, wanted: self.value(wanted)?, ended });
        let (outcome, waiters) = (self.any_outcome(saved.outcome)?, all(saved.waiters, waiter)?);
        Some((saved.task, Promise { outcome, was_awaited: saved.was_awaited, waiters }))
    }

    fn channel(&self, saved: SavedChannel) -> Option<(u64, Channel)> {
        let waiters = all(saved.waiters, |(task, handle)| Some((task, self.value(handle)?)))?;
        let items = self.list(saved.items)?.into();
        Some((saved.number, Channel { room: saved.room, items, waiters }))
    }
}

fn all<S, T, C: FromIterator<T>>(saved: Vec<S>, read: impl Fn(S) -> Option<T>) -> Option<C> {
    saved.into_iter().map(read).collect()
}

impl Scheduler {
    pub fn save(&self) -> Value {
        let (mut writer, timers) = (Writer::default(), &self.outside.timers);
        let saved = Saved {
            policy: self.policy,
            current: self.current,
            tasks_started: self.tasks_started,
            tasks_ended: self.tasks_ended,
            channels_opened: self.channels_opened,
            turns: self.turns,
            ready: self.ready.iter().map(|turn| writer.turn(turn)).collect(),
            parked: self.parked.iter().copied().collect(),
            promises: self.promises.iter().map(|(&task, it)| writer.promise(task, it)).collect(),
            channels: self
                .channels
                .iter()
                .map(|(&number, it)| writer.channel(number, it))
                .collect(),
            clock: timers.clock,
            sleepers: timers.sleepers.iter().map(|(&due, &sleeper)| (due, sleeper)).collect(),
            calls: self.outside.calls().map(|call| writer.call(call)).collect(),
            result: self.result.as_ref().map(|outcome| writer.outcome(outcome)),
            failures: self.failures.clone(),
            released: self.issuer.iter().flat_map(Issuer::released).collect(),
        };
        writer.0.push(serde_json::to_string(&saved).ok().into());
        writer.0.into()
    }

    /// `issuer` made the handles that were unpacked with it. `called_by` gives the function of the
    /// builtin that a task has stopped in.
    pub fn restore(
        part: &Value,
        issuer: Issuer,
        called_by: impl Fn(TaskId) -> Option<Native>,
        host: &Arc<dyn Host>,
    ) -> Option<Scheduler> {
        let (json, values) = part.as_list()?.split_last()?;
        let (saved, reader): (Saved, _) =
            (serde_json::from_str(json.as_text()?).ok()?, Reader(values));
        let calls = all(saved.calls, |SavedCall { task, args, strand }| {
            Some(Call { task, run: called_by(task)?, args: reader.list(args)?, strand })
        })?;
        saved.released.into_iter().for_each(|(kind, number)| drop(issuer.issue(kind, number)));
        Some(Scheduler {
            policy: saved.policy,
            current: saved.current,
            tasks_started: saved.tasks_started,
            tasks_ended: saved.tasks_ended,
            channels_opened: saved.channels_opened,
            turns: saved.turns,
            ready: all(saved.ready, |turn| reader.turn(turn))?,
            parked: saved.parked.into_iter().collect(),
            promises: all(saved.promises, |promise| reader.promise(promise))?,
            channels: all(saved.channels, |channel| reader.channel(channel))?,
            result: reader.any_outcome(saved.result)?,
            outside: Outside {
                timers: Timers {
                    clock: saved.clock,
                    sleepers: saved.sleepers.into_iter().collect(),
                },
                threads: Some(Box::new(Threads::new(host.clone(), calls))),
            },
            failures: saved.failures,
            issuer: Some(issuer),
        })
    }
}
