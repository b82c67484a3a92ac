//! Making, moving, copying and removing files and folders.

use std::path::{Path, PathBuf};

use super::failure::{Failure, attempt};
use super::files::{READS, WRITES};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Effect, Trait};
use crate::host::Rearrangement::{self, Copy, MakeFolder, Move, Remove, RemoveFolder};
use crate::value::{Outcome, Value};

const ON_PATH: &str = "path:t>R _ t";
const BETWEEN_PATHS: &str = "from:t to:t>R _ t";
const WRITES_SECOND: Trait = Trait::EffectAt(Effect::Write, 1);

pub static ROWS: &[Builtin] = &[
    open("mkdir", &[native(ON_PATH, |context, arguments| on_path(context, arguments, |path| MakeFolder(path)))])
        .doc("Makes a folder and those on the way, unless it is there.")
        .example(r#"x=mkdir!! "a/b";isdir "a/b""#, "true")
        .traits(&[WRITES]),
    open("mv", &[native(BETWEEN_PATHS, |context, arguments| between_paths(context, arguments, |from, to| Move(from, to)))])
        .doc("Moves a file or folder, making the folders on the way; into `to` if that ends in `/`. Replaces no folder.")
        .example(r#"x=mv!! (wr!! "a" "") "d/b";isfile "d/b""#, "true")
        .traits(&[READS, WRITES, WRITES_SECOND]),
    open("cp", &[native(BETWEEN_PATHS, |context, arguments| between_paths(context, arguments, |from, to| Copy(from, to)))])
        .doc("Copies a file or folder, as `mv` would move it.")
        .example(r#"x=cp!! (wr!! "a" "hi") "d/";rd!! "d/a""#, "hi")
        .traits(&[READS, WRITES_SECOND]),
    open("rm", &[native(ON_PATH, |context, arguments| on_path(context, arguments, |path| Remove(path)))])
        .doc("Deletes a file or a link.")
        .example(r#"x=rm!! (wr!! "a" "");isfile "a""#, "false")
        .traits(&[WRITES]),
    open("rmdir", &[native(ON_PATH, |context, arguments| on_path(context, arguments, |path| RemoveFolder(path)))])
        .doc("Deletes a folder with all that is in it, following no link.")
        .example(r#"x=mkdir!! "a/b";y=rmdir!! "a";isdir "a""#, "false")
        .traits(&[WRITES]),
];

fn on_path(
    context: &Context,
    arguments: &[Value],
    change: fn(&Path) -> Rearrangement<&Path>,
) -> Outcome {
    let path = arguments[0].text()?;
    rearrange(context, change(Path::new(path)), path)
}

fn between_paths(
    context: &Context,
    arguments: &[Value],
    change: for<'a> fn(&'a Path, &'a Path) -> Rearrangement<&'a Path>,
) -> Outcome {
    let (from, to) = (Path::new(arguments[0].text()?), arguments[1].text()?);
    let mut target = PathBuf::from(to);
    target.extend(from.file_name().filter(|_| to.ends_with('/')));
    rearrange(
        context,
        change(from, &target),
        &format!("{} to {}", from.display(), target.display()),
    )
}

fn rearrange(context: &Context, change: Rearrangement<&Path>, subject: &str) -> Outcome {
    attempt(|| {
        let done = context.host.rearrange(change)?;
        done.map(|()| Value::NIL).map_err(|error| Failure::from(error).about(subject))
    })
}
