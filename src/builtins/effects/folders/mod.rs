//! Listing folders, and asking about files without reading them.

mod glob;

use std::path::{Path, PathBuf};

use super::clock::epoch_seconds;
use super::failure::{Attempt, Failure, attempt, attempt_on};
use super::files::READS;
use crate::builtins::row::{native, open, reserved, script};
use crate::builtins::{Builtin, Context};
use crate::host::{Entry, FileKind, Metadata, Reply};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};
use glob::Glob;

pub static ROWS: &[Builtin] = &[
    reserved("lsd", &[native("dir:t>R (L t) t", |context, arguments| attempt(|| list(context, arguments[0].text()?)))])
        .doc("The names in a folder, sorted.")
        .example(r#"p=wr!! "a.txt" "";has (lsd!! ".") p"#, "true")
        .traits(&[READS]),
    script("lsd", &[native("dir:t>R (L t) t", |context, arguments| attempt_on(context, &arguments[0], |context, folder| list(context, folder)))])
        .doc("The names in a folder, sorted. A failure names the folder.")
        .example(r#"write "a.txt" "";has lsd "." "a.txt""#, "true")
        .traits(&[READS]),
    reserved("walk", &[native("dir:t>R (L t) t", walk)])
        .doc("Every file and folder under a folder, as sorted relative paths. Links are not entered.")
        .example(r#"p=wr!! "a.txt" "";has (walk!! ".") p"#, "true")
        .traits(&[READS]),
    reserved("glob", &[native("dir:t pat:t>R (L t) t", |context, arguments| attempt(|| glob(context, arguments[0].text()?, &arguments[1])))])
        .doc("The paths of `walk` that match a pattern with `*`, `?`, `[a-z]` and `**`.")
        .example(r#"p=wr!! "a.md" "";glob!! "." "**/*.md""#, "[a.md]")
        .traits(&[READS]),
    script("glob", &[native("dir:t pat:t>R (L t) t", |context, arguments| attempt_on(context, &arguments[0], |context, folder| glob(context, folder, &arguments[1])))])
        .doc("The sorted paths under a folder that match a pattern. A failure names the folder.")
        .example(r#"write "a.md" "";len glob "." "*.md""#, "1")
        .traits(&[READS]),
    open("files", &[native("pat:t>R (L t) t", |context, arguments| attempt_on(context, &arguments[0], files))])
        .doc("The sorted full paths of the files under a folder, or of those that match: \"src/**/*.js\".")
        .example(r#"x=mkdir!! "d/e";p=wr!! "d/e/a.md" "";files!! "d""#, "[d/e/a.md]")
        .traits(&[READS]),
    open("fnmatch", &[native("pat:t path:t>b", fnmatch)])
        .doc("Whether a path matches a pattern of `glob`. One with no `/` is held against the last name.")
        .example(r#"fnmatch "*.md" "docs/a.md""#, "true"),
    open("isfile", &[native("path:t>b", |context, arguments| is(context, &arguments[0], FileKind::Regular))])
        .doc("Whether a path leads to a regular file.")
        .example(r#"isfile "absent""#, "false")
        .traits(&[READS]),
    open("isdir", &[native("path:t>b", |context, arguments| is(context, &arguments[0], FileKind::Folder))])
        .doc("Whether a path leads to a folder.")
        .example(r#"isdir ".""#, "true")
        .traits(&[READS]),
    open("fsize", &[native("path:t>R n t", size)])
        .doc("A file's size in bytes.")
        .example(r#"fsize!! (wr!! "a.txt" "né")"#, "3")
        .traits(&[READS]),
    open("mtime", &[native("path:t>R n t", modified)])
        .doc("When a file was last changed, in epoch seconds.")
        .example(r#"t=mtime!! (wr!! "a.txt" "");>t 0"#, "true")
        .traits(&[READS]),
];

/// The sorted paths below `root` that `keeps` wants, looking only into folders that `enters` wants.
fn search(
    context: &Context,
    root: &str,
    enters: impl Fn(&str) -> bool,
    keeps: impl Fn(&str, &Entry) -> bool,
) -> Attempt<Vec<String>> {
    let mut found = Vec::new();
    let mut waiting = vec![(PathBuf::from(root), String::new())];
    while let Some((folder, prefix)) = waiting.pop() {
        let entries = context.host.list(&folder)?.map_err(|error| match prefix.as_str() {
            "" => Failure::from(error),
            inner => Failure::from(error).about(inner),
        })?;
        for entry in entries {
            let path = format!("{prefix}{}", entry.name.display());
            if entry.is_folder && enters(&path) {
                waiting.push((folder.join(&entry.name), format!("{path}/")));
            }
            if keeps(&path, &entry) {
                found.push(path);
            }
        }
    }
    found.sort_unstable();
    Ok(found)
}

fn list(context: &Context, folder: &str) -> Attempt {
    search(context, folder, |_| false, |_, _| true).map(Value::from_iter)
}

fn walk(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| search(context, arguments[0].text()?, |_| true, |_, _| true).map(Value::from_iter))
}

fn glob(context: &Context, folder: &str, pattern: &Value) -> Attempt {
    let glob = Glob::new(pattern.text()?)?;
    search(context, folder, |path| glob.may_match_below(path), |path, _| glob.matches(path))
        .map(Value::from_iter)
}

fn files(context: &mut Context, pattern: &str) -> Attempt {
    let is_folder = || -> Outcome<bool> {
        Ok(context.host.metadata(Path::new(pattern))?.is_ok_and(|it| it.kind == FileKind::Folder))
    };
    let (folder, inner) = match pattern.find(['*', '?', '[']) {
        Some(wild) if !is_folder()? => {
            pattern.split_at(pattern[..wild].rfind('/').map_or(0, |slash| slash + 1))
        }
        _ => (pattern, "**"),
    };
    let (root, prefix) = match folder {
        "" if inner == pattern => (".", String::new()),
        "." | "./" => (".", String::new()),
        _ => (folder, format!("{}/", folder.trim_end_matches('/'))),
    };
    let glob = Glob::new(inner)?;
    let keeps = |path: &str, entry: &Entry| entry.is_file && glob.matches(path);
    let found = search(context, root, |path| glob.may_match_below(path), keeps)?;
    Ok(found.iter().map(|path| format!("{prefix}{path}")).collect())
}

fn fnmatch(_: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (pattern, path) = (arguments[0].text()?, arguments[1].text()?);
    let name = if pattern.contains('/') { path } else { path.rsplit('/').next().unwrap_or(path) };
    let glob = Glob::new(pattern.trim_start_matches('/')).map_err(Fault::argument)?;
    Ok(glob.matches(name.trim_start_matches("./").trim_start_matches('/')).into())
}

fn metadata(context: &Context, path: &Value) -> Reply<Metadata> {
    context.host.metadata(Path::new(path.text()?))
}

fn is(context: &Context, path: &Value, kind: FileKind) -> Outcome {
    Ok(metadata(context, path)?.is_ok_and(|found| found.kind == kind).into())
}

fn size(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    attempt(|| match metadata(context, &arguments[0])?? {
        Metadata { kind: FileKind::Folder, .. } => {
            Err(format!("{} is a folder", arguments[0]).into())
        }
        file => Ok(file.bytes as f64),
    })
}

fn modified(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    Ok(metadata(context, &arguments[0])?.map(|file| epoch_seconds(file.modified)).into())
}
