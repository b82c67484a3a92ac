//! Types and type parameters.

use super::{Parser, Place};
use crate::diagnostic::Code;
use crate::runtime::limits;
use crate::syntax::ast::{Bound, Generic, Type};
use crate::syntax::token::Kind;
use crate::syntax::{Parsed, foreign};

impl Parser<'_, '_> {
    pub(super) fn generics(&mut self) -> Parsed<Vec<Generic>> {
        let mut generics = Vec::new();
        if !self.eat(Kind::Less) {
            return Ok(generics);
        }
        // In `type t<a>=..` the `>` and `=` are one token, which the caller takes.
        while !self.is(Kind::GreaterEqual) && !self.eat(Kind::Greater) {
            if !self.is(Kind::Name) || self.text().len() != 1 {
                return Err(self.expected(Code::P022, "a single letter or `>`").into());
            }
            let letter = self.name_until(self.at + 1);
            let mut bound = Bound::Any;
            if self.eat(Kind::Colon) {
                bound = match self.text() {
                    "any" => Bound::Any,
                    "comparable" => Bound::Comparable,
                    "numeric" => Bound::Numeric,
                    "text" => Bound::Text,
                    _ => {
                        return Err(self
                            .expected(Code::P022, "`any`, `comparable`, `numeric` or `text`")
                            .into());
                    }
                };
                self.advance();
            }
            generics.push(Generic { letter, bound });
            self.eat(Kind::Comma);
        }
        Ok(generics)
    }

    pub(super) fn type_(&mut self) -> Parsed<Type> {
        self.type_within(limits::TYPE_NESTING)
    }

    fn type_within(&mut self, depth: usize) -> Parsed<Type> {
        let Some(depth) = depth.checked_sub(1) else {
            let message = format!("this type nests more than {} deep", limits::TYPE_NESTING);
            return Err(self.error(Code::P103, message).into());
        };
        let inner = |parser: &mut Self| parser.type_within(depth).map(Box::new);
        let letter = self.text();
        match self.kind() {
            Kind::Name => return Ok(Type::Named(self.whole_name("a type")?)),
            _ if self.tokens.is_type_word(self.at) => {
                return Ok(Type::Named(self.name_until(self.at + 1)));
            }
            Kind::OpenParen => {
                return self.bracketed(Place::default(), |parser| parser.type_within(depth));
            }
            Kind::TypeLetter if foreign::type_named(self.capitalised_word().0).is_some() => {
                let (word, span) = self.capitalised_word();
                return Err(foreign::unknown_type(word, span).into());
            }
            Kind::Underscore | Kind::TypeLetter => self.advance(),
            _ => {
                let types = "the types are `n`, `t`, `b`, `_`, `L n`, `O n`, `M t n`, `R n t` and declared names";
                return Err(self.expected(Code::P007, "a type").suggest(types).into());
            }
        };
        Ok(match letter {
            "_" => Type::Any,
            "L" => Type::List(inner(self)?),
            "O" => Type::Optional(inner(self)?),
            "R" => Type::Result(inner(self)?, inner(self)?),
            "M" => Type::Map(inner(self)?, inner(self)?),
            "S" => {
                let mut variants = vec![self.whole_name("a variant")?];
                while self.is(Kind::Name) && self.tokens.continues_type_list(self.at) {
                    variants.push(self.whole_name("a variant")?);
                }
                Type::Sum(variants)
            }
            _ => {
                let (mut params, mut last) = (Vec::new(), inner(self)?);
                while self.tokens.continues_type_list(self.at)
                    && self.tokens.type_end(self.at).is_some()
                {
                    params.push(*std::mem::replace(&mut last, inner(self)?));
                }
                Type::Function(params, last)
            }
        })
    }
}
