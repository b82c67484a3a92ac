//! All that a client loads before its first job, which every job pays for.

use rmcp::model::{self, ToolAnnotations};
use serde_json::json;

use crate::host::tools::{Roster, Tool};
use crate::manual::catalogue;

pub const POCKET_GUIDE: &str = include_str!("pocket_guide.txt");

/// What the list of tools may take, so that with the rest it comes to a thousand.
const LIST_TOKENS: usize = 350;

pub fn tools(roster: &Roster) -> Vec<model::Tool> {
    let (text, texts) =
        (json!({"type": "string"}), json!({"type": "array", "items": {"type": "string"}}));
    let tool = |name, description: String, properties, required: &[&str]| {
        let mut schema = model::object(json!({"type": "object", "properties": properties}));
        schema.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
        model::Tool::new(name, description, schema)
    };
    let read_only = |tool: model::Tool| tool.annotate(ToolAnnotations::new().read_only(true));
    let run = format!(
        "Run an ilo script. session: a name that keeps variables. resume: a failed run's ID, so its calls are not repeated.{}",
        listing(&roster.tools)
    );
    let help =
        "Explain tools, servers, builtins or error codes, several at once. No topic: the guide.";
    vec![
        tool(
            "run",
            run,
            json!({"program": text, "args": texts, "session": text, "resume": text}),
            &["program"],
        ),
        read_only(tool("check", "Verify only.".into(), json!({"program": text}), &["program"])),
        read_only(tool("help", help.into(), json!({"topic": text}), &[])),
    ]
}

/// Every tool, with as much about each as there is room for.
fn listing(tools: &[Tool]) -> String {
    let Some(first) = tools.first() else { return String::new() };
    let heading = match first.signature {
        Some(_) => "Tools",
        None => "Tools, each to be declared as in tool name\"\" param:t>R _ t",
    };
    let described = tools.iter().map(|it| catalogue::summarised(it.script_header(), it));
    let described = described.collect::<Vec<_>>().join("; ");
    if tokens(&described) <= LIST_TOKENS {
        return format!(" {heading}: {described}");
    }
    // The shortest signatures come in first, since most of them then fit.
    let mut room = LIST_TOKENS.saturating_sub(tools.iter().map(|it| tokens(&it.name) + 1).sum());
    let mut headers: Vec<_> = tools.iter().map(|it| (it, it.script_header())).collect();
    let cost = |(tool, header): &(&Tool, String)| tokens(header) - tokens(&tool.name);
    headers.sort_by_cached_key(cost);
    let fits =
        |entry: &&(&Tool, String)| room.checked_sub(cost(entry)).map(|left| room = left).is_some();
    let count = headers.iter().take_while(fits).count();
    let (whole, rest) = headers.split_at_mut(count);
    whole.sort_by_key(|(tool, _)| &tool.name);
    rest.sort_by_key(|(tool, _)| &tool.name);
    let mut entries: Vec<String> = whole.iter().map(|(_, header)| header.clone()).collect();
    if !rest.is_empty() {
        let names: Vec<&str> = rest.iter().map(|(tool, _)| tool.name.as_str()).collect();
        entries.push(format!("ask help for the signatures of {}", names.join(" ")));
    }
    format!(" {heading}: {}", entries.join("; "))
}

/// A little more than a tokeniser would count: it gives a word the mark before it, and splits long words.
fn tokens(text: &str) -> usize {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_alphabetic() == b.is_ascii_alphabetic());
    let cost = |run: &[u8]| match run[0].is_ascii_alphabetic() {
        true => run.len().div_ceil(8),
        false => {
            let plain =
                run.iter().filter(|byte| byte.is_ascii_punctuation() || **byte == b' ').count();
            let quotes = run.iter().filter(|byte| **byte == b'"').count();
            (plain + quotes) / 2 + (run.len() - plain).div_ceil(2)
        }
    };
    runs.map(cost).sum()
}
