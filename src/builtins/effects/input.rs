//! What a path stands for when a program reads it: a file, or standard input.

use std::iter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::builtins::Context;
use crate::diagnostic::Code;
use crate::formats::Attempt;
use crate::formats::packing::unpack;
use crate::formats::text::{Blocks, Held, Items, Source, into_list};
use crate::host::{Amount, FileKind, Host};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// The path that means standard input or output to the script library.
pub const STANDARD_STREAM: &str = "-";

/// All of a file, or of standard input.
pub fn read_all(context: &Context, path: &str) -> Attempt<String> {
    Ok(match path {
        STANDARD_STREAM => context.host.read_stdin(Amount::Rest)??,
        _ => context.host.read_text(Path::new(path))??,
    })
}

/// The same as bytes, neither unpacked nor decoded.
pub fn read_stored(context: &Context, path: &str) -> Attempt<Vec<u8>> {
    Ok(match path {
        STANDARD_STREAM => context.host.read_stdin_bytes()??,
        _ => context.host.read_bytes(Path::new(path))??,
    })
}

/// The same, unpacked.
pub fn read_unpacked(context: &Context, path: &str) -> Attempt<Vec<u8>> {
    Ok(unpack(read_stored(context, path)?)?)
}

/// The unpacked bytes of the file that writing to a path would replace, if there is one.
pub fn read_replaced(context: &Context, path: &str) -> Attempt<Option<Vec<u8>>> {
    match path {
        STANDARD_STREAM => Ok(None),
        _ => Ok(context.host.read_replaced(Path::new(path))??.map(unpack).transpose()?),
    }
}

/// A file or standard input, of which nothing is read until it is needed.
pub fn streamed(context: &Context, path: &str) -> Attempt<Box<dyn Source>> {
    match (path, &context.saving) {
        (STANDARD_STREAM, _) => Ok(Box::new(Stdin(context.host.clone()))),
        (_, Some(saving)) if let Some(source) = saving.source(Path::new(path))? => Ok(source),
        _ => whole(context, path),
    }
}

/// The same, for a reader that will take all of it.
pub fn whole(context: &Context, path: &str) -> Attempt<Box<dyn Source>> {
    // A journal would record each pass over the file.
    match path == STANDARD_STREAM || context.host.is_recorded() {
        true => Ok(Box::new(Held::from(read_all(context, path)?))),
        false => Ok(file(context, path)),
    }
}

pub fn file(context: &Context, path: &str) -> Box<dyn Source> {
    Box::new(File { host: context.host.clone(), path: path.into() })
}

struct File {
    host: Arc<dyn Host>,
    path: PathBuf,
}

impl Source for File {
    fn blocks(&self) -> Attempt<Blocks> {
        Ok(self.host.read_blocks(&self.path)??)
    }

    fn is_repeatable(&self) -> Attempt<bool> {
        Ok(self.host.metadata(&self.path)??.kind == FileKind::Regular)
    }
}

struct Stdin(Arc<dyn Host>);

impl Source for Stdin {
    /// One line to a block, so that a loop which stops early leaves the rest unread.
    fn blocks(&self) -> Attempt<Blocks> {
        let host = self.0.clone();
        let lines = iter::repeat_with(move || host.read_stdin(Amount::Line));
        Ok(Box::new(lines.take_while(|line| !matches!(line, Ok(Ok(line)) if line.is_empty()))))
    }

    fn is_repeatable(&self) -> Attempt<bool> {
        Ok(false)
    }
}

/// For the head of a loop. By the time an item fails it is too late for an Err, so that is a fault.
pub fn into_stream(context: &Context, items: Items, path: &str) -> Attempt {
    // What a journal has recorded, its checkpoints hold as a list.
    let saving = context.saving.as_ref().filter(|saving| saving.is_streaming());
    if context.host.is_recorded() && saving.is_none() {
        return into_list(items);
    }
    let path = path.to_owned();
    let items = items.map(move |item| -> Outcome {
        item.or_else(|failure| Err(Fault::new(Code::R014, failure.about(&path).into_cause()?)))
    });
    Ok(match saving {
        Some(saving) => saving.stream(Box::new(items)),
        None => Value::stream(items),
    })
}
