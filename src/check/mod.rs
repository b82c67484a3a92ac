//! The verifier: loads imports, resolves names, checks types, and lowers the tree to the core.

mod declarations;
mod imports;
mod kinds;
mod lower;
pub mod types;

use std::mem::take;
use std::path::Path;

use crate::builtins::primitive::fit::Definitions;
use crate::diagnostic::{Diagnostic, Sources};
use crate::host::Host;
use crate::ir;
use crate::runtime::limits;
use crate::syntax::Vocabulary;
use crate::syntax::ast::Module;
pub use imports::{Files, Import};
pub use kinds::host_signature;

#[derive(Clone, Copy)]
pub struct Options {
    /// How deep the source may nest.
    pub max_depth: usize,
    /// A script may declare a `main` that it never calls, as an entry at a prompt does.
    pub allows_idle_main: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { max_depth: limits::NESTING, allows_idle_main: false }
    }
}

/// All that is known of a program before it runs.
pub struct Checked {
    pub sources: Sources,
    /// The tree of each file, with the one that was asked for last.
    pub modules: Vec<Module>,
    /// The names that each of those files imports.
    pub imports: Vec<Vec<Import>>,
    pub definitions: Definitions,
    /// The declared names that the last of them was parsed with.
    pub vocabulary: Vocabulary,
    /// In order of position.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub program: Option<ir::Program>,
}

/// Verifies `text`, which is the file at `path` or, without one, inline code.
pub fn check(text: String, path: Option<&Path>, host: &dyn Host, options: Options) -> Checked {
    check_files(text, path, &host, host, options)
}

/// The same, with imports from `files`.
pub fn check_files(
    text: String,
    path: Option<&Path>,
    files: &dyn Files,
    host: &dyn Host,
    options: Options,
) -> Checked {
    let imports::Loaded { sources, mut units, mut diagnostics } =
        imports::load(text, path, files, host, options);
    let from_parsers = diagnostics.len();
    let declarations = declarations::Declarations::collect(&units, host.tools(), &mut diagnostics);
    let program = lower::lower(&units, &declarations, &sources, &mut diagnostics, options);
    for translation in units.iter().filter_map(|unit| unit.module.translation.as_ref()) {
        diagnostics[from_parsers..].iter_mut().for_each(|found| translation.reword(found));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    diagnostics.dedup_by(|a, b| a.code == b.code && a.span == b.span && a.message == b.message);
    let program = (!diagnostics.iter().any(Diagnostic::is_error)).then_some(program);
    let definitions = declarations.definitions();
    let vocabulary = units.last_mut().map(|unit| take(&mut unit.vocabulary)).unwrap_or_default();
    let (modules, imports) = units.into_iter().map(|unit| (unit.module, unit.imports)).unzip();
    Checked { sources, modules, imports, definitions, vocabulary, diagnostics, program }
}
