//! The store: values by key, in a file that any number of processes share.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use rusqlite::{Connection, OptionalExtension, params};
use serde::{Deserialize, Serialize};

use super::database::{Database, Format, sealed};
use super::{Interrupt, Ticket};
use crate::runtime::{Fault, limits};
use crate::value::Outcome;

pub const DEFAULT_STORE: &str = ".ilo/store.db";

/// A waiting program looks at its key at least this often.
const LONGEST_PAUSE: Duration = Duration::from_millis(200);

/// `writers` has the last write of each durable run, so that a resumed one does not make it twice.
static FORMAT: Format = Format {
    noun: "store",
    id: i32::from_be_bytes(*b"iloS"),
    version: 1,
    schema: "CREATE TABLE entries(
            version INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, value BLOB NOT NULL);
        CREATE TABLE writers(run TEXT PRIMARY KEY, step INTEGER NOT NULL) WITHOUT ROWID",
};

/// What a key holds.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Stored {
    /// No two writes have the same. It is 0 for a key with no value.
    pub version: i64,
    #[serde(with = "in_base64")]
    pub packed: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
pub struct Lookup<'a> {
    pub key: &'a str,
    /// Wait for as long as the key has this version.
    pub past_version: Option<i64>,
    pub deadline: Option<SystemTime>,
}

#[derive(Clone, Copy, Debug)]
pub struct Change<'a> {
    pub key: &'a str,
    /// `None` deletes the key.
    pub packed: Option<&'a [u8]>,
    /// Change nothing unless the key has this version.
    pub if_version: Option<i64>,
    pub ticket: Option<Ticket<'a>>,
}

/// The file is opened at the first use, and made at the first write.
pub struct Store {
    path: PathBuf,
    opened: Mutex<Opened>,
}

#[derive(Default)]
struct Opened {
    database: Option<Database>,
    is_adopted: bool,
}

impl Default for Store {
    fn default() -> Self {
        Store::new(DEFAULT_STORE.into())
    }
}

/// The fault for a value that came out of the store and cannot be read.
pub fn unreadable_entry(path: &Path, key: &str) -> Fault {
    FORMAT.fault(path, format!("the value of {key:?} is damaged"))
}

impl Store {
    pub fn new(path: PathBuf) -> Self {
        Store { path, opened: Mutex::default() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Each value has a checksum, but damage to the index would only make a key seem absent.
    fn open(&self, stop: &Interrupt) -> Outcome<Option<Database>> {
        let found = Database::open(&FORMAT, &self.path, stop)?;
        found.iter().try_for_each(|database| database.check_whole(limits::CHECKED_STORE_BYTES))?;
        Ok(found)
    }

    pub fn look_up(&self, lookup: &Lookup, interrupt: &Interrupt) -> Outcome<Stored> {
        let mut pause = Duration::from_millis(1);
        loop {
            let left = lookup.deadline.map_or(Duration::MAX, |deadline| {
                deadline.duration_since(SystemTime::now()).unwrap_or_default()
            });
            let unwanted = lookup.past_version.filter(|_| !left.is_zero());
            if let Some(stored) = self.read(lookup.key, unwanted, interrupt)? {
                return Ok(stored);
            }
            interrupt.wait(pause.min(left))?;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    /// What the key holds, unless that has the unwanted version.
    fn read(&self, key: &str, unwanted: Option<i64>, stop: &Interrupt) -> Outcome<Option<Stored>> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if opened.database.is_none() {
            opened.database = self.open(stop)?;
        }
        let absent = (unwanted != Some(0)).then(Stored::default);
        let Some(database) = &opened.database else { return Ok(absent) };
        let query = "SELECT version, iif(version IS ?2, NULL, value) FROM entries WHERE key=?1";
        let found: Option<(i64, Option<Vec<u8>>)> = database
            .read(|sql| sql.query_row(query, (key, unwanted), |row| row.try_into()).optional())?;
        let Some((version, bytes)) = found else { return Ok(absent) };
        let packed = bytes.map(|bytes| database.unsealed(key, bytes)).transpose()?;
        Ok(packed.map(|packed| Stored { version, packed }))
    }

    /// Whether the change was made.
    pub fn change(&self, change: &Change, interrupt: &Interrupt) -> Outcome<bool> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        let Opened { database, is_adopted } = &mut *opened;
        let database = match database {
            Some(database) => database,
            None => database.insert(match self.open(interrupt)? {
                Some(found) => found,
                None => Database::create(&FORMAT, &self.path, interrupt)?,
            }),
        };
        if !*is_adopted {
            database.adopt()?;
            *is_adopted = true;
        }
        let value = change.packed.map(|packed| sealed(change.key, packed));
        let is_made = database.write(|sql| apply(sql, change, value.as_deref()))?;
        // A journal is about to say that this has happened.
        if is_made && change.ticket.is_some() {
            database.settle()?;
        }
        Ok(is_made)
    }
}

fn apply(sql: &Connection, change: &Change, value: Option<&[u8]>) -> rusqlite::Result<bool> {
    let number = |query, name: &str| sql.query_row(query, [name], |row| row.get(0)).optional();
    if let Some(Ticket { run, step }) = change.ticket
        && number("SELECT step FROM writers WHERE run=?", run)? == Some(step)
    {
        return Ok(true);
    }
    if let Some(wanted) = change.if_version
        && number("SELECT version FROM entries WHERE key=?", change.key)?.unwrap_or(0) != wanted
    {
        return Ok(false);
    }
    if let Some(Ticket { run, step }) = change.ticket {
        sql.execute("REPLACE INTO writers VALUES(?,?)", params![run, step])?;
    }
    match value {
        Some(value) => {
            sql.execute("REPLACE INTO entries(key,value) VALUES(?,?)", (change.key, value))
        }
        None => sql.execute("DELETE FROM entries WHERE key=?", [change.key]),
    }?;
    Ok(true)
}

pub(super) mod in_base64 {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&BASE64_STANDARD.encode(bytes))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Vec<u8>, D::Error> {
        BASE64_STANDARD.decode(String::deserialize(from)?).map_err(de::Error::custom)
    }
}
