//! The outside world. Every effect of a program passes through [`Host`].
#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

mod chat;
mod database;
mod files;
mod http;
mod http_stream;
pub mod journal;
mod layer;
mod memory;
mod output;
mod process;
mod reading;
mod rearrange;
pub mod relay;
mod root;
mod sandbox;
mod sql;
mod stdin;
mod store;
mod system;
pub mod tools;
mod trace;
mod waiting;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

pub use chat::{Chat, Message};
pub use layer::Layer;
pub use memory::spare_memory;
pub use output::Output;
pub use sandbox::{Access, Grant, Limits, Permissions, Sandbox, is_plain_word, server_of};
use serde::{Deserialize, Serialize};
pub use sql::{Bindings, Datum, IN_MEMORY, Query, Selection};
pub use store::{Change, DEFAULT_STORE, Lookup, Stored, unreadable_entry};
pub use system::System;
use tools::{Answer, Tool, ToolCall};
pub use trace::{Event, Traced};
pub use waiting::{GLANCE, abandonable, in_background};

pub use crate::formats::text::{Blocks, decode};
pub use crate::runtime::Interrupt;
use crate::value::Outcome;

/// The outer [`Outcome`] is a fault that stops the program, such as a limit. The inner result is a
/// failure that the program sees as an Err.
pub type Reply<T> = Outcome<io::Result<T>>;

/// A panic on another thread does not make what it held unusable.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A text that has been read whole, for a caller that takes blocks.
fn one_block(text: String) -> Blocks {
    Box::new((!text.is_empty()).then_some(Ok(Ok(text))).into_iter())
}

/// What a program can do besides computing.
///
/// Each method is one step with plain data in and out, so that a layer over a host can check or
/// record it: walking a tree and following redirects are the caller's loops. Workers of `par-map`
/// share one host.
pub trait Host: Send + Sync {
    /// What stops the program that runs on this host.
    fn interrupt(&self) -> &Interrupt;

    /// Whether effects are replayed in order, so that there must be one at a time and no stream.
    fn is_recorded(&self) -> bool {
        false
    }

    /// The host itself, if it is the journal of a durable run.
    fn journal(&self) -> Option<&journal::Journal> {
        None
    }

    /// Whether the effects of different tasks may be under way at once.
    fn overlaps(&self) -> bool {
        true
    }

    /// Writes to standard output, which may be buffered until the program waits or ends.
    fn print(&self, text: &str) -> Outcome<()>;

    fn flush(&self) -> Outcome<()>;

    /// Writes a line to standard error, after any output so far.
    fn log(&self, line: &str);

    /// Writes a line of the program's own log, unless its level is too low to be shown.
    fn report(&self, level: Level, line: &str) -> Outcome<()>;

    /// The next part of standard input, decoded and with its line ends. It is empty at the end.
    fn read_stdin(&self, amount: Amount) -> Reply<String>;

    /// All that is left of standard input, as it comes.
    fn read_stdin_bytes(&self) -> Reply<Vec<u8>>;

    /// A whole file, unpacked and decoded. A path that is read may go on into an archive.
    fn read_text(&self, path: &Path) -> Reply<String>;

    /// The same text, without holding all of it.
    fn read_blocks(&self, path: &Path) -> Reply<Blocks>;

    /// A whole file as it is stored.
    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>>;

    /// The same, for a path that is about to be written. Only a regular file has anything to replace.
    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>>;

    /// Compresses the text if the extension says so.
    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()>;

    /// Replaces a file with exactly these bytes, as [`WriteMode::Replace`] does.
    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()>;

    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()>;

    /// There is no answer if the query would write and may not.
    fn query(&self, query: &Query) -> Reply<Option<Selection>>;

    /// What a folder holds, in no particular order.
    fn list(&self, folder: &Path) -> Reply<Vec<Entry>>;

    /// Follows symbolic links.
    fn metadata(&self, path: &Path) -> Reply<Metadata>;

    /// The one name of a file that has several, so that it is imported once.
    fn canonical_path(&self, path: &Path) -> Reply<PathBuf>;

    /// An environment variable, if it is set.
    fn variable(&self, name: &str) -> Outcome<Option<OsString>>;

    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>>;

    /// Runs a program to its end, with `input` as its standard input.
    fn run(&self, command: &Command, input: &str) -> Reply<Finished>;

    /// Starts a program that shares our output, and gives its process id.
    fn spawn(&self, command: &Command) -> Reply<u32>;

    /// Kills what [`Host::spawn`] started and is still running, because the program was stopped.
    fn end_children(&self) {}

    /// One request and its response, whatever the status. It follows no redirect.
    fn fetch(&self, request: &Request) -> Reply<Response>;

