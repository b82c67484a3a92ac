//! A module uses only those above it in the table of `docs/architecture.md`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::project;

/// The modules in the table's first column, from the top.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| `src/`")).skip(2);
    let cells = rows.map_while(|row| row.strip_prefix("| ")?.split(" |").next());
    let names = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
    names.map(|name| name.trim_end_matches(".rs").trim_end_matches('/').to_owned()).collect()
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter((path.extension() == Some("rs".as_ref())).then(|| path.to_owned()))
        }
    }
}

/// The file without its comments and its tests, which may use anything.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let tests = Regex::new(r"#\[cfg\((all\()?test\b.*\n(#\[.*\n)*mod \w+ \{").unwrap();
    let end = if path.ends_with("tests.rs") {
        0
    } else {
        tests.find(&text).map_or(text.len(), |it| it.start())
    };
    text[..end]
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// Each module, with the files that it is made of.
fn modules() -> Vec<(String, Vec<PathBuf>)> {
    let paths = fs::read_dir(project("src")).unwrap().map(|entry| entry.unwrap().path());
    let named =
        paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), sources(&path)));
    named.filter(|(name, _)| name != "lib" && name != "main").collect()
}

#[test]
fn the_table_lists_every_module() {
    let modules: BTreeSet<_> = modules().into_iter().map(|(name, _)| name).collect();
    assert_eq!(BTreeSet::from_iter(layers()), modules);
}

#[test]
fn no_module_uses_one_below_it() {
    let (layers, path) = (layers(), Regex::new(r"\bcrate::(\{[^;]*|\w+)").unwrap());
    let place = |name: &str| layers.iter().position(|layer| layer == name);
    for (module, files) in modules() {
        for file in files {
            for found in path.captures_iter(&code(&file)) {
                let mut used = found[1].split(|c: char| !c.is_alphanumeric());
                let below = used.find(|name| place(name) > place(&module));
                assert_eq!(below, None, "in {}", file.display());
            }
        }
    }
}

#[test]
fn lowering_sees_only_hints_of_types() {
    let forbidden = Regex::new(r"\b(Types|infer|infer_likely|Diagnostic|Reporter)\b").unwrap();
    for file in sources(&project("src/lower")) {
        assert_eq!(
            forbidden.find(&code(&file)).map(|it| it.as_str()),
            None,
            "in {}",
            file.display()
        );
    }
}
