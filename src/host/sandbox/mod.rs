//! The layer that holds a program to its permissions and limits, whatever builtin it calls.

mod limits;
mod paths;
mod permissions;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

pub use limits::Limits;
pub use permissions::{Access, Grant, Permissions, is_plain_word, server_of};

use super::root::Root;
use super::tools::{Answer, Tool, ToolCall};
use super::{
    Amount, Blocks, Change, Chat, Command, Entry, Finished, Host, Interrupt, Level, Lookup,
    Metadata, Output, Reply, Request, Response, Stored, WriteMode, chat, files,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::text;
use crate::runtime::{Budget, Fault};
use crate::value::Outcome;
use limits::Meter;
use paths::{Paths, Route};

/// A host over another. Permissions always hold; limits hold during [`Sandbox::run`].
pub struct Sandbox {
    inner: Arc<dyn Host>,
    permissions: Permissions,
    readable: Arc<Paths>,
    writable: Arc<Paths>,
    meter: Meter,
}

impl Sandbox {
    pub fn new(inner: Arc<dyn Host>, permissions: Permissions, limits: Limits) -> Self {
        let readable = Arc::new(Paths::new(Access::Read, &permissions.read));
        let writable = Arc::new(Paths::new(Access::Write, &permissions.write));
        let meter = Meter::new(limits);
        Sandbox { inner, permissions, readable, writable, meter }
    }

    /// The same sandbox over another host. Its grants lead where they led when this one was made,
    /// whatever links a run has put there since.
    pub fn over(&self, inner: Arc<dyn Host>) -> Sandbox {
        Sandbox {
            inner,
            permissions: self.permissions.clone(),
            readable: self.readable.clone(),
            writable: self.writable.clone(),
            meter: Meter::new(self.meter.limits),
        }
    }

    /// Does one run's work, such as a call of a machine on this host, within the limits. Each run
    /// has them afresh, and leaves the interrupt clear. Runs on one sandbox may not overlap.
    pub fn run<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.run_with_backstop(work, |_| {})
    }

    /// As [`Sandbox::run`]. If the run is past its time and does not stop, as when it waits on a
    /// pipe, another thread calls `backstop`, which may end the process.
    pub fn run_with_backstop<T>(
        &self,
        work: impl FnOnce() -> Outcome<T>,
        backstop: impl FnOnce(Diagnostic) + Send,
    ) -> Outcome<T> {
        let (interrupt, limits) = (self.interrupt(), self.meter.limits);
        let budget = match limits.runtime.is_some() || limits.memory.is_some() {
            true => Budget::new(interrupt.clone(), limits.memory),
            false => Budget::current(),
        };
        let outcome = self.meter.watch(self, backstop, || budget.enter(work));
        let stopped = interrupt.poll();
        if stopped.is_err() {
            self.end_children();
        }
        interrupt.clear();
        match outcome {
            // This one has its place in the program.
            Err(fault) if fault.is_final() => Err(fault),
            outcome => stopped.and(outcome),
        }
    }

    /// A stopped program has no more effects, and is not told how the stopping spoiled one.
    fn effect<T>(&self, act: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.interrupt().poll()?;
        let outcome = act();
        self.interrupt().poll().and(outcome)
    }

    /// Sends as much of a text as the output limit has room for.
    fn metered<T>(&self, text: &str, send: impl FnOnce(&str) -> Outcome<T>) -> Outcome<T> {
        self.effect(|| send(self.meter.admit(text, self.interrupt())))
    }

    fn on_file<'a, T>(
        &self,
        route: Reply<Route<'a>>,
        direct: impl FnOnce(&Path) -> Reply<T>,
        under: impl FnOnce(Root<'a>, &Path) -> io::Result<T>,
    ) -> Reply<T> {
        self.effect(|| match route? {
            Ok(Route::Direct(path)) => direct(path),
            Ok(Route::Under(root, path)) => Ok(under(root, &path)),
            Err(error) => Ok(Err(error)),
        })
    }
}

impl Host for Sandbox {
    fn interrupt(&self) -> &Interrupt {
        self.inner.interrupt()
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

    fn read_text(&self, path: &Path) -> Reply<String> {
        let route = self.readable.route_to_open(path);
        self.on_file(route, |path| self.inner.read_text(path), files::read_text)
    }

    fn read_blocks(&self, path: &Path) -> Reply<Blocks> {
        let under = |root, path: &Path| files::open(root, path).map(text::blocks);
        self.on_file(self.readable.route_to_open(path), |path| self.inner.read_blocks(path), under)
    }

    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>> {
        let route = self.readable.route_to_open(path);
        self.on_file(route, |path| self.inner.read_bytes(path), files::read_bytes)
    }

    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()> {
        self.on_file(
            self.writable.route_to_open(path),
            |path| self.inner.write_bytes(path, bytes),
            |root, path| files::replace(root, path, bytes),
        )
    }

    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()> {
        match Output::named(path) {
            Some(Output::Stdout) => self.print(text).and_then(|()| self.flush()).map(Ok),
            Some(_) => self.metered(text, |text| self.inner.write(path, text, mode)),
            None => self.on_file(
                self.writable.route_to_open(path),
                |path| self.inner.write(path, text, mode),
                |root, path| files::write(root, path, text, mode),
            ),
        }
    }

    fn list(&self, folder: &Path) -> Reply<Vec<Entry>> {
        let route = self.readable.route(folder);
        self.on_file(route, |folder| self.inner.list(folder), |root, folder| root.list(folder))
    }

    fn metadata(&self, path: &Path) -> Reply<Metadata> {
        let route = self.readable.route(path);
        self.on_file(route, |path| self.inner.metadata(path), |root, path| root.metadata(path))
    }

    fn canonical_path(&self, path: &Path) -> Reply<PathBuf> {
        drop(self.readable.route(path)?);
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

    fn tools(&self) -> &[Tool] {
        self.inner.tools()
    }

    fn permits_tool(&self, name: &str) -> bool {
        self.permissions.check_tool(name).is_ok() && self.inner.permits_tool(name)
    }

    fn note_set_aside(&self) {
        self.inner.note_set_aside();
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        self.permissions.check_tool(call.name)?;
        self.effect(|| self.inner.call_tool(call))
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
        drop(self.readable.route(self.store_file())?);
        self.effect(|| self.inner.look_up(lookup))
    }

    fn change(&self, change: &Change) -> Outcome<bool> {
        drop(self.writable.route(self.store_file())?);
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
