//! The manual that is built into the binary: the guide, the language, builtins and error codes.

pub mod catalogue;
mod lookup;
pub mod skills;

pub use lookup::look_up;

use crate::builtins::{self, Builtin, Reach};
use crate::diagnostic::{Code, closest};

pub const GUIDE: &str = include_str!("../../docs/guide.md");
const LANGUAGE: &str = include_str!("../../SPEC.md");

/// The documents whose `##` sections are the topics.
const DOCUMENTS: &[&str] = &[
    LANGUAGE,
    include_str!("../../docs/cli.md"),
    include_str!("../../docs/tools.md"),
    include_str!("../../docs/sandbox.md"),
    include_str!("../../docs/data.md"),
    include_str!("../../docs/agents.md"),
    include_str!("../../docs/services.md"),
    include_str!("../../docs/tasks.md"),
    include_str!("../../docs/durable.md"),
    include_str!("../../docs/documents.md"),
    include_str!("../../docs/front-ends.md"),
];

/// The page with this name, or what to say if there is none.
pub fn page(name: &str) -> Result<String, String> {
    let page = match name {
        "ai" | "guide" => Some(GUIDE.to_owned()),
        "lang" => Some(LANGUAGE.to_owned()),
        "builtins" => Some(builtin_list()),
        "topics" => Some(topic_list()),
        _ => match builtin_page(name) {
            // `values` is a builtin and a topic.
            Some(page) if sections().any(|(known, _)| known == name) => {
                topic(name).map(|topic| format!("{page}\n\n{topic}"))
            }
            page => page.or_else(|| find_code(name).map(code_page)).or_else(|| topic(name)),
        },
    };
    page.map(|page| page.trim_end().to_owned()).ok_or_else(|| missing(name))
}

fn missing(name: &str) -> String {
    let topics: Vec<_> = sections().map(|(name, _)| name).collect();
    let builtins = builtins::all().flat_map(|row| row.aliases.iter().copied().chain([row.name]));
    let near = closest(name, builtins.chain(topics.iter().map(String::as_str)));
    let near = near.map(|near| format!(" Did you mean `{near}`?")).unwrap_or_default();
    format!("no help for `{name}`.{near} `ilo help topics` lists what there is.")
}

/// Each section's name, which is its heading in lower case with hyphens, and its text.
fn sections() -> impl Iterator<Item = (String, &'static str)> {
    let sections = DOCUMENTS.iter().flat_map(|document| document.split("\n## ").skip(1));
    sections.map(|text| (topic_name(text.lines().next().unwrap_or_default()), text.trim_end()))
}

fn topic_name(heading: &str) -> String {
    let words =
        heading.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

/// The sections with this name or, if there is none, with this word in their names.
pub fn topic(name: &str) -> Option<String> {
    let name = topic_name(if name == "sandbox" { "permissions" } else { name });
    let is_exact = sections().any(|(known, _)| known == name);
    let is_same_word = |word: &str| word.trim_end_matches('s') == name.trim_end_matches('s');
    let found = sections().filter(|(known, _)| match is_exact {
        true => *known == name,
        false => known.split('-').any(is_same_word),
    });
    let texts: Vec<_> = found.map(|(_, text)| format!("## {text}")).collect();
    (!texts.is_empty()).then(|| texts.join("\n\n"))
}

fn topic_list() -> String {
    let names: Vec<_> = sections().map(|(name, _)| name).collect();
    format!(
        "ai: the guide\nlang: the whole language\nbuiltins: their names\ntopics: {}\n\
         Any builtin, error code or command has a page too.",
        names.join(" ")
    )
}

fn builtin_list() -> String {
    let lines = builtins::families().map(|family| {
        let mut names: Vec<_> = family.rows.iter().map(|builtin| builtin.name).collect();
        names.dedup();
        format!("{}: {}\n", family.title, names.join(" "))
    });
    lines.collect()
}

/// What a name means in scripts and in declared functions.
pub fn builtin_page(name: &str) -> Option<String> {
    let rows: Vec<_> = builtins::find(name, true).map(describe_builtin).collect();
    (!rows.is_empty()).then(|| rows.join("\n\n"))
}

fn describe_builtin(builtin: &Builtin) -> String {
    let headers: String = builtin.headers().map(|header| header + "\n").collect();
    let (example, value) = builtin.example;
    format!("{headers}  {}\n  {}  -- {value}", meaning(builtin), example.replace('\n', "\n  "))
}

/// What a builtin does, in one line.
pub fn meaning(builtin: &Builtin) -> String {
    let scope = if builtin.reach == Reach::Script { "In scripts: " } else { "" };
    match builtin.aliases {
        [] => format!("{scope}{}", builtin.doc),
        names => format!("{scope}{} Also named {}.", builtin.doc, names.join(", ")),
    }
}

/// The code that `ILO-T004`, `T004` or `t004` means.
pub fn find_code(name: &str) -> Option<Code> {
    let name = name.to_ascii_uppercase();
    Code::from_name(&name).or_else(|| Code::from_name(&format!("ILO-{name}")))
}

pub fn code_page(code: Code) -> String {
    format!("{}: {}\n\n{}", code.name(), code.summary(), code.page())
}

pub fn code_list() -> String {
    let lines = Code::ALL.iter().map(|code| format!("{}  {}", code.name(), code.summary()));
    lines.collect::<Vec<_>>().join("\n")
}