    /// The same, with the body as it arrives. A host that must record it, as a journal does, waits
    /// for all of it.
    fn fetch_stream(&self, request: &Request) -> Reply<Response<Blocks>> {
        Ok(self.fetch(request)?.map(|Response { status, headers, body }| Response {
            status,
            headers,
            body: Box::new(std::iter::once(Ok(Ok(body)))) as Blocks,
        }))
    }

    /// What the provider of tools has. Those with a signature need no declaration.
    fn tools(&self) -> &[Tool];

    /// Whether a call of this tool would be let through.
    fn permits_tool(&self, _name: &str) -> bool {
        true
    }

    /// Whether anything of this kind would be let through.
    fn grants(&self, _access: Access) -> bool {
        true
    }

    /// Only a program that was lowered for tracing calls this.
    fn trace(&self, _event: &Event) -> Outcome<()> {
        Ok(())
    }

    /// `par-map` has made an Err of a failure, which the program may never look at.
    fn note_set_aside(&self) {}

    /// One call of a tool, its retries included.
    fn call_tool(&self, call: &ToolCall) -> Reply<Answer>;

    /// A model's next message.
    fn chat(&self, chat: &Chat) -> Reply<String>;

    fn store_file(&self) -> &Path;

    /// What a key of the store holds, perhaps after waiting for that to change.
    fn look_up(&self, lookup: &Lookup) -> Outcome<Stored>;

    /// Changes a key of the store, and tells whether it did.
    fn change(&self, change: &Change) -> Outcome<bool>;

    fn now(&self) -> Outcome<SystemTime>;

    fn sleep(&self, time: Duration) -> Outcome<()>;

    /// Fills `bytes` with randomness from the operating system.
    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()>;
}

#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Line,
    /// A line that answers a prompt, so that a resumed run takes the next from its own input.
    Answer,
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteMode {
    /// A regular file ends up with all of the new text or all of the old.
    Replace,
    Append,
}

/// A change to which files and folders there are. `P` is a path, in one form or another.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Rearrangement<P> {
    MakeFolder(P),
    Move(P, P),
    Copy(P, P),
    /// A file or a link.
    Remove(P),
    /// With all that is in it.
    RemoveFolder(P),
}

impl<P> Rearrangement<P> {
    fn map<'a, Q>(&'a self, convert: impl Fn(&'a P) -> Q) -> Rearrangement<Q> {
        match self {
            Self::MakeFolder(path) => Rearrangement::MakeFolder(convert(path)),
            Self::Move(from, to) => Rearrangement::Move(convert(from), convert(to)),
            Self::Copy(from, to) => Rearrangement::Copy(convert(from), convert(to)),
            Self::Remove(path) => Rearrangement::Remove(convert(path)),
            Self::RemoveFolder(path) => Rearrangement::RemoveFolder(convert(path)),
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Entry {
    pub name: OsString,
    /// False for a link to a folder.
    pub is_folder: bool,
    /// False for a link to a file.
    #[serde(default)]
    pub is_file: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FileKind {
    Regular,
    Folder,
    /// A pipe, device or socket.
    Special,
}

#[derive(Debug)]
pub struct Metadata {
    pub kind: FileKind,
    pub bytes: u64,
    pub modified: SystemTime,
}

/// A program and its arguments, which no shell reads.
#[derive(Debug)]
pub struct Command<'a> {
    pub program: &'a str,
    pub arguments: Vec<&'a str>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Finished {
    pub stdout: String,
    pub stderr: String,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Ending {
    Exit(i32),
    Signal(i32),
}

/// Names are in lower case.
pub type Headers = Vec<(String, String)>;

#[derive(Clone, Debug)]
pub struct Request<'a> {
    pub method: &'static str,
    pub url: String,
    pub headers: Headers,
    pub body: Option<&'a str>,
    /// For the whole exchange, in place of the default timeouts.
    pub timeout: Option<Duration>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Response<Body = String> {
    pub status: u16,
    pub headers: Headers,
    /// Decompressed and decoded.
    pub body: Body,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Debug,
    Info,
    Warn,
    Error,
}

impl Level {
    pub fn named(name: &str) -> Option<Level> {
        match name.to_ascii_lowercase().as_str() {
            "debug" => Some(Level::Debug),
            "info" => Some(Level::Info),
            "warn" | "warning" => Some(Level::Warn),
            "error" => Some(Level::Error),
            _ => None,
        }
    }
}

/// The name of one effect of a durable run, which stays the same when the run is resumed.
#[derive(Clone, Copy, Debug)]
pub struct Ticket<'a> {
    pub run: &'a str,
    pub step: i64,
}

impl Ticket<'_> {
    /// Makes it a request's Idempotency-Key, unless the request has one.
    fn add_to(&self, headers: &mut Headers) {
        const NAME: &str = "idempotency-key";
        if headers.iter().all(|(name, _)| name != NAME) {
            headers.push((NAME.to_owned(), self.to_string()));
        }
    }
}

impl std::fmt::Display for Ticket<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}-{}", self.run, self.step)
    }
}
