//! Calls that block, such as requests, each on a thread while its task waits.
//!
//! Values cannot be shared between threads, so a call has copies of its arguments and a context of its
//! own. In a durable run it has a strand of the journal too, and the order in which calls end is recorded.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::TaskId;
use super::timers::{SLACK, since_1970};
use crate::builtins::{Context, Native};
use crate::diagnostic::Code;
use crate::host::journal::Strand;
use crate::host::{GLANCE, Host, in_background};
use crate::runtime::{Fault, limits};
use crate::value::{Copier, Outcome, Value};

/// How long a run that was stopped gives its calls to end their child processes.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct Call {
    pub task: TaskId,
    pub run: Native,
    pub args: Vec<Value>,
    /// It has one from when it is first made, if the run is durable.
    pub strand: Option<Strand>,
}

/// When to give up waiting for a call.
#[derive(Clone, Copy)]
pub(super) enum Until {
    Now,
    /// This time, counted from 1970.
    Deadline(Duration),
    Never,
}

/// Values on their way to another thread.
struct Parcel<T>(T);

// SAFETY: a parcel is made only of fresh copies, which share no memory with any other value.
unsafe impl<T> Send for Parcel<T> {}

type Ended = (TaskId, thread::Result<Parcel<Outcome>>);

pub(super) struct Threads {
    host: Arc<dyn Host>,
    under_way: Vec<Call>,
    /// Those that wait for a thread.
    queued: VecDeque<Call>,
    /// Of the calls under way, those that have ended.
    arrived: VecDeque<(TaskId, Outcome)>,
    sender: Sender<Ended>,
    receiver: Receiver<Ended>,
}

impl Threads {
    /// The calls are not made until one is added or waited for.
    pub fn new(host: Arc<dyn Host>, queued: VecDeque<Call>) -> Threads {
        let (sender, receiver) = mpsc::channel();
        Threads { host, under_way: Vec::new(), queued, arrived: VecDeque::new(), sender, receiver }
    }

    /// Every call that a task waits for, the oldest first.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.under_way.iter().chain(&self.queued)
    }

    pub fn add(&mut self, call: Call) {
        self.queued.push_back(call);
        self.fill();
    }

    fn fill(&mut self) {
        while self.under_way.len() < limits::OVERLAPPING_CALLS
            && let Some(mut call) = self.queued.pop_front()
        {
            self.launch(&mut call);
            self.under_way.push(call);
        }
    }

    fn launch(&self, call: &mut Call) {
        let host: Arc<dyn Host> = match self.host.journal() {
            Some(journal) => {
                journal.strand(*call.strand.get_or_insert_with(|| journal.open_strand()))
            }
            None => self.host.clone(),
        };
        let args = Parcel(call.args.iter().map(detached).collect::<Vec<_>>());
        let (task, run, sender) = (call.task, call.run, self.sender.clone());
        let work = move || {
            let mut args = args;
            Parcel(run(&mut Context::new(host), &mut args.0).map(|value| detached(&value)))
        };
        let started =
            in_background(move || drop(sender.send((task, catch_unwind(AssertUnwindSafe(work))))));
        if started.is_err() {
            // No replay could meet this again, so the program may not catch it.
            let refusal = Fault::new(Code::R019, "the system would not start another thread");
            drop(self.sender.send((task, Ok(Parcel(Err(refusal))))));
        }
    }

    /// The next call to end, if one does in time.
    pub fn next_ended(&mut self, until: Until) -> Outcome<Option<(TaskId, Outcome)>> {
        self.fill();
        let host = self.host.clone();
        let task = match host.journal() {
            Some(journal) => {
                journal.choice("wake a task", || self.first_to_end(until, journal.unrecorded()))?
            }
            None => self.first_to_end(until, &*host)?,
        };
        let Some(task) = task else { return Ok(None) };
        let Some(at) = self.under_way.iter().position(|call| call.task == task) else {
            let cause = format!("the journal has task {} make a call that it now does not", task.0);
            return Err(Fault::new(Code::R028, cause));
        };
        let ended = loop {
            match self.arrived.iter().position(|(ended, _)| *ended == task) {
                Some(at) => break self.arrived.remove(at),
                None => self.receive(GLANCE)?,
            }
        };
        if let Some((journal, strand)) = host.journal().zip(self.under_way.remove(at).strand) {
            journal.close_strand(strand);
        }
        self.fill();
        Ok(ended)
    }

    /// A deadline that is long past comes before any call, or a stream of calls could starve a sleeper.
    fn first_to_end(&mut self, until: Until, clock: &dyn Host) -> Outcome<Option<TaskId>> {
        loop {
            let now = since_1970(clock.now()?);
            let left = match until {
                Until::Now => Duration::ZERO,
                Until::Deadline(deadline) if now.saturating_sub(deadline) > SLACK => {
                    return Ok(None);
                }
                Until::Deadline(deadline) => deadline.saturating_sub(now),
                Until::Never => GLANCE,
            };
            if self.arrived.is_empty() {
                self.receive(left.min(GLANCE))?;
            }
            if left.is_zero() || !self.arrived.is_empty() {
                return Ok(self.arrived.front().map(|&(task, _)| task));
            }
        }
    }

    fn receive(&mut self, patience: Duration) -> Outcome<()> {
        if let Ok((task, ended)) = self.receiver.recv_timeout(patience) {
            self.arrived.push_back((task, ended.unwrap_or_else(|panic| resume_unwind(panic)).0));
        }
        self.host.interrupt().poll()
    }
}

/// A copy that shares nothing, not even a shape that its thread remembers.
fn detached(value: &Value) -> Value {
    Copier::default().copy(value)
}

impl Drop for Threads {
    fn drop(&mut self) {
        if self.host.interrupt().is_raised() {
            let start = Instant::now();
            for _ in self.arrived.len()..self.under_way.len() {
                drop(self.receiver.recv_timeout(GRACE.saturating_sub(start.elapsed())));
            }
        }
        if let Some(journal) = self.host.journal() {
            journal.abandon_strands(self.calls().filter_map(|call| call.strand));
        }
    }
}
