//! The real host: this machine, with the rights of whoever runs ilo.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use super::output::Printer;
use super::reading::Reader;
use super::rearrange::{self, Place};
use super::root::Root;
use super::stdin::Stdin;
use super::store::Store;
use super::tools::{Answer, Provider, Tool, ToolCall};
use super::waiting::StoppableStdin;
use super::{
    Amount, Blocks, Change, Chat, Command, Entry, Finished, Host, Interrupt, Level, Lookup,
    Metadata, Output, Query, Rearrangement, Reply, Request, Response, Selection, Stored, WriteMode,
    chat, files, http, http_stream, process, sql, waiting,
};
use crate::diagnostic::Code;
use crate::formats::bytes::read_to_end;
use crate::formats::text;
use crate::runtime::Fault;
use crate::value::Outcome;

#[derive(Default)]
pub struct System {
    interrupt: Interrupt,
    printer: Arc<Printer>,
    stdin: Mutex<Option<Stdin<AfterOutput<StoppableStdin>>>>,
    children: process::Background,
    hides_stdin: bool,
    agent: OnceLock<ureq::Agent>,
    provider: Option<Arc<dyn Provider>>,
    store: Store,
    reader: Reader,
    lowest_level: Level,
}

impl System {
    pub fn with_output(self, output: Output) -> Self {
        self.printer.set_output(output);
        self
    }

    pub fn with_provider(self, provider: Option<Box<dyn Provider>>) -> Self {
        System { provider: provider.map(Arc::from), ..self }
    }

    pub fn with_store(self, file: Option<PathBuf>) -> Self {
        System { store: file.map_or_else(Store::default, Store::new), ..self }
    }

    /// Lines of the program's log that are below this level are dropped.
    pub fn with_log_level(self, lowest_level: Level) -> Self {
        System { lowest_level, ..self }
    }

    /// Programs find standard input empty, since it carries their caller's requests.
    pub fn without_stdin(self) -> Self {
        System { hides_stdin: true, ..self }
    }

    /// A host with the same settings and tools, for a run that goes on beside this one's.
    pub fn sibling(&self) -> System {
        let System { hides_stdin, lowest_level, .. } = *self;
        let (provider, store) = (self.provider.clone(), Store::new(self.store.path().into()));
        System { hides_stdin, lowest_level, provider, store, ..System::default() }
            .with_output(self.printer.output())
    }

    /// Forgets that standard input has ended, since a terminal has more after a Ctrl-D.
    pub fn reopen_stdin(&self) {
        *self.stdin.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    /// What has been printed to [`Output::Kept`] since it was last taken.
    pub fn take_printed(&self) -> String {
        self.printer.take_kept()
    }

    /// Whether printing failed because nobody reads the output any more.
    pub fn output_closed(&self) -> bool {
        self.printer.is_closed()
    }

    /// Opening a pipe or a device may wait.
    fn flush_unless_regular(&self, path: &Path) -> Outcome<()> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) { self.flush() } else { Ok(()) }
    }

    fn raw_stdin(&self) -> AfterOutput<StoppableStdin> {
        self.after_output(StoppableStdin(self.interrupt.clone()))
    }

    /// Opened anew, a redirected stream would be emptied, or written over from its start.
    fn write_to(
        &self,
        path: &Path,
        bytes: &[u8],
        to_file: impl FnOnce() -> io::Result<()>,
    ) -> Reply<()> {
        match Output::named(path) {
            Some(Output::Stdout) => self.printer.print(bytes).and_then(|()| self.flush()).map(Ok),
            Some(_) => self.flush().map(|()| io::stderr().write_all(bytes)),
            None => self.flush_unless_regular(path).map(|()| to_file()),
        }
    }

    fn exchange<T: Send + 'static>(
        &self,
        request: &Request,
        send: fn(&ureq::Agent, &Request) -> io::Result<T>,
    ) -> Reply<T> {
        let agent = self.agent.get_or_init(http::agent).clone();
        let Request { method, url, headers, body, timeout } = request;
        let (method, url, headers, timeout) = (*method, url.clone(), headers.clone(), *timeout);
        let body = body.map(str::to_owned);
        waiting::abandonable(&self.interrupt, Duration::ZERO, move || {
            send(&agent, &Request { method, url, headers, body: body.as_deref(), timeout })
        })
    }

    fn after_output<R: Read>(&self, source: R) -> AfterOutput<R> {
        AfterOutput { source, printer: self.printer.clone() }
    }
}

impl Host for System {
    fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    fn print(&self, text: &str) -> Outcome<()> {
        self.printer.print(text)
    }

    fn flush(&self) -> Outcome<()> {
        self.printer.flush()
    }

    fn log(&self, line: &str) {
        // There is nowhere left to report a failure of either.
        let _ = self.flush();
        let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
    }

    fn report(&self, level: Level, line: &str) -> Outcome<()> {
        if level >= self.lowest_level {
            self.log(line);
        }
        Ok(())
    }

    fn read_stdin(&self, amount: Amount) -> Reply<String> {
        if self.hides_stdin {
            return Ok(Ok(String::new()));
        }
        let mut stdin = self.stdin.lock().unwrap_or_else(PoisonError::into_inner);
        let stdin = match &mut *stdin {
            Some(stdin) => stdin,
            unread => match Stdin::new(self.raw_stdin()) {
                Ok(stdin) => unread.insert(stdin),
                Err(error) => return Ok(Err(error)),
            },
        };
        Ok(match amount {
            Amount::Line | Amount::Answer => stdin.line(),
            Amount::Rest => stdin.rest(),
        })
    }

