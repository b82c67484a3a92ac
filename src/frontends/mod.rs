//! The other source languages. Each is read into ilo's own tree, but Largo, which goes to the IR.

mod ailang;
mod largo;
mod long_form;
pub mod translation;

use std::sync::Arc;

pub use largo::{is_upgrade, translate as link, translation_id};

use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::syntax::ast::{Item, Module};
use crate::syntax::{self, Parsed, Vocabulary};

/// What the names of source files end in.
pub const EXTENSIONS: [&str; 3] = ["ilo", ailang::EXTENSION, largo::EXTENSION];

/// Gives the file of this name beside another, if there is one. The span is of its import.
pub type Load<'a> = dyn FnMut(&SourceFile, &str, Span) -> Parsed<Option<Arc<SourceFile>>> + 'a;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Ilo,
    LongForm,
    AiLang,
    Largo,
}

impl Language {
    pub fn of(file: &SourceFile) -> Language {
        if largo::is_largo(file) {
            Language::Largo
        } else if ailang::is_ailang(file) {
            Language::AiLang
        } else if long_form::is_long_form(&file.text) {
            Language::LongForm
        } else {
            Language::Ilo
        }
    }
}

/// Whether the program's language has no tree, so that [`link`] translates it.
pub fn is_linked(sources: &Sources) -> bool {
    sources.files().first().is_some_and(|file| largo::is_largo(file))
}

/// Refuses a program that has no tree for `tool` to work on.
pub fn require_tree(sources: &Sources, tool: &str) -> Parsed<()> {
    if is_linked(sources) { Err(has_no_tree(tool).into()) } else { Ok(()) }
}

fn has_no_tree(tool: &str) -> Diagnostic {
    Diagnostic::unplaced(Code::E804, format!("{tool} does not apply to Largo"))
        .suggest("a Largo file can be run, checked and built")
}

/// A file whose declarations are known, in whichever language it is.
pub enum Draft {
    Ilo(syntax::Draft),
    LongForm(long_form::Draft),
    /// AILang reads its own modules, so nothing waits for imports.
    Whole(Module, Vec<Diagnostic>),
}

impl Draft {
    /// `tools` are the names of the host's.
    pub fn new(file: Arc<SourceFile>, max_depth: usize, tools: &[&str], load: &mut Load) -> Draft {
        match Language::of(&file) {
            Language::Ilo => Draft::Ilo(syntax::Draft::new(file, max_depth, tools)),
            Language::LongForm => Draft::LongForm(long_form::Draft::new(file, max_depth, load)),
            Language::Largo => {
                let refusal = (file.base > 0).then(|| has_no_tree("`use`"));
                Draft::Whole(Module::default(), Vec::from_iter(refusal))
            }
            Language::AiLang => {
                let (module, errors) = ailang::translate(file, max_depth, load);
                Draft::Whole(module, errors)
            }
        }
    }

    pub fn declarations(&self) -> &[Item] {
        match self {
            Draft::Ilo(draft) => draft.declarations(),
            Draft::LongForm(draft) => draft.declarations(),
            Draft::Whole(module, _) => &module.items,
        }
    }

    /// Whether its code may use a name that starts so. Only ilo itself imports lazily.
    pub fn mentions(&self, start: &str) -> bool {
        matches!(self, Draft::Ilo(draft) if draft.mentions(start))
    }

    pub fn finish(self, vocabulary: &Vocabulary, errors: &mut Vec<Diagnostic>) -> Module {
        match self {
            Draft::Ilo(draft) => draft.finish(vocabulary, errors),
            Draft::LongForm(draft) => draft.finish(vocabulary, errors),
            Draft::Whole(module, found) => {
                errors.extend(found);
                module
            }
        }
    }
}
