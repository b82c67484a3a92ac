//! Builtins that call a function until it works, as loops.

use super::Lowerer;
use super::build::{Kept, branch, constant, hinted, item, nil, number, sequence, wrap};
use super::builtin::Invocation;
use super::iterate::Caller;
use crate::builtins::Repeat;
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::ir::{Catches, Const, Label, Node, Op, Stage};
use crate::types::{Class, Hint};

impl Lowerer<'_, '_> {
    pub(super) fn repeat(&mut self, mut call: Invocation, repeat: Repeat) -> Node {
        let caller = Caller::of(&call);
        let function_at = caller.form.form().function_param().unwrap_or(0);
        let fallback = call.args.split_off(function_at + 1).pop().map(|(node, _)| node);
        let (mut statements, mut args) = (Vec::new(), Vec::new());
        for (position, (arg, hint)) in call.args.into_iter().enumerate() {
            let arg = if position == function_at {
                caller.check(Primitive::RequireFunction, arg)
            } else {
                arg
            };
            args.push(self.keep(arg, hint, &mut statements));
        }
        let repeated = match repeat {
            Repeat::Update { .. } => self.update_loop(caller, args[0], args[1]),
            Repeat::Retry { .. } => {
                statements.push(caller.stage(Stage::Before, vec![args[0].get(), args[1].get()]));
                self.retry_loop(caller, [args[0], args[1], args[2]], fallback)
            }
        };
        sequence(statements, repeated)
    }

    fn update_loop(&mut self, caller: Caller, key: Kept, function: Kept) -> Node {
        let (span, done, mut turn) = (caller.span, self.new_label(), Vec::new());
        let read =
            self.keep(caller.stage(Stage::Before, vec![key.get()]), Hint::default(), &mut turn);
        let new = Node::new(Op::CallValue(function.boxed(), vec![item(read.get(), 0, span)]), span);
        let new = self.function_result(new, caller);
        let hint = Hint { is_scalar: new.is_scalar, ..Hint::default() };
        let new = self.keep(new, hint, &mut turn);
        let commit =
            caller.stage(Stage::After, vec![key.get(), item(read.get(), 1, span), new.get()]);
        let last = branch(commit, self.exit(done, new.get(), span), nil(span));
        let (condition, body) =
            (Box::new(constant(Const::Bool(true), span)), Box::new(sequence(turn, last)));
        hinted(self.labelled(done, Node::new(Op::While { condition, body }, span)), hint)
    }

    /// Without a fallback the last try is an ordinary call, so its Err or fault is the program's.
    fn retry_loop(
        &mut self,
        caller: Caller,
        [times, delay, function]: [Kept; 3],
        fallback: Option<Node>,
    ) -> Node {
        let (span, done) = (caller.span, self.new_label());
        let attempt = self.guarded_try(caller, function, fallback.is_some(), done);
        let repeated = Op::Range {
            var: self.temporary(),
            start: Box::new(number(0, span)),
            end: times.boxed(),
            step: Box::new(number(1, span)),
            body: Box::new(sequence(vec![attempt], caller.stage(Stage::After, vec![delay.get()]))),
        };
        let mut tries = vec![Node::new(repeated, span)];
        let Some(fallback) = fallback else {
            let last = Node::new(Op::CallValue(function.boxed(), Vec::new()), span);
            let result =
                self.labelled(done, sequence(tries, hinted(last, self.hints.at(caller.site))));
            return self.function_result(result, caller);
        };
        tries.push(self.guarded_try(caller, function, true, done));
        self.labelled(done, sequence(tries, fallback))
    }

    /// Goes to `done` unless the function faults or gives an Err.
    fn guarded_try(&mut self, caller: Caller, function: Kept, unwraps: bool, done: Label) -> Node {
        let (span, mut statements) = (caller.span, Vec::new());
        let tried = Node::new(Op::CallValue(function.boxed(), Vec::new()), span);
        let caught = wrap(wrap(tried, Op::Ok), |it| Op::Catch(Catches::All, it));
        let caught = self.keep(caught, Hint::default(), &mut statements);
        let result = || wrap(caught.get(), Op::Payload);
        let is = |test, value| wrap(value, |it| Op::Test(test, it));
        let value = if unwraps {
            branch(is(Test::Ok, result()), wrap(result(), Op::Payload), result())
        } else {
            result()
        };
        let unless_err = branch(is(Test::Err, result()), nil(span), self.exit(done, value, span));
        sequence(statements, branch(is(Test::Ok, caught.get()), unless_err, nil(span)))
    }

    fn function_result(&mut self, value: Node, caller: Caller) -> Node {
        let may_be_result =
            matches!(self.hints.at(caller.site).class, Class::Unknown | Class::Result);
        self.call_result(value, caller.site, may_be_result, caller.form.name, caller.span)
    }
}
