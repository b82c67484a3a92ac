//! What a program prints: buffered, and shown before the program waits.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::Outcome;

const BUFFER_BYTES: usize = 32 << 10;

/// Where a program's output goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    Stdout,
    Stderr,
    Discard,
    /// Into memory, until it is taken.
    Kept,
}

impl Output {
    /// The stream that a path such as `/dev/stdout` stands for.
    pub fn named(path: &Path) -> Option<Output> {
        match path.to_str()? {
            "/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1" => Some(Output::Stdout),
            "/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2" => Some(Output::Stderr),
            _ => None,
        }
    }

    fn is_terminal(self) -> bool {
        match self {
            Output::Stdout => io::stdout().is_terminal(),
            Output::Stderr => io::stderr().is_terminal(),
            Output::Discard | Output::Kept => false,
        }
    }

    fn send(self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Output::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Output::Stderr => io::stderr().write_all(bytes),
            Output::Discard | Output::Kept => Ok(()),
        }
    }
}

#[derive(Default)]
pub(super) struct Printer(Mutex<State>);

#[derive(Default)]
struct State {
    output: Output,
    buffer: Vec<u8>,
    kept: String,
    is_terminal: Option<bool>,
    /// Once a write has failed, every later one does.
    failure: Option<io::Error>,
}

impl Printer {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn output(&self) -> Output {
        self.state().output
    }

    pub fn set_output(&self, output: Output) {
        self.state().output = output;
    }

    pub fn is_closed(&self) -> bool {
        self.state().failure.as_ref().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    }

    pub fn print(&self, text: impl AsRef<[u8]>) -> Outcome<()> {
        self.state().write(text.as_ref())
    }

    pub fn take_kept(&self) -> String {
        std::mem::take(&mut self.state().kept)
    }

    pub fn flush(&self) -> Outcome<()> {
        self.state().send_with(&[])
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        // Whoever cares about a failure has flushed already.
        let _ = self.flush();
    }
}

impl State {
    fn write(&mut self, text: &[u8]) -> Outcome<()> {
        if self.output == Output::Kept {
            self.kept += &String::from_utf8_lossy(text);
            return Ok(());
        }
        let is_terminal = *self.is_terminal.get_or_insert_with(|| self.output.is_terminal());
        if is_terminal || self.failure.is_some() || self.buffer.len() + text.len() > BUFFER_BYTES {
            return self.send_with(text);
        }
        self.buffer.extend_from_slice(text);
        Ok(())
    }

    /// Sends the buffer and then `text`, which may be too large to be worth copying.
    fn send_with(&mut self, text: &[u8]) -> Outcome<()> {
        for bytes in [&self.buffer, text] {
            if !bytes.is_empty() && self.failure.is_none() {
                self.failure = self.output.send(bytes).err();
            }
        }
        self.buffer.clear();
        match &self.failure {
            Some(error) => Err(Fault::new(Code::R099, format!("cannot write the output: {error}"))),
            None => Ok(()),
        }
    }
}
