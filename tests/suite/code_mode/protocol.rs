//! The version of 2026-07-28, which has no handshake, and the HTTP server.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use serde_json::{Value as Json, json};

use super::client::{Client, Conduct, Reply};
use super::{calls, serving, shop};
use crate::mcp_client::folder_with;
use crate::support::{Folder, ILO, finish};

const NEWEST: &str = "2026-07-28";

/// The parameters of a `run` in the newest version.
fn self_contained(arguments: Json) -> Json {
    let meta = json!({
        "io.modelcontextprotocol/protocolVersion": NEWEST,
        "io.modelcontextprotocol/clientInfo": {"name": "test", "version": "1"},
        "io.modelcontextprotocol/clientCapabilities": {"elicitation": {}},
    });
    json!({"name": "run", "arguments": arguments, "_meta": meta})
}

fn word_after<'a>(text: &'a str, label: &str) -> &'a str {
    text.split_once(label).unwrap().1.split([']', '\n']).next().unwrap()
}

#[test]
fn with_no_handshake_an_approval_is_a_second_call() {
    let folder = shop(&["notify"]);
    let mut client = Client::start(serving(&folder, &["--confirm-tools"]));
    let mut send = |params| client.request("tools/call", params, &Conduct::default());
    let first = self_contained(json!({"program": r#"notify "amara";notify "boris""#}));
    let answered = |asked: &Reply, action| {
        let mut params = first.clone();
        params["requestState"] = asked.result["requestState"].clone();
        params["inputResponses"] = json!({"approval": {"action": action}});
        params
    };
    let asked = send(first.clone());
    assert!(
        asked.result["inputRequests"].to_string().contains("amara") && calls(&folder).is_empty()
    );
    assert_eq!(send(self_contained(json!({"program": "1+1"}))).text, "2");
    let asked_again = send(answered(&asked, "accept"));
    assert_eq!(send(answered(&asked, "accept")).result["code"], -32602);
    let ended = send(answered(&asked_again, "decline"));
    assert!(ended.is_error && ended.text.contains("\nacted: notify {\"to\":\"amara\"}\nresume: "));
    assert_eq!(calls(&folder).len(), 1);
}

#[test]
fn a_question_to_a_client_that_has_gone_is_a_refusal() {
    let folder = shop(&["notify"]);
    let input = r#"{"id":1,"method":"initialize","params":{"capabilities":{"elicitation":{}}}}
{"id":2,"method":"tools/call","params":{"name":"run","arguments":{"program":"notify 'a'"}}}"#;
    let ran = finish(&mut serving(&folder, &["--confirm-tools"]), input);
    assert!(ran.status == Some(0) && ran.out.contains("was not called"), "{ran:#?}");
    assert!(calls(&folder).is_empty());
}

struct Web {
    process: Child,
    url: String,
}

impl Web {
    fn start(folder: &Folder, token: &str) -> Web {
        let mut command = serving(folder, &["--http", "127.0.0.1:0"]);
        let mut process =
            command.env("ILO_MCP_TOKEN", token).stderr(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(process.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        Web { process, url: word_after(&line, "listening on ").to_owned() }
    }

    /// The status, the session's id, and the response.
    fn post(&self, headers: &[(&str, &str)], method: &str, params: Json) -> (u16, String, Reply) {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let mut request =
            config.build().new_agent().post(&self.url).content_type("application/json");
        for (name, value) in
            [("accept", "application/json, text/event-stream")].iter().chain(headers)
        {
            request = request.header(*name, *value);
        }
        let message = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        let mut response = request.send(message.to_string()).unwrap();
        let session =
            response.headers().get("mcp-session-id").map(|id| id.to_str().unwrap().into());
        let body = response.body_mut().read_to_string().unwrap();
        let last = body
            .lines()
            .rev()
            .find_map(|it| serde_json::from_str(it.trim_start_matches("data:")).ok());
        let reply = Reply::default().ended_by(&last.unwrap_or_default());
        (response.status().as_u16(), session.unwrap_or_default(), reply)
    }

    fn greet(&self, headers: &[(&str, &str)]) -> (u16, String, Reply) {
        let about = json!({"name": "test", "version": "1"});
        let hello =
            json!({"protocolVersion": "2025-11-25", "capabilities": {}, "clientInfo": about});
        self.post(headers, "initialize", hello)
    }
}

impl Drop for Web {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

const FAILING: &str = r#"x=notify "amara";num "stop""#;

#[test]
fn over_http_each_client_has_its_own_sessions_and_receipts() {
    let folder = shop(&["notify"]);
    let web = Web::start(&folder, "");
    let [first, second] = [(); 2].map(|()| web.greet(&[]).1);
    let run = |client: &str, arguments: Json| {
        let params = json!({"name": "run", "arguments": arguments});
        web.post(&[("mcp-session-id", client)], "tools/call", params).2
    };
    let failed = run(&first, json!({"program": FAILING, "session": "a"})).text;
    let resumed =
        json!({"program": r#"notify "amara""#, "resume": word_after(&failed, "resume: ")});
    assert!(run(&second, json!({"program": "x", "session": "a"})).is_error);
    assert!(run(&second, resumed.clone()).is_error);
    assert_eq!(run(&first, json!({"program": "x", "session": "a"})).text, "sent");
    assert_eq!((run(&first, resumed).text.as_str(), calls(&folder).len()), ("sent", 1));
}

#[test]
fn a_client_with_no_session_is_known_by_the_names_that_it_was_given() {
    let folder = shop(&["notify"]);
    let web = Web::start(&folder, "");
    let headers =
        [("mcp-protocol-version", NEWEST), ("mcp-method", "tools/call"), ("mcp-name", "run")];
    let run = |arguments| web.post(&headers, "tools/call", self_contained(arguments)).2;
    let failed = run(json!({"program": FAILING, "session": "a"})).text;
    assert!(run(json!({"program": "x", "session": "a"})).is_error);
    assert_eq!(
        run(json!({"program": "x", "session": word_after(&failed, "call it ")})).text,
        "sent"
    );
    let resumed =
        run(json!({"program": r#"notify "amara""#, "resume": word_after(&failed, "resume: ")}));
    assert_eq!((resumed.text.as_str(), calls(&folder).len()), ("sent", 1));
}

#[test]
fn over_http_the_token_the_origin_and_the_host_are_checked() {
    let folder = shop(&[]);
    let web = Web::start(&folder, "made-up");
    let bearer = ("authorization", "Bearer made-up");
    for (headers, status) in [
        (&[bearer][..], 200),
        (&[bearer, ("origin", "http://localhost:5173")], 200),
        (&[], 401),
        (&[("authorization", "Bearer made")], 401),
        (&[bearer, ("origin", "http://site.example")], 403),
        (&[bearer, ("host", "site.example")], 403),
    ] {
        assert_eq!(web.greet(headers).0, status, "{headers:?}");
    }
    let refused = folder.ilo(&["mcp", "--http", "0.0.0.0:0"]);
    assert!(refused.status == Some(1) && refused.err.contains("ILO_MCP_TOKEN"), "{refused:#?}");
}

#[test]
fn the_client_and_the_server_meet_in_every_version() {
    let folder = shop(&[]);
    let web = Web::start(&folder, "");
    for version in ["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25", NEWEST] {
        let near = json!({"command": ILO, "args": ["mcp"], "protocol_version": version});
        let far = json!({"url": web.url, "protocol_version": version});
        let folder = folder_with(json!({"near": near, "far": far}));
        assert_eq!(folder.prints(&["--mcp", "mcp.json", r#"near-run "2*3"+far-run "7""#]), "67");
    }
}
