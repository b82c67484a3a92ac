//! The manual again, as short guides in the Agent Skills format.

use crate::manual::GUIDE;
use crate::{builtins, manual};

pub struct Skill {
    pub name: &'static str,
    /// What it holds and when to read it.
    pub description: &'static str,
    body: fn() -> String,
}

pub const SKILLS: &[Skill] = &[
    Skill {
        name: "ilo-language",
        description: "The ilo language on one page. Read it before writing any ilo.",
        body: || GUIDE.to_owned(),
    },
    Skill {
        name: "ilo-builtins",
        description: "Every ilo builtin with its signature. Use it to find one that the guide leaves out.",
        body: builtin_lines,
    },
    Skill {
        name: "ilo-errors",
        description: "How ilo reports errors, and every code. Use it when a program is refused or fails.",
        body: || format!("{}\n\n## Codes\n\n{}", topics(&["diagnostics"]), manual::code_list()),
    },
    Skill {
        name: "ilo-tools",
        description: "Calling HTTP and MCP tools from ilo. Use it when a program needs an outside service.",
        body: || topics(&["tools"]),
    },
    Skill {
        name: "ilo-engines",
        description: "Choosing and timing ilo's engines. Use it when the speed of a program matters.",
        body: || topics(&["engines"]),
    },
    Skill {
        name: "ilo-agent",
        description: "Running ilo from another program. Use it to pass arguments and read results.",
        body: || topics(&["running", "arguments", "results", "serv"]),
    },
    Skill {
        name: "ilo-examples",
        description: "Complete ilo programs with their output. Use them as patterns for a new one.",
        body: examples,
    },
    Skill {
        name: "ilo-edit-loop",
        description: "Checking, repairing, testing and slicing ilo code. Use it when changing a program.",
        body: || topics(&["check", "test", "graph"]),
    },
];

impl Skill {
    /// The text of its `SKILL.md`.
    pub fn content(&self) -> String {
        let Skill { name, description, body } = self;
        format!("---\nname: {name}\ndescription: {description}\n---\n\n{}\n", body().trim_end())
    }
}

fn topics(names: &[&str]) -> String {
    names.iter().filter_map(|name| manual::topic(name)).collect::<Vec<_>>().join("\n\n")
}

fn builtin_lines() -> String {
    let mut text = "`ilo help NAME` gives one builtin with an example.\n".to_owned();
    for family in builtins::families() {
        text += &format!("\n## {}\n\n", family.title);
        for builtin in family.rows {
            let headers: Vec<_> = builtin.headers().collect();
            text += &format!("- `{}` {}\n", headers.join("`, `"), manual::meaning(builtin));
        }
    }
    text
}

fn examples() -> String {
    macro_rules! shown {
        ($($name:literal),*) => {
            [$(concat!("## ", $name, "\n\n```\n", include_str!(concat!("../../examples/", $name)), "```\n")),*]
        };
    }
    shown!("sales-report.ilo", "log-triage.ilo", "word-count.ilo", "shipping.ilo").join("\n")
}
