//! A server that is a child process, with a message on each line of its input and output.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{self, Command, Stdio};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use futures::executor::block_on_stream;
use rmcp::model::{ClientJsonRpcMessage, ErrorCode, ErrorData, RequestId, ServerJsonRpcMessage};
use serde::Deserialize;

use super::TOKEN_VARIABLE;
use super::group::Group;
use super::settings::Launch;
use crate::host::tools::exact;
use crate::runtime::limits;

/// How much of a server's standard error is kept, and how long the last of it is waited for.
const LOG_BYTES: usize = 600;
const LOG_WAIT: Duration = Duration::from_millis(100);

/// The code of the error that stands for a reply that cannot be read. No server has a use for it.
pub const UNREADABLE: ErrorCode = ErrorCode(i32::MIN);

pub type Transport =
    (UnboundedSender<ClientJsonRpcMessage>, UnboundedReceiver<ServerJsonRpcMessage>);

/// Dropping it kills the server and all that it started.
pub struct Child {
    process: process::Child,
    group: Group,
    witness: Arc<Witness>,
}

pub fn start(launch: &Launch) -> io::Result<(Child, Transport)> {
    let mut command = Command::new(&launch.command);
    command.args(&launch.args).env_remove(TOKEN_VARIABLE).envs(launch.env.iter().cloned());
    if let Some(folder) = &launch.cwd {
        command.current_dir(folder);
    }
    let group = Group::around(&mut command);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = Child { process: piped.spawn()?, group, witness: Arc::default() };
    let process::Child { stdin, stdout, stderr, .. } = &mut child.process;
    let pipes = stdin.take().zip(stdout.take()).zip(stderr.take());
    let ((stdin, stdout), stderr) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
    let ((requests, to_send), (received, replies)) = (unbounded(), unbounded());
    let (reader, listener) = (child.witness(), child.witness());
    listener.log().is_open = true;
    thread::Builder::new().spawn(move || write_messages(stdin, to_send))?;
    thread::Builder::new().spawn(move || {
        read_messages(stdout, &received, &reader);
        reader.log().has_ended = true;
    })?;
    thread::Builder::new().spawn(move || listener.listen(stderr))?;
    Ok((child, (requests, replies)))
}

impl Child {
    pub fn witness(&self) -> Arc<Witness> {
        self.witness.clone()
    }

    /// Gives a server whose input is closed time to end, and then time to heed a signal.
    pub async fn end(mut self, grace: Duration) {
        self.wait(grace / 10).await;
        self.group.ask_to_end();
        self.wait(grace).await;
    }

    async fn wait(&mut self, time: Duration) {
        let start = Instant::now();
        while matches!(self.process.try_wait(), Ok(None)) && start.elapsed() < time {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

fn write_messages(
    mut pipe: impl Write,
    messages: UnboundedReceiver<ClientJsonRpcMessage>,
) -> io::Result<()> {
    block_on_stream(messages)
        .try_for_each(|message| pipe.write_all((exact::to_string(&message) + "\n").as_bytes()))
}

fn read_messages(
    pipe: impl Read,
    messages: &UnboundedSender<ServerJsonRpcMessage>,
    witness: &Witness,
) {
    let (mut pipe, limit) = (BufReader::new(pipe), limits::MESSAGE_BYTES);
    loop {
        let mut line = Vec::new();
        match pipe.by_ref().take(limit as u64 + 1).read_until(b'\n', &mut line) {
            Ok(0) | Err(_) => return,
            Ok(length) if length > limit => {
                witness.log().fault =
                    Some(format!("it sent a message of over {} MiB", limit >> 20));
                return;
            }
            // Servers print banners too. What is sent once nobody listens is read and dropped.
            Ok(_) => message(&line).into_iter().for_each(|it| drop(messages.unbounded_send(it))),
        }
    }
}

/// A reply that cannot be read still ends the call that waits for it.
fn message(line: &[u8]) -> Option<ServerJsonRpcMessage> {
    #[derive(Deserialize)]
    struct Envelope {
        id: RequestId,
        method: Option<String>,
    }
    let line = String::from_utf8_lossy(line);
    let line = line.trim_start_matches('\u{FEFF}');
    serde_json::from_str(&exact::wrapped(line)).ok().or_else(|| {
        let reply = serde_json::from_str::<Envelope>(line).ok().filter(|it| it.method.is_none())?;
        let error =
            ErrorData::new(UNREADABLE, "the server's reply is malformed or nests too deeply", None);
        Some(ServerJsonRpcMessage::error(error, Some(reply.id)))
    })
}

/// What is known of why a server stopped.
#[derive(Default)]
pub struct Witness {
    log: Mutex<Log>,
    closed: Condvar,
}

#[derive(Default)]
struct Log {
    tail: Vec<u8>,
    is_cut: bool,
    is_open: bool,
    has_ended: bool,
    fault: Option<String>,
}

impl Witness {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the server will send no more messages.
    pub fn has_ended(&self) -> bool {
        self.log().has_ended
    }

    fn listen(&self, mut pipe: impl Read) {
        let mut block = [0; 4096];
        while let Ok(length @ 1..) = pipe.read(&mut block) {
            let mut log = self.log();
            log.tail.extend(&block[..length]);
            let spare = log.tail.len().saturating_sub(LOG_BYTES);
            log.tail.drain(..spare);
            log.is_cut |= spare > 0;
        }
        self.log().is_open = false;
        self.closed.notify_all();
    }

    /// The message, with the last that the server wrote to its standard error.
    pub fn explain(&self, message: String) -> String {
        let waited = self.closed.wait_timeout_while(self.log(), LOG_WAIT, |log| log.is_open);
        let (log, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let tail = String::from_utf8_lossy(&log.tail);
        // Half a secret could not be recognised, so a word that was cut is dropped.
        let tail =
            tail.trim_start_matches(|first: char| log.is_cut && !first.is_whitespace()).trim();
        match &log.fault {
            Some(fault) => format!("{message}: {fault}"),
            None if tail.is_empty() => message,
            None => format!("{message}; its last words: {tail}"),
        }
    }
}
