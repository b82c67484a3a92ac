//! Writing calls into the ledger, and answering from it.

use std::ffi::OsString;
use std::sync::Arc;

use super::ledger::Key;
use super::{Watch, called};
use crate::host::tools::text::shortened;
use crate::host::tools::{Answer, ToolCall};
use crate::host::{Host, Layer, Reply};
use crate::runtime::Budget;
use crate::value::Outcome;

/// Bytes of one text, and of all the arguments, that a receipt shows.
const TEXT_BYTES: usize = 40;
const ARGUMENT_BYTES: usize = 160;

pub struct Replay {
    pub inner: Arc<dyn Host>,
    pub watch: Arc<Watch>,
}

impl Layer for Replay {
    fn below(&self) -> &dyn Host {
        &*self.inner
    }

    /// An MCP tool is always asked for its whole reply, which then serves a call of either form.
    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        let Some(tool) = called(&*self.inner, call) else { return self.inner.call_tool(call) };
        let key = Key::of(tool, call);
        let recalled = self.watch.ledger().recall(key, tool);
        let answer = match recalled {
            Some(answer) => answer,
            None if tool.route.is_none() => self.inner.call_tool(call)?,
            None => {
                let members = call.members(tool.params()).into_iter();
                let arguments = members.map(|(name, value)| (name, value.to_owned())).collect();
                self.inner.call_tool(&ToolCall { arguments, is_whole: true, ..*call })?
            }
        };
        Ok(answer.and_then(|answer| call.shaped(answer)))
    }
}

pub struct Recorder {
    pub inner: Arc<dyn Host>,
    pub watch: Arc<Watch>,
}

impl Layer for Recorder {
    fn below(&self) -> &dyn Host {
        &*self.inner
    }

    /// A call that the run is stopped in stays begun.
    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        let Some(tool) = called(&*self.inner, call) else { return self.inner.call_tool(call) };
        self.inner.interrupt().poll()?;
        // The ledger has a limit of its own, and is not the program's to pay for.
        let unmetered = Budget::default();
        let position = unmetered.enter(|| {
            let shown = shortened(&self.watch.shown(tool, call, TEXT_BYTES), ARGUMENT_BYTES);
            let key = Key::of(tool, call);
            self.watch.ledger().begin(key, tool, shown)
        });
        let result = self.inner.call_tool(call)?;
        unmetered.enter(|| self.watch.ledger().end(position, &result));
        Ok(result)
    }

    fn note_set_aside(&self) {
        self.watch.ledger().has_set_aside = true;
    }

    /// What a program takes from the environment is as secret as what a configuration takes.
    fn variable(&self, name: &str) -> Outcome<Option<OsString>> {
        Ok(self.inner.variable(name)?.inspect(|value| self.watch.keep_secret(value)))
    }

    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>> {
        let variables = self.inner.variables()?;
        variables.iter().for_each(|(_, value)| self.watch.keep_secret(value));
        Ok(variables)
    }
}
