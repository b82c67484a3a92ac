//! From a syntax tree back to source text.
//!
//! In ilo a space can decide what is an argument, so the printer is never trusted: what it prints is
//! parsed again and compared with the tree. A statement that comes back different is printed with
//! more [`care`], and if no spelling will do there is an error and no text.

mod care;
mod compare;
mod declaration;
mod expression;
mod grouping;
mod literal;
mod original;
mod page;
mod printer;
mod statement;

use std::sync::Arc;

use super::ast::Module;
use super::{Draft, Vocabulary};
use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources};
use care::Cares;
use original::Original;
use printer::Printer;

/// Dropping a space can let another go, so printing is repeated until the text stays the same.
const SETTLING_PASSES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// A declaration on one line, with prefix operators in functions.
    Dense,
    /// A statement on each line, with blocks indented and operators spaced.
    Expanded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comments {
    Keep,
    Drop,
}

type Printed<T = String> = Result<T, Box<Diagnostic>>;

/// Lays out `file`, which was parsed to `module` with `vocabulary` and had no syntax error.
pub fn format(
    module: &Module,
    file: &SourceFile,
    vocabulary: &Vocabulary,
    style: Style,
    comments: Comments,
) -> Printed {
    let pass = |module: &Module, file: &SourceFile| {
        spell(module, Some(Original::new(file, &module.comments, comments)), vocabulary, style)
    };
    let mut last = pass(module, file)?;
    for _ in 0..SETTLING_PASSES {
        let next = pass(&last.module, &last.file)?;
        if next.file.text == last.file.text {
            return Ok(next.file.text.clone());
        }
        last = next;
    }
    Err(refusal().into())
}

/// Prints a tree that has no ilo source behind it. Its spans are not looked at, and parentheses are
/// added where they are needed. `imported` knows the names that its `use` items bring in.
///
/// The tree must be one that the parser could give: a name that is passed is a `Reference`, a
/// `Guard` tests a comparison, and a function's `Template` has only variables in its slots.
pub fn print(module: &Module, imported: &Vocabulary, style: Style) -> Printed {
    let mut vocabulary = imported.clone();
    vocabulary.declare(&module.items);
    let first = spell(module, None, &vocabulary, style)?;
    format(&first.module, &first.file, &vocabulary, style, Comments::Keep)
}

/// Text, and the tree that it parses to.
struct Spelling {
    file: Arc<SourceFile>,
    module: Module,
}

fn spell(
    module: &Module,
    original: Option<Original>,
    vocabulary: &Vocabulary,
    style: Style,
) -> Printed<Spelling> {
    let mut cares = Cares::default();
    loop {
        let (text, parts) = Printer::new(original, style, &cares).module(module);
        let file = Sources::default().add(None, text);
        let mut errors = Vec::new();
        // The tree's own depth has been accepted already.
        let again = Draft::new(file.clone(), usize::MAX, &vocabulary.with_optionals())
            .finish(vocabulary, &mut errors);
        let misread: Vec<usize> = match errors.is_empty() {
            true => compare::differences(module, &again),
            false => errors.iter().map(|it| it.span.map_or(0, |at| at.start as usize)).collect(),
        };
        let kept = original.map_or(0, Original::kept_comments);
        if misread.is_empty() && again.comments.len() == kept {
            return Ok(Spelling { file, module: again });
        }
        if !cares.raise(&parts, &misread) {
            let span = misread.first().and_then(|&at| care::origin(&parts, at));
            return Err(Diagnostic { span, ..refusal() }.into());
        }
    }
}

fn refusal() -> Diagnostic {
    Diagnostic::unplaced(Code::R013, "this cannot be formatted without changing what it means")
        .suggest("put parentheses round its calls, or bind parts of it to names")
}
