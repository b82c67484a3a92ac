//! The choices that need a look ahead: whether a word is a keyword, and whether a `>` closes a lambda.

use super::{Kind, Parser};

/// The words that may follow a whole operand.
const JOINING_WORDS: [&str; 9] = ["in", "and", "or", "xor", "then", "else", "for", "if", "as"];

/// What a token may be, coming after something that could be a whole operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Starts {
    Nothing,
    /// Another operand, or more of the same expression: `(`, `-`.
    Either,
    Operand,
}

impl<'a> Parser<'a> {
    pub(super) fn starts(&self, position: usize) -> Starts {
        match self.kind_at(position) {
            Kind::Symbol("(" | "[" | "{" | "-" | "<" | "...") => Starts::Either,
            Kind::Name(word) if JOINING_WORDS.contains(word) => {
                match self.starts_plainly(position + 1) {
                    true => Starts::Nothing,
                    false => Starts::Operand,
                }
            }
            _ if self.starts_plainly(position) => Starts::Operand,
            _ => Starts::Nothing,
        }
    }

    /// Whether an operand can start with this token, whatever is around it.
    pub(super) fn starts_plainly(&self, position: usize) -> bool {
        matches!(
            self.kind_at(position),
            Kind::Name(_)
                | Kind::Number(_)
                | Kind::OpeningQuote
                | Kind::Symbol("(" | "[" | "{" | "-" | "<" | "..." | "#")
        )
    }

    /// Whether this is a line break that an open lambda goes on over.
    pub(super) fn continues_line(&self, position: usize) -> bool {
        let Kind::Line(indent) = self.kind_at(position) else { return false };
        let ends_in_operator = match self.kind_at(position.saturating_sub(1)) {
            Kind::Symbol(last) => !matches!(*last, ">" | ")" | "]" | "}" | "?" | "!" | "..."),
            _ => false,
        };
        let starts_with_operator = matches!(self.kind_at(position + 1), Kind::Symbol(_))
            && !self.starts_plainly(position + 1);
        ends_in_operator || starts_with_operator || indent.len() > self.indent.len()
    }

    /// The positions from `start` to the end of the statement, but for what is inside brackets.
    fn level(&self, start: usize) -> impl Iterator<Item = usize> {
        let next = |&at: &usize| self.tokens.get(at).map(|token| token.closer + 1);
        let positions =
            std::iter::successors(Some(start), next).take_while(|&at| match self.kind_at(at) {
                Kind::Symbol(")" | "]" | "}") | Kind::End => false,
                Kind::Line(_) => self.continues_line(at),
                _ => true,
            });
        positions.filter(|&at| !matches!(self.kind_at(at), Kind::Line(_)))
    }

    /// Whether the statement here goes on to a block.
    pub(super) fn has_block(&self) -> bool {
        self.level(self.at).any(|at| self.opens_block(at))
    }

    fn opens_block(&self, position: usize) -> bool {
        *self.kind_at(position) == Kind::Symbol(":") && self.ends_line(position + 1)
    }

    pub(super) fn ends_line(&self, position: usize) -> bool {
        matches!(self.kind_at(position), Kind::Line(_) | Kind::End)
    }

    /// Whether the `if` here has a `then` before any block.
    pub(super) fn has_then(&self) -> bool {
        let mut header = self.level(self.here() + 1).take_while(|&at| !self.opens_block(at));
        self.starts_plainly(self.unbroken(self.here() + 1))
            && header.any(|at| *self.kind_at(at) == Kind::Name("then"))
    }

    /// Where the body starts, if the tokens from `start` are a lambda's parameters and their colon.
    pub(super) fn after_params(&self, start: usize) -> Option<usize> {
        let mut level = self.level(start);
        loop {
            let (name, after) = (level.next()?, level.next()?);
            match (self.kind_at(name), self.kind_at(after)) {
                (Kind::Name(_), Kind::Symbol(",")) => {}
                (Kind::Name(_), Kind::Symbol(":")) => return Some(after + 1),
                _ => return None,
            }
        }
    }

    /// Whether the `>` here compares: an operand follows, and every open lambda can still close.
    pub(super) fn is_greater_than(&self) -> bool {
        let (mut open, mut wants_operand, mut body) = (self.lambdas, true, 0);
        if open == 0 {
            return true;
        }
        let next = self.unbroken(self.here() + 1);
        if self.starts(next) != Starts::Either {
            return self.starts(next) == Starts::Operand;
        }
        for at in self.level(next) {
            wants_operand = match self.kind_at(at) {
                _ if at < body => true,
                Kind::Symbol("<") if wants_operand => {
                    (open, body) = (open + 1, self.after_params(at + 1).unwrap_or(at));
                    true
                }
                Kind::Symbol(">") if self.starts(self.unbroken(at + 1)) != Starts::Operand => {
                    open -= 1;
                    false
                }
                Kind::Symbol("," | ":" | "=") => return false,
                Kind::Name("for") if !wants_operand => return false,
                Kind::Name("not" | "if") => true,
                Kind::Name(_) => !wants_operand,
                Kind::Symbol("...") => wants_operand,
                Kind::Symbol("(" | "[" | "{" | "?" | "!")
                | Kind::Number(_)
                | Kind::OpeningQuote => false,
                _ => true,
            };
            if open == 0 {
                return true;
            }
        }
        false
    }
}
