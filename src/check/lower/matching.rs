//! Matches: a chain of tests, and whether they leave a case out.

use super::call::Results;
use super::{Kept, Lowerer, Typed, Want, branch, nil, sequence, set, text, typed, with_type};
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::{Operator, Primitive};
use crate::check::declarations::{ValueName, Variant};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::ir::{Callable, Const, Node, Op};
use crate::syntax::ast::{Arm, Expr, ExprKind, Kind, Name, Pattern};

impl<'a> Lowerer<'a> {
    pub(super) fn match_(
        &mut self,
        subject: Option<&'a Expr>,
        arms: &'a [Arm],
        span: Span,
        want: Want,
    ) -> Typed {
        let Some(subject) = subject else {
            let error = Diagnostic::error(
                Code::P009,
                span,
                "`?{..}` matches the statement before it, and there is none",
            );
            return self.failed(error.suggest("name what to match: `?x{..}`"));
        };
        let (value, mut statements) = (self.subject(subject, arms), Vec::new());
        // No arm runs before the last test, so a variable can be tested where it is.
        let subject = match value.node.op {
            Op::Get(var) => Kept { var, kind: value.kind, span: subject.span },
            _ => self.keep(value, &mut statements),
        };
        let Typed { node, kind } = self.arms(subject, arms, span, want);
        with_type(sequence(statements, node), kind)
    }

    /// A script leaves a call's Result wrapped for a match that takes it apart.
    pub(super) fn subject(&mut self, subject: &'a Expr, arms: &[Arm]) -> Typed {
        let takes_result =
            patterns(arms).any(|pattern| matches!(pattern, Pattern::Ok(_) | Pattern::Err(_)));
        match &subject.ungrouped().kind {
            ExprKind::Call(call) if takes_result => {
                self.call(call, None, subject.span, Results::Kept)
            }
            ExprKind::Pipe(value, call) if takes_result => {
                self.call(call, Some(value), subject.span, Results::Kept)
            }
            _ => self.value(subject),
        }
    }

    pub(super) fn arms(&mut self, subject: Kept, arms: &'a [Arm], span: Span, want: Want) -> Typed {
        self.check_coverage(&subject.kind, arms, span);
        let (done, mut kind, mut tries) = (self.new_label(), None::<Type>, Vec::new());
        for (index, arm) in arms.iter().enumerate() {
            let mut tests = arm
                .patterns
                .iter()
                .map(|pattern| self.test(pattern, &subject, arm.span))
                .collect::<Vec<_>>();
            while tests.len() > 1 {
                tests = pair_up(tests);
            }
            let body = self.scoped(|lowerer| {
                let first = lowerer.bind_pattern(&arm.patterns[0], &subject, arm.span);
                let body = lowerer.block(
                    arm.body.iter().collect(),
                    arm.span,
                    if index == 0 { want } else { want.lenient() },
                );
                with_type(sequence(first, body.node), body.kind)
            });
            kind = Some(kind.map_or(body.kind.clone(), |so_far| so_far.join(&body.kind)));
            // Arms stand side by side, not each inside the last, so that a match may have any number.
            let exit = self.exit(done, body.node, arm.span);
            tries.push(branch(tests.swap_remove(0), exit, nil(span)));
        }
        let node = self.labelled(done, sequence(tries, nil(span)));
        with_type(node, kind.unwrap_or_default())
    }

