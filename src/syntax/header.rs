//! Recognising a function's header by its shape alone, before anything is parsed.

use super::token::{Kind, Tokens};
use crate::runtime::stack::descend;

pub struct Header<'s> {
    pub name: &'s str,
    pub has_params: bool,
    /// The position after its return type.
    pub end: usize,
}

impl<'s> Tokens<'s, '_> {
    /// `name<generics> param:type ...>type`
    pub fn header(self, at: usize) -> Result<Header<'s>, usize> {
        let (name, mut at) = self.word(at).ok_or(at)?;
        if self.is_glued(at, Kind::Less) {
            let is_inside = |kind| matches!(kind, Kind::Name | Kind::Colon | Kind::Comma);
            let close = (at + 1..).find(|&at| !is_inside(self.kind(at))).unwrap_or(at);
            at = if self.kind(close) == Kind::Greater && self.starts_param(close + 1) {
                close + 1
            } else {
                return Err(at);
            };
        }
        Ok(Header { name, has_params: self.starts_param(at), end: self.signature_end(at)? })
    }

    pub fn starts_param(self, at: usize) -> bool {
        self.word(at).is_some_and(|(_, end)| self.kind(end) == Kind::Colon)
    }

    /// The end of `param:type ...>type`, or as the error, how far the text looked like one.
    pub fn signature_end(self, mut at: usize) -> Result<usize, usize> {
        while let Some((_, colon)) = self.word(at).filter(|&(_, end)| self.kind(end) == Kind::Colon)
        {
            at = self.type_end(colon + 1).ok_or(colon)?;
        }
        match self.kind(at) {
            Kind::Greater => self.type_end(at + 1).ok_or(at),
            _ => Err(at),
        }
    }

    /// Whether one more member of an `F` or `S` list is at `at`.
    pub fn continues_type_list(self, at: usize) -> bool {
        use Kind::*;
        matches!(self.kind(at), Name | Underscore | TypeLetter | OpenParen)
            && !self.list[at].starts_line
            && !self.starts_param(at)
    }

    pub fn type_end(self, at: usize) -> Option<usize> {
        descend(|| match (self.kind(at), self.text(at, at + 1)) {
            (Kind::Underscore, _) => Some(at + 1),
            (Kind::Name, _) => Some(self.word(at)?.1),
            (Kind::OpenParen, _) => self
                .type_end(at + 1)
                .filter(|&end| self.kind(end) == Kind::CloseParen)
                .map(|end| end + 1),
            _ if self.is_type_word(at) => Some(at + 1),
            (Kind::TypeLetter, "L" | "O") => self.type_end(at + 1),
            (Kind::TypeLetter, "R" | "M") => self.type_end(self.type_end(at + 1)?),
            (Kind::TypeLetter, _) => {
                let mut end = self.type_end(at + 1)?;
                while self.continues_type_list(end)
                    && let Some(next) = self.type_end(end)
                {
                    end = next;
                }
                Some(end)
            }
            _ => None,
        })
    }
}
