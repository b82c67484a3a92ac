//! Asking a person before a call is sent.

use std::sync::{Arc, Mutex, mpsc};

use super::{Watch, called, locked};
use crate::diagnostic::{Code, closest};
use crate::host::tools::text::shortened;
use crate::host::tools::{Answer, Tool, ToolCall};
use crate::host::waiting::receive;
use crate::host::{Grant, Host, Layer, Reply};
use crate::runtime::Fault;
use crate::value::Outcome;

/// Bytes of one text, and of all the arguments, that a question shows.
const TEXT_BYTES: usize = 2000;
const ARGUMENT_BYTES: usize = 16_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Accepted,
    Declined,
    /// There is nobody to ask.
    Unasked,
}

pub struct Approver {
    /// The tools to ask about. All of them means all that act.
    pub tools: Grant,
    /// Puts a question, whose answer comes later.
    pub ask: Box<dyn Fn(String, mpsc::Sender<Verdict>) + Send + Sync>,
}

pub struct Approval {
    inner: Arc<dyn Host>,
    watch: Arc<Watch>,
    approver: Approver,
    /// Held while a question is open. After a refusal, other workers of `par-map` ask no more.
    last: Mutex<Verdict>,
}

impl Approval {
    pub fn new(inner: Arc<dyn Host>, watch: Arc<Watch>, approver: Approver) -> Approval {
        Approval { inner, watch, approver, last: Verdict::Accepted.into() }
    }

    fn is_needed(&self, tool: &Tool) -> bool {
        match &self.approver.tools {
            Grant::All => !tool.is_read_only,
            Grant::Only(names) => names.iter().any(|name| self.is_meant(tool, name)),
        }
    }

    /// A misspelt name must not let calls through unasked.
    fn is_meant(&self, tool: &Tool, name: &str) -> bool {
        tool.is_covered_by(name)
            || (closest(name, [tool.name.as_str()]).is_some()
                && !self.inner.tools().iter().any(|other| other.is_covered_by(name)))
    }

    fn obtain(&self, tool: &Tool, call: &ToolCall) -> Outcome<()> {
        let (mut last, interrupt) = (locked(&self.last), self.inner.interrupt());
        if *last == Verdict::Accepted {
            let arguments = shortened(&self.watch.shown(tool, call, TEXT_BYTES), ARGUMENT_BYTES);
            let (sender, verdicts) = mpsc::channel();
            (self.approver.ask)(format!("Allow this call?\n{} {arguments}", tool.name), sender);
            *last = receive(&verdicts, interrupt).unwrap_or(Verdict::Declined);
            interrupt.poll()?;
        }
        let cause = match *last {
            Verdict::Accepted => return Ok(()),
            Verdict::Declined => "the user did not approve it",
            Verdict::Unasked => "--confirm-tools needs a client that supports elicitation",
        };
        Err(Fault::new(Code::R022, format!("`{}` was not called: {cause}", tool.name)))
    }
}

impl Layer for Approval {
    fn below(&self) -> &dyn Host {
        &*self.inner
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        if let Some(tool) = called(&*self.inner, call).filter(|tool| self.is_needed(tool)) {
            self.obtain(tool, call)?;
        }
        self.inner.call_tool(call)
    }
}
