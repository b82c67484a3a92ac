//! From source text to a syntax tree.
//!
//! ilo has no brackets around arguments, so a body can be parsed only when the arity of every name
//! is known. That takes two steps: [`Draft::new`] reads the declarations' headers, and once the
//! caller has loaded the imports, [`Draft::finish`] reads the bodies.

pub mod ast;
mod bindings;
pub(crate) mod foreign;
pub mod format;
mod header;
mod layout;
mod lexer;
mod parser;
pub mod scopes;
pub mod table;
pub mod text;
mod token;
mod translation;
mod vocabulary;

pub use layout::open_brackets;
pub use parser::{Draft, parse_signature};
pub use token::is_reserved_word;
pub use translation::{Test, Translation};
pub use vocabulary::Vocabulary;

use crate::diagnostic::{Code, Diagnostic, Span};

pub type Parsed<T> = Result<T, Box<Diagnostic>>;

pub fn too_deep(span: Span, max_depth: usize) -> Box<Diagnostic> {
    let error =
        Diagnostic::error(Code::P103, span, format!("this nests more than {max_depth} deep"));
    error.suggest("bind parts of it to names").into()
}
