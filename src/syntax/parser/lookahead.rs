//! Looking ahead without parsing: whether an operand starts here, and where it would end.

use super::callee::Callee;
use super::{Follows, Parser};
use crate::runtime::stack::descend;
use crate::syntax::token::{KEYWORDS, Kind};

/// How a `-` is read while looking ahead.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Minus {
    /// As an operator with two operands, so that `a + b - c` stays infix.
    Binary,
    Either,
}

impl Parser<'_, '_> {
    /// A name, literal, `(` or `[`: an operand that cannot also be an infix operator.
    pub(super) fn starts_plain_operand(&self, at: usize) -> bool {
        use Kind::*;
        match self.name_at(at) {
            Some(("true" | "false" | "nil", _)) => true,
            Some(("by", end)) if self.place.is_range_end => self.tokens.kind(end) == OpenBrace,
            // It is a builtin too.
            Some(("retry", _)) => !self.tokens.starts_param(at),
            Some((name, _)) => {
                !KEYWORDS.contains(&name) && (self.place.is_index || !self.tokens.starts_param(at))
            }
            None => matches!(
                self.tokens.kind(at),
                Number | Text | Underscore | OpenParen | OpenBracket | Dollar
            ),
        }
    }

    /// Any operand but one in braces.
    pub(super) fn starts_operand(&self, at: usize) -> bool {
        self.starts_plain_operand(at)
            || matches!(self.tokens.kind(at), Kind::Bang | Kind::Tilde | Kind::Caret)
            || self.binary_at(at).is_some()
    }

    /// How many operands follow from `at`, counting no further than `most`.
    pub(super) fn count_operands(&self, at: usize, most: usize) -> usize {
        let next = |&at: &usize| {
            let is_infix =
                self.in_script && self.binary_at(at).is_some() && !self.is_prefix_style(at);
            self.operand_end(at, Minus::Either).filter(|_| !is_infix)
        };
        std::iter::successors(Some(at), next).take(most + 1).count() - 1
    }

    /// The position after the complete operand at `at`, if there is one.
    pub(super) fn operand_end(&self, at: usize, minus: Minus) -> Option<usize> {
        if !self.starts_operand(at) {
            return None;
        }
        if let Some(&end) = self.operand_ends.borrow().get(&(at, minus)) {
            return end;
        }
        let end = descend(|| self.find_operand_end(at, minus));
        self.operand_ends.borrow_mut().insert((at, minus), end);
        end
    }

    fn find_operand_end(&self, at: usize, minus: Minus) -> Option<usize> {
        match self.tokens.kind(at) {
            Kind::Minus if self.is_negative_literal(at) => Some(self.number_at(at + 1).1),
            Kind::Minus if minus == Minus::Either => {
                let first = self.operand_end(at + 1, minus)?;
                self.operand_end(first, minus).or(Some(first))
            }
            _ if self.binary_at(at).is_some() => {
                self.operand_end(self.operand_end(at + 1, minus)?, minus)
            }
            Kind::Bang | Kind::Tilde | Kind::Caret => self.operand_end(at + 1, minus),
            Kind::Number => Some(self.number_at(at).1),
            Kind::Name | Kind::Dollar => self.call_end(at, minus),
            _ => Some(self.postfix_end(self.tokens.after(at))),
        }
    }

    fn call_end(&self, at: usize, minus: Minus) -> Option<usize> {
        let (name, end) = self.name_at(at).unwrap_or(("$", at + 1));
        let callee = self.callee(name);
        let mut end = end + self.unwrap_marks(end);
        if self.holds_argument_list(end) {
            return Some(self.postfix_end(self.tokens.after(end)));
        }
        if matches!(callee, Callee::Variable(_) | Callee::Unknown) {
            return Some(self.postfix_end(end));
        }
        let mut taken = 0;
        while callee.nested_may_take_more(taken) {
            let is_needed = !callee.accepts(taken);
            end = match self.tokens.kind(end) {
                Kind::OpenBrace if is_needed || (taken == 0 && callee.may_take_function(0)) => {
                    self.tokens.after(end)
                }
                Kind::Name if callee.needs_function(taken) => self.name_at(end)?.1,
                _ => match self.operand_end(end, if is_needed { Minus::Either } else { minus }) {
                    Some(end) => end,
                    None => break,
                },
            };
            taken += 1;
        }
        Some(self.postfix_end(end))
    }

    fn postfix_end(&self, mut at: usize) -> usize {
        loop {
            at = match self.tokens.kind(at) {
                Kind::Dot | Kind::DotQuestion => at + 1 + self.unwrap_marks(at + 1).max(1),
                // In a function, brackets that an operator could take as a list are an index only if
                // they come last or an operator follows them.
                _ if self.is_index(at, Follows::Nothing)
                    && (self.in_script || !self.starts_plain_operand(self.tokens.after(at))) =>
                {
                    self.tokens.after(at)
                }
                _ => return at,
            };
        }
    }
}
