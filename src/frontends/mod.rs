//! The other source languages, each read into ilo's own tree.

pub mod ailang;
pub mod long_form;
pub mod translation;

use crate::diagnostic::SourceFile;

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
