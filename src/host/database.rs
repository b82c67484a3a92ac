//! What the store and the journal have in common: an SQLite file that says what it is.

use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io};

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction, TransactionBehavior, ffi};
use sha2::{Digest, Sha256};

use super::Interrupt;
use super::root::{Root, is_same_file};
use crate::diagnostic::Code;
use crate::runtime::{Fault, limits};
use crate::value::Outcome;

/// A kind of file.
pub struct Format {
    pub noun: &'static str,
    /// SQLite's `application_id`.
    pub id: i32,
    /// SQLite's `user_version`.
    pub version: i32,
    pub schema: &'static str,
}

pub struct Database {
    connection: Connection,
    format: &'static Format,
    path: PathBuf,
    interrupt: Interrupt,
    _in_use: InUse,
}

/// The mark of a database that this process has open, which it may not open as a file as well:
/// closing that file would let go of SQLite's locks.
struct InUse(PathBuf);

fn marks() -> MutexGuard<'static, Vec<PathBuf>> {
    static MARKS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    MARKS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl InUse {
    fn mark(path: &Path) -> InUse {
        let path = beside(path, "");
        marks().push(path.clone());
        InUse(path)
    }
}

impl Drop for InUse {
    fn drop(&mut self) {
        let mut marks = marks();
        if let Some(own) = marks.iter().position(|path| *path == self.0) {
            marks.swap_remove(own);
        }
    }
}

/// Refuses a file that is part of an open database. It is looked at only if there is one.
pub fn refuse_if_in_use(
    file: impl FnOnce() -> io::Result<cap_std::fs::Metadata>,
) -> io::Result<()> {
    let marks = marks();
    let Some(Ok(file)) = (!marks.is_empty()).then(file) else { return Ok(()) };
    let is_it =
        |part: PathBuf| Root::Anywhere.look_at(&part).is_ok_and(|it| is_same_file(&it, &file));
    match marks.iter().flat_map(|path| parts(path)).any(is_it) {
        true => Err(io::Error::other("it is in use as this program's store or journal")),
        false => Ok(()),
    }
}

/// Whether part of an open database is at or under a path that has no link in it.
pub fn has_one_under(path: &Path) -> bool {
    marks().iter().flat_map(|mark| parts(mark)).any(|part| part.starts_with(path))
}

fn parts(path: &Path) -> [PathBuf; 3] {
    ["", "-wal", "-shm"].map(|end| suffixed(path, end))
}

impl Format {
    pub fn fault(&self, path: &Path, cause: impl std::fmt::Display) -> Fault {
        Fault::new(Code::R028, format!("cannot use the {} {}: {cause}", self.noun, path.display()))
    }
}

impl Database {
    /// Opens a file without changing it. There is none if it is absent or empty.
    pub fn open(format: &'static Format, path: &Path, stop: &Interrupt) -> Outcome<Option<Self>> {
        let bytes = match fs::metadata(path) {
            Ok(found) if found.is_file() => found.len(),
            Ok(_) => return Err(format.fault(path, "it is not a file")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => return Err(format.fault(path, error)),
        };
        let database = Database::connect(format, path, stop)?;
        let header = "SELECT * FROM pragma_application_id, pragma_user_version, pragma_page_count";
        let found: (i32, i32, i64) =
            database.read(|sql| sql.query_row(header, [], |row| row.try_into()))?;
        match found {
            // SQLite takes a file of one byte for an empty one.
            (_, _, 0) if bytes != 1 => Ok(None),
            (id, ..) if id != format.id => Err(database.foreign()),
            (_, version, _) if version > format.version => Err(format
                .fault(path, format!("it has format {version}, which is a later ilo's"))
                .suggest("upgrade ilo")),
            _ => Ok(Some(database)),
        }
    }

    /// Makes the file and its folder, unless another process just has.
    pub fn create(format: &'static Format, path: &Path, stop: &Interrupt) -> Outcome<Self> {
        let failed = |error| format.fault(path, error);
        path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
        let database = Database::connect(format, path, stop)?;
        database.write(|sql| {
            if sql.pragma_query_value(None, "application_id", |row| row.get(0)) == Ok(0) {
                sql.pragma_update(None, "application_id", format.id)?;
                sql.pragma_update(None, "user_version", format.version)?;
                sql.execute_batch(format.schema)?;
            }
            Ok(())
        })?;
        Ok(database)
    }

    fn connect(format: &'static Format, path: &Path, stop: &Interrupt) -> Outcome<Self> {
        // To SQLite, `:memory:` and `file:x` are not files.
        let absolute = path::absolute(path).map_err(|error| format.fault(path, error))?;
        let has_log = beside(path, "-wal").exists();
        let connect = || -> rusqlite::Result<_> {
            let connection = Connection::open_with_flags(absolute, OpenFlags::default())?;
            connection.busy_timeout(Duration::from_millis(50))?;
            // Closing would fold a killed process's log into a file that may yet be refused.
            connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log)?;
            connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
            connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
            Ok(connection)
        };
        let connection = connect().map_err(|error| format.fault(path, error))?;
        let (interrupt, _in_use) = (stop.clone(), InUse::mark(path));
        Ok(Database { connection, format, path: path.to_owned(), interrupt, _in_use })
    }

