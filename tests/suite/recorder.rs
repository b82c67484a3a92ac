//! Running a program in this process, on a host that writes down what it does.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use ilo::internals::builtins::Context;
use ilo::internals::engine::{Engine, Machine};
use ilo::internals::host::tools::{Answer, Tool, ToolCall};
use ilo::internals::host::{
    Amount, Blocks, Change, Chat, Command, Entry, Finished, Host, Interrupt, Level, Lookup,
    Metadata, Query, Rearrangement, Reply, Request, Response, Selection, Stored, System, WriteMode,
};
use ilo::internals::invoke::entry::{Call, Origin};
use ilo::internals::ir::Program;
use ilo::internals::value::Outcome;

/// Reads come from a folder. All else is written down and not done, and the clock stands still.
struct Recorder {
    folder: PathBuf,
    system: System,
    record: Mutex<String>,
}

/// All that a program prints and tries to do in `folder`, and how it ends.
pub fn record(program: Program, args: &[String], folder: &Path) -> String {
    let folder = folder.to_owned();
    let host = Arc::new(Recorder { folder, system: System::default(), record: Mutex::default() });
    let outcome = Call::from_words(&program, args, Origin::Inline).and_then(|call| {
        let mut machine = Machine::new(Arc::new(program), Engine::Vm, Context::new(host.clone()));
        Ok(format!("{:?} {}", call.shown, machine.call(call.function, call.arguments)?))
    });
    let ending = outcome.unwrap_or_else(|fault| format!("{:?} {}", fault.code(), fault.0.message));
    host.record.lock().unwrap().clone() + &ending
}

impl Recorder {
    /// A path such as `/dev/stdin` is no business of a test's.
    fn inside(&self, path: &Path) -> PathBuf {
        self.folder.join(path.strip_prefix("/").unwrap_or(path))
    }

    fn refuse<T>(&self, what: &str) -> Reply<T> {
        self.log(what);
        Ok(Err(io::Error::other("not in this test")))
    }
}

impl Host for Recorder {
    fn interrupt(&self) -> &Interrupt {
        self.system.interrupt()
    }

    fn print(&self, text: &str) -> Outcome<()> {
        self.log(text);
        Ok(())
    }

    fn flush(&self) -> Outcome<()> {
        Ok(())
    }

    fn log(&self, line: &str) {
        self.record.lock().unwrap().push_str(line);
    }

    fn report(&self, _: Level, line: &str) -> Outcome<()> {
        self.print(line)
    }

    fn read_stdin(&self, _: Amount) -> Reply<String> {
        self.refuse("stdin")
    }

    fn read_text(&self, path: &Path) -> Reply<String> {
        self.system.read_text(&self.inside(path))
    }

    fn read_blocks(&self, path: &Path) -> Reply<Blocks> {
        self.system.read_blocks(&self.inside(path))
    }

    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>> {
        self.system.read_bytes(&self.inside(path))
    }

    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()> {
        self.print(&format!("write {path:?} {bytes:?}")).map(Ok)
    }

    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>> {
        self.system.read_replaced(&self.inside(path))
    }

    fn write(&self, path: &Path, text: &str, _: WriteMode) -> Reply<()> {
        self.print(&format!("write {path:?} {text}")).map(Ok)
    }

    fn read_stdin_bytes(&self) -> Reply<Vec<u8>> {
        self.refuse("stdin")
    }

    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()> {
        self.refuse(&format!("{change:?}"))
    }

    fn query(&self, query: &Query) -> Reply<Option<Selection>> {
        self.refuse(query.text)
    }

    fn list(&self, folder: &Path) -> Reply<Vec<Entry>> {
        self.system.list(&self.inside(folder))
    }

    fn metadata(&self, path: &Path) -> Reply<Metadata> {
        self.system.metadata(&self.inside(path))
    }

    fn canonical_path(&self, path: &Path) -> Reply<PathBuf> {
        self.system.canonical_path(&self.inside(path))
    }

    fn variable(&self, name: &str) -> Outcome<Option<OsString>> {
        Ok(Some(name.into()))
    }

    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>> {
        Ok(Vec::new())
    }

    fn run(&self, _: &Command, input: &str) -> Reply<Finished> {
        self.refuse(input)
    }

    fn spawn(&self, _: &Command) -> Reply<u32> {
        self.refuse("spawn")
    }

    fn fetch(&self, _: &Request) -> Reply<Response> {
        self.refuse("fetch")
    }

    fn tools(&self) -> &[Tool] {
        &[]
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        self.refuse(&format!("{}{:?}", call.name, call.arguments))
    }

    fn chat(&self, chat: &Chat) -> Reply<String> {
        self.refuse(&format!("{chat:?}"))
    }

    fn store_file(&self) -> &Path {
        self.system.store_file()
    }

    fn look_up(&self, lookup: &Lookup) -> Outcome<Stored> {
        self.print(lookup.key).map(|()| Stored::default())
    }

    fn change(&self, change: &Change) -> Outcome<bool> {
        self.print(&format!("{change:?}")).map(|()| true)
    }

    fn now(&self) -> Outcome<SystemTime> {
        Ok(SystemTime::UNIX_EPOCH)
    }

    fn sleep(&self, time: Duration) -> Outcome<()> {
        self.print(&format!("sleep {time:?}"))
    }

    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()> {
        bytes.fill(7);
        Ok(())
    }
}
