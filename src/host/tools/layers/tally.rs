//! Counting a run's tool calls, and the time that it spends waiting for them.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::locked;
use crate::diagnostic::{Code, counted};
use crate::host::tools::{Answer, ToolCall};
use crate::host::{Host, Layer, Reply};
use crate::runtime::Fault;
use crate::value::Outcome;

pub struct Tally {
    most_calls: Option<usize>,
    counts: Mutex<Counts>,
}

#[derive(Default)]
struct Counts {
    calls: usize,
    under_way: usize,
    /// Since when some call has been under way, and for how long before that.
    waiting_since: Option<Instant>,
    waited: Duration,
}

impl Tally {
    pub fn new(most_calls: Option<usize>) -> Tally {
        Tally { most_calls, counts: Mutex::default() }
    }

    pub fn calls(&self) -> usize {
        locked(&self.counts).calls
    }

    pub fn waited(&self) -> Duration {
        let counts = locked(&self.counts);
        counts.waited + counts.waiting_since.map_or(Duration::ZERO, |since| since.elapsed())
    }

    fn begin(&self) -> Outcome<()> {
        let counts = &mut *locked(&self.counts);
        if Some(counts.calls) == self.most_calls {
            let limit = counted(counts.calls, "tool call");
            return Err(Fault::new(Code::R022, format!("the program passed its limit of {limit}"))
                .suggest("look for a loop that never ends, or raise --max-tool-calls"));
        }
        (counts.calls, counts.under_way) = (counts.calls + 1, counts.under_way + 1);
        counts.waiting_since.get_or_insert_with(Instant::now);
        Ok(())
    }

    fn end(&self) {
        let counts = &mut *locked(&self.counts);
        counts.under_way -= 1;
        if let Some(since) = counts.waiting_since.take_if(|_| counts.under_way == 0) {
            counts.waited += since.elapsed();
        }
    }
}

pub struct Counter {
    pub inner: Arc<dyn Host>,
    pub tally: Arc<Tally>,
}

impl Layer for Counter {
    fn below(&self) -> &dyn Host {
        &*self.inner
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        self.tally.begin()?;
        let reply = self.inner.call_tool(call);
        self.tally.end();
        reply
    }
}
