//! Keeps the table of limits in `SPEC.md` current.
#![allow(clippy::disallowed_methods)]

use std::path::Path;
use std::{env, fs};

const LANGUAGE: &str = include_str!("../../../SPEC.md");
const SOURCES: &[&str] = &[
    include_str!("language.rs"),
    include_str!("values.rs"),
    include_str!("library.rs"),
    include_str!("documents.rs"),
    include_str!("tools.rs"),
    include_str!("system.rs"),
    include_str!("servers.rs"),
];

/// The table's row for a constant and its comment.
fn row(constant: &str) -> Option<String> {
    let (comment, declaration) = constant.split_once("pub const ")?;
    let comment: Vec<_> = comment.lines().filter_map(|it| it.strip_prefix("/// ")).collect();
    let value = declaration.split_once("= ")?.1.trim_end().trim_end_matches(';');
    let value = match value.split_once(" << ") {
        Some((count, shift)) => {
            (count.parse::<u64>().ok()? << shift.parse::<u32>().ok()?).to_string()
        }
        None => value.replace('_', ""),
    };
    let units = [(1 << 30, " GiB"), (1 << 20, " MiB"), (1 << 10, " KiB")];
    let number = value.parse::<u64>().ok().filter(|_| declaration.contains("BYTES"));
    let sized = number.and_then(|bytes| {
        let (size, unit) = units.iter().find(|(size, _)| bytes % size == 0)?;
        Some(format!("{}{unit}", bytes / size))
    });
    let meaning = comment.join(" ").replace("ILO-", "");
    Some(format!("| {} | {} |\n", meaning.trim_end_matches('.'), sized.unwrap_or(value)))
}

#[test]
fn the_reference_of_limits_is_current() {
    const HEAD: &str = "| limit | value |\n| --- | --- |\n";
    let rows: String =
        SOURCES.iter().flat_map(|source| source.split(";\n")).filter_map(row).collect();
    let current = [LANGUAGE.split_once(HEAD).unwrap().0, HEAD, &rows].concat();
    if env::var_os("UPDATE_DOCS").is_some() {
        return fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("SPEC.md"), current).unwrap();
    }
    assert!(LANGUAGE == current, "run `UPDATE_DOCS=1 cargo test --lib reference`");
}
