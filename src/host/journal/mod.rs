//! Durable runs. A [`Journal`] is a layer that writes down what each effect gave. When the run is
//! started again, it answers from those records until they run out, and only then acts.

mod file;
mod layer;
mod record;
mod status;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

pub use file::{Ending, Identity, unreadable_result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub use status::{State, Status};

use super::{Host, Reply, Ticket};
use crate::diagnostic::Code;
use crate::runtime::limits;
use crate::value::Outcome;
use file::{Checkpoint, JournalFile, Step};
pub(super) use record::Record;

/// What a step counts for besides its bytes, when history is weighed against a checkpoint.
const STEP_WEIGHT: usize = 1024;

/// The least history that is worth a checkpoint.
const LEAST_WEIGHT: usize = 32 * STEP_WEIGHT;

/// A run that computes or sleeps is saved this often, if that takes a small share of its time.
const SAVING_PERIOD: Duration = Duration::from_secs(1);
const SAVING_SHARE: u32 = 20;

pub struct Journal {
    inner: Arc<dyn Host>,
    /// Held for the whole of an effect, so effects have one order.
    progress: Mutex<Progress>,
}

struct Progress {
    file: JournalFile,
    /// The number of the next effect.
    step: i64,
    /// Effects of an earlier process that this one has yet to reach.
    replay: VecDeque<Step>,
    memory: Memory,
    /// Of the steps since the last checkpoint, and how much makes the next one due.
    weight: usize,
    due_weight: usize,
    due_time: Instant,
    /// The file that the last effect read, if it did.
    just_read: Option<String>,
}

/// What the journal has learnt from the steps so far. A checkpoint holds it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Memory {
    /// A new process would find standard input at its start again.
    has_read_stdin: bool,
    /// The digest of a request whose outcome is unknown, and the step whose key it carried.
    doubt: Option<(String, i64)>,
}

/// What is to be done about an effect if the process dies in the middle of it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Nature {
    /// It is done again.
    Quick,
    /// The same, and until it ends `ilo status` names it.
    Slow,
    /// The same, and the journal is put on the disk first.
    Settling,
    /// It gives an Err.
    Once,
}

struct Effect {
    /// For people, and to check that a resumed run takes the path that it took before.
    what: String,
    nature: Nature,
    until: Option<SystemTime>,
    /// Of a request. If one was cut off, the next that is the same has the same key.
    digest: Option<String>,
}

impl Effect {
    fn new(nature: Nature, what: impl Into<String>) -> Effect {
        let mut what = what.into();
        what.truncate(what.floor_char_boundary(200));
        Effect { what, nature, until: None, digest: None }
    }
}

pub enum Opened {
    Unfinished(Arc<Journal>),
    /// With its packed result.
    Finished(Vec<u8>),
}

