//! Layers over a host that watch its tool calls. From the outside in, a call is answered from an
//! earlier run's record, or else counted, approved, and recorded as it is sent.

mod approval;
mod ledger;
mod receipt;
mod replay;
mod tally;

use std::ffi::OsString;
use std::sync::{Arc, Mutex, MutexGuard};

pub use approval::{Approver, Verdict};
pub use ledger::Ledger;
pub use receipt::LABELS;
use serde_json::Value as Json;
pub use tally::Tally;

use super::text::shortened;
use super::{Secrets, Tool, ToolCall, exact};
use crate::host::{Host, locked};
use approval::Approval;
use replay::{Recorder, Replay};
use tally::Counter;

/// What the layers of one run share.
#[derive(Default)]
pub struct Watch {
    ledger: Mutex<Ledger>,
    secrets: Mutex<Secrets>,
}

impl Watch {
    pub fn new(secrets: Secrets) -> Arc<Watch> {
        Arc::new(Watch { secrets: secrets.into(), ..Watch::default() })
    }

    pub fn over(
        self: &Arc<Self>,
        host: Arc<dyn Host>,
        tally: Arc<Tally>,
        approver: Approver,
    ) -> Arc<dyn Host> {
        let inner = Arc::new(Recorder { inner: host, watch: self.clone() });
        let inner = Arc::new(Approval::new(inner, self.clone(), approver));
        let inner = Arc::new(Counter { inner, tally });
        Arc::new(Replay { inner, watch: self.clone() })
    }

    pub fn ledger(&self) -> MutexGuard<'_, Ledger> {
        locked(&self.ledger)
    }

    fn keep_secret(&self, value: &OsString) {
        locked(&self.secrets).keep(&value.to_string_lossy());
    }

    /// A call's arguments as JSON on one line, with no secret, and no text longer than `text_bytes`.
    fn shown(&self, tool: &Tool, call: &ToolCall, text_bytes: usize) -> String {
        let Ok(members) = call.object(tool.params()) else { return "{…}".to_owned() };
        let mut tree = Json::Object(members);
        locked(&self.secrets).mask_tree(&mut tree, &|text| shortened(&text, text_bytes));
        // JSON leaves these as they are, and they break or reorder a line.
        let is_unruly = |it: char| {
            it.is_control() || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        };
        exact::to_string(&tree).replace(is_unruly, "\u{fffd}")
    }
}

/// A call of anything else reaches no tool.
fn called<'a>(host: &'a dyn Host, call: &ToolCall) -> Option<&'a Tool> {
    host.tools().iter().find(|tool| tool.name == call.name)
}
