//! Every case and example still gets the diagnostics and the bytecode that the first release gave it.
//! An unfinished journal of format 1 resumes only on that bytecode.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use ilo::internals::check::{Options, check};
use ilo::internals::compile::compile;
use ilo::internals::host::System;
use sha2::{Digest, Sha256};

use crate::conformance::cases;
use crate::support::project;

/// The sources that have been corrected since, or that get a warning that is new.
const CHANGED: [&str; 3] = [
    "main>L n;[1152921504606846976 18446744073709551616]",
    "r={a:1};print \"a\";r.b",
    "r={name:\"ann\"};r.nmae",
];

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = |path: PathBuf| match path.extension().and_then(|it| it.to_str()) {
        _ if path.is_dir() => programs_in(&path),
        Some("ilo" | "ai") => vec![path],
        _ => Vec::new(),
    };
    paths.flat_map(found).collect()
}

/// The start of its bytecode's fingerprint, and the code and place of each diagnostic.
fn summary(source: &str, path: Option<&Path>) -> String {
    let checked = check(source.to_owned(), path, &System::default(), Options::default());
    let fingerprint = checked.program.as_ref().map(|it| compile(it).fingerprint()[..12].to_owned());
    let diagnostics = checked.diagnostics.iter().map(|found| {
        let place = found.span.and_then(|span| {
            let file = checked.sources.file_of(span)?;
            let (line, column) = file.position(file.range(span).start);
            Some(format!("@{line}:{column}"))
        });
        format!(" {}{}", &found.code.name()[4..], place.unwrap_or_default())
    });
    let mut diagnostics: Vec<_> = diagnostics.collect();
    diagnostics.sort();
    fingerprint.unwrap_or("-".to_owned()) + &diagnostics.concat()
}

#[test]
fn programs_compile_as_they_were_released() {
    let recorded = fs::read_to_string(project("tests/fixtures/1/programs.txt")).unwrap();
    let recorded: HashMap<_, _> = recorded.lines().filter_map(|it| it.split_once(' ')).collect();
    let folders =
        ["builtins", "cli", "core", "diagnostics", "input", "later", "scripts", "toolchain"];
    let inline = folders.into_iter().flat_map(cases).filter_map(|case| Some((case.src?, None)));
    let files = ["examples", "bench", "tests"].into_iter().flat_map(|it| programs_in(&project(it)));
    let files = files.map(|path| (fs::read_to_string(&path).unwrap(), Some(path)));
    let (mut compared, mut differences) = (0, Vec::new());
    for (source, path) in inline.chain(files) {
        let Some(&released) = recorded.get(&hex::encode(Sha256::digest(&source))[..12]) else {
            continue;
        };
        let now = summary(&source, path.as_deref());
        if (now != released) != CHANGED.contains(&source.as_str()) {
            differences.push(format!("{source}\nreleased: {released}\nnow: {now}"));
        }
        compared += 1;
    }
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
    assert!(compared * 10 > recorded.len() * 9, "only {compared} programs were compared");
}
