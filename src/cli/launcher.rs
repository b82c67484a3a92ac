//! How this process came to be `ilo`: as an executable of its own, or inside another program.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::{env, io};

static LAUNCHER: OnceLock<Launcher> = OnceLock::new();

/// A program, such as Python, that has ilo as a library and runs the command.
#[cfg_attr(not(feature = "internals"), allow(dead_code))]
pub struct Launcher {
    /// With `leading`, what starts another ilo.
    pub program: OsString,
    pub leading: Vec<OsString>,
    pub arguments: Vec<OsString>,
}

#[cfg(feature = "internals")]
impl Launcher {
    /// As [`super::main`]. A process does this once.
    pub fn main(self) -> u8 {
        LAUNCHER.get_or_init(|| self);
        super::main()
    }
}

pub fn arguments() -> Vec<OsString> {
    LAUNCHER.get().map_or_else(|| env::args_os().skip(1).collect(), |it| it.arguments.clone())
}

/// Starts another ilo, once it has its arguments.
pub fn own_command() -> io::Result<Command> {
    let Some(Launcher { program, leading, .. }) = LAUNCHER.get() else {
        return env::current_exe().map(Command::new);
    };
    let mut command = Command::new(program);
    command.args(leading);
    Ok(command)
}

/// The file that holds ilo and nothing else.
pub fn own_executable() -> io::Result<PathBuf> {
    match LAUNCHER.get() {
        None => env::current_exe(),
        Some(_) => Err(io::Error::other(
            "this ilo is part of a package, and only the standalone executable can copy itself",
        )),
    }
}
