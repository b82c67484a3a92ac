//! An outside call as plain data, which another thread or machine can make. Histories of workflows
//! hold these as JSON, so the names here are part of a stored format.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::Answered;
use crate::host::store::in_base64;
use crate::host::{
    Bindings, Change, Chat, Command, Headers, Host, Lookup, Message, Query, Rearrangement, Request,
    Ticket, WriteMode, server_of,
};
use crate::value::Outcome;

const METHODS: [&str; 7] = ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"];
const ROLES: [&str; 3] = ["system", "user", "assistant"];

#[derive(Clone, Serialize, Deserialize)]
pub enum Effect {
    /// One of the caller's, with each argument as JSON.
    Function {
        name: String,
        arguments: Vec<String>,
    },
    ReadText(PathBuf),
    ReadBytes(PathBuf),
    ReadReplaced(PathBuf),
    List(PathBuf),
    Metadata(PathBuf),
    Write {
        path: PathBuf,
        text: String,
        appends: bool,
    },
    WriteBytes(PathBuf, Bytes),
    Rearrange(Rearrangement<PathBuf>),
    Query {
        path: PathBuf,
        text: String,
        bindings: Vec<Bindings>,
        may_write: bool,
    },
    Variable(String),
    Variables,
    Run {
        words: Vec<String>,
        input: String,
    },
    Spawn {
        words: Vec<String>,
    },
    Fetch {
        method: String,
        url: String,
        headers: Headers,
        body: Option<String>,
        timeout: Option<Duration>,
    },
    Chat {
        messages: Vec<(String, String)>,
        schema: Option<serde_json::Value>,
        ticket: OwnedTicket,
    },
    LookUp {
        key: String,
        past_version: Option<i64>,
        deadline: Option<SystemTime>,
    },
    Change {
        key: String,
        packed: Option<Bytes>,
        if_version: Option<i64>,
        ticket: OwnedTicket,
    },
    /// Its answer is in seconds since 1970.
    Now,
    Sleep(Duration),
    Entropy(usize),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Bytes(#[serde(with = "in_base64")] pub Vec<u8>);

#[derive(Clone, Serialize, Deserialize)]
pub struct OwnedTicket(pub String, pub i64);

impl OwnedTicket {
    pub fn borrowed(&self) -> Ticket<'_> {
        Ticket { run: &self.0, step: self.1 }
    }
}

impl Effect {
    /// Its kind and its target, much as `check --effects` names them.
    pub fn outline(&self) -> (&'static str, String) {
        use Effect::*;
        let on = |kind, path: &Path| (kind, path.display().to_string());
        match self {
            Function { name, .. } => ("function", name.clone()),
            ReadText(path) | ReadBytes(path) | ReadReplaced(path) | List(path) | Metadata(path) => {
                on("read", path)
            }
            Query { path, may_write: false, .. } => on("read", path),
            Write { path, .. } | WriteBytes(path, _) | Query { path, .. } => on("write", path),
            Rearrange(Rearrangement::Move(from, to) | Rearrangement::Copy(from, to)) => {
                ("write", format!("{} to {}", from.display(), to.display()))
            }
            Rearrange(
                Rearrangement::MakeFolder(path)
                | Rearrangement::Remove(path)
                | Rearrangement::RemoveFolder(path),
            ) => on("write", path),
            Variable(name) => ("env", name.clone()),
            Variables => ("env", String::new()),
            Run { words, .. } | Spawn { words } => ("run", command(words).program.to_owned()),
            // The rest of a URL may be secret.
            Fetch { url, .. } => ("net", server_of(url).unwrap_or_default()),
            Chat { .. } => ("prompt", String::new()),
            LookUp { key, .. } | Change { key, .. } => ("store", key.clone()),
            Now => ("clock", String::new()),
            Sleep(time) => ("sleep", time.as_secs_f64().to_string()),
            Entropy(_) => ("random", String::new()),
        }
    }

    /// Whether it only looks at the clock or draws random bytes, which nobody needs to pause for.
    pub fn is_momentary(&self) -> bool {
        matches!(self, Effect::Now | Effect::Entropy(_))
    }

