//! The layer that holds a program to its permissions and limits, whatever builtin it calls.

mod files;
mod limits;
mod paths;
mod permissions;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

pub use limits::Limits;
pub use permissions::{Access, Grant, Permissions, is_plain_word, server_of};

use super::reading::Reader;
use super::rearrange::Place;
use super::tools::{Answer, Tool, ToolCall};
use super::{
    Amount, Blocks, Change, Chat, Command, Entry, Finished, Host, Interrupt, Level, Lookup,
    Metadata, Output, Query, Rearrangement, Reply, Request, Response, Selection, Stored, WriteMode,
    chat, files as real, spare_memory,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::text;
use crate::runtime::{Budget, Fault, checkpoint};
use crate::value::Outcome;
use files::FileGrants;
use limits::Meter;

/// A host over another. Permissions always hold; limits hold during [`Sandbox::run`].
pub struct Sandbox {
    inner: Arc<dyn Host>,
    permissions: Permissions,
    files: Arc<FileGrants>,
    reader: Reader,
    meter: Meter,
}

impl Sandbox {
    pub fn new(inner: Arc<dyn Host>, permissions: Permissions, limits: Limits) -> Self {
        let files = Arc::new(FileGrants::new(&permissions));
        Sandbox { inner, permissions, files, reader: Reader::default(), meter: Meter::new(limits) }
    }

    /// The same sandbox over another host. Its grants lead where they led when this one was made,
    /// whatever links a run has put there since.
    pub fn over(&self, inner: Arc<dyn Host>) -> Sandbox {
        Sandbox {
            inner,
            permissions: self.permissions.clone(),
            files: self.files.clone(),
            reader: Reader::default(),
            meter: Meter::new(self.meter.limits),
        }
    }

    /// Does one run's work, such as a call of a machine on this host, within the limits. Each run
    /// has them afresh, and leaves the interrupt clear. Runs on one sandbox may not overlap.
    ///
    /// The process must outlive the run, so it is also stopped before it takes the last of the memory.
    pub fn run<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let budget =
            Budget::new(self.interrupt().clone(), self.meter.limits.memory, spare_memory());
        self.run_within(&budget, work, |_| {})
    }

    /// As [`Sandbox::run`], for a run that has the process to itself. If it is past its time and does
    /// not stop, as when it waits on a pipe, another thread calls `backstop`, which may end the process.
    pub fn run_with_backstop<T>(
        &self,
        work: impl FnOnce() -> Outcome<T>,
        backstop: impl FnOnce(Diagnostic) + Send,
    ) -> Outcome<T> {
        let limits = self.meter.limits;
        let budget = match limits.runtime.is_some() || limits.memory.is_some() {
            true => Budget::new(self.interrupt().clone(), limits.memory, None),
            false => Budget::current(),
        };
        self.run_within(&budget, work, backstop)
    }

    fn run_within<T>(
        &self,
        budget: &Budget,
        work: impl FnOnce() -> Outcome<T>,
        backstop: impl FnOnce(Diagnostic) + Send,
    ) -> Outcome<T> {
        let interrupt = self.interrupt();
        let outcome = self.meter.watch(self, backstop, || budget.enter(work));
        let stopped = interrupt.poll();
        if stopped.is_err() {
            self.end_children();
        }
        interrupt.dismiss_threads();
        if interrupt.is_raised() {
            budget.close();
        }
        interrupt.clear();
        let outcome = match outcome {
            // This one has its place in the program.
            Err(fault) if fault.is_final() => Err(fault),
            outcome => stopped.and(outcome),
        };
        outcome.map_err(|fault| self.abridge(fault))
    }

    /// Counts output that leaves the run by another way than this host, such as its result.
    pub fn count_output(&self, bytes: usize) -> Outcome<()> {
        self.effect(|| Ok(self.meter.admit(bytes, self.interrupt()))).map(drop)
    }

    /// The fault, with no more of its message than the output limit has room for.
    pub fn abridge(&self, mut fault: Fault) -> Fault {
        self.meter.abridge(&mut fault.0.message);
        fault
    }

    /// A stopped program has no more effects, and is not told how the stopping spoiled one.
    fn effect<T>(&self, act: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        checkpoint().and(self.interrupt().poll())?;
        let outcome = act();
        self.interrupt().poll().and(outcome)
    }

    /// Sends as much of a text as the output limit has room for.
    fn metered<T>(&self, text: &str, send: impl FnOnce(&str) -> Outcome<T>) -> Outcome<T> {
        self.effect(|| {
            let room = self.meter.admit(text.len(), self.interrupt());
            send(&text[..text.floor_char_boundary(room)])
        })
    }
}

impl Host for Sandbox {
    fn interrupt(&self) -> &Interrupt {
        self.inner.interrupt()
    }

    fn overlaps(&self) -> bool {
        self.inner.overlaps()
    }

    fn print(&self, text: &str) -> Outcome<()> {
        self.metered(text, |text| self.inner.print(text))
    }

    fn flush(&self) -> Outcome<()> {
        self.inner.flush()
    }

    fn log(&self, line: &str) {
        self.inner.log(line);
    }

    fn report(&self, level: Level, line: &str) -> Outcome<()> {
        self.metered(line, |line| self.inner.report(level, line))
    }

    fn read_stdin(&self, amount: Amount) -> Reply<String> {
        self.effect(|| self.inner.read_stdin(amount))
    }

    fn read_stdin_bytes(&self) -> Reply<Vec<u8>> {
        self.effect(|| self.inner.read_stdin_bytes())
    }

    fn read_text(&self, path: &Path) -> Reply<String> {
        self.on_file(
            |grants| grants.readable.route_to_open(path),
            |path| self.inner.read_text(path),
            |Place { root, path }| self.reader.read_text(root, path),
        )
    }

