//! Where a durable run is, for someone who only looks.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::SystemTime;

use super::file::{Checkpoint, End, FORMAT, Run, lock_path, read_part};
use super::record::Record;
use super::steps;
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
        let (first, strands) = (checkpoint.as_ref())
            .map_or_else(Default::default, |(it, _)| (it.step, it.memory.open_strands.clone()));
        let checkpoint = checkpoint.map(|(it, _)| (it.step, it.release));
        let later = steps::read(&database, first, &strands)?;
        let (mut ended, mut waiting) = (steps::next_number(&later, first), None);
        for step in later {
            match step.outline() {
                Some(Record::Begun { until }) => waiting = Some((step.what, until)),
                Some(_) => continue,
                None => {}
            }
            ended -= 1;
        }
        let (state, steps) = match read_part::<End>(&database, "ending")? {
            Some((End { steps, fault }, result)) => {
                (fault.map_or(State::Finished(result), State::Failed), steps)
            }
            None => {
                let state = if is_locked(path) { State::Running } else { State::Stopped };
                (state, ended)
            }
        };
        Ok(Status { program: run.identity.name, state, steps, checkpoint, waiting })
    }
}

fn is_locked(journal: &Path) -> bool {
    let lock = File::open(lock_path(journal));
    lock.is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
