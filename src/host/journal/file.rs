//! The journal's file: who may have it, and what is in it.

use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::steps::{self, Step};
use super::{Identity, Memory};
use crate::host::Host;
use crate::host::database::{Database, Format, beside, sealed};
use crate::host::root::{Opening, Root};
use crate::runtime::{Fault, limits};
use crate::value::Outcome;

/// `parts` has a row `run`, and perhaps `checkpoint` and `ending`. Each is a JSON head and a body.
pub static FORMAT: Format = Format {
    noun: "journal",
    id: i32::from_be_bytes(*b"iloJ"),
    version: 2,
    schema: "CREATE TABLE parts(name TEXT PRIMARY KEY, head BLOB NOT NULL, body BLOB NOT NULL);
        CREATE TABLE steps(step INTEGER PRIMARY KEY, what TEXT NOT NULL, record BLOB NOT NULL,
            strand INTEGER NOT NULL DEFAULT 0, details TEXT NOT NULL DEFAULT '')",
};

const RELEASE: &str = env!("CARGO_PKG_VERSION");
const DROP_CHECKPOINT: &str = "DELETE FROM parts WHERE name='checkpoint'";
const DROP_ENDING: &str = "DELETE FROM parts WHERE name='ending'";
const START_ANEW: &str = "to start anew, name another file or delete this one";

/// A larger file is not searched for damage at each start. The rows that are used have their seals.
const CHECKED_BYTES: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub id: String,
    pub identity: Identity,
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    /// How many effects came before it.
    pub step: i64,
    pub(super) memory: Memory,
    /// In format 1, a digest of the only bytecode that can read its state.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bytecode: Option<String>,
    pub release: String,
}

impl Checkpoint {
    pub(super) fn new(step: i64, memory: Memory) -> Checkpoint {
        Checkpoint { step, memory, bytecode: None, release: RELEASE.to_owned() }
    }
}

pub enum Ending {
    /// The packed value.
    Result(Vec<u8>),
    /// The program's own error, to which its steps lead again.
    Fault(String),
}

#[derive(Serialize, Deserialize)]
pub struct End {
    pub steps: i64,
    pub fault: Option<String>,
}

pub struct JournalFile {
    database: Database,
    run: Run,
    /// The file still has another program for its run.
    is_edited: bool,
    /// It is ready for this process to write to.
    is_taken: bool,
    lock_path: PathBuf,
    /// The system lets go of it when the process dies.
    _lock: File,
}

pub fn read_part<T: DeserializeOwned>(
    from: &Database,
    name: &str,
) -> Outcome<Option<(T, Vec<u8>)>> {
    let query = "SELECT head, body FROM parts WHERE name=?";
    let found = from.read(|sql| sql.query_row(query, [name], |row| row.try_into()).optional())?;
    let Some((head, body)) = found else { return Ok(None) };
    let head = serde_json::from_slice(&from.unsealed(name, head)?).map_err(|_| from.damaged())?;
    Ok(Some((head, from.unsealed(name, body)?)))
}

fn write_part(
    sql: &Connection,
    name: &str,
    head: impl Serialize,
    body: &[u8],
) -> rusqlite::Result<()> {
    let head = sealed(name, serde_json::json!(head).to_string().as_bytes());
    sql.execute("REPLACE INTO parts VALUES(?,?,?)", (name, head, sealed(name, body))).map(drop)
}

pub fn unreadable_result(journal: &Path) -> Fault {
    FORMAT.fault(journal, "its result is damaged")
}

pub fn lock_path(journal: &Path) -> PathBuf {
    beside(journal, "-lock")
}

fn lock(path: &Path) -> io::Result<File> {
    let file = Root::Anywhere.open(path, Opening::Append)?;
    // `ilo status` holds it for a moment, and so may a process that has just been killed.
    for _ in 0..20 {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
            taken => return taken.map(|()| file).map_err(io::Error::from),
        }
    }
    Err(io::Error::other("another process is running it"))
}

enum Found {
    Nothing,
    Unfinished { id: String, is_edited: bool },
    Result(Vec<u8>),
}

