//! Blocks, conditionals, loops, and the ways out of them.

use super::flow::Runs;
use super::{Inference, Site, Stage, Typed, Want};
use crate::builtins::{self, Trait};
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::resolve::{Frame, Type};
use crate::syntax::ast::{Block, Expr, ExprKind, IfStyle, Name, Unwrap};

impl<'a> Inference<'a, '_> {
    pub(super) fn block(
        &mut self,
        statements: impl IntoIterator<Item = &'a Expr>,
        want: Want,
    ) -> Type {
        let (mut statements, mut subject, mut last) =
            (statements.into_iter().peekable(), None, Type::Nil);
        while let Some(statement) = statements.next() {
            let (want, matched_by) = match statements.peek().map(|next| &next.kind) {
                None => (want, None),
                Some(ExprKind::Match { subject: None, arms }) => (Want::Value, Some(arms)),
                Some(_) => (Want::Nothing, None),
            };
            last = match (&statement.kind, subject.take(), matched_by) {
                (ExprKind::Defer { .. }, ..) => self.infer(statement, Want::Value),
                (ExprKind::Match { subject: None, arms }, Some(subject), _) => {
                    let kind = self.arms(&subject, arms, statement.span, want);
                    self.record(statement, kind)
                }
                (_, _, Some(arms)) => self.subject(statement, arms),
                _ => self.infer(statement, want),
            };
            subject = matched_by.map(|_| last.clone());
        }
        last
    }

    fn branch(&mut self, block: &'a Block, want: Want) -> Type {
        self.region(Runs::AtMostOnce, |inference| inference.block(block, want))
    }

    pub(super) fn conditional(&mut self, expr: &'a Expr, want: Want) -> Type {
        let ExprKind::If { condition, then, otherwise, style } = &expr.kind else {
            return Type::Any;
        };
        self.value(condition);
        // What either branch gives may lose its type when they are joined.
        let want = if want == Want::Inspected { Want::Value } else { want };
        let first = self.branch(then, want);
        let Some(otherwise) = otherwise else {
            return if self.is_likely() { first.join(&Type::Nil) } else { Type::Any };
        };
        let compares = matches!(style, IfStyle::Operands | IfStyle::Keyword) && !self.in_script();
        let want = if compares && want != Want::Nothing { Want::Value } else { want.lenient() };
        let second = self.branch(otherwise, want);
        let (a, b) = (&first, &second);
        if compares && !(a.fits(b) || b.fits(a) || *a == Type::Nil || *b == Type::Nil) {
            let [this, other] = [b, a].map(|kind| self.reporter.kind(kind));
            let message =
                format!("this is `{this}`, but the other value of the ternary is `{other}`");
            let span = otherwise.last().map_or(expr.span, |last| last.ungrouped().span);
            self.refuse(
                Diagnostic::error(Code::T003, span, message).maybe_suggest(b.conversion_to(a)),
            );
        }
        a.join(b)
    }

    pub(super) fn guard(&mut self, condition: &'a Expr, value: &'a Expr) -> Type {
        self.value(condition);
        if let ExprKind::Reference(Name { text, span }) = &value.kind
            && !Type::Function(None).fits(self.returns())
        {
            let message = format!("this guard returns the function `{text}` without calling it");
            let error = Diagnostic::error(Code::T027, *span, message);
            return self.refuse(error.suggest(format!("give `{text}` its arguments")));
        }
        self.region(Runs::AtMostOnce, |inference| inference.leave(Some(value)))
    }

    /// `ret value`, or a guard's value.
    pub(super) fn leave(&mut self, value: Option<&'a Expr>) -> Type {
        let kind = value.map_or(Type::Nil, |value| self.infer(value, Want::Result(Severity::Lint)));
        if let Some(returns) = self.results.last_mut().filter(|_| self.flow.is_some()) {
            returns.early = returns.early.join(&kind).bounded();
        }
        self.jumped()
    }

    /// The type of a statement that goes elsewhere.
    pub(super) fn jumped(&self) -> Type {
        if self.is_likely() { Type::Never } else { Type::Any }
    }

    pub(super) fn deferred(&mut self, action: &'a Expr) -> Type {
        for snapshot in self.program.names.snapshots.get(action).into_iter().flatten() {
            let kind = self.type_of(snapshot.of.variable);
            self.note_site(Site::new(snapshot, Stage::Item), &kind);
            self.declare(snapshot.copy, &kind);
        }
        self.frame(&Frame::default(), Vec::new(), Type::Any, |inference| {
            inference.value(action).kind
        });
        Type::Nil
    }

    pub(super) fn loop_(&mut self, expr: &'a Expr, want: Want) -> Type {
        if want == Want::Nothing {
            self.types.discarded.insert(expr, ());
        }
        // In a function, a loop gives the value of the last turn that ran to its end.
        let want =
            if want == Want::Nothing || self.in_script() { Want::Nothing } else { Want::Value };
        let (names, item, body): (&[Name], _, _) = match &expr.kind {
            ExprKind::Each { names, items, body } => (names, self.loop_item(items), body),
            ExprKind::Range { name, start, end, step, body, .. } => {
                self.bounds([start, end].into_iter().chain(step));
                (std::slice::from_ref(name), Type::Number, body)
            }
            ExprKind::While { body, .. } => (&[], Type::Any, body),
            _ => return Type::Any,
        };
        self.region(Runs::Repeatedly, |inference| {
            if let ExprKind::While { condition, .. } = &expr.kind {
                inference.value(condition);
            }
            let parts = match names {
                [] | [_] => vec![item],
                [first, .., last] => {
                    inference.unpack(&Typed::supplied(item, first.span.to(last.span)), names.len())
                }
            };
            names.iter().zip(parts).for_each(|(name, kind)| inference.bind_name(name, &kind));
            inference.block(body, want);
        });
        Type::Any
    }

    pub(super) fn bounds(&mut self, bounds: impl IntoIterator<Item = &'a Box<Expr>>) {
        for bound in bounds {
            let bound = self.value(bound);
            self.expect(&bound, &Type::Number, Code::T014, |_| "a range counts in".to_owned());
        }
    }

    fn loop_item(&mut self, items: &'a Expr) -> Type {
        use Type::*;
        let kind = self.value(items).kind;
        if matches!(
            kind.plain(),
            Any | List(_) | Text | Map(_) | Record(_) | Anonymous(_) | Shaped(_)
        ) {
            return if self.is_likely() { kind.as_list().item() } else { kind.item() };
        }
        let message = format!("`@` cannot loop over `{}`", self.reporter.kind(&kind));
        let advice = (kind == Number).then(|| "to count, write `@i 0..n{..}`".to_owned());
        let advice = advice.or_else(|| kind.conversion_to(&Type::list(Any)));
        self.refuse(Diagnostic::error(Code::T014, items.span, message).maybe_suggest(advice))
    }

    /// `callee!` or `callee!!`; without a callee, `value.!` or `value.!!`.
    pub(super) fn unwrap(
        &mut self,
        kind: Type,
        mark: Unwrap,
        callee: Option<&Name>,
        span: Span,
    ) -> Type {
        if self.in_script() && mark == Unwrap::Propagate {
            return self.unwrapped(kind);
        }
        let (name, at) =
            callee.map_or(("this", span), |name| (self.reporter.name(&name.text), name.span));
        let (inner, failure) = match &kind {
            Type::Result(sides) => (sides.0.clone(), Type::result(Type::Any, Type::Any)),
            Type::Optional(inner) => ((**inner).clone(), Type::Nil),
            _ if kind.is_open() || self.in_script() => (Type::Any, Type::Any),
            _ => {
                let message =
                    format!("`{name}` gives `{}`, which cannot fail", self.reporter.kind(&kind));
                self.refuse(Diagnostic::error(Code::T025, at, message).suggest("remove the `!`"));
                return kind;
            }
        };
        let row = callee.and_then(|name| builtins::named(&name.text).general);
        let is_free = mark == Unwrap::Panic
            || row.is_some_and(|row| row.has(|it| matches!(it, Trait::UnwrapsAnywhere)));
        let returns = self.returns();
        let can_return = match failure {
            Type::Any => {
                returns.is_open() || matches!(returns, Type::Result(_) | Type::Optional(_))
            }
            _ => failure.fits(returns),
        };
        if !is_free && !can_return {
            let (passed, needed) =
                if failure == Type::Nil { ("nil", "O") } else { ("an Err", "R") };
            let message = format!(
                "`{name}!` may return {passed}, but the return type is `{}`",
                self.reporter.kind(returns)
            );
            let advice = format!(
                "write `{name}!!` to stop the program instead, or return an `{needed}` type"
            );
            self.refuse(Diagnostic::error(Code::T026, at, message).suggest(advice));
        }
        inner
    }

    /// What is left once a script has unwrapped a call's value.
    pub(super) fn unwrapped(&self, kind: Type) -> Type {
        match kind.ok_side() {
            Some(inner) => inner.clone(),
            None if self.is_likely() => kind,
            None => Type::Any,
        }
    }
}
