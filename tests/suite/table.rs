//! What must hold of every row of the builtin table.

use ilo::internals::builtins::{self, Builtin, Effect, Form, Reach, Trait};
use ilo::internals::syntax::parse_signature;
use serde_json::json;

use crate::mcp_client;
use crate::server::{Request, Server, reply};
use crate::support::{Folder, finish};

/// The flags of which a builtin needs at least one in a sandbox.
fn flags_for(row: &Builtin) -> Vec<&'static str> {
    let flag = |effect| match effect {
        Effect::Read => Some("--allow-read"),
        Effect::Write => Some("--allow-write"),
        Effect::Net => Some("--allow-net"),
        Effect::Run => Some("--allow-run"),
        Effect::Env => Some("--allow-env"),
        Effect::Tools => Some("--allow-tools"),
        Effect::Print | Effect::Stdin | Effect::Clock | Effect::Random => None,
    };
    row.traits.iter().filter_map(Trait::effect).filter_map(flag).collect()
}

/// The flags that give a row the tools that its example calls.
fn tools_for(row: &Builtin, folder: &Folder) -> &'static [&'static str] {
    if row.name != "tool-call" {
        return &[];
    }
    folder.write("mcp.json", json!({"mcpServers": {"shop": mcp_client::server(&[])}}).to_string());
    &["--mcp", "mcp.json"]
}

/// A program that prints the value of some code, in the kind of code that the row is for.
fn printing(row: &Builtin, code: &str) -> String {
    match row.reach {
        Reach::Script => format!("example={{{code}}}\nprint example()"),
        _ => format!("example>_;{code}\nmain>t;fmt \"{{}}\" example()"),
    }
}

/// The server that the examples speak of.
fn example_server(request: &Request) -> Vec<u8> {
    match (request.method.as_str(), request.target.as_str()) {
        ("GET", "/ping") => reply(200, &[], "pong"),
        ("POST", "/echo") => reply(200, &[], &request.body),
        ("POST", "/notes") => reply(201, &[], ""),
        ("PUT" | "PATCH", "/notes/1") => reply(200, &[], "saved"),
        ("DELETE", "/notes/1") => reply(200, &[], "gone"),
        ("OPTIONS", "/notes") => reply(200, &[], "GET, PUT"),
        ("HEAD", "/") => reply(200, &[], ""),
        ("POST", "/chat/completions") => {
            reply(200, &[], r#"{"choices":[{"message":{"content":"42"}}]}"#)
        }
        _ => reply(404, &[], ""),
    }
}

#[test]
fn every_signature_parses() {
    for row in builtins::all() {
        assert!(!row.doc.is_empty() && !row.forms.is_empty(), "{}", row.name);
        for form in row.forms {
            assert!(parse_signature(form.signature).is_some(), "{} {}", row.name, form.signature);
        }
    }
}

#[test]
fn no_name_hides_a_row() {
    for row in builtins::all() {
        for name in row.aliases.iter().chain([&row.name]) {
            let found = builtins::find(name, row.reach == Reach::Script).next();
            assert!(found.is_some_and(|found| std::ptr::eq(found, row)), "{name}");
        }
    }
}

/// A row that declares no effect runs in the sandbox, which shows that it has none.
#[test]
fn every_example_gives_its_value() {
    let server = Server::new(example_server);
    let mut wrong = Vec::new();
    for row in builtins::all() {
        let (code, value) = row.example;
        let folder = Folder::new();
        let code = code.replace("https://example.com", &server.url(""));
        folder.write("prog.ilo", printing(row, &code));
        let flag = if flags_for(row).is_empty() { "--sandbox" } else { "--no-hints" };
        let mut command = folder.command(&["prog.ilo", flag]);
        command.args(tools_for(row, &folder)).env("OPENAI_BASE_URL", server.url(""));
        let ran = finish(&mut command, "");
        if ran.out != format!("{value}\n") {
            wrong.push(format!("{code}: want {value:?}, got {:?} {}", ran.out, ran.err));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn sample_call(row: &Builtin, form: &Form, url: &str) -> String {
    let argument = |(name, kind): (&str, &str)| match (name, kind) {
        ("url", _) => format!(" \"{url}\""),
        ("urls", _) => format!(" [\"{url}\"]"),
        ("cmd", _) => " \"true\"".to_owned(),
        ("format", _) => " \"json\"".to_owned(),
        ("as", _) => " \"t\"".to_owned(),
        ("headers", _) => " (mmap)".to_owned(),
        ("name", _) if row.name == "tool-call" => " \"get_stock\"".to_owned(),
        ("args", _) if row.name == "tool-call" => " {sku:\"nut\"}".to_owned(),
        ("args" | "lines", _) => " [\"x\"]".to_owned(),
        ("path", _) => " \"kept.json\"".to_owned(),
        ("f", _) => " {upper _}".to_owned(),
        (_, "n") => " 1".to_owned(),
        _ => " \"kept\"".to_owned(),
    };
    format!("x={}{};x", row.name, form.params().map(argument).collect::<String>())
}

#[test]
fn the_sandbox_denies_every_builtin_that_reaches_outside() {
    let (server, folder) = (Server::new(example_server), Folder::new());
    folder.write("kept", "old").write("kept.json", "1");
    let mut denied = 0;
    for row in builtins::all().filter(|row| !flags_for(row).is_empty()) {
        for form in row.forms {
            let call = sample_call(row, form, &server.url("/ping"));
            folder.write("prog.ilo", printing(row, &call));
            let ran = folder.ilo(&[&["--sandbox", "prog.ilo"], tools_for(row, &folder)].concat());
            let names_flag = flags_for(row).iter().any(|flag| ran.err.contains(flag));
            assert!(ran.err.contains("ILO-R022") && names_flag, "{call}: {ran:?}");
            assert_eq!(ran.status, Some(1), "{call}");
            denied += 1;
        }
    }
    assert!(denied > 50);
    assert!(server.requests().is_empty());
    assert_eq!(folder.read("kept").unwrap(), "old");
    assert_eq!(folder.read("kept.json").unwrap(), "1");
}