/// Refuses the file of another run.
fn recognise(file: &Database, wanted: &Identity, allows_edit: bool) -> Outcome<Found> {
    file.check_whole(CHECKED_BYTES)?;
    let Some((Run { id, identity }, _)) = read_part(file, "run")? else {
        let others = "SELECT 1 FROM parts UNION ALL SELECT 1 FROM steps";
        let is_begun = file.read(|sql| sql.prepare(others)?.exists([]))?;
        return if is_begun { Err(file.damaged()) } else { Ok(Found::Nothing) };
    };
    let is_edited = identity.source != wanted.source;
    if is_edited && !allows_edit {
        let fault =
            file.fault(format!("the program has changed since it began as {}", identity.name));
        let advice = "add --allow-edit to carry on with the new one, or run it as it was";
        return Err(fault.suggest(format!("{advice}; {START_ANEW}")));
    }
    if identity.arguments != wanted.arguments {
        let fault = file.fault("the run began with other arguments");
        return Err(fault.suggest(format!("give the same ones; {START_ANEW}")));
    }
    Ok(match read_part::<End>(file, "ending")? {
        Some((End { fault: None, .. }, result)) if !is_edited && !identity.is_open_ended => {
            Found::Result(result)
        }
        _ => Found::Unfinished { id, is_edited },
    })
}

impl JournalFile {
    /// The file, or else the result of its finished run. One that is refused is left as it was.
    pub fn claim(
        path: &Path,
        identity: &Identity,
        allows_edit: bool,
        host: &dyn Host,
    ) -> Outcome<Result<Self, Vec<u8>>> {
        let (stop, failed) = (host.interrupt(), |error| FORMAT.fault(path, error));
        let found = Database::open(&FORMAT, path, stop)?;
        if let Some(database) = &found
            && let Found::Result(result) = recognise(database, identity, allows_edit)?
        {
            return Ok(Err(result));
        }
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
        let lock_path = lock_path(path);
        let lock = lock(&lock_path).map_err(failed)?;
        let database = match found {
            Some(database) => database,
            None => {
                // It will hold whatever the program reads. SQLite reports any failure.
                drop(Root::Anywhere.open(path, Opening::NewPrivate));
                Database::create(&FORMAT, path, stop)?
            }
        };
        let run = |id| Run { id, identity: identity.clone() };
        // Another process may have begun or finished the run before the lock was ours.
        let (run, is_edited) = match recognise(&database, identity, allows_edit)? {
            Found::Result(result) => return Ok(Err(result)),
            Found::Unfinished { id, is_edited } => (run(id), is_edited),
            Found::Nothing => {
                let mut id = [0; 12];
                host.entropy(&mut id)?;
                let run = run(hex::encode(id));
                database.write(|sql| write_part(sql, "run", &run, &[]))?;
                (run, false)
            }
        };
        Ok(Ok(JournalFile { database, run, is_edited, is_taken: false, lock_path, _lock: lock }))
    }

    pub fn run_id(&self) -> &str {
        &self.run.id
    }

    pub fn is_edited(&self) -> bool {
        self.is_edited
    }

    pub fn checkpoint(&self) -> Outcome<Option<(Checkpoint, Vec<u8>)>> {
        read_part(&self.database, "checkpoint")
    }

    pub fn steps_after(&self, checkpoint: &Checkpoint) -> Outcome<Vec<Step>> {
        steps::read(&self.database, checkpoint.step, &checkpoint.memory.open_strands)
    }

    /// Every step, unless some have been trimmed. `why` is what keeps the checkpoint from being used.
    pub fn history(&self, why: Option<String>) -> Outcome<Vec<Step>> {
        let saved = self.checkpoint()?.map_or(0, |(checkpoint, _)| checkpoint.step);
        let ended = read_part::<End>(&self.database, "ending")?.map_or(0, |(end, _)| end.steps);
        let (made, count) = (saved.max(ended), "SELECT count(*) FROM steps WHERE step<?");
        if self.database.read(|sql| sql.query_row(count, [made], |row| row.get::<_, i64>(0)))?
            == made
        {
            return steps::read(&self.database, 0, &Default::default());
        }
        let (steps, mebibytes) = (limits::KEPT_STEPS, limits::KEPT_BYTES >> 20);
        let (cause, advice) = match why {
            Some(why) => (why, "finish the run with the ilo and the tools that began it"),
            None if self.is_edited && self.database.version()? == 1 => (
                "the program has changed, and the ilo that began it has not kept its history"
                    .into(),
                "run the program as it was",
            ),
            None if self.is_edited => (
                format!(
                    "the program has changed, and the history to check it against is gone: that \
                     is kept for up to {steps} effects and {mebibytes} MiB of their results"
                ),
                "run the program as it was",
            ),
            None => return Err(self.damaged()),
        };
        Err(self.refusal(&cause, advice))
    }

