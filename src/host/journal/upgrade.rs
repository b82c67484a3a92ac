//! Later versions of a running program's modules. Each is a step, so that a replay meets it again.

use serde::{Deserialize, Serialize};

use super::{Journal, Record};
use crate::value::Outcome;

#[derive(Serialize, Deserialize)]
pub struct Upgrade {
    pub path: String,
    pub text: String,
}

/// The steps of a wait for a sleeper, if the last is cut off. It starts again after an upgrade.
const WAIT: [&str; 3] = ["now", "now", "sleep"];

impl Journal {
    /// Keeps an upgrade until the run has replayed all that it had done.
    pub fn offer_upgrade(&self, upgrade: Upgrade) {
        self.progress().upgrade = Some(upgrade);
    }

    /// The upgrade that is due after this turn, which has left no task ready.
    pub fn upgrade_after(&self, turn: u64) -> Outcome<Option<Upgrade>> {
        let mut progress = self.progress();
        if progress.upgrade.is_none() && progress.replay.is_empty() {
            return Ok(None);
        }
        let what = format!("upgrade after turn {turn}");
        let ahead: Vec<_> = progress.replay.ahead(self.strand).take(WAIT.len() + 1).collect();
        let is_cut_off = ahead.iter().map(|step| &step.what).take(WAIT.len()).eq(WAIT)
            && matches!(ahead[WAIT.len() - 1].outline(), Some(Record::Begun { .. }));
        let skipped = if is_cut_off { WAIT.len() } else { 0 };
        let offered = match ahead.get(skipped) {
            Some(step) if step.what == what => None,
            None if progress.upgrade.is_some() => {
                progress.file.reopen().map(|()| progress.upgrade.take())?
            }
            _ => return Ok(None),
        };
        (0..skipped).for_each(|_| drop(progress.replay.pop_if(self.strand, |_| true)));
        drop(progress);
        self.choice(&what, || Ok(offered))
    }
}
