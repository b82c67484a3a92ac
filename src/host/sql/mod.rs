//! Queries of a user's SQLite files. Each opens the file anew and is one transaction.

mod confine;
mod memory;

use std::io::{self, ErrorKind};
use std::path::{self, Path};
use std::time::Duration;
use std::{fs, thread};

use confine::Confinement;
pub(super) use memory::Allowance;
use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::types::ValueRef;
use rusqlite::{Batch, Connection, OpenFlags, Statement};
use serde::{Deserialize, Serialize};

use super::root::Root;
use super::waiting::{GLANCE, abandonable};
use super::{Interrupt, Reply, database};
use crate::formats::bytes::{check_length, check_running};
use crate::formats::text::decode_lines;
use crate::runtime::{Budget, checkpoint, is_stopping, limits};

/// The name of an empty database that is no file.
pub const IN_MEMORY: &str = ":memory:";

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub path: &'a Path,
    /// One or more statements.
    pub text: &'a str,
    /// The statements are run once for each of these.
    pub bindings: &'a [Bindings],
    /// If not, a query that would change the file has no answer.
    pub may_write: bool,
    /// It may reach no other file, and the path has no link in it.
    pub is_confined: bool,
}

/// Values for a query's parameters.
#[derive(Clone, Serialize, Deserialize)]
pub enum Bindings {
    InOrder(Vec<Datum>),
    ByName(Vec<(String, Datum)>),
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Datum {
    Null,
    Integer(i64),
    /// The bits of a float, since a journal's JSON has no infinity.
    Real(u64),
    Text(String),
    Blob(Vec<u8>),
}

/// What the last statement that has columns gave.
#[derive(Default, Serialize, Deserialize)]
pub struct Selection {
    pub columns: Vec<String>,
    /// Row after row.
    pub cells: Vec<Datum>,
}

/// SQLite stops between the steps of a query, but one call of `like` or `replace` may take hours.
pub fn query(query: &Query, interrupt: &Interrupt) -> Reply<Option<Selection>> {
    const TIME_TO_ROLL_BACK: Duration = Duration::from_millis(150);
    if !Budget::is_in_force() {
        return answer(query);
    }
    let Query { path, text, bindings, may_write, is_confined } = *query;
    let (path, text, bindings) = (path.to_owned(), text.to_owned(), bindings.to_vec());
    let work = move || {
        Ok(answer(&Query { path: &path, text: &text, bindings: &bindings, may_write, is_confined }))
    };
    abandonable(interrupt, TIME_TO_ROLL_BACK, work)?.unwrap_or_else(|error| Ok(Err(error)))
}

fn answer(query: &Query) -> Reply<Option<Selection>> {
    let is_file = query.path != Path::new(IN_MEMORY);
    let missing = match fs::metadata(query.path) {
        _ if !is_file => None,
        Ok(found) if !found.is_file() => return Ok(Err(io::Error::other("it is not a file"))),
        Ok(_) => None,
        Err(error) if error.kind() == ErrorKind::NotFound => Some(error),
        Err(error) => return Ok(Err(error)),
    };
    if let Err(error) = database::refuse_if_in_use(|| Root::Anywhere.look_at(query.path)) {
        return Ok(Err(error));
    }
    // Only a query that could change an empty database may make its file.
    let is_trial = missing.is_some() && !query.may_write;
    let confinement = query.is_confined.then(Confinement::default);
    let answer = connect(query, is_file && !is_trial).and_then(|mut connection| {
        confinement.iter().try_for_each(|it| it.apply_to(&mut connection)).map_err(plain)?;
        run(&connection, query)
    });
    if missing.is_some()
        && answer.is_err()
        && fs::metadata(query.path).is_ok_and(|it| it.len() == 0)
    {
        drop(fs::remove_file(query.path));
    }
    confinement.iter().try_for_each(Confinement::judge)?;
    checkpoint()?;
    Ok(match missing {
        Some(error) if is_trial && !matches!(answer, Ok(None)) => Err(error),
        _ => answer,
    })
}

fn connect(query: &Query, is_file: bool) -> io::Result<Connection> {
    let mut flags = match (query.may_write, query.is_confined) {
        (true, _) => OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE,
        (false, true) => OpenFlags::SQLITE_OPEN_READ_ONLY,
        // Only with this right does SQLite tidy away the log that it makes beside some files.
        (false, false) => OpenFlags::SQLITE_OPEN_READ_WRITE,
    };
    flags.set(OpenFlags::SQLITE_OPEN_NOFOLLOW, query.is_confined);
    let mut connection = match is_file {
        // To SQLite, a relative path that starts with `file:` is not a file.
        true => Connection::open_with_flags(path::absolute(query.path)?, flags),
        false => Connection::open_in_memory(),
    }
    .map_err(plain)?;
    const STEPS_BETWEEN_LOOKS: i32 = 1000;
    connection.progress_handler(STEPS_BETWEEN_LOOKS, Some(is_stopping)).map_err(plain)?;
    connection.busy_handler(Some(wait_for_lock)).map_err(plain)?;
    Ok(connection)
}

fn wait_for_lock(tries: i32) -> bool {
    thread::sleep(GLANCE);
    !is_stopping() && GLANCE * tries.unsigned_abs() < Duration::from_secs(limits::SQL_LOCK_SECONDS)
}

/// An error without the whole query that rusqlite would quote.
fn plain(error: rusqlite::Error) -> io::Error {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase, OutOfMemory};
    match (error.sqlite_error_code(), error) {
        (_, rusqlite::Error::SqlInputError { msg, .. }) => {
            io::Error::new(ErrorKind::InvalidData, msg)
        }
        (Some(OutOfMemory), _) => ErrorKind::OutOfMemory.into(),
        (Some(NotADatabase | DatabaseCorrupt), error) => {
            io::Error::new(ErrorKind::InvalidData, error)
        }
        (_, error) => io::Error::other(error),
    }
}

