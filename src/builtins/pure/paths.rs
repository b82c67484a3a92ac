//! Paths as text, with `/` between their parts on every system.

use super::bounded::append;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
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

fn join(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut parts = args[0].texts()?.into_iter().filter(|part| !part.is_empty());
    let mut path = trimmed(parts.next().unwrap_or_default()).to_owned();
    for part in parts.map(|part| part.trim_matches('/')).filter(|part| !part.is_empty()) {
        if path != "/" {
            path.push('/');
        }
        append(&mut path, part)?;
    }
    Ok(path.into())
}
