//! Builtins that call a function until it works, as loops: no Rust frame may wait on an ilo function.

use super::access::item;
use super::builtin::Candidate;
use super::walk::native;
use super::{Kept, Lowerer, Typed, branch, constant, nil, number, sequence, with_type, wrap};
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::builtins::{FormId, Repeat};
use crate::check::types::Type;
use crate::diagnostic::Span;
use crate::ir::{Catches, Const, Node, Op, Stage};

impl Lowerer<'_> {
    pub(super) fn repeat(
        &mut self,
        form: &Candidate,
        repeat: Repeat,
        mut args: Vec<Typed>,
        span: Span,
    ) -> Typed {
        let (name, function_at) = (form.id, form.form.function_param().unwrap_or(0));
        let fallback = args.split_off(function_at + 1).pop();
        let (mut statements, mut kept) = (Vec::new(), Vec::new());
        for (position, mut arg) in args.into_iter().enumerate() {
            if position == function_at {
                let kind = if arg.kind == Type::Text { Type::Any } else { arg.kind };
                arg = with_type(
                    native(name, Stage::Check(Primitive::RequireFunction), vec![arg.node], span),
                    kind,
                );
            }
            kept.push(self.keep(arg, &mut statements));
        }
        let call = Call { name, args: kept, span };
        let Typed { node, kind } = match repeat {
            Repeat::Update { .. } => self.update_loop(&call, Stage::Before, Stage::After),
            Repeat::Retry { .. } => {
                statements.push(call.native(Stage::Before, vec![call.arg(0), call.arg(1)]));
                self.retry_loop(&call, Stage::After, fallback)
            }
        };
        with_type(sequence(statements, node), kind)
    }

    fn update_loop(&mut self, call: &Call, read: Stage, commit: Stage) -> Typed {
        let (span, done, mut turn) = (call.span, self.new_label(), Vec::new());
        let seen = self.keep(with_type(call.native(read, vec![call.arg(0)]), Type::Any), &mut turn);
        let old = with_type(item(seen.get().node, 0, span), Type::Any);
        let new = self.call_value(call.args[1].get(), "this function", vec![old], span);
        let new = self.unwrapped_if_script(new, call);
        let new = self.keep(new, &mut turn);
        let change = vec![call.arg(0), item(seen.get().node, 1, span), new.get().node];
        let last =
            branch(call.native(commit, change), self.exit(done, new.get().node, span), nil(span));
        let condition = Box::new(constant(Const::Bool(true), span));
        let repeated = Op::While { condition, body: Box::new(sequence(turn, last)) };
        with_type(self.labelled(done, Node::new(repeated, span)), new.kind)
    }

    /// Without a fallback the last try is an ordinary call, so its Err or fault is the program's.
    fn retry_loop(&mut self, call: &Call, pause: Stage, fallback: Option<Typed>) -> Typed {
        let (span, done) = (call.span, self.new_label());
        let last_try = self.call_value(call.args[2].get(), "this function", Vec::new(), span);
        let guarded_try = |lowerer: &mut Self| {
            let mut statements = Vec::new();
            let tried = Node::new(Op::CallValue(call.args[2].node(), Vec::new()), span);
            let caught = wrap(wrap(tried, Op::Ok), |it| Op::Catch(Catches::All, it));
            let caught = lowerer.keep(with_type(caught, Type::Any), &mut statements);
            let result = || wrap(caught.get().node, Op::Payload);
            let is = |test, value| wrap(value, |it| Op::Test(test, it));
            let value = match fallback {
                Some(_) => branch(is(Test::Ok, result()), wrap(result(), Op::Payload), result()),
                None => result(),
            };
            let unless_err =
                branch(is(Test::Err, result()), nil(span), lowerer.exit(done, value, span));
            sequence(statements, branch(is(Test::Ok, caught.get().node), unless_err, nil(span)))
        };
        let turn = sequence(vec![guarded_try(self)], call.native(pause, vec![call.arg(1)]));
        let repeated = Op::Range {
            var: self.new_variable("", true),
            start: Box::new(number(0, span)),
            end: call.args[0].node(),
            step: Box::new(number(1, span)),
            body: Box::new(turn),
        };
        let mut tries = vec![Node::new(repeated, span)];
        tries.extend(fallback.is_some().then(|| guarded_try(self)));
        let Some(fallback) = fallback else {
            let result = self.labelled(done, sequence(tries, last_try.node));
            return self.unwrapped_if_script(with_type(result, last_try.kind), call);
        };
        let kind = match &last_try.kind {
            Type::Result(sides) => sides.0.join(&fallback.kind),
            kind => kind.join(&fallback.kind),
        };
        with_type(self.labelled(done, sequence(tries, fallback.node)), kind)
    }

    fn unwrapped_if_script(&mut self, value: Typed, call: &Call) -> Typed {
        match self.in_script() && (value.kind.is_open() || matches!(value.kind, Type::Result(_))) {
            true => self.unwrap_in_script(value, call.name.name, call.span),
            false => value,
        }
    }
}

/// A call whose arguments, up to its function, have been evaluated.
struct Call {
    name: FormId,
    args: Vec<Kept>,
    span: Span,
}

impl Call {
    fn arg(&self, position: usize) -> Node {
        self.args[position].get().node
    }

    fn native(&self, run: Stage, args: Vec<Node>) -> Node {
        native(self.name, run, args, self.span)
    }
}
