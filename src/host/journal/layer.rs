//! Each effect as a step of the journal. What a step is called is part of the format.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::Nature::{Once, Quick, Replacing, Settling, Slow, Ticketed};
use super::identity::digest;
use super::keys::leaves_doubt;
use super::{Effect, Journal, Nature};
use crate::host::tools::{Answer, Tool, ToolCall, UNKNOWN_OUTCOME};
use crate::host::{
    Amount, Blocks, Change, Chat, Command, Entry, FileKind, Finished, Host, Interrupt, Level,
    Lookup, Metadata, Output, Query, Rearrangement, Reply, Request, Response, Selection, Stored,
    Ticket, WriteMode, one_block, server_of,
};
use crate::value::Outcome;

/// A sleep shorter than this is not worth a wait for the disk.
const SETTLING_SLEEP: Duration = Duration::from_millis(50);

pub(super) fn on_path(nature: Nature, verb: &str, path: &Path) -> Effect {
    Effect::new(nature, format!("{verb} {}", path.display()))
}

fn request(nature: Nature, what: String, whole: impl Serialize) -> Effect {
    let whole = digest(whole);
    let effect = Effect::new(nature, what).given(&whole);
    Effect { request: (nature == Once).then_some(whole), ..effect }
}

impl Journal {
    /// What goes to standard output or standard error may be repeated, and so may the whole of a file.
    fn writing(&self, path: &Path, mode: WriteMode, bytes: &[u8]) -> Effect {
        let nature = match mode {
            _ if Output::named(path).is_some() => Quick,
            WriteMode::Replace if !self.is_of_kind(path, FileKind::Special) => Replacing,
            _ => Once,
        };
        on_path(nature, "write", path).given(mode == WriteMode::Append).given_bytes(bytes)
    }

    /// This is no step, so it must decide nothing that a replay would do otherwise.
    pub(super) fn is_of_kind(&self, path: &Path, kind: FileKind) -> bool {
        matches!(self.inner.metadata(path), Ok(Ok(found)) if found.kind == kind)
    }

    /// Reads all of standard input at once, since a new process could not start from the middle.
    fn all_stdin(&self, what: &str, read: impl FnOnce() -> Reply<String>) -> Reply<String> {
        let has_read = self.progress().memory.has_read_stdin;
        // Another strand may be replayed after a checkpoint that knows of its own reading.
        if has_read && self.strand == 0 {
            return Ok(Ok(String::new()));
        }
        let text = self.effect(Effect::new(Slow, what), |_| {
            let is_taken = has_read || self.progress().replay.has(what);
            if is_taken { Ok(Ok(String::new())) } else { read() }
        })?;
        self.progress().memory.has_read_stdin = true;
        Ok(text)
    }

    fn recorded_bytes(&self, record: io::Result<String>) -> Reply<Vec<u8>> {
        match record.map(|text| BASE64_STANDARD.decode(text)) {
            Ok(Err(_)) => Err(self.damaged()),
            Ok(Ok(bytes)) => Ok(Ok(bytes)),
            Err(error) => Ok(Err(error)),
        }
    }
}

impl Host for Journal {
    fn interrupt(&self) -> &Interrupt {
        self.inner.interrupt()
    }

    fn journal(&self) -> Option<&Journal> {
        Some(self)
    }

    fn overlaps(&self) -> bool {
        self.inner.overlaps()
    }

    fn is_recorded(&self) -> bool {
        true
    }

    /// The text is out before it is recorded, so that none is ever lost.
    fn print(&self, text: &str) -> Outcome<()> {
        let print = || self.inner.print(text).and_then(|()| self.inner.flush());
        self.sure_effect(Effect::new(Quick, "print").given_bytes(text), |_| print())
    }

    fn flush(&self) -> Outcome<()> {
        self.inner.flush()
    }

    fn log(&self, line: &str) {
        self.inner.log(line);
    }

    fn report(&self, level: Level, line: &str) -> Outcome<()> {
        self.sure_effect(Effect::new(Quick, "log").given_bytes(line), |_| {
            self.inner.report(level, line)
        })
    }

    fn read_stdin(&self, amount: Amount) -> Reply<String> {
        if matches!(amount, Amount::Answer) {
            return self.effect(Effect::new(Settling, "read an answer"), |_| {
                self.inner.read_stdin(amount)
            });
        }
        self.all_stdin("read standard input", || self.inner.read_stdin(Amount::Rest))
    }

