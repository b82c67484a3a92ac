//! The waits that the outside world ends: sleeps, and calls that block.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::threads::{Call, Threads};
use super::timers::{SLACK, Timers};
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

fn now(host: &dyn Host) -> Outcome<Duration> {
    Ok(host.now()?.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default())
}

impl Scheduler {
    /// Sleeps, and lets any other tasks run meanwhile.
    pub fn sleep(&mut self, time: Duration, host: &dyn Host) -> Outcome {
        if !self.has_others() {
            return host.sleep(time).map(|()| Value::NIL);
        }
        self.outside.timers.add(self.current, self.turns, now(host)?, time);
        Err(Fault::wait())
    }

    /// Ends the turn until another thread has made this call.
    pub fn call_aside(&mut self, run: Native, args: &mut [Value], host: &Arc<dyn Host>) -> Outcome {
        let call = Call { run, args: args.iter_mut().map(Value::take).collect() };
        let threads = self.outside.threads.get_or_insert_with(|| Box::new(Threads::new(&**host)));
        threads.add(self.current, call, host);
        Err(Fault::wait())
    }
}

impl Outside {
    fn has_calls(&self) -> bool {
        self.threads.as_ref().is_some_and(|threads| threads.is_busy())
    }

    /// Waits until a task is ready, if any waits for the outside.
    pub fn wait(&mut self, host: &Arc<dyn Host>, ready: &mut VecDeque<Turn>) -> Outcome<()> {
        let until_first = |deadline: Duration| now(&**host).map(|now| deadline.saturating_sub(now));
        let left = self.timers.first_deadline().map(until_first).transpose()?;
        if self.has_calls() {
            host.flush()?;
            let has_ended = self.admit_call(left.unwrap_or(Duration::MAX), host, ready)?;
            if has_ended && left != Some(Duration::ZERO) {
                return Ok(());
            }
        } else if let Some(left) = left.filter(|left| !left.is_zero()) {
            host.sleep(left)?;
        }
        self.admit_sleeper(ready);
        Ok(())
    }

    /// Makes ready the tasks whose calls have ended, and those that have overslept.
    pub fn admit_overdue(
        &mut self,
        host: &Arc<dyn Host>,
        ready: &mut VecDeque<Turn>,
    ) -> Outcome<()> {
        while self.has_calls() && self.admit_call(Duration::ZERO, host, ready)? {}
        if self.timers.first_deadline().is_some() {
            let long_ago = now(&**host)?.saturating_sub(SLACK);
            while self.timers.first_deadline().is_some_and(|deadline| deadline < long_ago) {
                self.admit_sleeper(ready);
            }
        }
        Ok(())
    }

    fn admit_sleeper(&mut self, ready: &mut VecDeque<Turn>) {
        ready.extend(self.timers.wake_first().map(|task| Turn::resuming(task, Ok(Value::NIL))));
    }

    /// Tells whether a call ended within `patience`.
    fn admit_call(
        &mut self,
        patience: Duration,
        host: &Arc<dyn Host>,
        ready: &mut VecDeque<Turn>,
    ) -> Outcome<bool> {
        let Some(threads) = &mut self.threads else { return Ok(false) };
        let Some((task, outcome)) = threads.next_ended(patience, host)? else { return Ok(false) };
        // The call took real time, which the sleepers' order must allow for.
        self.timers.clock = None;
        ready.push_back(Turn::resuming(task, outcome));
        Ok(true)
    }
}
