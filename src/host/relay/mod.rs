//! Runs that can pause. A [`Relay`] hands each outside call to someone else, and keeps the answers
//! that have come since the last checkpoint. Together those are all that the run is.

mod effect;
mod layer;

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Instant;

pub use effect::{Bytes, Effect};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::journal::Pace;
use super::{Host, Reply, locked};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::Outcome;
use effect::OwnedTicket;

/// What came of an outside call.
#[derive(Clone, Serialize, Deserialize)]
pub enum Answered {
    /// With the JSON of what the host gave.
    Done(String),
    /// With the packed result of a function.
    Gave(Bytes),
    /// The program gets an Err.
    Failed(String),
    /// The program gets a run-time error.
    Stopped { code: String, message: String, suggestion: Option<String> },
}

impl Answered {
    pub fn done(reply: impl Serialize) -> Answered {
        serde_json::to_string(&reply)
            .map_or_else(|it| Answered::Failed(it.to_string()), Answered::Done)
    }

    fn bytes(&self) -> usize {
        match self {
            Answered::Gave(bytes) => bytes.0.len(),
            Answered::Done(text) | Answered::Failed(text) => text.len(),
            Answered::Stopped { message, .. } => message.len(),
        }
    }
}

impl<T: Serialize> From<io::Result<T>> for Answered {
    fn from(reply: io::Result<T>) -> Self {
        reply.map_or_else(|error| Answered::Failed(error.to_string()), Answered::done)
    }
}

impl From<Fault> for Answered {
    fn from(fault: Fault) -> Self {
        let code = fault.code().name().to_owned();
        Answered::Stopped { code, message: fault.0.message, suggestion: fault.0.suggestion }
    }
}

/// How far a run has got. The names of the fields are part of a stored format.
#[derive(Default, Serialize, Deserialize)]
pub struct Trail {
    /// In the journal's format.
    pub checkpoint: Option<Bytes>,
    /// Each call since then: its kind and target, and its answer.
    steps: Vec<(String, Answered)>,
    /// How many calls came before those.
    earlier: i64,
    /// Random, once a call has needed a ticket.
    run: Option<String>,
}

/// Whoever makes the calls. With no answer, the host under the relay is to make it.
pub type Ask = Box<dyn Fn(&Effect) -> Outcome<Option<Answered>> + Send + Sync>;

pub struct Relay {
    below: Arc<dyn Host>,
    ask: Ask,
    trail: Arc<Mutex<Trail>>,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    /// How many of the trail's steps this run has made or replayed.
    steps: usize,
    pace: Pace,
    /// The trail's `run`, as of those steps.
    run: Option<String>,
}

fn diverged(cause: String) -> Fault {
    Fault::new(Code::R028, format!("cannot go on with the paused run: {cause}"))
}

impl Relay {
    pub fn new(below: Arc<dyn Host>, trail: Arc<Mutex<Trail>>, ask: Ask) -> Relay {
        let progress = Progress { run: locked(&trail).run.clone(), ..Progress::default() };
        Relay { below, ask, trail, progress: progress.into() }
    }

    pub fn checkpoint(&self) -> Option<Vec<u8>> {
        locked(&self.trail).checkpoint.clone().map(|bytes| bytes.0)
    }

    /// Saves the program's state, if enough has happened since the last time.
    pub fn offer_checkpoint(&self, state: impl FnOnce() -> Option<Vec<u8>>) {
        let (progress, start) = (&mut *locked(&self.progress), Instant::now());
        if !progress.pace.is_due(start) || progress.steps < locked(&self.trail).steps.len() {
            return;
        }
        if let Some(state) = state() {
            progress.pace.weigh_checkpoint(state.len());
            let trail = &mut *locked(&self.trail);
            let earlier = trail.earlier + std::mem::take(&mut progress.steps) as i64;
            let (checkpoint, run) = (Some(Bytes(state)), progress.run.clone());
            *trail = Trail { checkpoint, steps: Vec::new(), earlier, run };
        }
        progress.pace.restart(start);
    }

    /// The recorded answer, or else that of `act`.
    fn step(&self, what: String, act: impl FnOnce() -> Outcome<Answered>) -> Reply<Answered> {
        self.below.interrupt().poll()?;
        let position = locked(&self.progress).steps;
        let recorded = locked(&self.trail).steps.get(position).cloned();
        let answered = match recorded {
            Some((was, _)) if was != what => {
                return Err(diverged(format!("it came to `{was}`, and now comes to `{what}`")));
            }
            Some((_, answered)) => answered,
            None => {
                let answered = match act() {
                    Err(fault) if fault.can_be_caught() => fault.into(),
                    answered => answered?,
                };
                locked(&self.trail).steps.push((what, answered.clone()));
                answered
            }
        };
        let progress = &mut *locked(&self.progress);
        progress.steps += 1;
        progress.pace.weigh_step(answered.bytes());
        match answered {
            Answered::Failed(cause) => Ok(Err(io::Error::other(cause))),
            Answered::Stopped { code, message, suggestion } => {
                let mut fault = Fault::new(Code::from_name(&code).unwrap_or(Code::R099), message);
                fault.0.suggestion = suggestion;
                Err(fault)
            }
            answered => Ok(Ok(answered)),
        }
    }

    fn hand_over(&self, effect: Effect) -> Reply<Answered> {
        let (kind, target) = effect.outline();
        self.step(format!("{kind} {target}"), || {
            (self.ask)(&effect)?.map_or_else(|| effect.perform(&*self.below), Ok)
        })
    }

    fn effect<T: DeserializeOwned>(&self, effect: Effect) -> Reply<T> {
        let unfit = || diverged("an answer is not of its call's kind".to_owned());
        match self.hand_over(effect)? {
            Ok(Answered::Done(json)) => serde_json::from_str(&json).map(Ok).map_err(|_| unfit()),
            Ok(_) => Err(unfit()),
            Err(error) => Ok(Err(error)),
        }
    }

    /// An effect that has no Err to give.
    fn sure_effect<T: DeserializeOwned>(&self, effect: Effect) -> Outcome<T> {
        self.effect(effect)?.map_err(|error| Fault::new(Code::R014, error.to_string()))
    }

    /// One that is made here, but not again when the run is restored.
    fn own_effect(&self, what: &str, act: impl FnOnce() -> Outcome<()>) -> Outcome<()> {
        self.step(what.to_owned(), || act().map(Answered::done)).map(drop)
    }

    /// For the next call. It is the same in every copy of the run.
    fn ticket(&self) -> Outcome<OwnedTicket> {
        let known = locked(&self.progress).run.clone();
        let run = match known {
            Some(run) => run,
            None => hex::encode(self.sure_effect::<Bytes>(Effect::Entropy(12))?.0),
        };
        let progress = &mut *locked(&self.progress);
        progress.run = Some(run.clone());
        Ok(OwnedTicket(run, locked(&self.trail).earlier + progress.steps as i64))
    }
}
