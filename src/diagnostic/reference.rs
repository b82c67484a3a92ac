//! What the manual says of each code.

use super::{Code, Example};

impl Code {
    /// The explanation and examples, in Markdown that also reads well as plain text.
    pub fn page(self) -> String {
        let Example { wrong, right, command } = self.example();
        let under = match command {
            Example::USUAL_COMMAND => String::new(),
            _ => format!(", under `{command}`"),
        };
        let indented = |program: &str| format!("    {}", program.replace('\n', "\n    "));
        let wrong = wrong.map(|wrong| format!("Wrong{under}:\n\n{}\n\n", indented(wrong)));
        format!(
            "{}\n\n{}Right:\n\n{}",
            self.explanation(),
            wrong.unwrap_or_default(),
            indented(right)
        )
    }
}

#[cfg(test)]
#[allow(clippy::disallowed_methods)]
mod tests {
    use std::path::Path;
    use std::{env, fs};

    use super::Code;

    const INTRODUCTION: &str = "# Error codes

Generated from the table in `src/diagnostic/`; `ilo explain CODE` prints one entry.
[Diagnostics](diagnostics.md) describes how errors are shown.

The letter says where an error is found: `L` in the characters, `P` in the grammar and imports, `T`
and `V` in names and types, `R` while running, and `E` while building. `W` is for warnings.
";

    #[test]
    fn the_reference_in_the_docs_is_current() {
        let entry =
            |code: &Code| format!("\n## {}: {}\n\n{}\n", code.name(), code.summary(), code.page());
        let current = INTRODUCTION.to_owned() + &Code::ALL.iter().map(entry).collect::<String>();
        let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/errors.md");
        if env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page, &current).unwrap();
        }
        let is_current = fs::read_to_string(page).unwrap() == current;
        assert!(is_current, "run `UPDATE_DOCS=1 cargo test --lib reference`");
    }
}
