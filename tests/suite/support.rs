//! Running the built binary in a folder of its own.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use tempfile::TempDir;
use wait_timeout::ChildExt;

pub const ILO: &str = env!("CARGO_BIN_EXE_ilo");

/// Only there so that a hang fails a test instead of stopping the suite.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A path in the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder that have this extension, in order.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    files.sort();
    files
}

/// A new, empty folder that is the working and home folder of the commands run in it.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Folder {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Option<String> {
        fs::read(self.path(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    /// `ilo`, with no environment but `PATH` and `HOME`.
    pub fn command(&self, args: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(ILO);
        command.args(args).current_dir(self.0.path()).env_clear().env("HOME", self.0.path());
        // A debug build then fails if it ends with any heap value alive.
        command.env("ILO_CENSUS", "1");
        command.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        command
    }

    /// The same, under a limit that the shell's `ulimit` sets.
    pub fn limited_command(&self, limit: &str, args: &[&str]) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!(r#"ulimit {limit} && exec "$@""#), "sh", ILO]).args(args);
        command.current_dir(self.0.path());
        command
    }

    pub fn ilo(&self, args: &[&str]) -> Ran {
        finish(&mut self.command(args), "")
    }

    /// The output, without its last newline, of a command that must succeed.
    #[track_caller]
    pub fn prints(&self, args: &[&str]) -> String {
        let ran = self.ilo(args);
        assert_eq!(ran.status, Some(0), "{args:?}: {}", ran.err);
        ran.out.strip_suffix('\n').unwrap_or(&ran.out).to_owned()
    }
}

#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it, or it hung.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

/// Runs a command to its end, with `input` as its standard input.
pub fn finish(command: &mut Command, input: &str) -> Ran {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    thread::scope(|scope| {
        // A program need not read its input.
        scope.spawn(move || stdin.write_all(input.as_bytes()).ok());
        let (out, err) = (scope.spawn(|| read_all(stdout)), scope.spawn(|| read_all(stderr)));
        let status = child.wait_timeout(PATIENCE).unwrap();
        if status.is_none() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
        let status = status.and_then(|status| status.code());
        Ran { status, out: out.join().unwrap(), err: err.join().unwrap() }
    })
}

fn read_all(mut stream: impl Read) -> String {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Waits for the process with this id to end, as a killed one soon does.
#[cfg(target_os = "linux")]
pub fn wait_until_gone(id: &str) {
    let (pause, status) = (Duration::from_millis(10), format!("/proc/{}/status", id.trim()));
    let is_running = || fs::read_to_string(&status).is_ok_and(|text| !text.contains("(zombie)"));
    for _ in 0..PATIENCE.div_duration_f64(pause) as u32 {
        if !is_running() {
            return;
        }
        thread::sleep(pause);
    }
    panic!("process {id} is still running");
}
