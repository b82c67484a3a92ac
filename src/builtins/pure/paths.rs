//! Paths as text, with `/` between their parts on every system.

use super::bounded::append;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::{check_size, is_stopping};
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("dirname", &[native("path:t>t", |_, args| Ok(folder_and_name(args[0].text()?).0.into()))])
        .doc("The path without its last part; empty if it has only one.")
        .example(r#"dirname "src/app/main.ilo""#, "src/app"),
    open(
        "basename",
        &[native("path:t>t", |_, args| Ok(folder_and_name(args[0].text()?).1.into()))],
    )
    .doc("The last part of a path.")
    .example(r#"basename "src/app/main.ilo""#, "main.ilo"),
    open(
        "extname",
        &[native("path:t>t", |_, args| Ok(stem_and_extension(args[0].text()?).1.into()))],
    )
    .doc("A file name's extension, or suffix, with its dot; empty if it has none.")
    .example(r#"extname "src/a.tar.gz""#, ".gz"),
    open("stem", &[native("path:t>t", |_, args| Ok(stem_and_extension(args[0].text()?).0.into()))])
        .doc("The last part of a path, without its extension.")
        .example(r#"stem "src/a.tar.gz""#, "a.tar"),
    open("normpath", &[native("path:t>t", normalised)])
        .doc("The path with `.`, `..` and doubled slashes resolved, by its text alone.")
        .example(r#"normpath "docs/./a/../../b.md""#, "b.md"),
    open("pathjoin", &[native("parts:L t>t", join)])
        .doc("The parts with one `/` between them; absolute only if the first part is.")
        .example(r#"pathjoin ["src/" "/app" "main.ilo"]"#, "src/app/main.ilo"),
];

/// The path without slashes at its end, unless it is the root.
fn trimmed(path: &str) -> &str {
    match path.trim_end_matches('/') {
        "" if !path.is_empty() => "/",
        trimmed => trimmed,
    }
}

fn folder_and_name(path: &str) -> (&str, &str) {
    let path = trimmed(path);
    if path == "/" {
        return (path, path);
    }
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    (trimmed(folder), name)
}

/// The dots that start a name, as in `.env`, belong to its stem.
fn stem_and_extension(path: &str) -> (&str, &str) {
    let (_, name) = folder_and_name(path);
    let extension = name.trim_start_matches('.').rsplit_once('.');
    name.split_at(name.len() - extension.map_or(0, |(_, letters)| 1 + letters.len()))
}

fn normalised(_: &mut Context, args: &mut [Value]) -> Outcome {
    let path = args[0].text()?;
    let (root, mut kept) = (if path.starts_with('/') { "/" } else { "" }, Vec::new());
    for part in path.split('/') {
        check_size(kept.len(), size_of::<&str>())?;
        match part {
            "" | "." => {}
            ".." if kept.pop_if(|last| *last != "..").is_some() || !root.is_empty() => {}
            _ => kept.push(part),
        }
    }
    let path = root.to_owned() + &kept.join("/");
    Ok(if path.is_empty() { ".".into() } else { path.into() })
}

fn join(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut parts = args[0].texts()?.into_iter().filter(|part| !part.is_empty());
    let mut path = trimmed(parts.next().unwrap_or_default()).to_owned();
    for part in parts
        .take_while(|_| !is_stopping())
        .map(|part| part.trim_matches('/'))
        .filter(|part| !part.is_empty())
    {
        if path != "/" {
            path.push('/');
        }
        append(&mut path, part)?;
    }
    Ok(path.into())
}