impl Journal {
    /// Takes the file for this process, and makes it if it is new.
    pub fn open(path: &Path, identity: &Identity, inner: Arc<dyn Host>) -> Outcome<Opened> {
        let file = match JournalFile::claim(path, identity, &*inner)? {
            Ok(file) => file,
            Err(result) => return Ok(Opened::Finished(result)),
        };
        let progress = Mutex::new(Progress {
            file,
            step: 0,
            replay: VecDeque::new(),
            memory: Memory::default(),
            weight: 0,
            due_weight: LEAST_WEIGHT,
            due_time: Instant::now() + SAVING_PERIOD,
            just_read: None,
        });
        Ok(Opened::Unfinished(Arc::new(Journal { inner, progress })))
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Loads what is to be replayed, and gives what `restore` makes of the last checkpoint. `None`
    /// says to start from the beginning: there is no checkpoint, or it is of other bytecode.
    pub fn resume<T>(
        &self,
        bytecode: &str,
        restore: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let progress = &mut *self.progress();
        let mut restored = None;
        if let Some((checkpoint, state)) = progress.file.usable_checkpoint(bytecode)? {
            let made = restore(&state);
            self.inner.interrupt().poll()?;
            restored = Some(made.ok_or_else(|| progress.file.damaged())?);
            (progress.step, progress.memory) = (checkpoint.step, checkpoint.memory);
            progress.due_weight = LEAST_WEIGHT.max(state.len());
        }
        progress.replay = progress.file.steps_from(progress.step)?;
        progress.file.adopt()?;
        Ok(restored)
    }

    /// Saves the program's state if enough has happened since the last time. `state` gives none if
    /// it cannot be saved just now.
    pub fn offer_checkpoint(
        &self,
        bytecode: &str,
        state: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Outcome<()> {
        let (progress, start) = (&mut *self.progress(), Instant::now());
        let is_due = progress.weight >= progress.due_weight || start >= progress.due_time;
        if !is_due || !progress.replay.is_empty() {
            return Ok(());
        }
        if let Some(state) = state() {
            if state.len() <= limits::STORED_BYTES {
                let checkpoint = Checkpoint::new(progress.step, bytecode, progress.memory.clone());
                progress.file.save(&checkpoint, &state)?;
            }
            progress.due_weight = LEAST_WEIGHT.max(state.len());
        }
        progress.weight = 0;
        progress.due_time = start + SAVING_PERIOD.max(start.elapsed() * SAVING_SHARE);
        Ok(())
    }

    /// Notes how the program ended.
    pub fn end(&self, ending: &Ending) -> Outcome<()> {
        let mut progress = self.progress();
        progress.pass_rereadings("the end");
        match progress.replay.front() {
            Some(next) => Err(progress.file.diverged(progress.step, &next.what, "the end")),
            None => progress.file.end(progress.step, ending),
        }
    }

    fn effect<T: Serialize + DeserializeOwned>(
        &self,
        effect: Effect,
        act: impl FnOnce(Ticket) -> Reply<T>,
    ) -> Reply<T> {
        self.inner.interrupt().poll()?;
        let progress = &mut *self.progress();
        progress.pass_rereadings(&effect.what);
        let doubt = progress.memory.doubt.as_ref();
        let doubted = doubt.filter(|(digest, _)| Some(digest) == effect.digest.as_ref());
        let (run, doubted) = (progress.file.run_id().to_owned(), doubted.map(|&(_, step)| step));
        let ticket = Ticket { run: &run, step: doubted.unwrap_or(progress.step) };
        let record = match progress.replayed(&effect)? {
            Some(Record::Begun { .. }) if effect.nature == Nature::Once => {
                progress.write(&effect, Record::Unknown)?
            }
            None | Some(Record::Begun { .. }) => progress.perform(&effect, || act(ticket))?,
            Some(ended) => ended,
        };
        progress.step += 1;
        progress.weight += STEP_WEIGHT;
        let key = effect.digest.is_some().then_some(ticket);
        match (&record, effect.digest) {
            (Record::Unknown, Some(digest)) => progress.memory.doubt = Some((digest, ticket.step)),
            (Record::Done(_), _) if doubted.is_some() => progress.memory.doubt = None,
            _ => {}
        }
        Ok(record.into_result(key))
    }

    /// An effect that has no Err to give.
    fn sure_effect<T: Serialize + DeserializeOwned>(
        &self,
        effect: Effect,
        act: impl FnOnce(Ticket) -> Outcome<T>,
    ) -> Outcome<T> {
        self.effect(effect, |ticket| act(ticket).map(Ok))?
            .map_err(|_| self.progress().file.damaged())
    }
}

impl Progress {
    /// Some releases record each pass over a table as a step, where one reading is enough.
    fn pass_rereadings(&mut self, next: &str) {
        let last =
            std::mem::replace(&mut self.just_read, next.strip_prefix("read ").map(str::to_owned));
        let Some(path) = last.filter(|_| !self.replay.is_empty()) else { return };
        let passes = ["read", "look at"]
            .map(|verb| Effect::new(Nature::Quick, format!("{verb} {path}")).what);
        while self
            .replay
            .pop_front_if(|step| step.what != next && passes.contains(&step.what))
            .is_some()
        {
            self.step += 1;
        }
    }

    fn replayed<T: DeserializeOwned>(&mut self, effect: &Effect) -> Outcome<Option<Record<T>>> {
        let Some(Step { what, record }) = self.replay.pop_front() else { return Ok(None) };
        if what != effect.what {
            return Err(self.file.diverged(self.step, &what, &effect.what));
        }
        self.weight += record.len();
        serde_json::from_slice(&record).map(Some).map_err(|_| self.file.damaged())
    }

    fn perform<T: Serialize>(
        &mut self,
        effect: &Effect,
        act: impl FnOnce() -> Reply<T>,
    ) -> Outcome<Record<T>> {
        if effect.nature != Nature::Quick {
            self.write(effect, Record::<T>::Begun { until: effect.until })?;
        }
        if matches!(effect.nature, Nature::Settling | Nature::Once) {
            self.file.settle()?;
        }
        match act() {
            Ok(result) => self.write(effect, result.into()),
            // Nothing was done, so with the permission it can be done next time.
            Err(fault) if fault.code() == Code::R022 => self.file.forget(self.step).and(Err(fault)),
            Err(fault) => Err(fault),
        }
    }

    fn write<T: Serialize>(&mut self, effect: &Effect, record: Record<T>) -> Outcome<Record<T>> {
        self.weight += self.file.write_step(self.step, &effect.what, &record)?;
        Ok(record)
    }
}
