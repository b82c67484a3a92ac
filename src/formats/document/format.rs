//! The formats by name, and which one a file has.

use std::path::Path;

use crate::formats::packing::inner_name;
use crate::formats::rows::RowFormat;
use crate::formats::{Attempt, Failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Read a row at a time.
    Rows(RowFormat),
    Text(TextFormat),
    Xlsx,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextFormat {
    Json,
    Yaml,
    Toml,
    Ini,
    Properties,
    Env,
    Xml,
    Html,
}

/// Each format's name, then the other extensions of its files, and whole names of files.
const NAMES: [(Format, &str); 12] = [
    (
        Format::Text(TextFormat::Json),
        "json jsonc geojson ipynb har webmanifest .babelrc composer.lock pipfile.lock flake.lock",
    ),
    (Format::Rows(RowFormat::JsonLines), "jsonl ndjson"),
    (Format::Rows(RowFormat::Csv), "csv"),
    (Format::Rows(RowFormat::Tsv), "tsv"),
    (Format::Text(TextFormat::Yaml), "yaml yml cff .clang-format"),
    (Format::Text(TextFormat::Toml), "toml cargo.lock poetry.lock uv.lock"),
    (
        Format::Text(TextFormat::Ini),
        "ini cfg .editorconfig .gitconfig .gitmodules .flake8 .pylintrc .coveragerc",
    ),
    (Format::Text(TextFormat::Properties), "properties"),
    (Format::Text(TextFormat::Env), "env"),
    (Format::Text(TextFormat::Xml), "xml svg rss atom xsd xsl gpx kml csproj plist"),
    (Format::Text(TextFormat::Html), "html htm"),
    (Format::Xlsx, "xlsx xlsm"),
];

impl Format {
    fn find(name: &str) -> Option<Format> {
        let has_name = |names: &str| names.split(' ').any(|known| known.eq_ignore_ascii_case(name));
        NAMES.iter().find(|(_, names)| has_name(names)).map(|&(format, _)| format)
    }

    pub fn named(name: &str) -> Attempt<Format> {
        let found = Format::find(name.trim_start_matches('.'));
        found.ok_or_else(|| {
            Failure::Err(format!("unknown format {name:?}; the formats are {}", all_names()))
        })
    }

    pub fn of_path(path: &str) -> Attempt<Format> {
        let name = Path::new(inner_name(path))
            .file_name()
            .and_then(|name| name.to_str())
            .unwrap_or_default();
        let by_extension = || Format::find(name.rsplit_once('.')?.1);
        let by_name = || Format::find(name).filter(|_| name.contains('.'));
        let as_env = || name.starts_with(".env.").then_some(Format::Text(TextFormat::Env));
        by_extension().or_else(by_name).or_else(as_env).ok_or_else(|| {
            Failure::Err(format!(
                "its name does not tell its format; give that as the last argument ({}), or use \
                 `read` and `write` for plain text",
                all_names()
            ))
        })
    }
}

fn all_names() -> String {
    NAMES.map(|(_, names)| format!("{:?}", names.split(' ').next().unwrap_or(names))).join(", ")
}
