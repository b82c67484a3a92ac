//! Each method of a host as an effect that is handed over.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::effect::time_at;
use super::{Answered, Bytes, Effect, Relay, diverged};
use crate::host::tools::{Answer, Tool, ToolCall};
use crate::host::{
    Access, Amount, Blocks, Change, Chat, Command, Entry, Finished, Host, Interrupt, Level, Lookup,
    Metadata, Output, Query, Rearrangement, Reply, Request, Response, Selection, Stored, WriteMode,
    one_block,
};
use crate::value::Outcome;

fn words(command: &Command) -> Vec<String> {
    [&command.program].into_iter().chain(&command.arguments).map(|&it| it.to_owned()).collect()
}

impl Relay {
    /// A write to standard output or standard error, which is no outside call.
    fn show(&self, write: impl FnOnce() -> Reply<()>) -> Reply<()> {
        Ok(self.step("print".to_owned(), || write().map(Answered::from))?.map(drop))
    }
}

impl Host for Relay {
    fn interrupt(&self) -> &Interrupt {
        self.below.interrupt()
    }

    fn is_recorded(&self) -> bool {
        true
    }

    fn overlaps(&self) -> bool {
        false
    }

    fn print(&self, text: &str) -> Outcome<()> {
        self.own_effect("print", || self.below.print(text))
    }

    fn flush(&self) -> Outcome<()> {
        self.below.flush()
    }

    fn log(&self, line: &str) {
        self.below.log(line);
    }

    fn report(&self, level: Level, line: &str) -> Outcome<()> {
        self.own_effect("log", || self.below.report(level, line))
    }

    /// An embedded program finds it empty.
    fn read_stdin(&self, amount: Amount) -> Reply<String> {
        self.below.read_stdin(amount)
    }

    fn read_stdin_bytes(&self) -> Reply<Vec<u8>> {
        self.below.read_stdin_bytes()
    }

    fn read_text(&self, path: &Path) -> Reply<String> {
        self.effect(Effect::ReadText(path.into()))
    }

    fn read_blocks(&self, path: &Path) -> Reply<Blocks> {
        Ok(self.read_text(path)?.map(one_block))
    }

    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>> {
        Ok(self.effect(Effect::ReadBytes(path.into()))?.map(|Bytes(bytes)| bytes))
    }

    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>> {
        let found = self.effect::<Option<Bytes>>(Effect::ReadReplaced(path.into()))?;
        Ok(found.map(|found| found.map(|Bytes(bytes)| bytes)))
    }

    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()> {
        if Output::named(path).is_some() {
            return self.show(|| self.below.write(path, text, mode));
        }
        let appends = mode == WriteMode::Append;
        self.effect(Effect::Write { path: path.into(), text: text.into(), appends })
    }

    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()> {
        if Output::named(path).is_some() {
            return self.show(|| self.below.write_bytes(path, bytes));
        }
        self.effect(Effect::WriteBytes(path.into(), Bytes(bytes.into())))
    }

    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()> {
        self.effect(Effect::Rearrange(change.map(PathBuf::from)))
    }

    fn query(&self, query: &Query) -> Reply<Option<Selection>> {
        let Query { path, text, bindings, may_write, .. } = *query;
        let (path, text, bindings) = (path.into(), text.into(), bindings.into());
        self.effect(Effect::Query { path, text, bindings, may_write })
    }

    fn list(&self, folder: &Path) -> Reply<Vec<Entry>> {
        self.effect(Effect::List(folder.into()))
    }

    fn metadata(&self, path: &Path) -> Reply<Metadata> {
        let found = self.effect(Effect::Metadata(path.into()))?;
        Ok(found.map(|(kind, bytes, seconds)| Metadata { kind, bytes, modified: time_at(seconds) }))
    }

    /// Only imports use it, and they are read before the run.
    fn canonical_path(&self, path: &Path) -> Reply<PathBuf> {
        self.below.canonical_path(path)
    }

    fn variable(&self, name: &str) -> Outcome<Option<OsString>> {
        self.sure_effect(Effect::Variable(name.into()))
    }

    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>> {
        self.sure_effect(Effect::Variables)
    }

    fn run(&self, command: &Command, input: &str) -> Reply<Finished> {
        self.effect(Effect::Run { words: words(command), input: input.into() })
    }

    fn spawn(&self, command: &Command) -> Reply<u32> {
        self.effect(Effect::Spawn { words: words(command) })
    }

    fn end_children(&self) {
        self.below.end_children();
    }

    fn fetch(&self, request: &Request) -> Reply<Response> {
        let Request { method, url, mut headers, body, timeout } = request.clone();
        self.ticket()?.borrowed().add_to(&mut headers);
        let (method, body) = (method.into(), body.map(String::from));
        self.effect(Effect::Fetch { method, url, headers, body, timeout })
    }

    fn tools(&self) -> &[Tool] {
        self.below.tools()
    }

    fn grants(&self, access: Access) -> bool {
        self.below.grants(access)
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        match self.hand_over(call.into())? {
            Ok(Answered::Gave(Bytes(packed))) => Ok(Ok(Answer::Packed(packed))),
            Ok(_) => Err(diverged(format!("the answer to `{}` is no value", call.name))),
            Err(error) => Ok(Err(error)),
        }
    }

    fn chat(&self, chat: &Chat) -> Reply<String> {
        let messages = chat.messages.iter().map(|it| (it.role.into(), it.content.clone()));
        let (messages, schema) = (messages.collect(), chat.schema.cloned());
        self.effect(Effect::Chat { messages, schema, ticket: self.ticket()? })
    }

    fn store_file(&self) -> &Path {
        self.below.store_file()
    }

    fn look_up(&self, &Lookup { key, past_version, deadline }: &Lookup) -> Outcome<Stored> {
        self.sure_effect(Effect::LookUp { key: key.into(), past_version, deadline })
    }

    fn change(&self, &Change { key, packed, if_version, .. }: &Change) -> Outcome<bool> {
        let (key, packed) = (key.into(), packed.map(|bytes| Bytes(bytes.into())));
        self.sure_effect(Effect::Change { key, packed, if_version, ticket: self.ticket()? })
    }

    fn now(&self) -> Outcome<SystemTime> {
        self.sure_effect(Effect::Now).map(time_at)
    }

    fn sleep(&self, time: Duration) -> Outcome<()> {
        self.sure_effect(Effect::Sleep(time))
    }

    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()> {
        let Bytes(drawn) = self.sure_effect(Effect::Entropy(bytes.len()))?;
        if drawn.len() != bytes.len() {
            return Err(diverged("it drew another number of random bytes".to_owned()));
        }
        bytes.copy_from_slice(&drawn);
        Ok(())
    }
}

impl From<&ToolCall<'_>> for Effect {
    fn from(call: &ToolCall) -> Effect {
        let arguments = call.arguments.iter().map(|(_, json)| json.clone()).collect();
        Effect::Function { name: call.name.into(), arguments }
    }
}
