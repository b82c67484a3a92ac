//! Runs the passes from source text to the IR, in order.

use std::path::Path;

use foldhash::HashSet;

use crate::builtins::primitive::fit::Definitions;
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};
use crate::frontends;
use crate::host::Host;
use crate::ir::Program;
use crate::lint::lint;
use crate::lower::lower;
pub use crate::lower::{Depth, Mode};
use crate::optimise::optimise;
use crate::resolve::{self, Declarations, Files, Loaded, Loading, Resolution, Resolved};
use crate::runtime::limits;
use crate::syntax::Vocabulary;
use crate::syntax::ast::Module;
use crate::types::{self, Hints, Types};

/// The warnings that a strict check refuses for: those of what would fail once a tool had acted.
const STRICT: [Code; 4] = [Code::W107, Code::W108, Code::W109, Code::W110];

#[derive(Clone, Copy)]
pub struct Options {
    /// How deep the source may nest.
    pub max_depth: usize,
    /// A script may declare a `main` that it never calls, as an entry at a prompt does.
    pub allows_idle_main: bool,
    pub is_strict: bool,
    /// Without this, lowering is told nothing of types. A program does the same, more slowly.
    pub uses_inference: bool,
    /// `use ?test` takes its first file.
    pub is_under_test: bool,
    pub mode: Mode,
    /// Without this, [`Options::prepare`] leaves a program as it was lowered.
    pub optimises: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            max_depth: limits::NESTING,
            allows_idle_main: false,
            is_strict: false,
            uses_inference: true,
            is_under_test: false,
            mode: Mode::default(),
            optimises: true,
        }
    }
}

impl Options {
    /// The program for a plain run. One that is saved, paused or traced takes it as it was lowered.
    pub fn prepare(self, program: Program) -> Program {
        if self.optimises { optimise(program) } else { program }
    }
}

/// All that is known of a program before it runs.
pub struct Checked {
    pub sources: Sources,
    /// The tree of each file, with the one that was asked for last.
    pub modules: Vec<Module>,
    /// The declared names that the last of them was parsed with.
    pub vocabulary: Vocabulary,
    pub declarations: Declarations,
    pub definitions: Definitions,
    pub names: Resolution,
    pub types: Types,
    /// In order of position.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub program: Option<Program>,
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
    let Options { max_depth, is_under_test, .. } = options;
    let loading = Loading { max_depth, is_under_test, skips_unused_lazy: false };
    let loaded = resolve::load(text, path, files, host, loading);
    let has_unused_lazy = loaded.has_unused_lazy;
    let checked = check_loaded(loaded, host, options);
    // A lazy import that its file never uses may be missing or faulty. If it is sound it is kept,
    // since an importer or a command line can still call it.
    if !has_unused_lazy || checked.program.is_some() {
        return checked;
    }
    let text = checked.sources.texts()[0].to_owned();
    let loading = Loading { skips_unused_lazy: true, ..loading };
    let without = check_loaded(resolve::load(text, path, files, host, loading), host, options);
    if errors(&checked).is_subset(&errors(&without)) { checked } else { without }
}

fn errors(checked: &Checked) -> HashSet<(Code, Option<Span>)> {
    let errors = checked.diagnostics.iter().filter(|found| found.is_error());
    errors.map(|error| (error.code, error.span)).collect()
}

fn check_loaded(loaded: Loaded, host: &dyn Host, options: Options) -> Checked {
    let tools = host.tools();
    let (declarations, names, of_names) =
        resolve::resolve(&loaded, tools, options.allows_idle_main);
    let Loaded { sources, modules, mut vocabularies, diagnostics: of_syntax, .. } = loaded;
    let resolved = Resolved {
        sources: &sources,
        modules: &modules,
        tools,
        declarations: &declarations,
        names: &names,
    };
    let (types, of_types) = types::infer(resolved);
    let (columns, of_lints) = lint(resolved, &types, host);
    let mut diagnostics = in_order([of_syntax, of_names, of_types, of_lints].concat(), options);
    let hints = if options.uses_inference { Hints::new(&types, &names) } else { Hints::NONE };
    let program = if diagnostics.iter().any(Diagnostic::is_error) {
        None
    } else if frontends::is_linked(&sources) {
        frontends::link(&sources, options.max_depth).map_err(|error| diagnostics.push(*error)).ok()
    } else {
        Some(Program {
            numeric_fields: columns.numeric.into_iter().collect(),
            read_fields: columns.read.into_iter().collect(),
            ..lower(resolved, hints, options.mode)
        })
    };
    let (vocabulary, definitions) =
        (vocabularies.pop().unwrap_or_default(), declarations.definitions());
    Checked {
        sources,
        modules,
        vocabulary,
        declarations,
        definitions,
        names,
        types,
        diagnostics,
        program,
    }
}

/// Verifies `text` as it reads after some lines of the caller's own, and gives the offset at which it
/// starts. Only `text` gets warnings.
pub fn check_after(
    mut pieces: Vec<String>,
    text: &str,
    path: Option<&Path>,
    host: &dyn Host,
    options: Options,
) -> (Checked, u32) {
    let start = pieces.iter().map(|piece| piece.len() as u32 + 1).sum();
    pieces.push(text.to_owned());
    let mut checked = check(pieces.join("\n"), path, host, options);
    let is_in_text = |found: &Diagnostic| found.span.is_some_and(|span| span.start >= start);
    checked.diagnostics.retain(|found| found.is_error() || is_in_text(found));

    // As files of their own the pieces have the same offsets, and each counts its lines from 1.
    let mut sources = Sources::default();
    pieces.into_iter().for_each(|piece| drop(sources.add(None, piece)));
    while sources.bytes() < checked.sources.bytes()
        && let Some(file) = checked.sources.file_of(Span::new(sources.bytes(), sources.bytes()))
    {
        sources.add(file.path.clone(), file.text.clone());
    }
    (Checked { sources, ..checked }, start)
}

/// A line of script that binds these names to what follows the first item of `args`.
pub fn unpacking<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: String = names.into_iter().map(|name| format!(",{name}")).collect();
    if names.is_empty() { "args=[]".to_owned() } else { format!("_{names}=args") }
}

fn in_order(mut diagnostics: Vec<Diagnostic>, options: Options) -> Vec<Diagnostic> {
    for found in diagnostics.iter_mut().filter(|it| options.is_strict && STRICT.contains(&it.code))
    {
        found.severity = Severity::Error;
    }
    diagnostics.sort_by_key(|found| found.span.map(|span| span.start));
    diagnostics.dedup();
    diagnostics
}
