//! One effect on its way through the journal: replayed, or begun, made and recorded.

use std::io::{self, ErrorKind};
use std::sync::MutexGuard;
use std::time::{Duration, SystemTime};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::identity::{digest, digest_of_bytes};
use super::steps::{Details, Step};
use super::{Journal, Progress, Record};
use crate::diagnostic::Code;
use crate::host::{Reply, Ticket};
use crate::runtime::Fault;
use crate::value::Outcome;

/// Bytes of an effect's name that are kept.
const NAME_BYTES: usize = 200;

/// How long an edited program's other strands may take to replay, before it is held that they never will.
const PATIENCE: Duration = Duration::from_secs(10);
const GLANCE: Duration = Duration::from_millis(2);

/// What is to be done about an effect if the process dies in the middle of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    /// It is done again. It has no ticket, since it is numbered when it ends.
    Quick,
    /// The same, and until it ends `ilo status` names it.
    Slow,
    /// The same, and the journal is put on the disk first.
    Settling,
    /// The same, for the writing of a whole file, which is also done again if the disk was full.
    Replacing,
    /// The same, for a change that its ticket keeps from being made twice.
    Ticketed,
    /// It gives an Err.
    Once,
}

pub struct Effect {
    /// For people, and to check that a resumed run takes the path that it took before.
    pub what: String,
    pub nature: Nature,
    pub content: Option<String>,
    pub until: Option<SystemTime>,
    /// A digest. If a request is in doubt, the next that is the same has the same key.
    pub request: Option<String>,
}

impl Effect {
    pub fn new(nature: Nature, what: impl Into<String>) -> Effect {
        let mut what = what.into();
        let content = (what.len() > NAME_BYTES).then(|| digest(&what));
        what.truncate(what.floor_char_boundary(NAME_BYTES));
        Effect { what, nature, content, until: None, request: None }
    }

    /// Adds to what an edited program must give it too.
    pub fn given(self, data: impl Serialize) -> Effect {
        Effect { content: Some(digest((&self.content, data))), ..self }
    }

    pub fn given_bytes(self, bytes: impl AsRef<[u8]>) -> Effect {
        self.given(digest_of_bytes(bytes.as_ref()))
    }
}

/// An effect between its beginning and its end.
struct Attempt {
    /// A quick one that is new has none yet.
    number: Option<i64>,
    details: Details,
}

impl Attempt {
    fn key(&self) -> i64 {
        self.details.key.or(self.number).unwrap_or_default()
    }
}

impl Journal {
    pub(super) fn effect<T: Serialize + DeserializeOwned>(
        &self,
        effect: Effect,
        act: impl FnOnce(Ticket) -> Reply<T>,
    ) -> Reply<T> {
        self.request(effect, act, |_, _| false)
    }

    /// An effect that has no Err to give.
    pub(super) fn sure_effect<T: Serialize + DeserializeOwned>(
        &self,
        effect: Effect,
        act: impl FnOnce(Ticket) -> Outcome<T>,
    ) -> Outcome<T> {
        self.effect(effect, |ticket| act(ticket).map(Ok))?.map_err(|_| self.damaged())
    }

    /// `leaves_doubt` judges the reply to a request, knowing whether an earlier try is in doubt.
    pub(super) fn request<T: Serialize + DeserializeOwned>(
        &self,
        effect: Effect,
        act: impl FnOnce(Ticket) -> Reply<T>,
        leaves_doubt: impl FnOnce(&io::Result<T>, bool) -> bool,
    ) -> Reply<T> {
        self.inner.interrupt().poll()?;
        let mut progress = self.progress();
        let run = progress.file.run_id().to_owned();
        let replayed = progress.replayed(self.strand, &effect)?;
        let mut attempt = progress.attempt(&effect, replayed.as_ref());
        let record = match progress.recall(replayed, &mut attempt)? {
            Some(Record::Begun { .. }) if effect.nature == Nature::Once => {
                (progress, attempt.details.leaves_doubt) = (self.take_over(progress)?, true);
                self.write(&mut progress, &effect, &mut attempt, Some(&Record::<T>::Unknown))?;
                Record::Unknown
            }
            None | Some(Record::Begun { .. }) => {
                self.begin(self.take_over(progress)?, &effect, &mut attempt)?;
                let reply = act(Ticket { run: &run, step: attempt.key() });
                progress = self.progress();
                let result = self.unless_stopped(&mut progress, &effect, &mut attempt, reply)?;
                attempt.details.leaves_doubt = effect.request.is_some()
                    && leaves_doubt(&result, attempt.details.key.is_some());
                let record = result.into();
                self.write(&mut progress, &effect, &mut attempt, Some(&record))?;
                record
            }
            Some(ended) => ended,
        };
        let key = effect.request.is_some().then_some(Ticket { run: &run, step: attempt.key() });
        if let Some(request) = effect.request.filter(|_| attempt.details.leaves_doubt) {
            progress.memory.doubts.add(request, attempt.key());
        }
        Ok(record.into_result(key))
    }

