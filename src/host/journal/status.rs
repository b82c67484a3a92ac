//! Where a durable run is, for someone who only looks.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::SystemTime;

use serde::de::IgnoredAny;

use super::file::{Checkpoint, End, FORMAT, Run, lock_path, read_part, read_steps};
use super::record::Record;
use crate::host::Interrupt;
use crate::host::database::Database;
use crate::value::Outcome;

pub struct Status {
    pub program: String,
    pub state: State,
    /// How many effects have ended.
    pub steps: i64,
    /// The step of the last checkpoint, and the release that made it.
    pub checkpoint: Option<(i64, String)>,
    /// An effect that has begun and not ended, and when it will end at the latest.
    pub waiting: Option<(String, Option<SystemTime>)>,
}

pub enum State {
    Running,
    /// No process has it, and it can be resumed.
    Stopped,
    /// With its packed result.
    Finished(Vec<u8>),
    Failed(String),
}

impl Status {
    pub fn of(path: &Path) -> Outcome<Status> {
        let unbegun = || FORMAT.fault(path, "no run has begun in it");
        let database = Database::open(&FORMAT, path, &Interrupt::default())?.ok_or_else(unbegun)?;
        // One transaction, since a running program may trim its steps at any moment.
        database.read(|sql| sql.execute_batch("BEGIN"))?;
        let (run, _) = read_part::<Run>(&database, "run")?.ok_or_else(unbegun)?;
        let checkpoint = read_part::<Checkpoint>(&database, "checkpoint")?;
        let checkpoint = checkpoint.map(|(it, _)| (it.step, it.release));
        let first = checkpoint.as_ref().map_or(0, |(step, _)| *step);
        let mut later = read_steps(&database, first)?;
        let begun = first + later.len() as i64;
        let waiting =
            later.pop_back().and_then(|last| match serde_json::from_slice(&last.record).ok()? {
                Record::<IgnoredAny>::Begun { until } => Some((last.what, until)),
                _ => None,
            });
        let (state, steps) = match read_part::<End>(&database, "ending")? {
            Some((End { steps, fault }, result)) => {
                (fault.map_or(State::Finished(result), State::Failed), steps)
            }
            None => {
                let state = if is_locked(path) { State::Running } else { State::Stopped };
                (state, begun - i64::from(waiting.is_some()))
            }
        };
        Ok(Status { program: run.identity.name, state, steps, checkpoint, waiting })
    }
}

fn is_locked(journal: &Path) -> bool {
    let lock = File::open(lock_path(journal));
    lock.is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