    /// Readies the file for writing, unless that has been done. In one transaction it gets today's
    /// format, with the checkpoint if that is `migrated`, and today's program.
    pub fn take_over(&mut self, migrated: Option<(&Checkpoint, &[u8])>) -> Outcome<()> {
        if self.is_taken {
            return Ok(());
        }
        self.database.adopt()?;
        let is_old = self.database.version()? < FORMAT.version;
        if is_old || self.is_edited {
            self.database.write(|sql| {
                if is_old {
                    sql.execute_batch(steps::UPGRADE)?;
                    sql.pragma_update(None, "user_version", FORMAT.version)?;
                }
                if self.is_edited {
                    sql.execute_batch(DROP_ENDING)?;
                    write_part(sql, "run", &self.run, &[])?;
                }
                match migrated {
                    Some((checkpoint, state)) => write_part(sql, "checkpoint", checkpoint, state),
                    None => sql.execute_batch(DROP_CHECKPOINT),
                }
            })?;
        }
        (self.is_taken, self.is_edited) = (true, false);
        Ok(())
    }

    /// Lets a run that has ended go on.
    pub fn reopen(&self) -> Outcome<()> {
        self.database.write(|sql| sql.execute_batch(DROP_ENDING))
    }

    pub fn refusal(&self, cause: &str, advice: &str) -> Fault {
        self.fault(cause).suggest(format!("{advice}; {START_ANEW}"))
    }

    pub fn settle(&self) -> Outcome<()> {
        self.database.settle()
    }

    pub fn write_step(&self, step: &Step) -> Outcome<()> {
        self.database.read(|sql| step.write(sql))
    }

    pub fn save(&self, checkpoint: &Checkpoint, state: &[u8]) -> Outcome<()> {
        self.database.write(|sql| {
            write_part(sql, "checkpoint", checkpoint, state)?;
            trim(sql, checkpoint.step, &checkpoint.memory)
        })
    }

    pub fn end(&self, steps: i64, memory: &Memory, ending: &Ending) -> Outcome<()> {
        let (fault, result) = match ending {
            Ending::Result(result) => (None, &result[..]),
            Ending::Fault(message) => (Some(message.clone()), &[][..]),
        };
        let end = End { steps, fault };
        self.database.write(|sql| {
            write_part(sql, "ending", &end, result)?;
            match end.fault {
                None if !self.run.identity.is_open_ended => {
                    sql.execute_batch(DROP_CHECKPOINT).and_then(|()| trim(sql, steps, memory))
                }
                _ => Ok(()),
            }
        })?;
        if end.fault.is_none() {
            // Tidying up may fail, as when someone is reading the file, and no harm is done.
            self.database.read(|sql| Ok(tidy(sql).ok()))?;
            drop(fs::remove_file(&self.lock_path));
        }
        Ok(())
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        self.database.fault(cause)
    }

    pub fn damaged(&self) -> Fault {
        self.database.damaged()
    }

    pub fn diverged(&self, step: &Step, reached: &str) -> Fault {
        let cause =
            format!("step {} was `{}`, but the program now {reached}", step.number, step.what);
        let advice = match self.is_edited {
            true => "leave what has been done as it was, and edit only what comes after",
            false => "finish the run with the ilo that began it",
        };
        self.refusal(&cause, advice)
    }
}

/// Leaves one file, which is not mostly empty.
fn tidy(sql: &Connection) -> rusqlite::Result<()> {
    let is_hollow =
        "SELECT 2*freelist_count>page_count FROM pragma_freelist_count, pragma_page_count";
    if sql.query_row(is_hollow, [], |row| row.get(0))? {
        sql.execute_batch("VACUUM")?;
    }
    sql.execute_batch("PRAGMA journal_mode=DELETE")
}

/// The history is kept whole, for an edited program to replay, or else not at all.
fn trim(sql: &Connection, steps: i64, memory: &Memory) -> rusqlite::Result<()> {
    let is_whole = || sql.prepare("SELECT 1 FROM steps WHERE step=0")?.exists([]);
    if steps > limits::KEPT_STEPS || memory.bytes > limits::KEPT_BYTES || !is_whole()? {
        // With no condition, SQLite does not visit the rows.
        let but_open = match &memory.open_strands {
            open if open.is_empty() => String::new(),
            open => format!("WHERE NOT {}", steps::in_strands(open)),
        };
        sql.execute(&format!("DELETE FROM steps {but_open}"), [])?;
    }
    Ok(())
}
