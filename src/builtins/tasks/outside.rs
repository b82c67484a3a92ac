//! The waits that the outside world ends: sleeps, and calls that block.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::ending::Policy;
use super::threads::{Call, Threads, Until};
use super::timers::{SLACK, Timers, since_1970};
use super::{Scheduler, Turn};
use crate::builtins::Native;
use crate::host::Host;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

#[derive(Default)]
pub(super) struct Outside {
    pub timers: Timers,
    pub threads: Option<Box<Threads>>,
}

impl Scheduler {
    /// Sleeps, and lets any other tasks run meanwhile.
    pub fn sleep(&mut self, time: Duration, host: &dyn Host) -> Outcome {
        // An isolated run may gain a task while it sleeps, by an upgrade.
        if !self.has_others() && self.policy == Policy::Joined {
            return host.sleep(time).map(|()| Value::NIL);
        }
        self.outside.timers.add(self.current, self.turns, since_1970(host.now()?), time);
        Err(Fault::wait())
    }

    /// Ends the turn until another thread has made this call.
    pub fn call_aside(&mut self, run: Native, args: &mut [Value], host: &Arc<dyn Host>) -> Outcome {
        let args = args.iter_mut().map(Value::take).collect();
        let unused = || Box::new(Threads::new(host.clone(), VecDeque::new()));
        let threads = self.outside.threads.get_or_insert_with(unused);
        threads.add(Call { task: self.current, run, args, strand: None });
        Err(Fault::wait())
    }
}

impl Outside {
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.threads.iter().flat_map(|threads| threads.calls())
    }

    /// Waits until a task is ready, if any waits for the outside.
    pub fn wait(&mut self, host: &dyn Host, ready: &mut VecDeque<Turn>) -> Outcome<()> {
        let deadline = self.timers.first_deadline();
        if self.calls().next().is_some() {
            host.flush()?;
            if self.admit_call(deadline.map_or(Until::Never, Until::Deadline), ready)? {
                return Ok(());
            }
        } else if let Some(deadline) = deadline {
            let left = deadline.saturating_sub(since_1970(host.now()?));
            if !left.is_zero() {
                host.sleep(left)?;
            }
        }
        self.admit_sleeper(ready);
        Ok(())
    }

    /// Makes ready the tasks whose calls have ended, and those that have overslept.
    pub fn admit_overdue(&mut self, host: &dyn Host, ready: &mut VecDeque<Turn>) -> Outcome<()> {
        while self.calls().next().is_some() && self.admit_call(Until::Now, ready)? {}
        if self.timers.first_deadline().is_some() {
            let long_ago = since_1970(host.now()?).saturating_sub(SLACK);
            while self.timers.first_deadline().is_some_and(|deadline| deadline < long_ago) {
                self.admit_sleeper(ready);
            }
        }
        Ok(())
    }

    fn admit_sleeper(&mut self, ready: &mut VecDeque<Turn>) {
        ready.extend(self.timers.wake_first().map(|task| Turn::resuming(task, Ok(Value::NIL))));
    }

    /// Tells whether a call ended in time.
    fn admit_call(&mut self, until: Until, ready: &mut VecDeque<Turn>) -> Outcome<bool> {
        let Some(threads) = &mut self.threads else { return Ok(false) };
        let Some((task, outcome)) = threads.next_ended(until)? else { return Ok(false) };
        // The call took real time, which the sleepers' order must allow for.
        self.timers.clock = None;
        ready.push_back(Turn::resuming(task, outcome));
        Ok(true)
    }
}