    pub fn version(&self) -> Outcome<i32> {
        self.read(|sql| sql.pragma_query_value(None, "user_version", |row| row.get(0)))
    }

    /// Refuses a file whose tables or indexes are damaged, if it has at most this many bytes.
    pub fn check_whole(&self, most_bytes: usize) -> Outcome<()> {
        let is_sound = self.read(|sql| {
            let size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
            let verdict =
                || sql.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0));
            let bytes: i64 = sql.query_row(size, [], |row| row.get(0))?;
            Ok(bytes as usize > most_bytes || verdict()? == "ok")
        })?;
        if is_sound { Ok(()) } else { Err(self.damaged()) }
    }

    /// Readies it for writing. A commit then goes to a log beside the file, and outlives the process
    /// without waiting for the disk.
    pub fn adopt(&self) -> Outcome<()> {
        self.read(|sql| {
            sql.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
            sql.execute_batch(
                "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL;
                 PRAGMA journal_size_limit=1000000; PRAGMA wal_autocheckpoint=200",
            )
        })
    }

    /// Puts every commit so far on the disk, and in the file itself.
    pub fn settle(&self) -> Outcome<()> {
        self.read(|sql| {
            match sql.query_row("PRAGMA wal_checkpoint(FULL)", [], |row| row.get(0))? {
                true => {
                    Err(rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_BUSY), None))
                }
                false => Ok(()),
            }
        })
    }

    /// Does some work, and does it again for as long as another process is in the way.
    pub fn read<T>(&self, work: impl Fn(&Connection) -> rusqlite::Result<T>) -> Outcome<T> {
        let start = Instant::now();
        loop {
            let error = match work(&self.connection) {
                Ok(done) => return Ok(done),
                Err(error) => error,
            };
            match error.sqlite_error_code() {
                Some(ErrorCode::DatabaseBusy)
                    if start.elapsed().as_secs() < limits::LOCK_SECONDS =>
                {
                    self.interrupt.wait(Duration::from_millis(1))?;
                }
                Some(ErrorCode::NotADatabase) => return Err(self.foreign()),
                Some(ErrorCode::DatabaseCorrupt | ErrorCode::Unknown) | None => {
                    return Err(self.damaged());
                }
                Some(_) => return Err(self.fault(error)),
            }
        }
    }

    /// As [`Database::read`], in one transaction.
    pub fn write<T>(&self, work: impl Fn(&Connection) -> rusqlite::Result<T>) -> Outcome<T> {
        self.read(|sql| {
            let transaction = Transaction::new_unchecked(sql, TransactionBehavior::Immediate)?;
            let done = work(&transaction)?;
            transaction.commit().map(|()| done)
        })
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        self.format.fault(&self.path, cause)
    }

    pub fn damaged(&self) -> Fault {
        self.fault("it is damaged").suggest("restore it from a copy, or move it away to start anew")
    }

    fn foreign(&self) -> Fault {
        self.fault(format!("it is not an ilo {}", self.format.noun)).suggest("name another file")
    }

    /// What [`sealed`] was given under this label, unless a bit has changed since.
    pub fn unsealed(&self, label: &str, mut bytes: Vec<u8>) -> Outcome<Vec<u8>> {
        let found = bytes.split_off(bytes.len().saturating_sub(SEAL_BYTES));
        if found == seal(label, &bytes) { Ok(bytes) } else { Err(self.damaged()) }
    }
}

const SEAL_BYTES: usize = 8;

/// The bytes and a checksum, since SQLite does not notice damage within a row.
pub fn sealed(label: &str, bytes: &[u8]) -> Vec<u8> {
    [bytes, &seal(label, bytes)].concat()
}

fn seal(label: &str, bytes: &[u8]) -> Vec<u8> {
    Sha256::new().chain_update(label).chain_update(bytes).finalize()[..SEAL_BYTES].to_vec()
}

/// The name of a file's companion, which is beside it even if `path` is a link.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    suffixed(&fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), suffix)
}

fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
