//! The flags that say what a program may touch and how much it may spend.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use crate::host::{Grant, Limits, Permissions};

#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct SandboxFlags {
    /// Deny files, network, programs, variables and tools, and set default limits
    #[arg(long)]
    pub sandbox: bool,
    /// Sandbox, but allow reading (these files and folders)
    #[arg(long, value_name = "PATHS", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',')]
    allow_read: Vec<String>,
    /// Sandbox, but allow writing (these files and folders)
    #[arg(long, value_name = "PATHS", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',')]
    allow_write: Vec<String>,
    /// Sandbox, but allow HTTP (to these: host, host:port or *.domain)
    #[arg(long, value_name = "HOSTS", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',', value_parser = server)]
    allow_net: Vec<String>,
    /// Sandbox, but allow running (these) programs, which are not sandboxed themselves
    #[arg(long, value_name = "COMMANDS", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',')]
    allow_run: Vec<String>,
    /// Sandbox, but allow reading (these) environment variables
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',')]
    allow_env: Vec<String>,
    /// Sandbox, but allow calling (these) tools
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',')]
    allow_tools: Vec<String>,
    /// Stop a program that runs longer than this; 0 or `none` for no limit
    #[arg(long, value_name = "SECS", value_parser = runtime)]
    max_runtime: Option<Limit<Duration>>,
    /// Stop a program that needs more memory than this, such as 200M, or `none`
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    max_memory: Option<Limit<usize>>,
    /// Stop a program that prints more than this, or `none`
    #[arg(long, value_name = "N", value_parser = bytes)]
    max_output_bytes: Option<Limit<u64>>,
}

/// What a flag with no list stands for. No command line can hold it.
pub const EVERYTHING: &str = "\0";

/// `None` lifts a default.
pub type Limit<T> = Option<T>;

impl SandboxFlags {
    fn lists(&self) -> [&[String]; 6] {
        let Self { allow_read, allow_write, allow_net, allow_run, allow_env, allow_tools, .. } =
            self;
        [allow_read, allow_write, allow_net, allow_run, allow_env, allow_tools]
    }

    fn is_sandboxed(&self) -> bool {
        self.sandbox || self.lists().iter().any(|list| !list.is_empty())
    }

    pub fn permissions(&self) -> Permissions {
        if !self.is_sandboxed() {
            return Permissions::all();
        }
        Permissions {
            read: grant::<PathBuf>(&self.allow_read),
            write: grant(&self.allow_write),
            net: grant(&self.allow_net),
            run: grant(&self.allow_run),
            env: grant(&self.allow_env),
            tools: grant(&self.allow_tools),
        }
    }

    pub fn limits(&self) -> Limits {
        let usual = if self.is_sandboxed() { Limits::SANDBOX } else { Limits::default() };
        Limits {
            runtime: self.max_runtime.unwrap_or(usual.runtime),
            memory: self.max_memory.unwrap_or(usual.memory),
            output_bytes: self.max_output_bytes.unwrap_or(usual.output_bytes),
        }
    }
}

#[cfg(feature = "mcp")]
impl SandboxFlags {
    pub fn allow_tools_unless_listed(&mut self) {
        if self.allow_tools.is_empty() {
            self.allow_tools.push(EVERYTHING.to_owned());
        }
    }

    /// Whether `--max-output-bytes` is given.
    pub fn limits_output(&self) -> bool {
        self.max_output_bytes.is_some()
    }

    /// Whether `--max-runtime` is given.
    pub fn limits_time(&self) -> bool {
        self.max_runtime.is_some()
    }
}

/// An empty list, as in `--allow-read=$UNSET`, grants nothing.
pub fn grant<T: From<String>>(entries: &[String]) -> Grant<T> {
    match entries.iter().any(|entry| entry == EVERYTHING) {
        true => Grant::All,
        false => {
            Grant::Only(entries.iter().filter(|it| !it.is_empty()).cloned().map(T::from).collect())
        }
    }
}

fn server(text: &str) -> Result<String, &'static str> {
    match text {
        "*" => Err("to allow every host, leave out the `=*`, or add --published"),
        _ if text.contains('/') || text.trim_start_matches("*.").contains('*') => {
            Err("expected host, host:port or *.domain, with no scheme or path")
        }
        _ => Ok(text.to_owned()),
    }
}

fn unless_none<T>(
    text: &str,
    expected: &'static str,
    parse: impl FnOnce() -> Option<T>,
) -> Result<Limit<T>, &'static str> {
    if text == "none" { Ok(None) } else { parse().map(Some).ok_or(expected) }
}

fn runtime(text: &str) -> Result<Limit<Duration>, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    if seconds == Some(0.0) {
        return Ok(None);
    }
    unless_none(text, "expected seconds, or 0 or `none` for no limit", || {
        Duration::try_from_secs_f64(seconds?).ok().filter(|time| !time.is_zero())
    })
}

fn memory(text: &str) -> Result<Limit<usize>, &'static str> {
    unless_none(text, "expected a size of 1M or more, such as 200M or 2G, or `none`", || {
        size(text).filter(|&bytes| bytes >= 1 << 20)?.try_into().ok()
    })
}

pub fn count(text: &str) -> Result<Limit<usize>, &'static str> {
    unless_none(text, "expected a whole number, or `none`", || text.parse().ok())
}

fn bytes(text: &str) -> Result<Limit<u64>, &'static str> {
    unless_none(text, "expected a number of bytes, such as 5000 or 2M, or `none`", || size(text))
}

/// Bytes, or a number with K, M or G, which are powers of 1024 however they are spelled.
fn size(text: &str) -> Option<u64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale: u32 = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return None,
    };
    let number: f64 = number.trim().parse().ok()?;
    (number >= 0.0).then_some((number * f64::from(scale)) as u64)
}
