//! `ilo mcp`

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use serde_json::{Value as Json, json};

use crate::mcp_client::{folder_with, server};
use crate::support::{Folder, finish};

fn call(id: usize, tool: &str, arguments: Json) -> Json {
    json!({"jsonrpc": "2.0", "id": id, "method": "tools/call", "params": {"name": tool, "arguments": arguments}})
}

fn responses(folder: &Folder, flags: &[&str], input: &str) -> Vec<Json> {
    let ran = finish(&mut folder.command(&[&["mcp"], flags].concat()), input);
    assert_eq!(ran.status, Some(0), "{ran:#?}");
    ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The text of each call's result, with `!` before that of an error.
fn texts(folder: &Folder, flags: &[&str], calls: &[(&str, Json)]) -> Vec<String> {
    let lines = calls
        .iter()
        .enumerate()
        .map(|(id, (tool, with))| format!("{}\n", call(id, tool, with.clone())));
    let text = |response: &Json| {
        let mark = if response["result"]["isError"] == true { "!" } else { "" };
        format!("{mark}{}", response["result"]["content"][0]["text"].as_str().unwrap())
    };
    responses(folder, flags, &lines.collect::<String>()).iter().map(text).collect()
}

fn run(program: &str) -> (&'static str, Json) {
    ("run", json!({"program": program}))
}

#[test]
fn it_speaks_json_rpc_and_outlives_bad_messages() {
    let input = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"protocolVersion":"2024-11-05"}}
{"jsonrpc":"2.0","method":"notifications/initialized"}
not json
{"jsonrpc":"2.0","id":"a","method":"tools/list"}
{"jsonrpc":"2.0","id":3,"method":"prompts/list"}
{"jsonrpc":"2.0","id":4,"method":"tools/call","params":{"name":"walk"}}
{"jsonrpc":"2.0","id":5}
[{"jsonrpc":"2.0","id":6,"method":"ping"}]
{"jsonrpc":"2.0","id":7,"method":"initialize","params":{"protocolVersion":"1999-01-01"}}"#;
    let all = responses(&Folder::new(), &[], input);
    let to = |id: Json| all.iter().find(|response| response.get("id") == Some(&id)).unwrap();
    assert_eq!(all.len(), 8);
    assert_eq!(to(json!(1))["result"]["protocolVersion"], "2024-11-05");
    assert_eq!(to(json!(7))["result"]["protocolVersion"], "2025-11-25");
    let tools = to(json!("a"))["result"]["tools"].as_array().unwrap();
    assert_eq!(
        tools.iter().map(|tool| &tool["name"]).collect::<Vec<_>>(),
        ["run", "check", "help"]
    );
    for (id, code) in
        [(Json::Null, -32700), (json!(3), -32601), (json!(4), -32602), (json!(5), -32600)]
    {
        assert_eq!(to(id)["error"]["code"], code);
    }
    assert!(all.contains(&json!([{"jsonrpc": "2.0", "id": 6, "result": {}}])));
}

#[test]
fn run_gives_the_output_and_the_result_or_the_error() {
    let calls = [
        run("print 1;[2,3]"),
        ("run", json!({"program": "f x:n xs:L t>n;*x len xs", "args": [4, ["a,b", "c"]]})),
        run("f>R n t;prnt 1;^\"no\""),
        run("len read \"-\""),
        run("print 1;[1][5]"),
        run("print 1;totl"),
        ("run", json!({"code": "1"})),
        ("check", json!({"program": "print 1"})),
        ("check", json!({"program": "f>n;\"a\""})),
    ];
    let texts = texts(&Folder::new(), &[], &calls);
    assert_eq!(texts[..4], ["1\n2\n3", "8", "!1\n^no", "0"]);
    let starts = [
        "!1\nerror[ILO-R006]",
        "!error[ILO-T004]",
        "!expected {\"program\"",
        "ok",
        "!error[ILO-T008]",
    ];
    assert!(
        texts[4..].iter().zip(starts).all(|(text, start)| text.starts_with(start)),
        "{texts:#?}"
    );
}

#[test]
fn it_is_sandboxed_and_a_limit_ends_only_its_own_request() {
    let folder = Folder::new();
    folder.write("a.txt", "alpha");
    assert!(texts(&folder, &[], &[run("read \"a.txt\"")])[0].contains("--allow-read"));
    let flags =
        ["--allow-read=a.txt", "--max-runtime=1", "--max-memory=8M", "--max-output-bytes=20"];
    let calls =
        ["wh true{}", "s=\"x\";wh true{s+=s}", "wh true{print 1}", "read \"a.txt\""].map(run);
    let texts = texts(&folder, &flags, &calls);
    let codes = ["ILO-R016", "ILO-R019", "ILO-R017", "alpha"];
    assert!(
        texts.len() == 4 && texts.iter().zip(codes).all(|(text, code)| text.contains(code)),
        "{texts:#?}"
    );
}

#[test]
fn long_output_says_that_it_was_cut() {
    let texts = texts(&Folder::new(), &[], &[run("\"a\"+\"é\"*50000"), run("1")]);
    assert!(texts[0].ends_with("é\n[output cut: truncated to 32767 of 100001 bytes]"));
    assert_eq!(texts[1], "1");
}

#[test]
fn programs_call_downstream_tools_and_help_finds_them() {
    let folder = folder_with(json!({"shop": server(&[])}));
    let help = |topic: &str| ("help", json!({"topic": topic}));
    let calls = [
        run(r#"sum map{(get-stock _).inStock}["nut","bolt"]"#),
        help(""),
        help("units stock"),
        help("flatmap"),
        help("zzzz"),
    ];
    let found = texts(&folder, &["--mcp", "mcp.json"], &calls);
    assert_eq!(found[0], "9");
    assert!(found[1].starts_with("# ilo") && found[1].contains("\nmeet id:n>R _ t"));
    assert!(
        found[2].ends_with("## Tools\nget-stock sku:t>R {inStock:n} t -- Units in stock"),
        "{found:#?}"
    );
    assert!(found[3].starts_with("flatmap") && found[4].starts_with("!no help"));
    let narrowed = texts(&folder, &["--mcp", "mcp.json", "--allow-tools=echo"], &calls[..1]);
    assert!(narrowed[0].contains("--allow-tools=get-stock"));
}

#[test]
fn a_cancelled_run_stops_and_gets_no_response() {
    let folder = folder_with(json!({"shop": server(&[])}));
    let mut command = folder.command(&["mcp", "--mcp", "mcp.json", "--max-runtime=100"]);
    let mut ilo = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = ilo.stdin.take().unwrap();
    writeln!(input, "{}", call(1, "run", run(r#"misbehave "hang""#).1)).unwrap();
    while folder.read("hanging").is_none() && ilo.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(10));
    }
    let cancel =
        json!({"jsonrpc": "2.0", "method": "notifications/cancelled", "params": {"requestId": 1}});
    writeln!(input, "{cancel}\n{}", call(2, "run", run(r#"echo "next""#).1)).unwrap();
    drop(input);
    let lines: Vec<_> =
        BufReader::new(ilo.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
    assert!(ilo.wait().unwrap().success());
    assert!(lines.len() == 1 && lines[0].contains(r#""text":"next""#), "{lines:#?}");
}