    /// Once some has been read as text, the rest has been decoded too.
    fn read_stdin_bytes(&self) -> Reply<Vec<u8>> {
        Ok(match &mut *self.stdin.lock().unwrap_or_else(PoisonError::into_inner) {
            _ if self.hides_stdin => Ok(Vec::new()),
            Some(stdin) => stdin.rest().map(String::into_bytes),
            None => read_to_end(self.raw_stdin(), 0),
        })
    }

    fn read_text(&self, path: &Path) -> Reply<String> {
        self.flush_unless_regular(path)?;
        Ok(self.reader.read_text(Root::Anywhere, path))
    }

    fn read_blocks(&self, path: &Path) -> Reply<Blocks> {
        self.flush_unless_regular(path)?;
        Ok(self
            .reader
            .open(Root::Anywhere, path)
            .and_then(|file| text::blocks(self.after_output(file))))
    }

    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>> {
        self.flush_unless_regular(path)?;
        Ok(self.reader.read_bytes(Root::Anywhere, path))
    }

    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>> {
        files::would_replace(Root::Anywhere, path)
            .then(|| self.read_bytes(path))
            .transpose()
            .map(Option::transpose)
    }

    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()> {
        self.write_to(path, text.as_bytes(), || files::write(Root::Anywhere, path, text, mode))
    }

    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()> {
        self.write_to(path, bytes, || files::replace(Root::Anywhere, path, bytes))
    }

    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()> {
        let places = change.map(|path| Place { root: Root::Anywhere, path });
        Ok(rearrange::check(change).and_then(|()| rearrange::apply(places, &self.reader)))
    }

    fn query(&self, query: &Query) -> Reply<Option<Selection>> {
        self.flush()?;
        sql::query(query, &self.interrupt)
    }

    fn list(&self, folder: &Path) -> Reply<Vec<Entry>> {
        Ok(self.reader.list(Root::Anywhere, folder))
    }

    fn metadata(&self, path: &Path) -> Reply<Metadata> {
        Ok(self.reader.metadata(Root::Anywhere, path))
    }

    fn canonical_path(&self, path: &Path) -> Reply<PathBuf> {
        Ok(fs::canonicalize(path))
    }

    fn variable(&self, name: &str) -> Outcome<Option<OsString>> {
        // The C library would take `A=B` to mean the rest of a value of `A` that starts with `B=`.
        Ok(env::var_os(name).filter(|_| !name.contains('=')))
    }

    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>> {
        Ok(env::vars_os().collect())
    }

    fn run(&self, command: &Command, input: &str) -> Reply<Finished> {
        self.flush()?;
        process::run(command, input, &self.interrupt)
    }

    fn spawn(&self, command: &Command) -> Reply<u32> {
        self.flush()?;
        Ok(self.children.spawn(command, self.printer.output()))
    }

    fn end_children(&self) {
        self.children.kill_all();
    }

    fn fetch(&self, request: &Request) -> Reply<Response> {
        self.flush()?;
        self.exchange(request, http::fetch)
    }

    fn fetch_stream(&self, request: &Request) -> Reply<Response<Blocks>> {
        self.flush()?;
        Ok(self.exchange(request, http::open_endless)?.and_then(|response| {
            let Response { status, headers, body } = response;
            let body = http_stream::blocks(body, self.printer.clone(), self.interrupt.clone())?;
            Ok(Response { status, headers, body })
        }))
    }

    fn tools(&self) -> &[Tool] {
        self.provider.as_ref().map_or(&[], |provider| provider.tools())
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        let Some(provider) = &self.provider else {
            self.log(&format!("tool call (no provider): {}({})", call.name, call.values(", ")));
            return Ok(Ok(Answer::Unprovided));
        };
        self.flush()?;
        provider.call(call, self)
    }

    fn chat(&self, chat: &Chat) -> Reply<String> {
        chat::ask(self, chat)
    }

    fn store_file(&self) -> &Path {
        self.store.path()
    }

    fn look_up(&self, lookup: &Lookup) -> Outcome<Stored> {
        self.flush()?;
        self.store.look_up(lookup, &self.interrupt)
    }

    fn change(&self, change: &Change) -> Outcome<bool> {
        self.flush()?;
        self.store.change(change, &self.interrupt)
    }

    fn now(&self) -> Outcome<SystemTime> {
        Ok(SystemTime::now())
    }

    fn sleep(&self, time: Duration) -> Outcome<()> {
        self.flush()?;
        self.interrupt.wait(time)
    }

    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()> {
        getrandom::fill(bytes)
            .map_err(|error| Fault::new(Code::R099, format!("no source of randomness: {error}")))
    }
}

/// A source that shows the program's output before each read, since a read may wait.
struct AfterOutput<R> {
    source: R,
    printer: Arc<Printer>,
}

impl<R: Read> Read for AfterOutput<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The printer remembers a failure, and the next print reports it.
        let _ = self.printer.flush();
        self.source.read(buffer)
    }
}
