//! What follows `use`.

use super::{Parser, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::{Choice, ItemKind, Name, Predicate};
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    pub(super) fn import(&mut self) -> Parsed<ItemKind> {
        if self.eat(Kind::Question) {
            return self.conditional_import();
        }
        let mut prefix = None;
        if self.tokens.starts_param(self.at) {
            prefix = Some(self.whole_name("a prefix")?);
            self.advance();
        }
        if !self.is(Kind::Text) {
            return Err(self.expected(Code::P016, "a file's path in quotes").into());
        }
        let path = self.plain_text()?;
        let names = self.is(Kind::OpenBracket).then(|| self.imported_names()).transpose()?;
        let complaint = match (&prefix, &names) {
            (Some(prefix), None) if prefix.text == "re" => {
                Some((prefix, "`use re:` needs a list of the names to offer"))
            }
            (Some(prefix), Some(_)) if prefix.text != "re" => {
                Some((prefix, "an import with a prefix takes no list of names"))
            }
            _ => None,
        };
        match complaint {
            Some((prefix, message)) => {
                Err(Diagnostic::error(Code::P016, prefix.span, message).into())
            }
            None => Ok(ItemKind::Use { prefix, path, names, choice: None }),
        }
    }

    fn imported_names(&mut self) -> Parsed<Vec<Name>> {
        self.bracketed(Place::default(), |parser| {
            let mut names = Vec::new();
            while !parser.kind().ends_expression() {
                names.push(parser.whole_name("a name to import")?);
                parser.eat(Kind::Comma);
            }
            Ok(names)
        })
    }

    /// `test "a.ilo" : "b.ilo"`
    fn conditional_import(&mut self) -> Parsed<ItemKind> {
        let predicate = Predicate::ALL.into_iter().find(|it| self.eat_word(it.word()));
        let predicate = predicate.ok_or_else(|| self.bad_choice("`native`, `wasm` or `test`"))?;
        let path = self.chosen_path()?;
        if !self.eat(Kind::Colon) {
            return Err(self.bad_choice("`:` and the other file"));
        }
        let choice = Some(Choice { predicate, otherwise: self.chosen_path()? });
        if self.is(Kind::OpenBracket) {
            let message = "a conditional import takes no list of names";
            return Err(self.error(Code::P016, message).into());
        }
        Ok(ItemKind::Use { prefix: None, path, names: None, choice })
    }

    fn chosen_path(&mut self) -> Parsed<String> {
        match self.kind() {
            Kind::Text => self.plain_text(),
            _ => Err(self.bad_choice("a file's path in quotes")),
        }
    }

    fn bad_choice(&self, wanted: &str) -> Box<Diagnostic> {
        let error = self.error(Code::P016, format!("expected {wanted}, found {}", self.found()));
        error.suggest(r#"write it like `use ?test "fake.ilo" : "real.ilo"`"#).into()
    }
}
