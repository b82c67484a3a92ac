//! Largo. Its objects change and its modules load during the run, so it has no use for ilo's tree:
//! it goes straight to the IR, as calls of the object heap's actions.

mod ast;
mod lexer;
mod parser;
mod text;
mod translate;

use super::ailang::is_ailang;
use crate::builtins::objects::Header;
use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::ir::Program;
use crate::syntax::Parsed;
use translate::Translator;

pub const EXTENSION: &str = "largo";

const PRELUDE: &str = include_str!("prelude.largo");

/// Raise this when the translator comes to number names, variables or signatures in another way.
const TRANSLATION: u32 = 1;

pub fn is_largo(file: &SourceFile) -> bool {
    let extension = file.path.as_deref().and_then(|path| path.rsplit_once('.')).map(|(_, it)| it);
    let has_header = || file.text.starts_with('#') && Header::of(&file.text).uuid.is_some();
    extension == Some(EXTENSION) || (has_header() && !is_ailang(file))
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

/// The same for two releases only if they number a program's names and variables alike.
pub fn translation_id() -> String {
    format!("{TRANSLATION}.{:08x}", crc32fast::hash(PRELUDE.as_bytes()))
}

/// Whether a file is a higher version of one that a run has loaded, and not the very same. Any other
/// is refused, with a cause and advice.
pub fn is_upgrade(known: &Sources, given: &SourceFile) -> Result<bool, (String, &'static str)> {
    let Some((uuid, version)) = Header::of(&given.text).identity() else {
        let advice =
            "run it as it was: only a file with a `# uuid=.. version=..` header can be upgraded";
        let is_same = known.texts().first() == Some(&&*given.text);
        return if is_same {
            Ok(false)
        } else {
            Err(("the program has changed".to_owned(), advice))
        };
    };
    let mut modules = known
        .texts()
        .into_iter()
        .rev()
        .filter_map(|text| Some((Header::of(text).identity()?, text)));
    Err(match modules.find(|((other, _), _)| *other == uuid) {
        Some((_, text)) if text == given.text => return Ok(false),
        Some(((_, latest), _)) if latest < version => return Ok(true),
        Some(((_, latest), _)) if latest > version => (
            format!("it has version {latest} of `{uuid}`, and this is {version}"),
            "run the later one",
        ),
        Some(_) => (
            format!("`{uuid}` has changed, and is still version {version}"),
            "raise the version in its header",
        ),
        None => (
            format!("its run has no module `{uuid}`"),
            "import it from a higher version of one that it has",
        ),
    })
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
