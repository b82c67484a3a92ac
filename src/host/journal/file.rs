//! The journal's file: who may have it, and what is in it.

use std::collections::VecDeque;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Memory;
use crate::host::Host;
use crate::host::database::{Database, Format, beside, sealed};
use crate::host::root::{Opening, Root};
use crate::runtime::{Fault, limits};
use crate::value::Outcome;

/// `parts` has a row `run`, and perhaps `checkpoint` and `ending`. Each is a JSON head and a body.
pub static FORMAT: Format = Format {
    noun: "journal",
    id: i32::from_be_bytes(*b"iloJ"),
    version: 1,
    schema: "CREATE TABLE parts(name TEXT PRIMARY KEY, head BLOB NOT NULL, body BLOB NOT NULL);
        CREATE TABLE steps(step INTEGER PRIMARY KEY, what TEXT NOT NULL, record BLOB NOT NULL)",
};

const RELEASE: &str = env!("CARGO_PKG_VERSION");
const START_ANEW: &str = "to start anew, name another file or delete this one";

/// What makes a run the same run.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity {
    /// What the program was called, which may change.
    pub name: String,
    source: String,
    arguments: String,
}

impl Identity {
    pub fn new(name: &str, texts: &[&str], arguments: &[String]) -> Identity {
        Identity { name: name.to_owned(), source: digest(texts), arguments: digest(arguments) }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub id: String,
    pub identity: Identity,
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    /// How many effects came before it.
    pub step: i64,
    pub memory: Memory,
    /// A digest of the only bytecode that can go on from it.
    bytecode: String,
    pub release: String,
}

impl Checkpoint {
    pub fn new(step: i64, bytecode: &str, memory: Memory) -> Checkpoint {
        Checkpoint { step, memory, bytecode: bytecode.to_owned(), release: RELEASE.to_owned() }
    }
}

pub enum Ending {
    /// The packed value.
    Result(Vec<u8>),
    /// The program's own error. Its steps are kept, and lead to the same error again.
    Fault(String),
}

#[derive(Serialize, Deserialize)]
pub struct End {
    pub steps: i64,
    pub fault: Option<String>,
}

pub struct Step {
    pub what: String,
    pub record: Vec<u8>,
}

pub struct JournalFile {
    database: Database,
    run_id: String,
    lock_path: PathBuf,
    /// The system lets go of it when the process dies.
    _lock: File,
}

pub fn digest(data: impl Serialize) -> String {
    hex::encode(&Sha256::digest(serde_json::json!(data).to_string())[..16])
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

/// The steps from one on, which must follow each other.
pub fn read_steps(from: &Database, first: i64) -> Outcome<VecDeque<Step>> {
    let rows: Vec<(i64, String, Vec<u8>)> = from.read(|sql| {
        let mut query = sql.prepare("SELECT * FROM steps WHERE step>=? ORDER BY step")?;
        query.query_map([first], |row| row.try_into())?.collect()
    })?;
    let checked = |((_, what, record), step): ((i64, String, Vec<u8>), i64)| {
        Ok(Step { record: from.unsealed(&format!("{step} {what}"), record)?, what })
    };
    rows.into_iter().zip(first..).map(checked).collect()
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

/// Refuses the file of another run. Gives this one's id, and its result if it has one.
fn recognise(file: &Database, wanted: &Identity) -> Outcome<(Option<String>, Option<Vec<u8>>)> {
    file.check_whole(usize::MAX)?;
    let Some((Run { id, identity }, _)) = read_part(file, "run")? else {
        let others = "SELECT * FROM parts UNION ALL SELECT * FROM steps";
        let is_begun = file.read(|sql| sql.prepare(others)?.exists([]))?;
        return if is_begun { Err(file.damaged()) } else { Ok((None, None)) };
    };
    if identity.source != wanted.source {
        let fault =
            file.fault(format!("the program has changed since it began as {}", identity.name));
        return Err(fault.suggest(format!("run the program as it was; {START_ANEW}")));
    }
    if identity.arguments != wanted.arguments {
        let fault = file.fault("the run began with other arguments");
        return Err(fault.suggest(format!("give the same ones; {START_ANEW}")));
    }
    let ending = read_part::<End>(file, "ending")?.filter(|(end, _)| end.fault.is_none());
    Ok((Some(id), ending.map(|(_, result)| result)))
}

impl JournalFile {
    /// The file, or else the result of its finished run. One that is refused is left as it was.
    pub fn claim(
        path: &Path,
        identity: &Identity,
        host: &dyn Host,
    ) -> Outcome<Result<Self, Vec<u8>>> {
        let (stop, failed) = (host.interrupt(), |error| FORMAT.fault(path, error));
        let found = Database::open(&FORMAT, path, stop)?;
        if let Some(database) = &found
            && let (_, Some(result)) = recognise(database, identity)?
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
        // Another process may have begun or finished the run before the lock was ours.
        let run_id = match recognise(&database, identity)? {
            (_, Some(result)) => return Ok(Err(result)),
            (Some(id), None) => id,
            (None, None) => {
                let mut id = [0; 12];
                host.entropy(&mut id)?;
                let run = Run { id: hex::encode(id), identity: identity.clone() };
                database.write(|sql| write_part(sql, "run", &run, &[]))?;
                run.id
            }
        };
        Ok(Ok(JournalFile { database, run_id, lock_path, _lock: lock }))
    }

    pub fn run_id(&self) -> &str {
        &self.run_id
    }

    /// One of other bytecode can be done without, as long as no step has been trimmed.
    pub fn usable_checkpoint(&self, bytecode: &str) -> Outcome<Option<(Checkpoint, Vec<u8>)>> {
        let found = read_part::<Checkpoint>(&self.database, "checkpoint")?;
        let Some((other, _)) = found.as_ref().filter(|(found, _)| found.bytecode != bytecode)
        else {
            return Ok(found);
        };
        let has_first =
            |sql: &Connection| sql.prepare("SELECT 1 FROM steps WHERE step=0")?.exists([]);
        if other.step == 0 || self.database.read(has_first)? {
            return Ok(None);
        }
        let release = &other.release;
        let cause =
            format!("its checkpoint is from ilo {release}, which compiled the program differently");
        let advice =
            format!("finish the run with the ilo and the tools that began it; {START_ANEW}");
        Err(self.database.fault(cause).suggest(advice))
    }

    pub fn steps_from(&self, first: i64) -> Outcome<VecDeque<Step>> {
        read_steps(&self.database, first)
    }

    pub fn adopt(&self) -> Outcome<()> {
        self.database.adopt()
    }

    pub fn settle(&self) -> Outcome<()> {
        self.database.settle()
    }

    /// Gives the size of the record.
    pub fn write_step(&self, step: i64, what: &str, record: &impl Serialize) -> Outcome<usize> {
        let record = serde_json::to_vec(record).map_err(|error| self.database.fault(error))?;
        let row = (step, what, &sealed(&format!("{step} {what}"), &record));
        self.database.read(|sql| sql.execute("REPLACE INTO steps VALUES(?,?,?)", row))?;
        Ok(record.len())
    }

    pub fn forget(&self, step: i64) -> Outcome<()> {
        self.database.read(|sql| sql.execute("DELETE FROM steps WHERE step=?", [step]).map(drop))
    }

    /// A short history is kept, since any release can replay that.
    pub fn save(&self, checkpoint: &Checkpoint, state: &[u8]) -> Outcome<()> {
        self.database.write(|sql| {
            write_part(sql, "checkpoint", checkpoint, state)?;
            let size = "SELECT total(length(record)) FROM steps";
            if checkpoint.step > limits::KEPT_STEPS
                || sql.query_row(size, [], |row| row.get::<_, f64>(0))? > limits::KEPT_BYTES as f64
            {
                sql.execute("DELETE FROM steps", [])?;
            }
            Ok(())
        })
    }

    pub fn end(&self, steps: i64, ending: &Ending) -> Outcome<()> {
        let (fault, result) = match ending {
            Ending::Result(result) => (None, &result[..]),
            Ending::Fault(message) => (Some(message.clone()), &[][..]),
        };
        let end = End { steps, fault };
        self.database.write(|sql| {
            write_part(sql, "ending", &end, result)?;
            let trim = "DELETE FROM steps; DELETE FROM parts WHERE name='checkpoint'";
            if end.fault.is_none() { sql.execute_batch(trim) } else { Ok(()) }
        })?;
        if end.fault.is_none() {
            // Tidying up may fail, as when someone is reading the file, and no harm is done.
            self.database
                .read(|sql| Ok(sql.execute_batch("VACUUM; PRAGMA journal_mode=DELETE").ok()))?;
            drop(fs::remove_file(&self.lock_path));
        }
        Ok(())
    }

    pub fn damaged(&self) -> Fault {
        self.database.damaged()
    }

    pub fn diverged(&self, step: i64, recorded: &str, reached: &str) -> Fault {
        let cause =
            format!("step {step} was `{recorded}`, but the program now reaches `{reached}`");
        let advice = format!("finish the run with the ilo that began it; {START_ANEW}");
        self.database.fault(cause).suggest(advice)
    }
}
