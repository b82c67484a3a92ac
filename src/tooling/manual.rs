//! The manual that is built into the binary: the guide, the language, builtins and error codes.

use crate::builtins::{self, Builtin, Reach};
use crate::diagnostic::{Code, closest};

pub const GUIDE: &str = include_str!("../../docs/guide.md");

/// The page with this name, or what to say if there is none.
pub fn page(name: &str) -> Result<String, String> {
    let page = match name {
        "ai" | "guide" | "lang" => Some(GUIDE.to_owned()),
        "builtins" => Some(builtin_list()),
        _ => builtin_page(name).or_else(|| find_code(name).map(code_page)),
    };
    page.map(|page| page.trim_end().to_owned()).ok_or_else(|| {
        let near = closest(name, builtins::all().map(|builtin| builtin.name));
        let near = near.map(|near| format!(" Did you mean `{near}`?")).unwrap_or_default();
        format!("no help for `{name}`.{near} `ilo help topics` lists what there is.")
    })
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
    let scope = if builtin.reach == Reach::Script { "In scripts: " } else { "" };
    let aliases = match builtin.aliases {
        [] => String::new(),
        names => format!(" Also named {}.", names.join(", ")),
    };
    let (example, value) = builtin.example;
    let example = example.replace('\n', "\n  ");
    format!("{headers}  {scope}{}{aliases}\n  {example}  -- {value}", builtin.doc)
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