    fn variant(&self, name: &Name) -> Option<&'a Variant> {
        match self.namespace().values.get(name.text.as_str())? {
            ValueName::Variant(index) => Some(&self.declarations.variants[*index]),
            ValueName::Function(_) | ValueName::Offered(_) => None,
        }
    }

    fn test(&mut self, pattern: &'a Pattern, subject: &Kept, span: Span) -> Node {
        let is = |test| Node::new(Op::Test(test, subject.node()), span);
        let dialect = self.dialect;
        let equals = |value| {
            Node::new(
                Op::Binary(dialect.operation(Operator::Equal), subject.node(), Box::new(value)),
                span,
            )
        };
        match pattern {
            Pattern::Wildcard => Node::new(Op::Const(Const::Bool(true)), span),
            Pattern::Literal(value) => equals(self.value(value).node),
            Pattern::Ok(_) => is(Test::Ok),
            Pattern::Err(_) => is(Test::Err),
            Pattern::Kind(kind, _) => is(kind_of(*kind).0),
            Pattern::Variant(name, binding) => {
                match self.variant(name).filter(|_| *subject.kind.plain() != Type::Text) {
                    Some(variant) => {
                        let has_tag = Callable::Primitive(Primitive::HasTag);
                        Node::new(
                            Op::Native(
                                has_tag,
                                vec![subject.get().node, text(&variant.name, span)],
                            ),
                            span,
                        )
                    }
                    None if binding.is_none() && self.may_be_word(name, &subject.kind) => {
                        equals(text(&name.text, span))
                    }
                    None => {
                        let error = Diagnostic::error(
                            Code::P011,
                            name.span,
                            format!("`{}` is not a variant of what is matched", name.text),
                        );
                        self.failed(error.suggest("a pattern is a literal, not a variable; put text in quotes, and use `_` for anything else")).node
                    }
                }
            }
        }
    }

    /// Whether a bare name in a pattern is the text that it spells, and not a variable or a slip.
    fn may_be_word(&self, name: &Name, subject: &Type) -> bool {
        match subject {
            Type::Sum(_) => true,
            Type::Optional(inner) => self.may_be_word(name, inner),
            _ => Type::Text.fits(subject) && self.binding(&name.text).is_none(),
        }
    }

    fn bind_pattern(&mut self, pattern: &'a Pattern, subject: &Kept, span: Span) -> Vec<Node> {
        let payload = |kind: Type| typed(Op::Payload(subject.node()), span, kind);
        let sides = match subject.kind.plain() {
            Type::Result(sides) => (**sides).clone(),
            _ => Default::default(),
        };
        let (name, value) = match pattern {
            Pattern::Wildcard => ("_", subject.get()),
            Pattern::Ok(name) => (name.text.as_str(), payload(sides.0)),
            Pattern::Err(name) => (name.text.as_str(), payload(sides.1)),
            Pattern::Kind(kind, name) => {
                (name.text.as_str(), with_type(subject.get().node, kind_of(*kind).1))
            }
            Pattern::Variant(variant, Some(name)) => {
                let kind =
                    self.variant(variant).and_then(|variant| variant.signature.params.first());
                (name.text.as_str(), payload(kind.map_or(Type::Any, |(_, kind)| kind.clone())))
            }
            Pattern::Literal(_) | Pattern::Variant(_, None) => return Vec::new(),
        };
        if name == "_" && self.in_script() {
            return Vec::new();
        }
        let var = self.declare(name, value.kind);
        vec![Node::new(Op::Declare(var), span), set(var, value.node)]
    }

    fn check_coverage(&mut self, subject: &Type, arms: &[Arm], span: Span) {
        let result_arm =
            arms.iter().find(|arm| matches!(arm.patterns[0], Pattern::Ok(_) | Pattern::Err(_)));
        if let (Type::Optional(inner), Some(arm)) = (subject, result_arm)
            && !inner.fits(&Type::result(Type::Nil, Type::Nil)) | inner.is_open()
            && !matches!(**inner, Type::Result(_))
        {
            let error = Diagnostic::error(
                Code::T035,
                arm.span,
                format!("`{subject}` is an optional, not a Result"),
            );
            return self
                .report(error.suggest("give it a default with `??`, or match `nil:` and `_:`"));
        }
        if self.in_script() || patterns(arms).any(|pattern| matches!(pattern, Pattern::Wildcard)) {
            return;
        }
        let mut covered: foldhash::HashSet<&str> = patterns(arms).flat_map(cases_covered).collect();
        // An import may have given a variant another name.
        covered.extend(patterns(arms).filter_map(|pattern| match pattern {
            Pattern::Variant(name, _) => Some(self.variant(name)?.name.as_str()),
            _ => None,
        }));
        let cases: Vec<(&str, String)> = match subject {
            Type::Result(_) => vec![("~", "~v".into()), ("^", "^e".into())],
            Type::Bool => vec![("true", "true".into()), ("false", "false".into())],
            Type::Number => vec![("any number", "_".into())],
            Type::Text | Type::Sum(_) if covered.contains("any text") => Vec::new(),
            Type::Text => vec![("any text", "_".into())],
            Type::Sum(words) => {
                words.iter().map(|word| (word.as_str(), format!("\"{word}\""))).collect()
            }
            Type::Union(union) => {
                let variants = self.declarations.unions[union.index]
                    .iter()
                    .map(|&index| &self.declarations.variants[index]);
                variants.map(|variant| (variant.name.as_str(), variant.name.clone())).collect()
            }
            _ => Vec::new(),
        };
        let missing: Vec<String> = cases
            .into_iter()
            .filter(|(case, _)| !covered.contains(case))
            .map(|(_, pattern)| format!("`{pattern}:`"))
            .collect();
        if !missing.is_empty() {
            let error = Diagnostic::error(
                Code::T024,
                span,
                format!("this match on `{subject}` has no arm for {}", listed(&missing, ", ")),
            );
            self.report(error.suggest("add what is missing, or end with a `_:` arm"));
        }
    }
}

fn patterns(arms: &[Arm]) -> impl Iterator<Item = &Pattern> {
    arms.iter().flat_map(|arm| &arm.patterns)
}

fn cases_covered(pattern: &Pattern) -> Vec<&str> {
    match pattern {
        Pattern::Ok(_) => vec!["~"],
        Pattern::Err(_) => vec!["^"],
        Pattern::Kind(Kind::Bool, _) => vec!["true", "false"],
        Pattern::Kind(Kind::Number, _) => vec!["any number"],
        Pattern::Kind(Kind::Text, _) => vec!["any text"],
        Pattern::Variant(name, _) => vec![&name.text],
        Pattern::Literal(Expr { kind: ExprKind::Text(text), .. }) => vec![text],
        Pattern::Literal(Expr { kind: ExprKind::Bool(truth), .. }) => {
            vec![if *truth { "true" } else { "false" }]
        }
        _ => Vec::new(),
    }
}

fn kind_of(kind: Kind) -> (Test, Type) {
    match kind {
        Kind::Number => (Test::Number, Type::Number),
        Kind::Text => (Test::Text, Type::Text),
        Kind::Bool => (Test::Bool, Type::Bool),
        Kind::List => (Test::List, Type::list(Type::Any)),
    }
}

/// Joins neighbouring tests with "or", which halves their number and keeps the tree shallow.
fn pair_up(tests: Vec<Node>) -> Vec<Node> {
    let mut tests = tests.into_iter();
    std::iter::from_fn(|| {
        let first = tests.next()?;
        Some(match tests.next() {
            Some(second) => super::wrap(first, |first| Op::Or(first, Box::new(second))),
            None => first,
        })
    })
    .collect()
}
