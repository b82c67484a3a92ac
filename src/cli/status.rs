//! `ilo status`

use std::path::PathBuf;
use std::time::SystemTime;

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, say, say_json};
use crate::diagnostic::Sources;
use crate::engine::saved_result;
use crate::host::journal::{self, State};
use crate::runtime::Fault;

#[derive(Args)]
pub struct Status {
    /// The file that was given to --durable
    journal: PathBuf,
}

impl Status {
    pub fn run(self, common: &Common) -> Done {
        let failed = |fault: Fault| common.fail(&fault.0, &Sources::default());
        let status = journal::Status::of(&self.journal).map_err(failed)?;
        let (state, result, error) = match status.state {
            State::Running => ("running", None, None),
            State::Stopped => ("stopped", None, None),
            State::Failed(message) => ("failed", None, Some(message)),
            State::Finished(packed) => {
                let mut text = String::new();
                let result = saved_result(&self.journal, &packed);
                result.and_then(|result| result.print_to(&mut text)).map_err(failed)?;
                ("finished", Some(text), None)
            }
        };
        let (waiting, until) = status.waiting.unzip();
        let (checkpoint, release) = status.checkpoint.unzip();
        let facts = json!({
            "program": status.program,
            "state": state,
            "steps": status.steps,
            "checkpoint": checkpoint,
            "release": release,
            "waiting": waiting,
            "until": until.flatten().and_then(in_utc),
            "result": result,
            "error": error,
        });
        if common.json {
            return say_json(facts);
        }
        let mut known = facts.as_object().into_iter().flatten().filter(|(_, fact)| !fact.is_null());
        known.try_for_each(|(name, fact)| match fact.as_str() {
            Some(text) => say(format_args!("{name}: {text}")),
            None => say(format_args!("{name}: {fact}")),
        })
    }
}

fn in_utc(time: SystemTime) -> Option<String> {
    jiff::Timestamp::try_from(time).ok().map(|time| format!("{time:.0}"))
}
