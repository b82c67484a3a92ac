//! A match as a chain of tests.

use super::build::{Kept, branch, constant, either, hinted, nil, primitive, sequence, start, text};
use super::call::Results;
use super::{Lowerer, Want};
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::{Operator, Primitive};
use crate::diagnostic::Span;
use crate::ir::{Const, Node, Op};
use crate::syntax::ast::{Arm, Expr, KindPattern, Name, Pattern};
use crate::types::Class;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn match_(
        &mut self,
        whole: &Expr,
        subject: &'a Expr,
        arms: &'a [Arm],
        want: Want,
    ) -> Node {
        let (value, hint, mut statements) =
            (self.subject(subject, arms), self.hints.of(subject), Vec::new());
        // No arm runs before the last test, so a variable can be tested where it is.
        let subject = match value.op {
            Op::Get(var) => Kept { var, hint, span: subject.span },
            _ => self.keep(value, hint, &mut statements),
        };
        sequence(statements, self.arms(whole, subject, arms, want))
    }

    /// A script leaves a call's Result wrapped for a match that takes it apart.
    pub(super) fn subject(&mut self, subject: &'a Expr, arms: &[Arm]) -> Node {
        let hint = self.hints.of(subject);
        match subject.ungrouped().as_call().filter(|_| arms.iter().any(Arm::takes_result)) {
            Some((call, piped)) => {
                let value = self.call(call, piped, (subject.span, hint), Results::Kept);
                self.traced_expression(subject.ungrouped(), value)
            }
            None => self.value(subject),
        }
    }

    /// Arms stand side by side, not each inside the last, so that a match may have any number.
    pub(super) fn arms(
        &mut self,
        whole: &Expr,
        subject: Kept,
        arms: &'a [Arm],
        want: Want,
    ) -> Node {
        let (done, mut tries) = (self.new_label(), Vec::new());
        for arm in arms {
            let tests = arm.patterns.iter().map(|it| self.test(it, subject, arm.span)).collect();
            let first = self.bind_pattern(arm, subject);
            let body = sequence(first, self.inner_block(&arm.body, arm.span, want));
            tries.push(branch(any_of(tests), self.exit(done, body, arm.span), nil(whole.span)));
        }
        hinted(self.labelled(done, sequence(tries, nil(whole.span))), self.hints.of(whole))
    }

    fn test(&mut self, pattern: &'a Pattern, subject: Kept, span: Span) -> Node {
        let test = match pattern {
            Pattern::Wildcard => return constant(Const::Bool(true), span),
            Pattern::Literal(value) => {
                let value = self.value(value);
                return self.binary(Operator::Equal, subject.get(), value, span);
            }
            Pattern::Variant(name, binding) => {
                return self.word(name, binding.is_some(), subject, span);
            }
            Pattern::Ok(_) => Test::Ok,
            Pattern::Err(_) => Test::Err,
            Pattern::Kind(KindPattern::Number, _) => Test::Number,
            Pattern::Kind(KindPattern::Text, _) => Test::Text,
            Pattern::Kind(KindPattern::Bool, _) => Test::Bool,
            Pattern::Kind(KindPattern::List, _) => Test::List,
        };
        subject.is(test, span)
    }

    /// A word fits the variant of that name, and unless it binds a payload, the text that it spells.
    /// The other source languages never match text by a variant.
    fn word(&self, name: &Name, binds: bool, subject: Kept, span: Span) -> Node {
        let is_text = self.binary(Operator::Equal, subject.get(), text(&name.text, span), span);
        let Some(variant) = self.source.declarations.variant(self.body.unit, &name.text) else {
            return is_text;
        };
        let has_tag =
            primitive(Primitive::HasTag, vec![subject.get(), text(&variant.name, span)], span);
        match subject.hint.class {
            Class::Text if !binds => is_text,
            Class::Unknown if !binds && self.body.module.translation.is_none() => {
                either(has_tag, is_text)
            }
            _ => has_tag,
        }
    }

    fn bind_pattern(&mut self, arm: &Arm, subject: Kept) -> Vec<Node> {
        let bound = match (self.source.names.wildcards.get(arm), &arm.patterns[0]) {
            (Some(&wildcard), _) => Some((wildcard, subject.get())),
            (None, pattern) => pattern.binding().and_then(|name| {
                let value = match pattern {
                    Pattern::Kind(..) => subject.get(),
                    _ => Node::new(Op::Payload(subject.boxed()), arm.span),
                };
                Some((self.mention(name)?.variable, hinted(value, self.hints.given_to(name))))
            }),
        };
        bound.map_or(Vec::new(), |(id, value)| start(self.declare(id), value, arm.span).into())
    }
}

/// Joins neighbouring tests with "or" until one is left, which keeps the tree shallow.
fn any_of(mut tests: Vec<Node>) -> Node {
    while tests.len() > 1 {
        let mut rest = tests.into_iter();
        let pair = || rest.by_ref().take(2).reduce(either);
        tests = std::iter::from_fn(pair).collect();
    }
    tests.pop().unwrap_or_default()
}
