//! `assert`, `log-at`, `retry` and the prompts, which ask only a server that the test starts.

use std::sync::Mutex;

use serde_json::{Value as Json, json};

use crate::server::{Server, reply};
use crate::support::{Folder, Ran, finish};

#[test]
fn assert_takes_a_whole_condition_and_a_reason() {
    let folder = Folder::new();
    for (code, message) in [
        ("k=2;assert k==3", "assertion failed"),
        (r#"k=2;assert k*2==3 "k is {k}"??0"#, "assertion failed: k is 2"),
        (r#"k=2;assert k==3, "why""#, "assertion failed: why"),
        (r#"k=2;assert(k==3,"why")"#, "assertion failed: why"),
        (r#"xs=[];assert xs "empty""#, "assertion failed: empty"),
        (r#"main>n;assert ==1 2 "why";1"#, "assertion failed: why"),
        (r#"main>n;assert (num "x");1"#, "assertion failed: x"),
    ] {
        let ran = folder.ilo(&[code]);
        assert!(ran.err.contains("ILO-R027") && ran.err.contains(message), "{code}: {ran:?}");
    }
    assert_eq!(folder.prints(&["k=2;assert k==2;assert [0];k"]), "2");
}

#[test]
fn programs_keep_their_own_use_of_the_names() {
    for code in [
        "prompt=5;assert=2;prompt-assert",
        "prompt=5;json=2;prompt-json",
        "store-get=3;store-get",
        "assert k:n>n;+k 1\nprompt k:n>n;assert k\nmain>n;prompt 2",
        "assert={_+1};assert 2",
    ] {
        assert_eq!(Folder::new().prints(&[code]), "3", "{code}");
    }
}

#[test]
fn the_log_has_levels() {
    let code = r#"log-at "debug" 1;log-at "warn" [2];log-at "audit" "three""#;
    let folder = Folder::new();
    assert_eq!(folder.ilo(&[code]).err, "[debug] 1\n[warn] [2]\n[audit] three\n");
    assert_eq!(folder.ilo(&[code, "--log-level", "error"]).err, "[audit] three\n");
    let flood = folder.ilo(&[r#"wh true{log-at "info" 1}"#, "--max-output-bytes", "100"]);
    assert!(flood.err.contains("ILO-R017"));
}

#[test]
fn retry_tries_again_after_an_err_or_a_fault() {
    let flaky =
        "tries>n;store-update \"k\" (k:O n>n;j=k??0;+j 1)\nflaky>R n t;k=tries;<k 3 ^\"no\";~k\n";
    for (code, printed) in [
        ("k=0;retry 5 1 {k+=1;assert k>2;k}".to_owned(), "3"),
        (r#"k=0;x=retry 2 0 {k+=1;num "x"} "none";"{x} {k}""#.to_owned(), "none 3"),
        (r#"k=0;x=retry 0 0 {k+=1;num "x"}??"none";"{x} {k}""#.to_owned(), "none 1"),
        (
            r#"retry 1 0 {nil} (print "unused")??"nil is no failure""#.to_owned(),
            "nil is no failure",
        ),
        (r#"sum map{retry 1 0 {num _} 10}["1","x"]"#.to_owned(), "11"),
        (r#"read-it={retry 1 0 {num _}};read-it "4""#.to_owned(), "4"),
        ("tool t1\"A tool\" >R _ t\nretry 0 0 {1}\nlen retry 1 0 {[1,2]}".to_owned(), "2"),
        (format!("{flaky}main>n;+(retry!! 2 0 flaky) 1"), "4"),
        (format!("{flaky}main>n;+(retry 1 0 flaky 10) 1"), "11"),
        (format!("{flaky}main>n;+(retry 2 0 flaky 10) 1"), "4"),
        (format!("{flaky}main>t;r=retry 1 0 flaky;?r{{~v:\"ok\";^e:e}}"), "no"),
        (format!("{flaky}retry 4 0 flaky"), "3"),
    ] {
        for engine in ["--run-vm", "--jit", "--run-tree"] {
            assert_eq!(Folder::new().prints(&[engine, &code]), printed, "{code}");
        }
    }
    let folder = Folder::new();
    assert!(folder.ilo(&["k=0;retry 1 0 {1/k}"]).err.contains("ILO-R003"));
    assert!(folder.ilo(&["retry 1.5 0 {1}"]).err.contains("ILO-R009"));
    assert!(folder.ilo(&["--sandbox", r#"retry 1 0 {read "x"} 0"#]).err.contains("ILO-R022"));
}

/// A model that gives these replies in turn.
fn model(replies: &'static [&str]) -> Server {
    let replies = Mutex::new(replies.iter());
    Server::new(move |_| match replies.lock().unwrap().next() {
        Some(text) => {
            reply(200, &[], json!({"choices": [{"message": {"content": text}}]}).to_string())
        }
        None => reply(401, &[], r#"{"error":{"message":"made-up-key is spent"}}"#),
    })
}

fn asking(server: &Server, args: &[&str]) -> Ran {
    let (folder, url) = (Folder::new(), server.url("/v1/"));
    let settings =
        [("OPENAI_BASE_URL", &*url), ("OPENAI_API_KEY", "made-up-key"), ("OPENAI_MODEL", "m")];
    finish(folder.command(args).envs(settings), "")
}

#[test]
fn prompt_asks_the_endpoint_of_the_environment() {
    let server = model(&["hello"]);
    assert!(asking(&server, &["--sandbox", r#"prompt "x""#]).err.contains("ILO-R022"));
    let allowed = format!("--allow-net={}", server.address);
    assert_eq!(asking(&server, &[&allowed, r#"prompt "say \"hi\"""#]).out, "hello\n");
    let request = &server.requests()[0];
    assert_eq!(request.target, "/v1/chat/completions");
    assert_eq!(request.header("authorization"), Some("Bearer made-up-key"));
    let body = json!({"model": "m", "messages": [{"role": "user", "content": "say \"hi\""}]});
    assert_eq!(serde_json::from_str::<Json>(&request.body).unwrap(), body);
    assert!(asking(&server, &[r#"prompt "x""#]).err.contains("HTTP 401: *** is spent"));
    let unset = Folder::new().prints(&[r#"main>t;r=prompt "x";?r{~v:v;^e:e}"#]);
    assert!(unset.starts_with("no model to ask: set OPENAI_BASE_URL"));
}

#[test]
fn prompt_json_is_checked_and_repaired_once() {
    let code =
        "type pet{name:t;legs:n}\nmain>n;ps=prompt-json!! \"pets?\" \"L pet\";p=hd ps;p.legs";
    let server =
        model(&[r#"[{"name":"a","legs":"4"}]"#, "```json\n[{\"name\":\"a\",\"legs\":4}]\n```"]);
    assert_eq!(asking(&server, &[code]).out, "4\n");
    let requests = server.requests();
    assert!(requests[0].body.contains(r#"\"legs\":{\"type\":\"number\"}"#));
    assert!(requests[1].body.contains("`[0].legs` in the reply should be a number"));

    let server = model(&["four", "[{}]", "[]"]);
    assert!(asking(&server, &[code]).err.contains("`[0].name` in the reply is missing"));
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn a_reply_may_be_parts_a_refusal_or_start_with_thoughts() {
    let parts =
        json!([{"type": "thinking"}, {"type": "text", "text": "a"}, {"type": "text", "text": "b"}]);
    for (message, printed, complaint) in [
        (json!({"content": parts, "refusal": null}), "ab\n", ""),
        (json!({"content": "\n<think>1 or 2?</think>\n\n2 <think>"}), "2 <think>\n", ""),
        (json!({"content": "<think>1 or"}), "", "still thinking"),
        (json!({"content": "", "refusal": "no"}), "", "the model refused: no"),
        (json!({"content": [{"type": "refusal", "refusal": "no"}]}), "", "the model refused: no"),
    ] {
        let body = json!({"choices": [{"message": message}]}).to_string();
        let ran = asking(&Server::new(move |_| reply(200, &[], &body)), &[r#"prompt "x""#]);
        assert!(ran.out == printed && ran.err.contains(complaint), "{ran:#?}");
    }
}

#[test]
fn a_busy_endpoint_is_asked_again_and_a_refused_format_is_left_out() {
    let statuses = Mutex::new([429, 503].into_iter());
    let server = Server::new(move |request| match statuses.lock().unwrap().next() {
        Some(status) => reply(status, &["retry-after: 0"], ""),
        None if request.body.contains("response_format") => reply(400, &[], "unknown field"),
        None => reply(200, &[], r#"{"choices":[{"message":{"content":"4"}}]}"#),
    });
    assert_eq!(asking(&server, &[r#"prompt-json "x" "n""#]).out, "4\n");
    let requests = server.requests();
    let first: Json = serde_json::from_str(&requests[0].body).unwrap();
    assert_eq!(first["response_format"]["json_schema"]["schema"], json!({"type": "number"}));
    assert_eq!(requests.len(), 4);

    let server = Server::new(|_| reply(429, &["retry-after: 3600"], "slow down"));
    let refused = asking(&server, &[r#"prompt "x""#]).err;
    assert!(refused.contains("a wait of 3600 s") && server.requests().len() == 1, "{refused}");
}

#[test]
fn the_type_of_prompt_json_is_verified() {
    for (code, error) in [
        (r#"prompt-json "q" "L pet""#, "ILO-T003"),
        (r#"prompt-json "q" "n n""#, "ILO-T013"),
        (r#"prompt-json "q" """#, "ILO-T013"),
        (r#"k="n";prompt-json "q" k"#, "ILO-T013"),
        (r#"main>t;prompt-json!! "q" "n""#, "ILO-T008"),
    ] {
        let ran = Folder::new().ilo(&[code]);
        assert!(ran.err.contains(error), "{code}: {ran:?}");
    }
}
