//! `!`, `!!`, and a script's unwrapping of every call.

use super::Lowerer;
use super::build::{hinted, primitive, text};
use crate::builtins::primitive::Primitive;
use crate::diagnostic::Span;
use crate::ir::{Node, Op};
use crate::syntax::ast::Unwrap;
use crate::types::Site;

impl Lowerer<'_, '_> {
    /// `callee!` or `callee!!`, and `value.!` or `value.!!`.
    pub(super) fn unwrap(&mut self, value: Node, mark: Unwrap, callee: &str, span: Span) -> Node {
        match mark {
            Unwrap::Propagate if self.in_script() => self.unwrap_or_stop(value, callee, span),
            Unwrap::Propagate => {
                self.unwrapping(value, true, |lowerer, failure| lowerer.leave(failure, span))
            }
            Unwrap::Panic => self.unwrapping(value, true, |_, failure| {
                primitive(Primitive::PanicUnwrap, vec![failure], span)
            }),
        }
    }

    /// The value of the call at `site`, which a script unwraps if it `may_be_result`.
    pub(super) fn call_result(
        &mut self,
        value: Node,
        site: Site,
        may_be_result: bool,
        callee: &str,
        span: Span,
    ) -> Node {
        let value = hinted(value, self.hints.at(site));
        if !(self.in_script() && may_be_result) {
            return value;
        }
        hinted(self.unwrap_or_stop(value, callee, span), self.hints.unwrapped_at(site))
    }

    /// An Ok gives its value and an Err stops the script. Anything else is left as it is.
    fn unwrap_or_stop(&mut self, value: Node, callee: &str, span: Span) -> Node {
        self.unwrapping(value, false, |_, failure| {
            primitive(Primitive::ScriptFailure, vec![failure, text(callee, span)], span)
        })
    }

    pub(super) fn unwrapping(
        &mut self,
        value: Node,
        nil_fails: bool,
        on_failure: impl FnOnce(&mut Self, Node) -> Node,
    ) -> Node {
        let span = value.span;
        let failure = self.frame().failure.unwrap_or_else(|| self.temporary());
        self.frame().failure = Some(failure);
        let on_failure = Box::new(on_failure(self, Node::new(Op::Get(failure), span)));
        Node::new(Op::Unwrap { value: Box::new(value), nil_fails, failure, on_failure }, span)
    }
}
