//! Hosts that change a few effects of another, and pass the rest on.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::tools::{Answer, Tool, ToolCall};
use super::{
    Access, Amount, Blocks, Change, Chat, Command, Entry, Event, Finished, Host, Interrupt, Level,
    Lookup, Metadata, Query, Rearrangement, Reply, Request, Response, Selection, Stored, WriteMode,
};
use crate::value::Outcome;

macro_rules! layer {
    ($(fn $method:ident(&self $(, $name:ident: $kind:ty)*) $(-> $result:ty)?;)*) => {
        /// A [`Host`] over another, to which it forwards each method that it does not define.
        ///
        /// The sandbox and the journal are not layers of this kind: they must have a rule for every
        /// effect, and as plain hosts they do not compile without one.
        pub trait Layer: Send + Sync {
            fn below(&self) -> &dyn Host;

            $(fn $method(&self $(, $name: $kind)*) $(-> $result)? {
                self.below().$method($($name),*)
            })*
        }

        impl<L: Layer> Host for L {
            $(fn $method(&self $(, $name: $kind)*) $(-> $result)? {
                Layer::$method(self $(, $name)*)
            })*
        }
    };
}

layer! {
    fn interrupt(&self) -> &Interrupt;
    fn is_recorded(&self) -> bool;
    fn overlaps(&self) -> bool;
    fn print(&self, text: &str) -> Outcome<()>;
    fn flush(&self) -> Outcome<()>;
    fn log(&self, line: &str);
    fn report(&self, level: Level, line: &str) -> Outcome<()>;
    fn read_stdin(&self, amount: Amount) -> Reply<String>;
    fn read_stdin_bytes(&self) -> Reply<Vec<u8>>;
    fn read_text(&self, path: &Path) -> Reply<String>;
    fn read_blocks(&self, path: &Path) -> Reply<Blocks>;
    fn read_bytes(&self, path: &Path) -> Reply<Vec<u8>>;
    fn read_replaced(&self, path: &Path) -> Reply<Option<Vec<u8>>>;
    fn write(&self, path: &Path, text: &str, mode: WriteMode) -> Reply<()>;
    fn write_bytes(&self, path: &Path, bytes: &[u8]) -> Reply<()>;
    fn rearrange(&self, change: Rearrangement<&Path>) -> Reply<()>;
    fn query(&self, query: &Query) -> Reply<Option<Selection>>;
    fn list(&self, folder: &Path) -> Reply<Vec<Entry>>;
    fn metadata(&self, path: &Path) -> Reply<Metadata>;
    fn canonical_path(&self, path: &Path) -> Reply<PathBuf>;
    fn variable(&self, name: &str) -> Outcome<Option<OsString>>;
    fn variables(&self) -> Outcome<Vec<(OsString, OsString)>>;
    fn run(&self, command: &Command, input: &str) -> Reply<Finished>;
    fn spawn(&self, command: &Command) -> Reply<u32>;
    fn end_children(&self);
    fn fetch(&self, request: &Request) -> Reply<Response>;
    fn fetch_stream(&self, request: &Request) -> Reply<Response<Blocks>>;
    fn tools(&self) -> &[Tool];
    fn permits_tool(&self, name: &str) -> bool;
    fn grants(&self, access: Access) -> bool;
    fn trace(&self, event: &Event) -> Outcome<()>;
    fn note_set_aside(&self);
    fn call_tool(&self, call: &ToolCall) -> Reply<Answer>;
    fn chat(&self, chat: &Chat) -> Reply<String>;
    fn store_file(&self) -> &Path;
    fn look_up(&self, lookup: &Lookup) -> Outcome<Stored>;
    fn change(&self, change: &Change) -> Outcome<bool>;
    fn now(&self) -> Outcome<SystemTime>;
    fn sleep(&self, time: Duration) -> Outcome<()>;
    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()>;
}
