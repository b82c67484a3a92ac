//! Durable runs. A [`Journal`] is a layer that writes down what each effect gave. When the run is
//! started again, it answers from those records until they run out, and only then acts.

mod effect;
mod file;
mod identity;
mod keys;
mod large;
mod layer;
mod pace;
mod record;
mod replay;
mod status;
mod steps;
mod upgrade;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub use file::{Checkpoint, Ending, unreadable_result};
pub use identity::Identity;
pub use large::Checksum;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub use status::{State, Status};
pub use upgrade::Upgrade;

use super::Host;
use crate::runtime::{Fault, limits};
use crate::value::Outcome;
use effect::{Effect, Nature};
use file::JournalFile;
use keys::Doubts;
pub(super) use pace::Pace;
pub(super) use record::Record;
use replay::Replay;

/// A row of effects that come one after another. The VM's own is 0, and others overlap with it.
pub type Strand = u64;

pub struct Journal {
    inner: Arc<dyn Host>,
    /// Never held while an effect is under way.
    progress: Arc<Mutex<Progress>>,
    strand: Strand,
}

struct Progress {
    file: JournalFile,
    /// The number of the next step that is new.
    next_step: i64,
    replay: Replay,
    memory: Memory,
    pace: Pace,
    /// One that waits for its moment.
    upgrade: Option<Upgrade>,
}

/// What the journal has learnt from the steps so far. A checkpoint holds it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    /// A new process would find standard input at its start again.
    has_read_stdin: bool,
    #[serde(alias = "doubt")]
    doubts: Doubts,
    /// The strands whose steps a resumed run needs, however early they are.
    open_strands: BTreeSet<Strand>,
    /// Those that loops have read, and whether the run has added to each.
    large_files: BTreeMap<String, bool>,
    last_strand: Strand,
    /// Of all the records.
    bytes: usize,
}

pub enum Opened {
    Unfinished(Arc<Journal>),
    /// With its packed result.
    Finished(Vec<u8>),
}

impl Journal {
    /// Takes the file for this process, and makes it if it is new. With `allows_edit`, it may be that
    /// of another program, and is left as it is until this one has replayed all of it.
    pub fn open(
        path: &Path,
        identity: &Identity,
        allows_edit: bool,
        inner: Arc<dyn Host>,
    ) -> Outcome<Opened> {
        let file = match JournalFile::claim(path, identity, allows_edit, &*inner)? {
            Ok(file) => file,
            Err(result) => return Ok(Opened::Finished(result)),
        };
        let (replay, memory, pace, upgrade) = Default::default();
        let progress =
            Arc::new(Mutex::new(Progress { file, next_step: 0, replay, memory, pace, upgrade }));
        Ok(Opened::Unfinished(Arc::new(Journal { inner, progress, strand: 0 })))
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The last checkpoint and its state, unless the program has been edited since.
    pub fn checkpoint(&self) -> Outcome<Option<(Checkpoint, Vec<u8>)>> {
        let progress = self.progress();
        if progress.file.is_edited() { Ok(None) } else { progress.file.checkpoint() }
    }

    /// Loads the steps that follow the checkpoint. `state` is its state, in today's format.
    pub fn replay_from(&self, checkpoint: Checkpoint, state: &[u8]) -> Outcome<()> {
        let progress = &mut *self.progress();
        let steps = progress.file.steps_after(&checkpoint)?;
        let migrated = Checkpoint::new(checkpoint.step, checkpoint.memory.clone());
        progress.file.take_over(checkpoint.bytecode.is_some().then_some((&migrated, state)))?;
        progress.next_step = steps::next_number(&steps, checkpoint.step);
        (progress.replay, progress.memory) = (Replay::of(steps), checkpoint.memory);
        progress.pace.weigh_checkpoint(state.len());
        Ok(())
    }

    /// Loads the whole history. `why` is what is wrong with the checkpoint, if there is one.
    pub fn replay_all(&self, why: Option<String>) -> Outcome<()> {
        let progress = &mut *self.progress();
        let steps = progress.file.history(why)?;
        if !progress.file.is_edited() {
            progress.file.take_over(None)?;
        } else if steps.iter().any(|step| step.details.is_none()) {
            self.inner.log(
                "warning: an earlier ilo began this journal, so only the kinds and targets of its \
                 effects can be compared with the edited program's, and not their content",
            );
        }
        (progress.next_step, progress.replay) = (steps::next_number(&steps, 0), Replay::of(steps));
        Ok(())
    }

    pub fn is_replaying(&self) -> bool {
        !self.progress().replay.is_empty()
    }

    /// Saves the program's state if that `is_needed` or enough has happened since the last time, but
    /// never during a replay. `state` gives none if it cannot be saved just now.
    pub fn offer_checkpoint(
        &self,
        is_needed: bool,
        state: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Outcome<()> {
        let progress = &mut *self.progress();
        let start = Instant::now();
        if !(is_needed || progress.pace.is_due(start)) || !progress.replay.is_empty() {
            return Ok(());
        }
        // An edited program may have replayed everything, and made no effect of its own yet.
        progress.finish_replay("")?;
        if let Some(state) = state() {
            if state.len() <= limits::STORED_BYTES {
                let checkpoint = Checkpoint::new(progress.next_step, progress.memory.clone());
                progress.file.save(&checkpoint, &state)?;
            }
            progress.pace.weigh_checkpoint(state.len() + progress.memory.doubts.bytes());
        }
        progress.pace.restart(start);
        Ok(())
    }

    /// Notes how the program ended.
    pub fn end(&self, ending: &Ending) -> Outcome<()> {
        let progress = &mut *self.progress();
        let reached = match ending {
            Ending::Result(_) => "ends before it".to_owned(),
            Ending::Fault(message) => format!("fails before it: {message}"),
        };
        progress.finish_replay(&reached)?;
        progress.file.end(progress.next_step, &progress.memory, ending)
    }

    /// The number for a call that overlaps with others. A resumed run gets the same numbers again.
    pub fn open_strand(&self) -> Strand {
        let memory = &mut self.progress().memory;
        memory.last_strand += 1;
        memory.open_strands.insert(memory.last_strand);
        memory.last_strand
    }

    /// The host of such a call.
    pub fn strand(&self, strand: Strand) -> Arc<Journal> {
        Arc::new(Journal { inner: self.inner.clone(), progress: self.progress.clone(), strand })
    }

    /// Says that the program has the call's result, so that no later checkpoint needs its steps.
    pub fn close_strand(&self, strand: Strand) {
        self.progress().memory.open_strands.remove(&strand);
    }

    /// Says that the program will never take these calls' results. They make no more effects.
    pub fn abandon_strands(&self, strands: impl Iterator<Item = Strand>) {
        let progress = &mut *self.progress();
        for strand in strands {
            progress.memory.open_strands.remove(&strand);
            progress.replay.skip(strand);
        }
    }

    /// The host below, for what a [`Journal::choice`] looks at to decide.
    pub fn unrecorded(&self) -> &dyn Host {
        &*self.inner
    }

    /// Records a decision that might go another way next time, such as which wait ended first.
    pub fn choice<T: Serialize + DeserializeOwned>(
        &self,
        what: &str,
        choose: impl FnOnce() -> Outcome<T>,
    ) -> Outcome<T> {
        self.sure_effect(Effect::new(Nature::Quick, what), |_| choose())
    }

    /// Says that the file is not of this program.
    pub fn refusal(&self, cause: &str, advice: &str) -> Fault {
        self.progress().file.refusal(cause, advice)
    }

    pub fn damaged(&self) -> Fault {
        self.progress().file.damaged()
    }
}