    fn read_stdin_bytes(&self) -> Reply<Vec<u8>> {
        let read = || Ok(self.inner.read_stdin_bytes()?.map(|it| BASE64_STANDARD.encode(it)));
        self.recorded_bytes(self.all_stdin("read the bytes of standard input", read)?)
    }

    fn read_text(&self, path: &Path) -> Reply<String> {
        self.effect(on_path(Quick, "read", path), |_| self.inner.read_text(path))
    }

    fn read_blocks(&self, path: &Path) -> Reply<Blocks> {
        Ok(self.read_text(path)?.map(one_block))
    }

    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>> {
        let read =
            |_: Ticket| Ok(self.inner.read_bytes(path)?.map(|it| BASE64_STANDARD.encode(it)));
        self.recorded_bytes(self.effect(on_path(Quick, "take the bytes of", path), read)?)
    }

    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>> {
        let record = self.effect(on_path(Quick, "prepare to replace", path), |_| {
            let found = self.inner.read_replaced(path)?;
            Ok(found.map(|found| found.map(|bytes| BASE64_STANDARD.encode(bytes))))
        })?;
        record
            .transpose()
            .map(|record| self.recorded_bytes(record))
            .transpose()
            .map(Option::transpose)
    }

    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()> {
        let effect = self.writing(path, WriteMode::Replace, bytes);
        self.effect(effect, |_| self.inner.write_bytes(path, bytes))
    }

    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()> {
        if mode == WriteMode::Append {
            self.note_addition(path);
        }
        self.effect(self.writing(path, mode, text.as_bytes()), |_| {
            self.inner.write(path, text, mode)
        })
    }

    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()> {
        let effect = match change {
            Rearrangement::MakeFolder(path) => on_path(Settling, "make the folder", path),
            Rearrangement::Move(from, to) => {
                on_path(Once, "move", from).given(to.to_string_lossy())
            }
            Rearrangement::Copy(from, to) => {
                let is_file = self.is_of_kind(from, FileKind::Regular)
                    && !self.is_of_kind(to, FileKind::Special);
                on_path(if is_file { Replacing } else { Once }, "copy", from)
                    .given(to.to_string_lossy())
            }
            Rearrangement::Remove(path) => on_path(Once, "remove", path),
            Rearrangement::RemoveFolder(path) => on_path(Once, "remove the folder", path),
        };
        self.effect(effect, |_| self.inner.rearrange(change))
    }

    fn query(&self, query: &Query) -> Reply<Option<Selection>> {
        let (nature, verb) = if query.may_write { (Once, "update") } else { (Slow, "query") };
        let effect = on_path(nature, verb, query.path).given((query.text, query.bindings));
        self.effect(effect, |_| self.inner.query(query))
    }

    fn list(&self, folder: &Path) -> Reply<Vec<Entry>> {
        self.effect(on_path(Quick, "list", folder), |_| self.inner.list(folder))
    }

    fn metadata(&self, path: &Path) -> Reply<Metadata> {
        let found = self.effect(on_path(Quick, "look at", path), |_| {
            Ok(self.inner.metadata(path)?.map(|it| (it.kind, it.bytes, Moment::from(it.modified))))
        })?;
        Ok(found.map(|(kind, bytes, modified)| Metadata { kind, bytes, modified: modified.into() }))
    }

    /// Only imports use it, and they are read before the journal is opened.
    fn canonical_path(&self, path: &Path) -> Reply<PathBuf> {
        self.inner.canonical_path(path)
    }

    fn variable(&self, name: &str) -> Outcome<Option<OsString>> {
        self.sure_effect(Effect::new(Quick, format!("env {name}")), |_| self.inner.variable(name))
    }

    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>> {
        self.sure_effect(Effect::new(Quick, "env"), |_| self.inner.variables())
    }

    fn run(&self, command: &Command, input: &str) -> Reply<Finished> {
        let effect = Effect::new(Once, format!("run {}", command.program));
        self.effect(effect.given((&command.arguments, input)), |_| self.inner.run(command, input))
    }

    fn spawn(&self, command: &Command) -> Reply<u32> {
        let effect = Effect::new(Once, format!("start {}", command.program));
        self.effect(effect.given(&command.arguments), |_| self.inner.spawn(command))
    }

    fn end_children(&self) {
        self.inner.end_children();
    }

