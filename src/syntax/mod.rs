//! From source text to a syntax tree.
//!
//! ilo has no brackets around arguments, so a body can be parsed only when the arity of every name
//! is known. That takes two steps: [`Draft::new`] reads the declarations' headers, and once the
//! caller has loaded the imports, [`Draft::finish`] reads the bodies.

pub mod ailang;
pub mod ast;
mod bindings;
pub(crate) mod foreign;
pub mod format;
mod header;
mod layout;
mod lexer;
pub mod long_form;
mod parser;
mod text;
mod token;
pub mod translation;
mod vocabulary;

pub use layout::has_open_bracket;
pub use parser::{Draft, parse_signature};
pub use token::is_reserved_word;
pub use vocabulary::Vocabulary;

use crate::diagnostic::{Code, Diagnostic, SourceFile, Span};

type Parsed<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Ilo,
    LongForm,
    AiLang,
}

impl Language {
    pub fn of(file: &SourceFile) -> Language {
        if ailang::is_ailang(file) {
            Language::AiLang
        } else if long_form::is_long_form(&file.text) {
            Language::LongForm
        } else {
            Language::Ilo
        }
    }
}

fn too_deep(span: Span, max_depth: usize) -> Box<Diagnostic> {
    let error =
        Diagnostic::error(Code::P103, span, format!("this nests more than {max_depth} deep"));
    error.suggest("bind parts of it to names").into()
}