    fn read_blocks(&self, path: &Path) -> Reply<Blocks> {
        self.on_file(
            |grants| grants.readable.route_to_open(path),
            |path| self.inner.read_blocks(path),
            |Place { root, path }| self.reader.open(root, path).and_then(text::blocks),
        )
    }

    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>> {
        self.on_file(
            |grants| grants.readable.route_to_open(path),
            |path| self.inner.read_bytes(path),
            |Place { root, path }| self.reader.read_bytes(root, path),
        )
    }

    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>> {
        // A new file takes no right to read.
        let is_there = Output::named(path).is_none() && {
            let route = self.files.writable.route_to_open(path)?;
            real::would_replace(route.place().root, route.place().path)
        };
        is_there.then(|| self.read_bytes(path)).transpose().map(Option::transpose)
    }

    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()> {
        match Output::named(path) {
            Some(Output::Stdout) => self.print(text).and_then(|()| self.flush()).map(Ok),
            Some(_) => self.metered(text, |text| self.inner.write(path, text, mode)),
            None => self.on_file(
                |grants| grants.writable.route_to_open(path),
                |path| self.inner.write(path, text, mode),
                |Place { root, path }| real::write(root, path, text, mode),
            ),
        }
    }

    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()> {
        match Output::named(path) {
            Some(_) => self.effect(|| {
                let room = self.meter.admit(bytes.len(), self.interrupt());
                self.inner.write_bytes(path, &bytes[..room])
            }),
            None => self.on_file(
                |grants| grants.writable.route_to_open(path),
                |path| self.inner.write_bytes(path, bytes),
                |Place { root, path }| real::replace(root, path, bytes),
            ),
        }
    }

    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()> {
        self.rearrange_within_grants(change)
    }

    fn query(&self, query: &Query) -> Reply<Option<Selection>> {
        self.query_within_grants(query)
    }

    fn list(&self, folder: &Path) -> Reply<Vec<Entry>> {
        self.on_file(
            |grants| grants.readable.route(folder),
            |folder| self.inner.list(folder),
            |Place { root, path }| self.reader.list(root, path),
        )
    }

    fn metadata(&self, path: &Path) -> Reply<Metadata> {
        self.on_file(
            |grants| grants.readable.route(path),
            |path| self.inner.metadata(path),
            |Place { root, path }| self.reader.metadata(root, path),
        )
    }

    fn canonical_path(&self, path: &Path) -> Reply<PathBuf> {
        self.files.readable.route(path)?;
        self.inner.canonical_path(path)
    }

    fn variable(&self, name: &str) -> Outcome<Option<OsString>> {
        self.permissions.check_variable(name)?;
        self.inner.variable(name)
    }

    /// Those that are permitted, if any are.
    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>> {
        if self.permissions.env == Grant::default() {
            let advice = format!("allow it with {}", Access::Env.flag());
            return Err(Fault::new(Code::R022, "no permission to read variables").suggest(advice));
        }
        let mut variables = self.inner.variables()?;
        variables
            .retain(|(name, _)| self.permissions.check_variable(&name.to_string_lossy()).is_ok());
        Ok(variables)
    }

    fn run(&self, command: &Command, input: &str) -> Reply<Finished> {
        self.permissions.check_program(command.program)?;
        self.effect(|| self.inner.run(command, input))
    }

    fn spawn(&self, command: &Command) -> Reply<u32> {
        self.permissions.check_program(command.program)?;
        self.effect(|| self.inner.spawn(command))
    }

    fn end_children(&self) {
        self.inner.end_children();
    }

    fn fetch(&self, request: &Request) -> Reply<Response> {
        self.permissions.check_url(&request.url)?;
        self.effect(|| self.inner.fetch(request))
    }

    fn fetch_stream(&self, request: &Request) -> Reply<Response<Blocks>> {
        self.permissions.check_url(&request.url)?;
        self.effect(|| self.inner.fetch_stream(request))
    }

    fn tools(&self) -> &[Tool] {
        self.inner.tools()
    }

    fn grants(&self, access: Access) -> bool {
        self.permissions.has_any(access) && self.inner.grants(access)
    }

    fn permits_tool(&self, name: &str) -> bool {
        self.permissions.check_tool(name).is_ok() && self.inner.permits_tool(name)
    }

    fn note_set_aside(&self) {
        self.inner.note_set_aside();
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        self.permissions.check_tool(call.name)?;
        let answer = self.effect(|| self.inner.call_tool(call))?;
        if matches!(answer, Ok(Answer::Unprovided)) {
            // The call has been written to standard error instead.
            self.count_output(call.name.len() + call.values(", ").len())?;
        }
        Ok(answer)
    }

    fn chat(&self, chat: &Chat) -> Reply<String> {
        match chat::endpoint(&*self.inner)? {
            Some(url) => self.permissions.check_url(&url)?,
            None if self.permissions.net == Grant::default() => {
                return Err(Access::Net.denial("a chat endpoint"));
            }
            None => {}
        }
        self.effect(|| self.inner.chat(chat))
    }

    fn store_file(&self) -> &Path {
        self.inner.store_file()
    }

    fn look_up(&self, lookup: &Lookup) -> Outcome<Stored> {
        self.files.readable.route(self.store_file())?;
        self.effect(|| self.inner.look_up(lookup))
    }

    fn change(&self, change: &Change) -> Outcome<bool> {
        self.files.writable.route(self.store_file())?;
        self.effect(|| self.inner.change(change))
    }

    fn now(&self) -> Outcome<SystemTime> {
        self.inner.now()
    }

    fn sleep(&self, time: Duration) -> Outcome<()> {
        self.inner.sleep(time)
    }

    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()> {
        self.inner.entropy(bytes)
    }
}