    /// The step names only the server, since the rest of a URL may be secret.
    fn fetch(&self, given: &Request) -> Reply<Response> {
        let Request { method, url, body, headers, .. } = given;
        let nature = if matches!(*method, "GET" | "HEAD" | "OPTIONS") { Slow } else { Once };
        let what = format!("{method} {}", server_of(url).unwrap_or_default());
        let effect = request(nature, what, (method, url, body)).given(headers);
        let send = |ticket: Ticket| {
            let mut keyed = given.clone();
            ticket.add_to(&mut keyed.headers);
            self.inner.fetch(&keyed)
        };
        self.request(effect, send, |reply, was_in_doubt| {
            !reply.as_ref().is_ok_and(|it| !leaves_doubt(it.status, was_in_doubt))
        })
    }

    fn tools(&self) -> &[Tool] {
        self.inner.tools()
    }

    fn grants(&self, access: crate::host::Access) -> bool {
        self.inner.grants(access)
    }

    fn permits_tool(&self, name: &str) -> bool {
        self.inner.permits_tool(name)
    }

    fn note_set_aside(&self) {
        self.inner.note_set_aside();
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        let effect = request(Once, format!("tool {}", call.name), (call.name, &call.arguments));
        let send = |ticket: Ticket| {
            self.inner.call_tool(&ToolCall { ticket: Some(ticket), ..call.clone() })
        };
        self.request(effect, send, |reply, was_in_doubt| match reply {
            Err(error) => was_in_doubt || error.kind() == UNKNOWN_OUTCOME,
            Ok(Answer::Whole(whole)) => was_in_doubt && whole.is_error,
            Ok(_) => false,
        })
    }

    fn chat(&self, chat: &Chat) -> Reply<String> {
        let effect = Effect::new(Slow, "prompt").given((chat.messages, chat.schema));
        self.effect(effect, |ticket| self.inner.chat(&Chat { ticket: Some(ticket), ..*chat }))
    }

    fn store_file(&self) -> &Path {
        self.inner.store_file()
    }

    fn look_up(&self, lookup: &Lookup) -> Outcome<Stored> {
        let (nature, verb) = lookup.past_version.map_or((Quick, "get"), |_| (Settling, "wait"));
        let effect = Effect::new(nature, format!("store-{verb} \"{}\"", lookup.key));
        self.sure_effect(Effect { until: lookup.deadline, ..effect }, |_| {
            self.inner.look_up(lookup)
        })
    }

    /// The store knows the ticket again, so a change that was cut off can be repeated.
    fn change(&self, change: &Change) -> Outcome<bool> {
        let effect = Effect::new(Ticketed, format!("store-set \"{}\"", change.key));
        let effect = effect.given_bytes(change.packed.unwrap_or_default());
        self.sure_effect(effect, |ticket| {
            self.inner.change(&Change { ticket: Some(ticket), ..*change })
        })
    }

    fn now(&self) -> Outcome<SystemTime> {
        let now = |_: Ticket| self.inner.now().map(Moment::from);
        self.sure_effect(Effect::new(Quick, "now"), now).map(Moment::into)
    }

    fn sleep(&self, time: Duration) -> Outcome<()> {
        let until = self.now()?.checked_add(time);
        let nature = if time < SETTLING_SLEEP { Slow } else { Settling };
        self.sure_effect(Effect { until, ..Effect::new(nature, "sleep") }, |_| {
            let now = self.inner.now()?;
            let left = until.map_or(time, |until| until.duration_since(now).unwrap_or_default());
            self.inner.sleep(left.min(time))
        })
    }

    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()> {
        let effect = Effect::new(Quick, format!("random {}", bytes.len()));
        let drawn =
            self.sure_effect(effect, |_| self.inner.entropy(bytes).map(|()| hex::encode(&*bytes)))?;
        hex::decode_to_slice(drawn, bytes).map_err(|_| self.damaged())
    }
}

/// A time that serde can write even if it is before 1970.
#[derive(Serialize, Deserialize)]
enum Moment {
    After(Duration),
    Before(Duration),
}

impl From<SystemTime> for Moment {
    fn from(time: SystemTime) -> Self {
        let since = time.duration_since(SystemTime::UNIX_EPOCH);
        since.map_or_else(|before| Moment::Before(before.duration()), Moment::After)
    }
}

impl From<Moment> for SystemTime {
    fn from(moment: Moment) -> Self {
        let time = match moment {
            Moment::After(span) => SystemTime::UNIX_EPOCH.checked_add(span),
            Moment::Before(span) => SystemTime::UNIX_EPOCH.checked_sub(span),
        };
        time.unwrap_or(SystemTime::UNIX_EPOCH)
    }
}
