//! Showing and searching the tools that providers have.

use serde_json::{Value as Json, json};

use crate::host::tools::{Kind, Param, Signature, Tool};

/// Characters of a description that a listing keeps.
const SUMMARY_CHARS: usize = 100;

/// The tools that mention the most of these words, with those that have one in their name first.
pub fn search<'a>(tools: impl IntoIterator<Item = &'a Tool>, query: &str) -> Vec<&'a Tool> {
    let query = query.to_lowercase();
    let words: Vec<&str> = query.split([' ', '_', '-']).filter(|word| !word.is_empty()).collect();
    let count = |text: &str| words.iter().filter(|word| text.contains(**word)).count();
    let mentions = |tool: &Tool| {
        let params: Vec<&str> = params(tool).iter().map(|param| param.name.as_str()).collect();
        count(&format!("{} {} {}", tool.name, params.join(" "), description(tool)).to_lowercase())
    };
    let scored: Vec<_> = tools.into_iter().map(|tool| (mentions(tool), tool)).collect();
    let best = scored.iter().map(|(score, _)| *score).max().unwrap_or(0).max(words.len().min(1));
    let mut found: Vec<_> = scored.into_iter().filter(|it| it.0 == best).map(|it| it.1).collect();
    found.sort_by_key(|tool| (std::cmp::Reverse(count(&tool.name)), &tool.name));
    found
}

fn params(tool: &Tool) -> &[Param] {
    tool.signature.as_ref().map_or(&[], |signature| &signature.params)
}

fn description(tool: &Tool) -> String {
    one_line(tool.description.as_deref().unwrap_or_default())
}

/// A server's text may hold line breaks, and codes that a terminal would obey.
fn one_line(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// `search query:t [limit:n]>R _ t`, where brackets hold what is given by label or left out.
fn header(tool: &Tool) -> String {
    let Some(Signature { params, returns }) = &tool.signature else { return tool.name.clone() };
    let param = |param: &Param| match (&param.kind, param.is_required) {
        (kind, true) => format!(" {}:{kind}", param.name),
        (Kind::Optional(kind), false) => format!(" [{}:{kind}]", param.name),
        (kind, false) => format!(" [{}:{kind}]", param.name),
    };
    format!("{}{}>{returns}", tool.name, params.iter().map(param).collect::<String>())
}

fn commented(code: String, comment: &str) -> String {
    if comment.is_empty() { code } else { format!("{code} -- {comment}") }
}

/// The signature, and the start of the description.
pub fn line(tool: &Tool) -> String {
    let description = description(tool);
    let sentence = description.split(". ").next().unwrap_or_default();
    match sentence.char_indices().nth(SUMMARY_CHARS) {
        Some((end, _)) => commented(header(tool), &format!("{}…", &sentence[..end])),
        None => commented(header(tool), sentence),
    }
}

/// All that the provider says of a tool and its parameters.
pub fn page(tool: &Tool) -> String {
    let param = |param: &Param| {
        Some(format!("\n  {}: {}", param.name, one_line(param.description.as_ref()?)))
    };
    commented(header(tool), &description(tool))
        + &params(tool).iter().filter_map(param).collect::<String>()
}

/// A declaration to paste into a program and make more precise.
pub fn declaration(tool: &Tool) -> String {
    let quoted = description(tool).replace('\\', r"\\").replace('"', "\\\"");
    let param = |param: &Param| format!("{}:{}", param.name, param.declared_kind());
    let params: Vec<String> = params(tool).iter().map(param).collect();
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
        "params": params(tool).iter().map(param).collect::<Vec<_>>(),
        "return": returns(tool),
    })
}

/// For a tool's result, or each of its fields, the required parameters of `others` that it fits.
pub fn links(tool: &Tool, others: &[&Tool]) -> String {
    let result = match tool.signature.as_ref().map(|signature| &signature.returns) {
        Some(Kind::Result(ok, _)) => ok,
        other => other.unwrap_or(&Kind::Any),
    };
    let link = |source: String, kind: &Kind| {
        let given = kind.declarable();
        let targets = others.iter().filter(|other| other.name != tool.name).flat_map(|other| {
            let fits = |param: &&Param| param.is_required && param.kind.declarable() == given;
            params(other).iter().filter(fits).map(|param| format!(" {}.{}", other.name, param.name))
        });
        match (kind, targets.collect::<String>()) {
            (Kind::Any, _) => format!("{source}:_ -> (untyped, so any)"),
            (_, targets) if targets.is_empty() => format!("{source}:{kind} -> (none)"),
            (_, targets) => format!("{source}:{kind} ->{targets}"),
        }
    };
    let Kind::Object(fields) = result else { return link(tool.name.clone(), result) };
    let lines =
        fields.iter().map(|(name, kind)| link(format!("{}.{}", tool.name, one_line(name)), kind));
    lines.collect::<Vec<_>>().join("\n")
}
