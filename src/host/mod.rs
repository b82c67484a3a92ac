//! The outside world. Every effect of a program passes through [`Host`].
#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

use std::io;
use std::path::{Path, PathBuf};

use crate::value::Outcome;

/// What a program can do besides computing.
///
/// The outer [`Outcome`] of a method is a fault that stops the program, such as a limit; the inner
/// `io::Result` is a failure that the program sees as an Err. Workers of `par-map` share one host.
pub trait Host: Send + Sync {
    /// Writes to standard output, which may be buffered until the program waits or ends.
    fn print(&self, text: &str) -> Outcome<()>;

    fn flush(&self) -> Outcome<()>;

    /// Writes a line to standard error, after any output so far.
    fn log(&self, line: &str);

    /// A whole file, decoded.
    fn read_text(&self, path: &Path) -> Outcome<io::Result<String>>;

    /// The one name of a file that has several, so that it is imported once.
    fn canonical_path(&self, path: &Path) -> Outcome<io::Result<PathBuf>>;

    /// Fills `bytes` with randomness from the operating system.
    fn entropy(&self, bytes: &mut [u8]) -> Outcome<()>;
}
