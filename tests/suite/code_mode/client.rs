//! The agent's end of `ilo mcp` on stdio.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value as Json, json};

/// Only there so that a hang fails a test instead of stopping the suite.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    process: Child,
    messages: Receiver<Json>,
    requests: u64,
    instructions: String,
}

/// What the client does while it waits for a reply.
#[derive(Default)]
pub struct Conduct<'a> {
    pub answers: &'a [String],
    pub pings: bool,
    pub wants_progress: bool,
}

#[derive(Debug, Default)]
pub struct Reply {
    pub result: Json,
    pub text: String,
    pub is_error: bool,
    /// The types of its parts that are not text.
    pub media: Vec<String>,
    pub asked: Vec<String>,
    pub had_pong: bool,
    pub had_progress: bool,
}

impl Client {
    pub fn start(mut command: Command) -> Client {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut lines, (sender, messages)) =
            (BufReader::new(process.stdout.take().unwrap()).lines(), mpsc::channel());
        thread::spawn(move || {
            lines.try_for_each(|line| sender.send(serde_json::from_str(&line.unwrap()).unwrap()))
        });
        Client { process, messages, requests: 0, instructions: String::new() }
    }

    pub fn greeted(command: Command, can_be_asked: bool) -> Client {
        let mut client = Client::start(command);
        let capabilities = if can_be_asked { json!({"elicitation": {}}) } else { json!({}) };
        let hello = json!({"protocolVersion": "2025-06-18", "capabilities": capabilities});
        let result = client.request("initialize", hello, &Conduct::default()).result;
        client.instructions = result["instructions"].as_str().unwrap().to_owned();
        client
    }

    fn send(&mut self, message: Json) {
        writeln!(self.process.stdin.as_ref().unwrap(), "{message}").unwrap();
    }

    /// The `result` of a refused request is its error.
    pub fn request(&mut self, method: &str, mut params: Json, conduct: &Conduct) -> Reply {
        self.requests += 1;
        if conduct.wants_progress {
            params["_meta"]["progressToken"] = self.requests.into();
        }
        self.send(json!({"id": self.requests, "method": method, "params": params}));
        if conduct.pings {
            self.send(json!({"id": "ping", "method": "ping"}));
        }
        let mut reply = Reply::default();
        loop {
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            match message["method"].as_str() {
                Some("elicitation/create") => {
                    let action = conduct.answers.get(reply.asked.len()).map_or("cancel", |it| it);
                    reply.asked.push(message["params"]["message"].as_str().unwrap().to_owned());
                    self.send(json!({"id": message["id"], "result": {"action": action}}));
                }
                Some("notifications/progress") => reply.had_progress = true,
                None if message["id"] == "ping" => reply.had_pong = true,
                None if message["id"] == self.requests => return reply.ended_by(&message),
                _ => panic!("unexpected: {message}"),
            }
        }
    }

    pub fn call(&mut self, tool: &str, arguments: Json, conduct: &Conduct) -> Reply {
        self.request("tools/call", json!({"name": tool, "arguments": arguments}), conduct)
    }

    /// All that a client reads before its first job.
    pub fn load(&mut self) -> String {
        let listed = self.request("tools/list", json!({}), &Conduct::default()).result;
        format!("{}\n{}", self.instructions, listed["tools"])
    }
}

impl Reply {
    pub fn ended_by(self, response: &Json) -> Reply {
        let result = response.get("result").unwrap_or(&response["error"]).clone();
        let parts = || result["content"].as_array().into_iter().flatten();
        let kinds = parts().filter_map(|part| part["type"].as_str()).filter(|kind| *kind != "text");
        Reply {
            text: parts().filter_map(|part| part["text"].as_str()).collect(),
            media: kinds.map(str::to_owned).collect(),
            is_error: result["isError"] == true,
            result,
            ..self
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}
