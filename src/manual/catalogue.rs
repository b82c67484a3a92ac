//! Showing and searching the tools that providers have.

use serde_json::{Value as Json, json};

use crate::host::tools::text::{one_line, shortened};
use crate::host::tools::{DataType, Form, Param, Schema, Tool};

/// Bytes of a description that a listing keeps.
const SUMMARY_BYTES: usize = 100;

/// What a page calls a reply, which no parameter can be called.
const REPLY: &str = "(reply)";

/// The tools that mention the most of these words, with those that have one in their name first.
pub fn search<'a>(tools: impl IntoIterator<Item = &'a Tool>, query: &str) -> Vec<&'a Tool> {
    let query = query.to_lowercase();
    let words: Vec<&str> = query.split([' ', '_', '-']).filter(|word| !word.is_empty()).collect();
    let count = |text: &str| words.iter().filter(|word| text.contains(**word)).count();
    let mentions = |tool: &Tool| {
        let params: Vec<&str> = tool.params().iter().map(|param| param.name.as_str()).collect();
        count(&format!("{} {} {}", tool.name, params.join(" "), description(tool)).to_lowercase())
    };
    let scored: Vec<_> = tools.into_iter().map(|tool| (mentions(tool), tool)).collect();
    let best = scored.iter().map(|(score, _)| *score).max().unwrap_or(0).max(words.len().min(1));
    let mut found: Vec<_> = scored.into_iter().filter(|it| it.0 == best).map(|it| it.1).collect();
    found.sort_by_key(|tool| (std::cmp::Reverse(count(&tool.name)), &tool.name));
    found
}

fn description(tool: &Tool) -> String {
    one_line(tool.description.as_deref().unwrap_or_default())
}

/// `search query:t [limit:n]>R _ t`
fn header(tool: &Tool) -> String {
    match (&tool.signature, &tool.route) {
        (None, _) => tool.name.clone(),
        (Some(_), Some(_)) => format!("{}>R {} t", tool.usage(), tool.reply),
        (Some(signature), None) => format!("{}>{}", tool.usage(), signature.returns),
    }
}

fn commented(code: String, comment: &str) -> String {
    if comment.is_empty() { code } else { format!("{code} -- {comment}") }
}

/// Some code, and the start of the tool's description.
pub fn summarised(code: String, tool: &Tool) -> String {
    let description = description(tool);
    commented(code, &shortened(description.split(". ").next().unwrap_or_default(), SUMMARY_BYTES))
}

pub fn line(tool: &Tool) -> String {
    summarised(header(tool), tool)
}

/// All that the provider says of a tool, with each of its texts cut to `text_bytes`.
pub fn page(tool: &Tool, text_bytes: usize) -> String {
    let mut page = commented(header(tool), &shortened(&description(tool), text_bytes));
    for (param, schema) in tool.params().iter().filter_map(|it| Some((it, tool.schema_of(it)?))) {
        explain(&mut page, &param.name, schema, text_bytes);
    }
    explain_parts(&mut page, REPLY, &tool.reply, text_bytes);
    page
}

/// Adds a line for what the notation of types leaves unsaid, here and in each part.
fn explain(page: &mut String, path: &str, schema: &Schema, text_bytes: usize) {
    let bounds = schema.bounds.to_string();
    let facts = [
        schema.description.clone(),
        (!bounds.is_empty() && !path.starts_with(REPLY)).then(|| match schema.form {
            Form::Text | Form::List(_) => format!("(length {bounds})"),
            _ => format!("({bounds})"),
        }),
        schema.default.as_ref().map(|value| format!("(default {value})")),
    ];
    let facts = facts.iter().flatten().map(|fact| shortened(&one_line(fact), text_bytes));
    let facts = facts.collect::<Vec<_>>().join(" ");
    if !facts.is_empty() {
        *page += &format!("\n  {path}: {facts}");
    }
    explain_parts(page, path, schema, text_bytes);
}

fn explain_parts(page: &mut String, path: &str, schema: &Schema, text_bytes: usize) {
    if let Form::List(item) = &schema.form {
        explain(page, &format!("{path}[]"), item, text_bytes);
    }
    for member in schema.members() {
        explain(page, &format!("{path}.{}", one_line(&member.key)), &member.schema, text_bytes);
    }
}

/// A declaration to paste into a program and make more precise.
pub fn declaration(tool: &Tool) -> String {
    let quoted = description(tool).replace('\\', r"\\").replace('"', "\\\"");
    let param = |param: &Param| format!("{}:{}", param.name, param.declared_kind());
    let params: Vec<String> = tool.params().iter().map(param).collect();
    let returns = returns(tool).unwrap_or_else(|| "R t t".to_owned());
    format!("tool {}\"{quoted}\" {}>{returns}", tool.name, params.join(" "))
}

fn returns(tool: &Tool) -> Option<String> {
    tool.signature.as_ref().map(|signature| signature.returns.declarable().to_string())
}

pub fn to_json(tool: &Tool) -> Json {
    let param =
        |param: &Param| json!({"name": param.name, "type": param.declared_kind().to_string()});
    json!({
        "name": tool.name,
        "source": if tool.signature.is_some() { "mcp" } else { "http" },
        "description": tool.description,
        "params": tool.params().iter().map(param).collect::<Vec<_>>(),
        "return": returns(tool),
    })
}

/// For a tool's result, or each of its fields, the required parameters of `others` that it fits.
pub fn links(tool: &Tool, others: &[&Tool]) -> String {
    let result = match tool.signature.as_ref().map(|signature| &signature.returns) {
        Some(DataType::Result(ok, _)) => ok,
        other => other.unwrap_or(&DataType::Any),
    };
    let link = |source: String, kind: &DataType| {
        let given = kind.declarable();
        let targets = others.iter().filter(|other| other.name != tool.name).flat_map(|other| {
            let fits = |param: &&Param| param.is_required && param.kind.declarable() == given;
            other
                .params()
                .iter()
                .filter(fits)
                .map(|param| format!(" {}.{}", other.name, param.name))
        });
        match (kind, targets.collect::<String>()) {
            (DataType::Any, _) => format!("{source}:_ -> (untyped, so any)"),
            (_, targets) if targets.is_empty() => format!("{source}:{kind} -> (none)"),
            (_, targets) => format!("{source}:{kind} ->{targets}"),
        }
    };
    let DataType::Object(fields) = result else { return link(tool.name.clone(), result) };
    let lines =
        fields.iter().map(|(name, kind)| link(format!("{}.{}", tool.name, one_line(name)), kind));
    lines.collect::<Vec<_>>().join("\n")
}
