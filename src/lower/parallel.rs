//! `par-map`, which only an engine can run, but for the one case that is a way to catch a fault.

use super::Lowerer;
use super::build::{branch, primitive, sequence, wrap};
use super::builtin::Invocation;
use super::iterate::Caller;
use crate::builtins::Run;
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::ir::{Catches, Node, Op};
use crate::types::Hint;

impl Lowerer<'_, '_> {
    /// `par-map f [x]` as a plain call, in which a task may wait. Only a program with tasks needs that.
    pub(super) fn guarded_call(&mut self, call: &mut Invocation) -> Option<Node> {
        let is_parallel = matches!(call.overloads.first().0.form().run, Run::Parallel);
        if !(is_parallel && self.program.has_tasks) {
            return None;
        }
        let (caller, span, mut statements) = (Caller::of(call), call.span, Vec::new());
        let [(function, _), (Node { op: Op::List(items), .. }, _)] = &mut call.args[..] else {
            return None;
        };
        let [item] = &mut items[..] else { return None };
        let function = caller.check(Primitive::RequireFunction, std::mem::take(function));
        let [function, item] = [function, std::mem::take(item)]
            .map(|node| self.keep(node, Hint::default(), &mut statements));
        let tried =
            wrap(Node::new(Op::CallValue(function.boxed(), vec![item.get()]), span), Op::Ok);
        let caught = wrap(tried, |it| Op::Catch(Catches::All, it));
        let caught = self.keep(caught, Hint::default(), &mut statements);
        let failure = primitive(Primitive::Caught, Vec::new(), span);
        let result = branch(caught.is(Test::Ok, span), caught.get(), failure);
        Some(sequence(statements, Node::new(Op::List(vec![result]), span)))
    }
}
