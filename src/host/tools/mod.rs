//! Tools: functions that live outside a program, and the providers that reach them.

mod config;
mod endpoints;
mod functions;
mod mcp;
mod names;
mod retry;
mod schema;
mod signature;

use std::time::Duration;

pub use endpoints::Endpoints;
pub use functions::Functions;
pub use mcp::Servers;
pub use names::spelled;
use serde::{Deserialize, Serialize};
pub use signature::{Kind, Param, Signature, Tool};

use super::{Host, Reply, Ticket};

/// A source of tools. Workers of `par-map` call it at the same time.
pub trait Provider: Send + Sync {
    fn tools(&self) -> &[Tool];

    /// `host` is the one that holds the provider: no layer stands between them.
    fn call(&self, call: &ToolCall, host: &dyn Host) -> Reply<Answer>;
}

pub fn names(tools: &[Tool]) -> Vec<&str> {
    tools.iter().map(|tool| tool.name.as_str()).collect()
}

#[derive(Clone, Debug)]
pub struct ToolCall<'a> {
    pub name: &'a str,
    /// Each parameter's name, with its value as JSON.
    pub arguments: Vec<(&'a str, String)>,
    /// What the program's declaration asks for. A provider's own setting overrules it.
    pub timeout: Option<Duration>,
    pub retries: Option<u32>,
    /// In a durable run, its Idempotency-Key.
    pub ticket: Option<Ticket<'a>>,
}

/// What a tool gave, before it is held against the type that the program expects.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Answer {
    /// There is no provider, and nothing was called.
    Unprovided,
    /// The body of an HTTP response, which is usually JSON and may be `{"ok":…}` or `{"err":…}`.
    Body(String),
    Json(String),
    Text(String),
}

impl ToolCall<'_> {
    /// The values, as JSON, with `separator` between them.
    pub(super) fn values(&self, separator: &str) -> String {
        let values: Vec<&str> = self.arguments.iter().map(|(_, value)| value.as_str()).collect();
        values.join(separator)
    }
}
