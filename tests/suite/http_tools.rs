//! `--tools`: declared tools that are HTTP endpoints.

use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value as Json, json};

use crate::server::{Server, never_reply, reply};
use crate::support::{Folder, Ran, finish};

/// Runs a program whose tool `ask` is at the server, with further settings.
fn run(server: &Server, mut settings: Json, program: &str) -> Ran {
    settings["url"] = json!(server.url("/ask"));
    let folder = Folder::new();
    folder.write("tools.json", json!({"tools": {"ask": settings}}).to_string());
    let mut command = folder.command(&["--tools", "tools.json", "--text", "--no-hints", program]);
    finish(command.env("SECRET", "hunter22"), "")
}

const ASK: &str = "tool ask\"\" >R _ t retry:2\nmain>R _ t;ask()";

#[test]
fn arguments_are_sent_as_json_with_the_configured_method_and_headers() {
    let server = Server::new(|_| reply(200, &[], "1"));
    let program = r#"type pt{x:n}
tool ask"" s:t xs:L n p:pt r:R n t o:O b>R n t
main>R n t;ask "a\"$1" [1,2.5] (pt x:1) (^"no")"#;
    for method in ["POST", "GET", "PUT"] {
        let settings =
            json!({"method": method.to_lowercase(), "headers": {"X-Key": "k ${SECRET}${NONE:-!}"}});
        assert_eq!(run(&server, settings, program).out, "1\n");
        let request = server.requests().pop().unwrap();
        assert_eq!(request.body, r#"{"args":["a\"$1",[1,2.5],{"x":1},{"err":"no"},null]}"#);
        assert_eq!(
            (request.method.as_str(), request.header("x-key")),
            (method, Some("k hunter22!"))
        );
        assert_eq!(request.header("content-type"), Some("application/json"));
    }
}

#[test]
fn a_reply_is_held_against_the_declared_type() {
    let types = "type item{user-id:n;note:O t}\ntype page{items:L item}\ntype done{ok:b}\ntype sh=nub|sq(n)";
    for (kind, body, expected) in [
        (
            "page",
            r#"{"items":[{"userId":1,"other":2}]}"#,
            "page {items: [item {note: nil, user-id: 1}]}",
        ),
        (
            "page",
            r#"{"items":[{"user_id":1},{"user-id":"2"}]}"#,
            "^`items[1].user-id` in the reply should be a number, but is the text \"2\"",
        ),
        ("page", "{}", "^`items` in the reply is missing"),
        ("n", "null", "^the reply should be a number, but is nil"),
        ("n", r#"{"ok":5}"#, "5"),
        ("n", r#"{"err":"sold out"}"#, "^sold out"),
        ("n", r#"{"err":{"code":4}}"#, r#"^{"err":{"code":4}}"#),
        ("done", r#"{"ok":true}"#, "done {ok: true}"),
        ("t", r#"{"a": 1.0}"#, r#"{"a": 1.0}"#),
        ("t", r#""a\tb""#, "a\tb"),
        ("_", "plain words", "plain words"),
        ("_", "", "nil"),
        ("(M n b)", r#"{"2":true}"#, "{2: true}"),
        ("(S on off)", r#""dim""#, r#"^the reply should be "on"|"off", but is the text "dim""#),
        ("(L sh)", r#"[{"tag":"nub"},{"tag":"sq","payload":2}]"#, "[nub, sq(2)]"),
        (
            "_",
            r#"{"a":"#,
            r#"^the reply "{\"a\":" is not JSON: EOF while parsing a value at line 1 column 5"#,
        ),
    ] {
        let server = Server::new(move |_| reply(200, &[], body));
        let ran = run(
            &server,
            json!({}),
            &format!("{types}\ntool ask\"\" >R {kind} t\nmain>R _ t;ask()"),
        );
        assert_eq!((ran.out + &ran.err).trim_end(), expected, "{kind} {body}");
    }
}

#[test]
fn a_tool_that_gives_no_result_stops_the_program_when_it_fails() {
    let program = "tool ask\"\" >t\nmain>n;len ask()";
    assert_eq!(run(&Server::new(|_| reply(200, &[], "[1, 2]")), json!({}), program).out, "6\n");
    let ran = run(&Server::new(|_| reply(404, &[], "gone")), json!({}), program);
    assert!(ran.status == Some(1) && ran.err.contains("`ask` failed: HTTP 404: gone"), "{ran:#?}");
}

#[test]
fn only_failures_that_may_pass_are_tried_again() {
    for (first, calls, expected) in [
        (reply(503, &[], "busy"), 2, "7"),
        (reply(429, &["retry-after: 0"], ""), 2, "7"),
        (Vec::new(), 2, "7"),
        (
            reply(429, &["retry-after: 3600"], "slow"),
            1,
            "^HTTP 429: slow (the server asks for a wait of 3600 s)",
        ),
        (reply(404, &[], "gone"), 1, "^HTTP 404: gone"),
        (reply(302, &["location: /other"], "moved"), 1, "^HTTP 302: moved"),
    ] {
        let seen = AtomicUsize::new(0);
        let server = Server::new(move |_| match seen.fetch_add(1, Ordering::Relaxed) {
            0 => first.clone(),
            _ => reply(200, &[], "7"),
        });
        let ran = run(&server, json!({}), ASK);
        assert_eq!(((ran.out + &ran.err).trim_end(), server.requests().len()), (expected, calls));
    }
}

#[test]
fn the_configuration_overrules_the_declaration() {
    let server = Server::new(|_| reply(500, &[], "no"));
    assert_eq!(run(&server, json!({"retries": 1}), ASK).err, "^HTTP 500: no\n");
    assert_eq!(server.requests().len(), 2);
    let server = Server::new(never_reply);
    assert_eq!(run(&server, json!({"timeout_secs": 0.2}), ASK).err, "^timed out after 0.2 s\n");
    assert!(server.requests().len() <= 1);
}

#[test]
fn secrets_stay_out_of_messages() {
    let server = Server::new(|request| {
        reply(401, &[], format!("bad key {}", request.header("key").unwrap()))
    });
    assert_eq!(
        run(&server, json!({"headers": {"Key": "${SECRET}"}}), ASK).err,
        "^HTTP 401: bad key ***\n"
    );
    for (value, complaint) in [
        (json!("${UNSET}"), "UNSET is not set"),
        (json!("${SECRET}\nother: 1"), "a character that HTTP forbids"),
        (json!(["hunter22"]), "`headers.Key` must be a string"),
    ] {
        let ran = run(&server, json!({"headers": {"Key": value}}), ASK);
        assert!(ran.err.contains(complaint) && !ran.err.contains("hunter22"), "{ran:#?}");
    }
    assert_eq!(server.requests().len(), 1);
}

#[test]
fn mistakes_in_the_configuration_are_named() {
    let server = Server::new(never_reply);
    for (settings, program, complaint) in [
        (json!({"timeout": 5}), ASK, "unknown field `timeout`"),
        (json!({"timeout_secs": -1}), ASK, "`timeout_secs` must be above 0"),
        (json!({"method": "SEND"}), ASK, "`method` must be one of"),
        (json!({}), "tool other\"\" >R _ t\nother()", "tools.json: there is no tool `other`"),
    ] {
        let ran = run(&server, settings, program);
        assert!(ran.status == Some(1) && ran.err.contains(complaint), "{ran:#?}");
    }
}

#[test]
fn a_configuration_is_unicode() {
    let list =
        |bytes: Vec<u8>| Folder::new().write("t.json", bytes).ilo(&["tools", "--tools", "t.json"]);
    let text = r#"{"tools":{"ask":{"url":"http://127.0.0.1/","description":"café"}}}"#;
    let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(list(wide).out, "ask -- café\n");
    assert!(
        list(text.chars().map(|letter| letter as u8).collect()).err.contains("save it as UTF-8")
    );
}

#[test]
fn par_map_overlaps_calls() {
    let meeting = Barrier::new(3);
    let server = Server::new(move |request| {
        meeting.wait();
        reply(200, &[], &request.body[8..11])
    });
    let ran = run(&server, json!({}), "tool ask\"\" x:n>R (L n) t\npar-map ask [1,2,3] 3");
    assert_eq!(ran.out, "~[1]\n~[2]\n~[3]\n", "{ran:#?}");
}