    /// Whether it does no harm to make it again when it has been cut off.
    #[cfg(feature = "internals")]
    pub fn is_repeatable(&self) -> bool {
        match self {
            Effect::Function { .. } | Effect::Run { .. } | Effect::Spawn { .. } => false,
            Effect::Write { appends: changes, .. } | Effect::Query { may_write: changes, .. } => {
                !changes
            }
            Effect::Rearrange(change) => matches!(change, Rearrangement::MakeFolder(_)),
            Effect::Fetch { method, .. } => METHODS[..3].contains(&method.as_str()),
            _ => true,
        }
    }

    pub fn perform(&self, host: &dyn Host) -> Outcome<Answered> {
        Ok(match self {
            Effect::Function { name, .. } => {
                Answered::Failed(format!("the host has no function `{name}`"))
            }
            Effect::ReadText(path) => host.read_text(path)?.into(),
            Effect::ReadBytes(path) => host.read_bytes(path)?.map(Bytes).into(),
            Effect::ReadReplaced(path) => host.read_replaced(path)?.map(|it| it.map(Bytes)).into(),
            Effect::List(path) => host.list(path)?.into(),
            Effect::Metadata(path) => {
                host.metadata(path)?.map(|it| (it.kind, it.bytes, seconds(it.modified))).into()
            }
            Effect::Write { path, text, appends } => {
                let mode = if *appends { WriteMode::Append } else { WriteMode::Replace };
                host.write(path, text, mode)?.into()
            }
            Effect::WriteBytes(path, bytes) => host.write_bytes(path, &bytes.0)?.into(),
            Effect::Rearrange(change) => host.rearrange(change.map(PathBuf::as_path))?.into(),
            &Effect::Query { ref path, ref text, ref bindings, may_write } => {
                host.query(&Query { path, text, bindings, may_write, is_confined: false })?.into()
            }
            Effect::Variable(name) => Answered::done(host.variable(name)?),
            Effect::Variables => Answered::done(host.variables()?),
            Effect::Run { words, input } => host.run(&command(words), input)?.into(),
            Effect::Spawn { words } => host.spawn(&command(words))?.into(),
            Effect::Fetch { method, url, headers, body, timeout } => {
                let Some(method) = METHODS.into_iter().find(|known| known == method) else {
                    return Ok(Answered::Failed(format!("no request has the method {method}")));
                };
                let (url, headers, body) = (url.clone(), headers.clone(), body.as_deref());
                host.fetch(&Request { method, url, headers, body, timeout: *timeout })?.into()
            }
            Effect::Chat { messages, schema, ticket } => {
                let messages = Vec::from_iter(messages.iter().map(|(role, content)| Message {
                    role: ROLES.into_iter().find(|known| known == role).unwrap_or("user"),
                    content: content.clone(),
                }));
                let (schema, ticket) = (schema.as_ref(), Some(ticket.borrowed()));
                host.chat(&Chat { messages: &messages, schema, ticket })?.into()
            }
            &Effect::LookUp { ref key, past_version, deadline } => {
                Answered::done(host.look_up(&Lookup { key, past_version, deadline })?)
            }
            &Effect::Change { ref key, ref packed, if_version, ref ticket } => {
                let (packed, ticket) = (packed.as_ref().map(|it| &*it.0), Some(ticket.borrowed()));
                Answered::done(host.change(&Change { key, packed, if_version, ticket })?)
            }
            Effect::Now => Answered::done(seconds(host.now()?)),
            Effect::Sleep(time) => host.sleep(*time).map(Answered::done)?,
            Effect::Entropy(count) => {
                crate::runtime::check_size(*count, 1)?;
                let mut bytes = vec![0; *count];
                host.entropy(&mut bytes)?;
                Answered::done(Bytes(bytes))
            }
        })
    }
}

fn command(words: &[String]) -> Command<'_> {
    let mut words = words.iter().map(String::as_str);
    Command { program: words.next().unwrap_or_default(), arguments: words.collect() }
}

fn seconds(time: SystemTime) -> f64 {
    let since = time.duration_since(SystemTime::UNIX_EPOCH);
    since.map_or_else(|before| -before.duration().as_secs_f64(), |after| after.as_secs_f64())
}

pub(super) fn time_at(seconds: f64) -> SystemTime {
    let (epoch, span) = (SystemTime::UNIX_EPOCH, Duration::try_from_secs_f64(seconds.abs()));
    let span = span.unwrap_or_default();
    if seconds < 0.0 { epoch.checked_sub(span) } else { epoch.checked_add(span) }.unwrap_or(epoch)
}
