//! `!`, `!!`, and a script's unwrapping of every call.

use super::{Lowerer, Typed, primitive, text, typed};
use crate::builtins::primitive::Primitive;
use crate::builtins::{self, Trait};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Node, Op};
use crate::syntax::ast::{Name, Unwrap};

impl Lowerer<'_> {
    /// `callee!` or `callee!!`; without a callee, `value.!` or `value.!!`.
    pub(super) fn unwrap(
        &mut self,
        value: Typed,
        mark: Unwrap,
        callee: Option<&Name>,
        span: Span,
    ) -> Typed {
        let (name, at) = callee.map_or(("this", span), |name| (name.text.as_str(), name.span));
        if self.in_script() && mark == Unwrap::Propagate {
            return self.unwrap_in_script(value, name, span);
        }
        let (kind, failure) = match &value.kind {
            Type::Result(sides) => (sides.0.clone(), Type::result(Type::Any, Type::Any)),
            Type::Optional(inner) => ((**inner).clone(), Type::Nil),
            kind if kind.is_open() || self.in_script() => (Type::Any, Type::Any),
            kind => {
                let error = Diagnostic::error(
                    Code::T025,
                    at,
                    format!("`{name}` gives `{kind}`, which cannot fail"),
                );
                self.report(error.suggest("remove the `!`"));
                return value;
            }
        };
        if mark == Unwrap::Panic {
            return self.unwrapping(value.node, true, kind, |_, failure| {
                primitive(Primitive::PanicUnwrap, vec![failure], span)
            });
        }
        let is_free = builtins::named(name)
            .general
            .is_some_and(|row| row.has(|it| matches!(it, Trait::UnwrapsAnywhere)));
        let returns = &self.frame().returns;
        if !(is_free
            || failure.fits(returns)
                && (failure != Type::Any
                    || returns.is_open()
                    || matches!(returns, Type::Result(_) | Type::Optional(_))))
        {
            let (passed, needed) =
                if failure == Type::Nil { ("nil", "O") } else { ("an Err", "R") };
            let error = Diagnostic::error(
                Code::T026,
                at,
                format!("`{name}!` may return {passed}, but the return type is `{returns}`"),
            );
            self.report(error.suggest(format!(
                "write `{name}!!` to stop the program instead, or return an `{needed}` type"
            )));
        }
        self.unwrapping(value.node, true, kind, |lowerer, failure| lowerer.leave(failure, span))
    }

    /// An Ok gives its value and an Err stops the script. Anything else is left as it is.
    pub(super) fn unwrap_in_script(&mut self, value: Typed, callee: &str, span: Span) -> Typed {
        let kind = match value.kind.plain() {
            Type::Result(sides) => sides.0.clone(),
            _ => Type::Any,
        };
        self.unwrapping(value.node, false, kind, |_, failure| {
            primitive(Primitive::ScriptFailure, vec![failure, text(callee, span)], span)
        })
    }

    pub(super) fn unwrapping(
        &mut self,
        value: Node,
        nil_fails: bool,
        kind: Type,
        on_failure: impl FnOnce(&mut Self, Node) -> Node,
    ) -> Typed {
        let span = value.span;
        let failure = self.frame().failure.unwrap_or_else(|| self.new_variable("", false));
        self.frame().failure = Some(failure);
        let on_failure = Box::new(on_failure(self, Node::new(Op::Get(failure), span)));
        typed(Op::Unwrap { value: Box::new(value), nil_fails, failure, on_failure }, span, kind)
    }
}
