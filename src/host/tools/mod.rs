//! Tools: functions that live outside a program, and the providers that reach them.

mod config;
mod endpoints;
#[cfg(feature = "mcp")]
mod exact;
mod functions;
#[cfg(feature = "mcp")]
pub mod layers;
#[cfg(feature = "mcp")]
mod mcp;
mod names;
mod retry;
mod schema;
mod signature;
pub mod text;
#[cfg(feature = "mcp")]
mod whole;

use std::time::Duration;

pub use config::Secrets;
pub use endpoints::Endpoints;
pub use functions::Functions;
#[cfg(feature = "mcp")]
pub use mcp::{Roster, Servers, TOKEN_VARIABLE};
pub use names::spelled;
pub(super) use retry::{Failure, Patience, UNKNOWN_OUTCOME};
#[cfg(all(feature = "internals", feature = "mcp"))]
pub use schema::described;
pub use schema::{Form, Member, Schema};
use serde::{Deserialize, Serialize};
pub use signature::{DataType, Param, Route, Signature, Tool};

use super::{Host, Reply, Ticket};

/// A source of tools. Workers of `par-map` call it at the same time.
pub trait Provider: Send + Sync {
    fn tools(&self) -> &[Tool];

    /// What its configuration took from the environment.
    #[cfg_attr(not(feature = "mcp"), allow(dead_code))]
    fn secrets(&self) -> Secrets {
        Secrets::default()
    }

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
    /// The arguments go out just as they are, and the answer is [`Answer::Whole`].
    #[cfg_attr(not(feature = "mcp"), allow(dead_code))]
    pub is_whole: bool,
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
    Whole(WholeReply),
    /// A packed value, which may hold what JSON cannot.
    Packed(Vec<u8>),
}

/// All that an MCP tool gave.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WholeReply {
    /// Its text parts, on separate lines.
    pub text: String,
    /// Its structured content, as JSON.
    pub data: Option<String>,
    /// Its content, as a JSON array.
    pub parts: String,
    pub is_all_text: bool,
    pub is_error: bool,
}

impl ToolCall<'_> {
    /// The values, as JSON, with `separator` between them.
    pub(super) fn values(&self, separator: &str) -> String {
        let values: Vec<&str> = self.arguments.iter().map(|(_, value)| value.as_str()).collect();
        values.join(separator)
    }
}
