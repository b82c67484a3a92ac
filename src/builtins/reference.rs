//! The reference of builtins, as Markdown made from the table.

use super::{Builtin, Family, Reach, families};

const INTRODUCTION: &str = r#"# Builtins

This page is generated from the table in `src/builtins/`. After changing a row, run
`UPDATE_DOCS=1 cargo test --lib reference`.

Each call is written as a function header: parameters with their types, then `>` and the result.
`n` is a number, `t` text, `b` a bool and `_` any value. `L` is a list, `M` a map, `O` a value or
nil, `R` a Result, and `F` a function, with its result last. Any other letter stands for one type
throughout a call. A parameter's name is also its label: `clamp value:9 lo:1 hi:5`.

| scope | meaning |
| --- | --- |
| reserved | Known everywhere. A declared function may not bind the name. |
| open | Known everywhere, unless the program has its own use for the name. |
| script | Known in script code only, where it is found first. |

A wrong argument that the verifier cannot see stops the program with ILO-R009. No builtin changes
its arguments. Script code unwraps a Result, may pass a number for text, and may pass text (its
characters) or a map (its pairs) for a list.

An example is the body of a declared function, or script code in a row whose scope is script.
"#;

pub fn reference() -> String {
    let links: Vec<_> = families().map(link).collect();
    let sections: String = families().map(section).collect();
    format!("{INTRODUCTION}\n{}\n{sections}", links.join(" · "))
}

fn link(&Family { title, .. }: &Family) -> String {
    let is_kept = |character: &char| character.is_alphanumeric() || " -".contains(*character);
    let anchor: String = title.chars().filter(is_kept).collect();
    format!("[{title}](#{})", anchor.to_lowercase().replace(' ', "-"))
}

fn section(family: &Family) -> String {
    let head = "| call | scope | meaning | example |\n| --- | --- | --- | --- |";
    let rows: String = family.rows.iter().map(row).collect();
    format!("\n## {}\n\n{head}\n{rows}", family.title)
}

fn row(builtin: &Builtin) -> String {
    let calls: Vec<_> = builtin.headers().map(|header| code(&header)).collect();
    let scope = match builtin.reach {
        Reach::Reserved => "reserved",
        Reach::Open => "open",
        Reach::Script => "script",
    };
    let aliases: Vec<_> = builtin.aliases.iter().copied().map(code).collect();
    let meaning = match aliases.join(", ").as_str() {
        "" => builtin.doc.to_owned(),
        names => format!("{} Also named {names}.", builtin.doc),
    };
    let (example, value) = builtin.example;
    let example = format!("{} → {}", code(example), code(value));
    let cells = [&calls.join("<br>"), scope, &meaning, &example];
    format!("| {} |\n", cells.map(|cell| cell.replace('|', r"\|")).join(" | "))
}

/// A table's cell cannot hold a line break, so each line is a span of its own.
fn code(text: &str) -> String {
    text.lines().map(|line| format!("`{line}`")).collect::<Vec<_>>().join("<br>")
}

#[cfg(test)]
#[allow(clippy::disallowed_methods)]
mod tests {
    use std::path::Path;
    use std::{env, fs};

    #[test]
    fn the_reference_in_the_docs_is_current() {
        let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/builtins.md");
        let current = super::reference();
        if env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page, &current).unwrap();
        }
        let is_current = fs::read_to_string(page).unwrap() == current;
        assert!(is_current, "run `UPDATE_DOCS=1 cargo test --lib reference`");
    }
}
