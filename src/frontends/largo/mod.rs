//! Largo. Its objects change and its modules load during the run, so it has no use for ilo's tree:
//! it goes straight to the IR, as calls of the object heap's actions.

mod ast;
mod lexer;
mod parser;
mod text;
mod translate;

use crate::builtins::objects::Header;
use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::ir::Program;
use crate::syntax::Parsed;
use translate::Translator;

pub const EXTENSION: &str = "largo";

const PRELUDE: &str = include_str!("prelude.largo");

pub fn is_largo(file: &SourceFile) -> bool {
    let extension = file.path.as_deref().and_then(|path| path.rsplit_once('.')).map(|(_, it)| it);
    extension == Some(EXTENSION)
        || (file.text.starts_with('#') && Header::of(&file.text).uuid.is_some())
}

/// The program whose entry is the first file, and whose last function links the last. A file's code
/// does not depend on those after it, so a run can go on in a program with one more.
pub fn translate(sources: &Sources, max_depth: usize) -> Parsed<Program> {
    let mut translator = Translator::new(&parser::parse(PRELUDE, 0, 0, usize::MAX)?);
    let mut files = sources.files().iter().peekable();
    while let Some(file) = files.next() {
        let header = header(file)?;
        // The others have passed whatever limit they had.
        let max_depth = if files.peek().is_some() { usize::MAX } else { max_depth };
        translator.add(&parser::parse(&file.text, header.end, file.base, max_depth)?, &header);
    }
    Ok(Program { sources: Some(sources.clone()), ..translator.finish() })
}

/// Whether a text is a higher version of the module that another is.
pub fn upgrades(old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(|text| Header::of(text).identity());
    old.zip(new).is_some_and(|(old, new)| old.0 == new.0 && old.1 < new.1)
}

fn header(file: &SourceFile) -> Parsed<Header<'_>> {
    let header = Header::of(&file.text);
    let Some(version) = header.version.filter(|_| header.number().is_none()) else {
        return Ok(header);
    };
    let start = file.base + file.text.find(&format!("version={version}")).unwrap_or(0);
    let span = Span::new(start, start + "version=".len() + version.len());
    Err(Diagnostic::error(Code::P003, span, "a version is a number, such as 2 or 1.5").into())
}
