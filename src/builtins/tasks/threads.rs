//! Calls that block, such as requests, each on a thread while its task waits.
//!
//! Values cannot be shared between threads, so a call has copies of its arguments and a context of its own.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::TaskId;
use crate::builtins::{Context, Native};
use crate::host::{GLANCE, Host, Interrupt, in_background};
use crate::runtime::{Fault, limits};
use crate::value::{Copier, Outcome, Value};

/// How long a run that was stopped gives its calls to end their child processes.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct Call {
    pub run: Native,
    pub args: Vec<Value>,
}

/// Values on their way to another thread.
struct Parcel<T>(T);

// SAFETY: a parcel is made only of fresh copies, which share no memory with any other value.
unsafe impl<T> Send for Parcel<T> {}

type Ended = (TaskId, thread::Result<Parcel<Outcome>>);

pub(super) struct Threads {
    pub under_way: BTreeMap<TaskId, Call>,
    /// Those that wait for a thread.
    pub queued: VecDeque<(TaskId, Call)>,
    sender: Sender<Ended>,
    ended: Receiver<Ended>,
    interrupt: Interrupt,
}

impl Threads {
    pub fn new(host: &dyn Host) -> Threads {
        let (sender, ended) = mpsc::channel();
        let (under_way, queued) = Default::default();
        Threads { under_way, queued, sender, ended, interrupt: host.interrupt().clone() }
    }

    pub fn is_busy(&self) -> bool {
        !self.under_way.is_empty()
    }

    pub fn add(&mut self, task: TaskId, call: Call, host: &Arc<dyn Host>) {
        self.queued.push_back((task, call));
        self.fill(host);
    }

    fn fill(&mut self, host: &Arc<dyn Host>) {
        while self.under_way.len() < limits::OVERLAPPING_CALLS
            && let Some((task, call)) = self.queued.pop_front()
        {
            self.launch(task, &call, host.clone());
            self.under_way.insert(task, call);
        }
    }

    fn launch(&self, task: TaskId, call: &Call, host: Arc<dyn Host>) {
        let args = Parcel(call.args.iter().map(detached).collect::<Vec<_>>());
        let (run, sender) = (call.run, self.sender.clone());
        let work = move || {
            let mut args = args;
            Parcel(run(&mut Context::new(host), &mut args.0).map(|value| detached(&value)))
        };
        let started =
            in_background(move || drop(sender.send((task, catch_unwind(AssertUnwindSafe(work))))));
        if started.is_err() {
            let refusal = Fault::argument("the system would not start a thread");
            drop(self.sender.send((task, Ok(Parcel(Err(refusal))))));
        }
    }

    /// The next call to end, unless that takes longer than `patience`.
    pub fn next_ended(
        &mut self,
        patience: Duration,
        host: &Arc<dyn Host>,
    ) -> Outcome<Option<(TaskId, Outcome)>> {
        let start = Instant::now();
        loop {
            let left = patience.saturating_sub(start.elapsed());
            if let Ok((task, ended)) = self.ended.recv_timeout(left.min(GLANCE)) {
                self.under_way.remove(&task);
                self.interrupt.poll()?;
                self.fill(host);
                return Ok(Some((task, ended.unwrap_or_else(|panic| resume_unwind(panic)).0)));
            }
            self.interrupt.poll()?;
            if left <= GLANCE {
                return Ok(None);
            }
        }
    }
}

/// A copy that shares nothing, not even a shape that its thread remembers.
fn detached(value: &Value) -> Value {
    Copier::default().copy(value)
}

impl Drop for Threads {
    fn drop(&mut self) {
        let start = Instant::now();
        let left = || GRACE.saturating_sub(start.elapsed());
        while self.interrupt.is_raised()
            && self.under_way.pop_first().is_some()
            && self.ended.recv_timeout(left()).is_ok()
        {}
    }
}
