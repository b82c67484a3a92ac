//! `^full|closed`, between a function's return type and its body.

use super::Parser;
use super::callee::Callee;
use crate::syntax::ast::EffectSet;
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    /// Takes the set, unless the text can be the body's first statement, as `^why` can.
    pub(super) fn effect_set(&mut self) -> Option<EffectSet> {
        if !self.is(Kind::Caret) || self.token().starts_line {
            return None;
        }
        let (mut words, mut end) = (Vec::new(), self.at + 1);
        while words.is_empty() || self.tokens.kind(end) == Kind::Bar {
            let start = end + usize::from(!words.is_empty());
            let Some((_, after)) = self.tokens.word(start) else { break };
            words.push(start..after);
            end = after;
        }
        let mut rest = (end..).map(|at| self.tokens.kind(at));
        let has_body = self.tokens.kind(end) == Kind::Separator
            && rest.find(|&kind| kind != Kind::Separator) != Some(Kind::End);
        let is_statement = !words.is_empty() && words.iter().all(|it| self.is_value(it.start));
        if !has_body || is_statement {
            return None;
        }
        let name = |word: std::ops::Range<usize>| {
            self.at = word.start;
            self.name_until(word.end)
        };
        let set = EffectSet(words.into_iter().map(name).collect());
        self.at = end;
        Some(set)
    }

    /// Whether the word at `at` is a name in scope, or a difference of such names and numbers. That of
    /// a builtin which needs arguments, such as `range`, would be of no use as an error.
    fn is_value(&self, mut at: usize) -> bool {
        loop {
            let (name, end) = self.name_at(at).unwrap_or(("", at + 1));
            let is_value = match self.callee(name) {
                builtin @ Callee::Builtin(..) => builtin.accepts(0),
                _ => self.is_known(name) || ["", "true", "false", "nil"].contains(&name),
            };
            if !is_value || self.tokens.next_part(end).is_none() {
                return is_value;
            }
            at = end + 1;
        }
    }
}