/// A failure leaves its transaction open, and closing the connection undoes it.
fn run(connection: &Connection, query: &Query) -> io::Result<Option<Selection>> {
    let execute = |text| connection.execute_batch(text).map_err(plain);
    let (mut selection, mut has_begun) = (Selection::default(), false);
    for bindings in query.bindings {
        let (mut statements, mut used) = (Batch::new(connection, query.text), 0);
        while let Some(mut statement) = statements.next().map_err(plain)? {
            if !statement.readonly() && !query.may_write {
                return Ok(None);
            }
            if stands_alone(&statement) {
                if std::mem::take(&mut has_begun) {
                    execute("COMMIT")?;
                }
            } else if !statement.readonly() && connection.is_autocommit() {
                execute("BEGIN IMMEDIATE")?;
                has_begun = true;
            }
            bindings.bind(&mut statement, &mut used)?;
            selection.gather(&mut statement, query.bindings.len() > 1)?;
        }
        if let Bindings::InOrder(values) = bindings
            && used != values.len()
        {
            return Err(miscounted(used, values.len()));
        }
    }
    if has_begun {
        check_running()?;
        execute("COMMIT")?;
    }
    match connection.is_autocommit() {
        true => Ok(Some(selection)),
        false => Err(io::Error::other("a transaction must end in the call that begins it")),
    }
}

/// Whether a statement cannot be put inside a transaction.
fn stands_alone(statement: &Statement) -> bool {
    let text = statement.expanded_sql().unwrap_or_default();
    let mut rest = text.trim_start();
    while let Some(end) = [("--", "\n"), ("/*", "*/")].iter().find(|it| rest.starts_with(it.0)) {
        rest = rest.split_once(end.1).map_or("", |(_, after)| after).trim_start();
    }
    let verb = rest.split(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
    ["begin", "vacuum", "pragma", "attach", "detach"].iter().any(|it| verb.eq_ignore_ascii_case(it))
}

fn miscounted(parameters: usize, values: usize) -> io::Error {
    let [parameters, values] = [(parameters, "parameter"), (values, "value")]
        .map(|(count, noun)| crate::diagnostic::counted(count, noun));
    io::Error::other(format!("the query has {parameters}, but is given {values}"))
}

impl Bindings {
    /// `used` counts the values that earlier statements took.
    fn bind(&self, statement: &mut Statement, used: &mut usize) -> io::Result<()> {
        let count = statement.parameter_count();
        for position in 1..=count {
            let value = match self {
                Bindings::InOrder(values) => {
                    let short = || miscounted(*used + count, values.len());
                    values.get(*used + position - 1).ok_or_else(short)?
                }
                Bindings::ByName(fields) => {
                    let name = statement.parameter_name(position).unwrap_or("?");
                    let found = fields.iter().find(|(field, _)| *field == name[1..]);
                    let absent = || format!("no field is named as the parameter `{name}`");
                    &found.ok_or_else(|| io::Error::other(absent()))?.1
                }
            };
            statement.raw_bind_parameter(position, value.as_sql()).map_err(plain)?;
        }
        *used += count;
        Ok(())
    }
}

impl Datum {
    fn as_sql(&self) -> ValueRef<'_> {
        match self {
            Datum::Null => ValueRef::Null,
            Datum::Integer(number) => ValueRef::Integer(*number),
            Datum::Real(bits) => ValueRef::Real(f64::from_bits(*bits)),
            Datum::Text(text) => ValueRef::Text(text.as_bytes()),
            Datum::Blob(bytes) => ValueRef::Blob(bytes),
        }
    }
}

impl Selection {
    /// Runs a statement. Its rows replace those so far, unless it is being repeated.
    fn gather(&mut self, statement: &mut Statement, is_repeated: bool) -> io::Result<()> {
        let columns: Vec<_> = statement.column_names().map(str::to_owned).collect();
        let width = columns.len();
        if width > 0 && !(is_repeated && columns == self.columns) {
            *self = Selection { columns, cells: Vec::new() };
        }
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next().map_err(plain)? {
            if self.cells.len() + width > self.cells.capacity() {
                check_length(self.cells.len() * size_of::<Datum>())?;
            }
            for position in 0..width {
                check_running()?;
                self.cells.push(match row.get_ref(position).map_err(plain)? {
                    ValueRef::Null => Datum::Null,
                    ValueRef::Integer(number) => Datum::Integer(number),
                    ValueRef::Real(number) => Datum::Real(number.to_bits()),
                    ValueRef::Text(bytes) => Datum::Text(decode_lines(bytes.to_vec())),
                    ValueRef::Blob(bytes) => Datum::Blob(bytes.to_vec()),
                });
            }
        }
        Ok(())
    }
}
