//! `ilo mcp` in front of scripted servers: what it costs, refuses, records and keeps.

mod cases;
mod client;
mod protocol;

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};

use crate::support::{Folder, project};
use client::Client;

static FILE: LazyLock<Json> = LazyLock::new(|| {
    toml::from_str(&fs::read_to_string(project("tests/suite/code_mode/cases.toml")).unwrap())
        .unwrap()
});

/// What one server plays.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct Script {
    tools: Vec<String>,
    /// How many made-up tools it has besides, and how many tools are on a page.
    filler: usize,
    page: usize,
    /// Every page says that there is another.
    endless: bool,
    instructions: Option<String>,
    /// It ends at once with this message.
    broken: Option<String>,
    /// More of its entry in `mcp.json`.
    settings: Map<String, Json>,
}

fn stage(servers: &BTreeMap<String, Script>) -> Folder {
    let (folder, mut entries) = (Folder::new(), Map::new());
    for (name, script) in servers {
        let mut whole = json!(script);
        whole["library"] = FILE["tool"].clone();
        folder.write(name, whole.to_string());
        let args = json!([project("tests/suite/code_mode/scripted_server.py"), name]);
        let mut entry = json!({"command": "python3", "args": args});
        entry.as_object_mut().unwrap().extend(script.settings.clone());
        entries.insert(name.clone(), entry);
    }
    folder.write("calls", "").write("mcp.json", json!({"mcpServers": entries}).to_string());
    folder
}

fn shop(tools: &[&str]) -> Folder {
    let tools = tools.iter().map(|name| name.to_string()).collect();
    stage(&[("shop".to_owned(), Script { tools, ..Script::default() })].into())
}

fn serving(folder: &Folder, flags: &[&str]) -> Command {
    let mut command = folder.command(&[&["mcp", "--mcp", "mcp.json"], flags].concat());
    command.envs([("SHOP_KEY", "shop-secret"), ("OTHER_KEY", "other-secret")]);
    command
}

/// Each as `name {sorted JSON}`.
fn calls(folder: &Folder) -> Vec<String> {
    folder.read("calls").unwrap().lines().map(str::to_owned).collect()
}

#[test]
fn thirty_tools_are_loaded_in_a_thousand_tokens() {
    let varied: Vec<String> = FILE["tool"].as_object().unwrap().keys().cloned().collect();
    for tools in [Vec::new(), varied[..8].to_vec(), varied] {
        let script = Script { filler: 30 - tools.len(), tools, ..Script::default() };
        let folder = stage(&[("office".to_owned(), script)].into());
        let text = Client::greeted(serving(&folder, &[]), false).load();
        let tokens = tiktoken_rs::o200k_base_singleton().encode_ordinary(&text).len();
        assert!(tokens <= 1000, "{tokens} tokens: {text}");
    }
}

#[test]
fn the_pocket_guide_is_a_program() {
    let folder = shop(&["find_orders", "notify"]);
    let mut client = Client::greeted(serving(&folder, &[]), false);
    let guide = client.load().replace(".total", ".totalCents").replace("_.state", "_.buyer");
    let code: Vec<&str> = guide.lines().filter(|line| line.contains(" -- ")).take(4).collect();
    let reply = client.call("run", json!({"program": code.join("\n")}), &Default::default());
    assert_eq!((reply.text.as_str(), calls(&folder).len()), ("many", 4));
}
