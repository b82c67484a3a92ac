//! Serving one client, with a message on each line.
//!
//! rmcp takes single, well-formed messages, and stops soon after its input does. This transport also
//! takes batches and sparse handshakes, answers what cannot be read, and ends only when every request
//! has its response, so that requests can be piped in.

use std::collections::{HashMap, HashSet, VecDeque};
use std::future::ready;
use std::sync::Arc;
use std::{io, thread};

use rmcp::RoleServer;
use rmcp::model::{
    ClientJsonRpcMessage, ErrorData, JsonRpcMessage, RequestId, ServerJsonRpcMessage,
};
use rmcp::service::serve_directly;
use rmcp::transport::Transport;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use tokio::sync::mpsc;

use super::Server;
use super::handler::Handler;
use crate::listener::block_on;

/// Requests that are read ahead of the one being answered.
const BACKLOG: usize = 1024;

/// A line, or why it is refused.
type Line = Result<Vec<u8>, String>;

/// `write` sends a line, and tells whether anyone still reads.
pub fn serve(
    server: Arc<Server>,
    mut lines: impl Iterator<Item = Line> + Send + 'static,
    write: fn(&Json) -> bool,
) -> io::Result<()> {
    let (sender, arrivals) = mpsc::channel(1);
    thread::Builder::new().spawn(move || lines.try_for_each(|line| sender.blocking_send(line)))?;
    let transport = Lines {
        arrivals,
        write,
        is_heard: true,
        ready: VecDeque::new(),
        unanswered: HashMap::new(),
        batches: Vec::new(),
        asked: HashSet::new(),
    };
    // The last holder of the server waits for other servers to close, which is no work for a task.
    let handler = Handler::new(server.clone(), true);
    block_on(async { Ok(serve_directly(handler, transport, None).waiting().await.map(drop)?) })
}

struct Lines {
    arrivals: mpsc::Receiver<Line>,
    write: fn(&Json) -> bool,
    is_heard: bool,
    ready: VecDeque<ClientJsonRpcMessage>,
    /// The client's requests, each with its batch if it came in one.
    unanswered: HashMap<RequestId, Option<usize>>,
    /// The responses so far to each batch.
    batches: Vec<Vec<Json>>,
    /// The server's requests that the client has not answered.
    asked: HashSet<RequestId>,
}

impl Lines {
    fn admit_line(&mut self, line: Line) {
        match line.and_then(|line| serde_json::from_slice(&line).map_err(|it| it.to_string())) {
            Ok(Json::Array(messages)) if !messages.is_empty() => {
                let batch = Some(self.batches.len());
                self.batches.push(Vec::new());
                messages.into_iter().for_each(|message| self.admit(message, batch));
                self.finish(batch);
            }
            Ok(message) => self.admit(message, None),
            Err(cause) => {
                self.respond(refusal(&Json::Null, ErrorData::parse_error(cause, None)), None)
            }
        }
    }

    fn admit(&mut self, mut given: Json, batch: Option<usize>) {
        fill_in(&mut given);
        let is_notification = given["method"].is_string() && given["id"].is_null();
        let message = match ClientJsonRpcMessage::deserialize(&given) {
            Ok(JsonRpcMessage::Notification(_)) | Err(_) if !is_notification => {
                if given.get("result").or(given.get("error")).is_none() {
                    let error = ErrorData::invalid_request(
                        "a request needs a `method` and an `id`, and `params` is an object",
                        None,
                    );
                    self.respond(refusal(&given["id"], error), batch);
                }
                return;
            }
            Ok(message) => message,
            Err(_) => return,
        };
        let id = |id| RequestId::deserialize(id).ok();
        match &message {
            JsonRpcMessage::Request(request) => {
                _ = self.unanswered.insert(request.id.clone(), batch)
            }
            // A cancelled request gets no response.
            JsonRpcMessage::Notification(_) if given["method"] == "notifications/cancelled" => {
                let cancelled = id(&given["params"]["requestId"]);
                let batch = cancelled.and_then(|id| self.unanswered.remove(&id));
                self.finish(batch.flatten());
            }
            _ => _ = id(&given["id"]).map(|id| self.asked.remove(&id)),
        }
        self.ready.push_back(message);
    }

    fn respond(&mut self, response: Json, batch: Option<usize>) {
        match batch {
            Some(batch) => self.batches[batch].push(response),
            None => self.is_heard &= (self.write)(&response),
        }
    }

    /// Sends a batch's responses if they are all there.
    fn finish(&mut self, batch: Option<usize>) {
        if let Some(position) = batch
            && !self.unanswered.values().any(|other| *other == batch)
        {
            let responses = std::mem::take(&mut self.batches[position]);
            if !responses.is_empty() {
                self.respond(responses.into(), None);
            }
        }
        if self.unanswered.is_empty() && batch.is_some() {
            self.batches.clear();
        }
    }
}

/// Gives a message the members that rmcp demands, and that say nothing.
fn fill_in(message: &mut Json) {
    let is_handshake = message["method"] == "initialize";
    let Some(members) = message.as_object_mut() else { return };
    members.insert("jsonrpc".to_owned(), "2.0".into());
    if is_handshake && !members.get("params").is_some_and(Json::is_object) {
        members.insert("params".to_owned(), json!({}));
    }
    let Some(params) = members.get_mut("params").and_then(Json::as_object_mut) else { return };
    params.retain(|_, value| !value.is_null());
    if is_handshake {
        params.entry("protocolVersion").or_insert("".into());
        params.entry("capabilities").or_insert(json!({}));
        params.insert("clientInfo".to_owned(), json!({"name": "", "version": ""}));
    }
}

fn refusal(id: &Json, error: ErrorData) -> Json {
    json!({"jsonrpc": "2.0", "id": id, "error": error})
}

impl Transport<RoleServer> for Lines {
    type Error = io::Error;

    fn send(
        &mut self,
        message: ServerJsonRpcMessage,
    ) -> impl Future<Output = io::Result<()>> + Send + 'static {
        let answered = match &message {
            JsonRpcMessage::Response(response) => Some(&response.id),
            JsonRpcMessage::Error(error) => error.id.as_ref(),
            JsonRpcMessage::Request(request) => {
                self.asked.insert(request.id.clone());
                None
            }
            JsonRpcMessage::Notification(_) => None,
        };
        let batch = answered.and_then(|id| self.unanswered.remove(id)).flatten();
        self.respond(json!(message), batch);
        self.finish(batch);
        ready(Ok(()))
    }

    /// rmcp drops this future to send, and then asks again, so a wait needs no waking.
    async fn receive(&mut self) -> Option<ClientJsonRpcMessage> {
        while self.is_heard && self.ready.is_empty() {
            if self.unanswered.len() > BACKLOG && self.asked.is_empty() {
                return std::future::pending().await;
            }
            match self.arrivals.recv().await {
                Some(line) => self.admit_line(line),
                None if self.unanswered.is_empty() => return None,
                None if self.asked.is_empty() => return std::future::pending().await,
                None => self.ready.extend(self.asked.drain().map(|id| {
                    let error = ErrorData::internal_error("the client's input has ended", None);
                    ClientJsonRpcMessage::error(error, Some(id))
                })),
            }
        }
        self.ready.pop_front()
    }

    async fn close(&mut self) -> io::Result<()> {
        Ok(())
    }
}