    /// An edited program may change the file, or the world, only once it has replayed every strand.
    fn take_over<'a>(
        &'a self,
        mut progress: MutexGuard<'a, Progress>,
    ) -> Outcome<MutexGuard<'a, Progress>> {
        let mut waited = Duration::ZERO;
        while progress.file.is_edited() {
            self.check_wanted(&progress)?;
            if progress.replay.is_empty() || waited > PATIENCE {
                progress.finish_replay("goes on without it")?;
            } else {
                drop(progress);
                self.inner.interrupt().wait(GLANCE)?;
                (progress, waited) = (self.progress(), waited + GLANCE);
            }
        }
        Ok(progress)
    }

    fn check_wanted(&self, progress: &Progress) -> Outcome<()> {
        match self.strand == 0 || progress.memory.open_strands.contains(&self.strand) {
            true => Ok(()),
            false => Err(progress.file.fault("the run has ended without this call")),
        }
    }

    fn begin(
        &self,
        mut progress: MutexGuard<Progress>,
        effect: &Effect,
        attempt: &mut Attempt,
    ) -> Outcome<()> {
        if effect.nature != Nature::Quick {
            let begun = Record::<()>::Begun { until: effect.until };
            self.write(&mut progress, effect, attempt, Some(&begun))?;
        }
        match effect.nature {
            Nature::Quick | Nature::Slow => Ok(()),
            _ => progress.file.settle(),
        }
    }

    /// What is to be recorded. A fault leaves the effect to the next process, as a kill would.
    fn unless_stopped<T>(
        &self,
        progress: &mut Progress,
        effect: &Effect,
        attempt: &mut Attempt,
        reply: Reply<T>,
    ) -> Reply<T> {
        match reply {
            Ok(Err(error)) if effect.nature == Nature::Replacing && is_for_want_of_room(&error) => {
                let fault = Fault::new(Code::R028, format!("cannot {}: {error}", effect.what));
                Err(fault.suggest("make room, and the same command carries on from this write"))
            }
            // The failure may be no more than the stop itself.
            Ok(Err(error)) => self.inner.interrupt().poll().map(|()| Err(error)),
            Err(fault) => {
                // With the permission it can be done next time. And if the program catches the
                // fault, a replay must meet it again.
                let is_undone = fault.code() == Code::R022
                    || (fault.can_be_caught() && effect.nature != Nature::Once);
                if is_undone {
                    self.write(progress, effect, attempt, None::<&Record<()>>)?;
                }
                Err(fault)
            }
            done => done,
        }
    }

    fn write<T: Serialize>(
        &self,
        progress: &mut Progress,
        effect: &Effect,
        attempt: &mut Attempt,
        record: Option<&Record<T>>,
    ) -> Outcome<()> {
        self.check_wanted(progress)?;
        let json = record.map(serde_json::to_vec).transpose();
        let step = Step {
            number: *attempt.number.get_or_insert(progress.next_step),
            strand: self.strand,
            what: effect.what.clone(),
            details: Some(attempt.details.clone()),
            record: json.map_err(|error| progress.file.fault(error))?.unwrap_or_default(),
        };
        progress.file.write_step(&step)?;
        progress.next_step = progress.next_step.max(step.number + 1);
        if !matches!(record, Some(Record::Begun { .. })) {
            progress.weigh(&step);
        }
        Ok(())
    }
}

impl Progress {
    /// Gives a request the key that it had, or else that of an earlier try which is in doubt.
    fn attempt(&mut self, effect: &Effect, replayed: Option<&Step>) -> Attempt {
        let details = replayed.and_then(|step| step.details.clone()).unwrap_or_else(|| Details {
            content: effect.content.clone(),
            commits: matches!(effect.nature, Nature::Ticketed | Nature::Once),
            key: effect.request.as_ref().and_then(|request| self.memory.doubts.key_of(request)),
            leaves_doubt: false,
        });
        let attempt = Attempt { number: replayed.map(|step| step.number), details };
        if effect.request.is_some() && (attempt.number.or(attempt.details.key)).is_some() {
            self.memory.doubts.remove(attempt.key());
        }
        attempt
    }

    fn recall<T: DeserializeOwned>(
        &mut self,
        replayed: Option<Step>,
        attempt: &mut Attempt,
    ) -> Outcome<Option<Record<T>>> {
        let Some(step) = replayed.filter(|step| !step.record.is_empty()) else { return Ok(None) };
        self.weigh(&step);
        let record = serde_json::from_slice(&step.record).map_err(|_| self.file.damaged())?;
        if step.details.is_none() {
            // The keys of format 1 were chosen by this rule.
            attempt.details.leaves_doubt = match record {
                Record::Unknown => true,
                Record::Failed(_) => attempt.details.key.is_some(),
                _ => false,
            };
        }
        Ok(Some(record))
    }

    fn weigh(&mut self, step: &Step) {
        self.pace.weigh_step(step.record.len());
        self.memory.bytes += step.record.len();
    }
}

fn is_for_want_of_room(error: &io::Error) -> bool {
    use ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge)
}
