//! How a call in script code takes its arguments: one function for each rule.

use super::call::Site;
use super::callee::Callee;
use super::scope::Holds;
use super::{Follows, Parser, Place};
use crate::builtins::Trait;
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, Operator};
use crate::syntax::token::Kind;

impl<'p> Parser<'p, '_> {
    pub(super) fn script_arguments(&mut self, site: &mut Site<'p>) -> Parsed<()> {
        if takes_expression(site) {
            if !self.kind().ends_expression() && !site.is_piped {
                let place = Place { is_unused: false, ..self.place };
                // In `assert ok "why"`, the text is not for `ok`.
                let is_variable_alone = site.callee.accepts(2)
                    && self.name_at(self.at).is_some_and(|(name, end)| {
                        matches!(self.callee(name), Callee::Variable(Holds::Unknown))
                            && self.tokens.kind(end) == Kind::Text
                    });
                site.push(match is_variable_alone {
                    true => self.operand(Follows::Needed)?,
                    false => self.placed(place, Self::expression)?,
                });
                let has_comma = self.is(Kind::Comma) && self.tokens.kind(self.at + 1) == Kind::Text;
                if site.callee.accepts(2)
                    && ((has_comma && self.eat(Kind::Comma)) || self.starts_plain_operand(self.at))
                {
                    site.push(self.placed(place, Self::expression)?);
                }
            }
            return Ok(());
        }
        let mut has_key = false;
        loop {
            if self.labelled_argument(site)? {
                continue;
            }
            let is_function =
                site.callee.needs_function(site.call.args.len()) || self.is_key_function(site);
            let is_needed = site.callee.is_short(site.taken()) || (has_key && site.taken() == 1);
            let starts = match is_needed || is_function {
                true => self.starts_needed_argument(),
                false => self.starts_optional_argument(site, has_key),
            };
            if !starts {
                return Ok(());
            }
            has_key |= is_function;
            let value = if is_function {
                self.function_argument(site)?
            } else if ends_with_expression(site) {
                self.placed(Place { is_unused: false, ..self.place }, Self::expression)?
            } else {
                self.script_argument(site, has_key)?
            };
            site.push(value);
        }
    }

    /// An operator starts an argument only if it touches what follows it and not what came before.
    fn starts_needed_argument(&self) -> bool {
        match self.binary_at(self.at) {
            Some(Binary::Coalesce) => false,
            Some(Binary::Strict(Operator::Subtract)) => self.token_at(self.at + 1).glued,
            Some(_) => self.is_prefix_style(self.at),
            None => {
                self.starts_operand(self.at) || self.is(Kind::OpenBrace) || self.is(Kind::Question)
            }
        }
    }

    /// A name, literal, `(`, `[`, `{key:` or prefix minus is taken if the call has room for it.
    fn starts_optional_argument(&self, site: &Site, has_key: bool) -> bool {
        let is_minus =
            self.is(Kind::Minus) && self.is_prefix_style(self.at) && !site.callee.is_variable();
        let is_literal = self.starts_keyed_literal(self.at) && !site.callee.is_variable();
        if !(is_minus || is_literal || self.starts_plain_operand(self.at)) {
            return false;
        }
        let taken = site.taken();
        let is_index_of_result =
            !site.call.args.is_empty() && self.is_index(self.at, Follows::Nothing);
        let has_room = match site.callee {
            // Without a key function, `sort xs` is complete.
            Callee::Builtin(..)
                if site.callee.may_take_function(0)
                    && !has_key
                    && !site.callee.accepts_plain(taken + 1) =>
            {
                site.follows == Follows::Nothing
                    && !is_minus
                    && !is_index_of_result
                    && site.callee.may_take_more(taken)
            }
            Callee::Builtin(..) if !site.callee.nested_may_take_more(taken) => {
                site.follows == Follows::Nothing
                    && !is_minus
                    && !is_index_of_result
                    && site.callee.may_take_more(taken)
            }
            _ => site.may_take_more(taken),
        };
        // A spare operand that nothing could take joins the call, so that the verifier can count it.
        let is_spare = site.is_head && !is_minus && !is_literal && !is_index_of_result;
        (has_room && self.is_free_to_take(site)) || is_spare
    }

    /// An argument that the call cannot end with runs on through arithmetic: `take n-1 xs`.
    fn script_argument(&mut self, site: &Site<'p>, has_key: bool) -> Parsed<Expr> {
        let start = self.at;
        let is_last = has_key && !site.callee.is_short(site.taken() + 1);
        let follows = match site.follows_next() {
            Follows::Maybe if is_last || !takes_plain_operand_after(site) => site.follows,
            follows => follows,
        };
        let value = match self.is(Kind::Minus)
            && !self.is_negative_literal(self.at)
            && follows != Follows::Nothing
        {
            true => self.negation(follows)?,
            false => self.argument(follows)?,
        };
        match site.callee.is_short(site.taken() + 1) {
            true => self.infix(
                start,
                value,
                Binary::Strict(Operator::Add).precedence(),
                Follows::Needed,
            ),
            false => Ok(value),
        }
    }

    /// Where a function is optional, the next argument is one if it is a lambda, or the name of a
    /// likely key with just one operand after it.
    fn is_key_function(&self, site: &Site) -> bool {
        let position = site.call.args.len();
        if !site.callee.may_take_function(position) {
            return false;
        }
        let Some((name, end)) = self.name_at(self.at) else {
            return (self.is(Kind::OpenBrace) && !self.is_brace_literal())
                || (self.is(Kind::OpenParen) && self.starts_typed_lambda(self.at));
        };
        let function = self.callee(name);
        let is_likely = function.may_be_key()
            || (position > 0 && !function.is_variable() && function.accepts(1));
        if !is_likely || self.tokens.is_glued(end, Kind::OpenParen) {
            return false;
        }
        match self.count_operands(end, 2) + usize::from(site.is_piped) {
            0 => false,
            1 => true,
            // In `join sort len xs ","` the second operand can only be for the outer call.
            _ => {
                site.follows == Follows::Needed
                    && function.accepts(1)
                    && !site.callee.accepts_plain(position + 2)
            }
        }
    }

    /// `f(x)` is the whole call unless `f` needs more, or can take more and an operand follows.
    pub(super) fn one_argument_is_whole_call(&self, site: &Site) -> bool {
        let after = self.tokens.after(self.at);
        let taken = site.taken() + 1;
        let operand_follows =
            self.starts_plain_operand(after) && !self.is_index(after, Follows::Nothing);
        match site.callee {
            Callee::Variable(Holds::Unknown) => {
                site.follows == Follows::Nothing && !(site.is_head && operand_follows)
            }
            Callee::Variable(_) | Callee::Unknown => !(site.is_head && operand_follows),
            _ if takes_expression(site) => self.tokens.kind(after).ends_expression(),
            // A lambda with several parameters unpacks one list.
            Callee::Lambda(params) if params > taken => {
                !(operand_follows || self.tokens.kind(after) == Kind::OpenBrace)
            }
            callee if callee.is_short(taken) => false,
            callee => {
                !(operand_follows
                    && (callee.accepts_plain(taken + 1)
                        || (site.follows == Follows::Nothing && site.may_take_more(taken)))
                    && callee.may_take_more(taken))
            }
        }
    }

    /// A variable with a builtin's name still calls it where an argument follows that nothing else
    /// could take. Braces count only if an operand follows them.
    pub(super) fn calls_hidden_builtin(&self, follows: Follows) -> bool {
        match self.kind() {
            _ if self.holds_argument_list(self.at) => true,
            Kind::OpenBrace => self.starts_plain_operand(self.tokens.after(self.at)),
            _ => {
                follows == Follows::Nothing
                    && self.starts_plain_operand(self.at)
                    && !self.is_index(self.at, follows)
            }
        }
    }
}

fn takes_expression(site: &Site) -> bool {
    site.callee.has_trait(|it| matches!(it, Trait::TakesExpression))
}

/// Whether the next argument is the last, and runs to the end of the expression.
fn ends_with_expression(site: &Site) -> bool {
    site.callee.has_trait(|it| matches!(it, Trait::EndsWithExpression))
        && !site.callee.is_short(site.taken() + 1)
}

/// Whether an operand after the next argument could still be for this call.
fn takes_plain_operand_after(site: &Site) -> bool {
    match site.callee {
        Callee::Builtin(row, _) => row
            .forms
            .iter()
            .any(|form| form.accepts(site.taken() + 2) && form.function_param().is_none()),
        _ => true,
    }
}
