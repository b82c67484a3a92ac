//! ilo as an MCP server: a JSON-RPC message in, its response out.

mod actions;

use std::sync::Arc;

use rmcp::model::{ErrorCode, ProtocolVersion};
use serde_json::{Value as Json, json};

use crate::host::System;
use crate::invoke::runner::Runner;

const INSTRUCTIONS: &str = "ilo runs short verified programs. One program can call many tools and \
    return only what matters. Call `help` once before writing any.";

pub struct Server {
    pub runner: Runner,
    /// The host under the runner's, which keeps what programs print.
    pub system: Arc<System>,
    /// How much of a program's output is sent.
    pub shown_bytes: usize,
}

type Refusal = (ErrorCode, String);

impl Server {
    /// A notification, or a response of the client's, gets no response.
    pub fn respond(&self, message: &Json) -> Option<Json> {
        match message {
            Json::Array(batch) if !batch.is_empty() => {
                let responses: Vec<_> =
                    batch.iter().filter_map(|it| self.respond_to_one(it)).collect();
                (!responses.is_empty()).then(|| responses.into())
            }
            single => self.respond_to_one(single),
        }
    }

    fn respond_to_one(&self, message: &Json) -> Option<Json> {
        let id = &message["id"];
        let answer = match message["method"].as_str() {
            Some(_) if id.is_null() => return None,
            Some(method) => self.answer(method, &message["params"]),
            None if message.get("result").or(message.get("error")).is_some() => return None,
            None => Err((ErrorCode::INVALID_REQUEST, "a request needs a `method`".to_owned())),
        };
        Some(match answer {
            Ok(result) => json!({"jsonrpc": "2.0", "id": id, "result": result}),
            Err(refusal) => error(id, refusal),
        })
    }

    fn answer(&self, method: &str, params: &Json) -> Result<Json, Refusal> {
        match method {
            "initialize" => Ok(introduction(&params["protocolVersion"])),
            "ping" => Ok(json!({})),
            "tools/list" => Ok(json!({"tools": self.descriptions()})),
            "tools/call" => {
                let outcome = match params["name"].as_str() {
                    Some("run") => self.run(&params["arguments"]),
                    Some("check") => self.check(&params["arguments"]),
                    Some("help") => self.help(&params["arguments"]),
                    _ => {
                        let message =
                            format!("no tool {}; there are run, check and help", params["name"]);
                        return Err((ErrorCode::INVALID_PARAMS, message));
                    }
                };
                let (Ok(text) | Err(text)) = &outcome;
                Ok(
                    json!({"content": [{"type": "text", "text": text}], "isError": outcome.is_err()}),
                )
            }
            _ => Err((ErrorCode::METHOD_NOT_FOUND, format!("no method `{method}`"))),
        }
    }
}

fn introduction(asked: &Json) -> Json {
    let newest = ProtocolVersion::LATEST_WITH_INITIALIZE;
    let known = ProtocolVersion::KNOWN_VERSIONS.iter().filter(|version| **version <= newest);
    let agreed = known.map(ProtocolVersion::as_str).find(|version| asked == version);
    json!({
        "protocolVersion": agreed.unwrap_or(newest.as_str()),
        "capabilities": {"tools": {}},
        "serverInfo": {"name": "ilo", "version": env!("CARGO_PKG_VERSION")},
        "instructions": INSTRUCTIONS,
    })
}

fn error(id: &Json, (code, message): Refusal) -> Json {
    json!({"jsonrpc": "2.0", "id": id, "error": {"code": code, "message": message}})
}

/// The response to a line that is no message.
pub fn unreadable(cause: String) -> Json {
    error(&Json::Null, (ErrorCode::PARSE_ERROR, cause))
}

/// The id of the request that this message cancels, if it cancels one.
pub fn cancelled(message: &Json) -> Option<&Json> {
    (message["method"] == "notifications/cancelled").then(|| message["params"].get("requestId"))?
}
