//! Higher-order builtins as loops, so that no Rust frame ever waits on an ilo function.

use super::Lowerer;
use super::build::{
    Kept, branch, constant, hinted, item, native, nil, number, sequence, set, wrap,
};
use super::builtin::Invocation;
use super::call::{Argument, Results};
use crate::builtins::primitive::{Operator, Primitive};
use crate::builtins::{FormId, Iteration, Step};
use crate::diagnostic::Span;
use crate::ir::{Callable, Const, Label, Node, Op, Stage};
use crate::resolve::DirectCallback;
use crate::runtime::stack::descend;
use crate::types::{self, Hint, Site};

/// The function that a builtin calls for each item.
pub(super) enum Callback<'a> {
    Direct(DirectCallback<'a>),
    Value(Kept),
}

/// One use of a builtin that is lowered to a loop.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub form: FormId,
    /// Of what its function gives.
    pub site: Site,
    pub span: Span,
}

impl Caller {
    pub fn of(call: &Invocation) -> Caller {
        let site = Site::new(call.name, types::Stage::Callback);
        Caller { form: call.overloads.first().0, site, span: call.span }
    }

    pub fn stage(self, stage: Stage, args: Vec<Node>) -> Node {
        native(Callable::Builtin(self.form, stage), args, self.span)
    }

    pub fn check(self, check: Primitive, value: Node) -> Node {
        self.stage(Stage::Check(check), vec![value])
    }
}

/// The variables of one loop.
struct Progress {
    item: Kept,
    /// The result so far.
    total: Kept,
    /// Where it goes once it has its answer.
    done: Label,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn iterate(&mut self, call: Invocation<'a, '_>, iteration: Iteration) -> Node {
        let caller = Caller::of(&call);
        let Invocation { overloads, name, args, mut callback, span } = call;
        let (mut statements, mut data) = (Vec::new(), Vec::new());
        for (position, ((arg, hint), (param, _))) in
            args.into_iter().zip(&overloads.first().1.params).enumerate()
        {
            if overloads.callback() != Some(position) {
                data.push((param.as_str(), self.keep(arg, hint, &mut statements)));
            } else if callback.is_none() {
                let checked = caller.check(Primitive::RequireFunction, arg);
                callback =
                    Some(Callback::Value(self.keep(checked, Hint::default(), &mut statements)));
            }
        }
        let named = |wanted: &str| data.iter().find(|(param, _)| *param == wanted).map(|it| it.1);
        let all_data = || data.iter().map(|(_, kept)| kept.get());
        let items = match named("list").filter(|_| iteration.items.is_none()) {
            Some(list) => caller.check(Primitive::RequireList, list.get()),
            None => caller.stage(Stage::Before, all_data().collect()),
        };
        let each = Kept {
            var: self.temporary(),
            hint: self.hints.at(Site::new(name, types::Stage::Item)),
            span,
        };
        let first = named("init").map_or_else(|| first_total(iteration.step, span), Kept::get);
        let total = self.keep(first, Hint::default(), &mut statements);
        let progress = Progress { item: each, total, done: self.new_label() };
        let latest =
            (iteration.step == Step::Scan).then(|| Kept { var: self.temporary(), ..total });
        let mut given: Vec<Argument> = match iteration.step {
            Step::Scan => vec![latest.unwrap_or(total).into(), each.into()],
            Step::Fold => vec![total.into(), each.into()],
            Step::CollectPairs => {
                (0..2).map(|position| item(each.get(), position, span).into()).collect()
            }
            _ => vec![each.into()],
        };
        given.extend(named("ctx").map(Argument::from));
        let mut result = callback.map_or(nil(span), |callback| self.apply(callback, given, caller));
        if let Some(latest) = latest {
            // While there is no result, the list of them is false.
            result = sequence(
                vec![set(latest.var, branch(total.get(), result, each.get()))],
                latest.get(),
            );
        }
        let body = Box::new(self.step(iteration.step, result, &progress, caller));
        let turns = Node::new(Op::Each { var: each.var, items: Box::new(items), body }, span);
        let outcome = if iteration.step == Step::CollectOks {
            wrap(total.get(), Op::Ok)
        } else {
            total.get()
        };
        let mut outcome = self.labelled(progress.done, sequence(vec![turns], outcome));
        if iteration.finish.is_some() {
            outcome = caller.stage(Stage::After, all_data().chain([outcome]).collect());
        }
        sequence(statements, outcome)
    }

    fn apply(&mut self, callback: Callback<'a>, args: Vec<Argument<'a>>, caller: Caller) -> Node {
        let result = match callback {
            Callback::Direct(DirectCallback::Function(name)) => {
                return self.call_named(self.named(name), name, args, name.span, Results::Usual);
            }
            Callback::Direct(DirectCallback::NamedLambda(name)) => {
                return self.call_variable(name, args, name.span, Results::Usual);
            }
            Callback::Direct(DirectCallback::Lambda(lambda, span)) => {
                let args = self.arguments(args);
                self.inline(lambda, args, span)
            }
            Callback::Value(function) => {
                Node::new(Op::CallValue(function.boxed(), self.arguments(args)), caller.span)
            }
        };
        let may_be_result = self.hints.lambda_may_give_result(caller.site);
        self.call_result(result, caller.site, may_be_result, caller.form.name, caller.span)
    }

    /// What one turn does with the function's result.
    fn step(&mut self, step: Step, result: Node, progress: &Progress, caller: Caller) -> Node {
        let (&Progress { item, total, done }, span) = (progress, caller.span);
        let combine = |lowerer: &Self, op, value| {
            set(total.var, lowerer.binary(op, total.get(), value, span))
        };
        let needs_check = !self.in_script() && !gives_bool(&result);
        let test = |result| {
            if needs_check { caller.check(Primitive::RequireBool, result) } else { result }
        };
        let truth = |truth| constant(Const::Bool(truth), span);
        match step {
            Step::Collect | Step::CollectPairs | Step::Scan => {
                combine(self, Operator::Append, result)
            }
            Step::Fold => set(total.var, result),
            Step::Keep => {
                branch(test(result), combine(self, Operator::Append, item.get()), nil(span))
            }
            Step::Count => {
                branch(test(result), combine(self, Operator::Add, number(1, span)), nil(span))
            }
            Step::Find => branch(result, self.exit(done, item.get(), span), nil(span)),
            Step::Any => branch(result, self.exit(done, truth(true), span), nil(span)),
            Step::All => branch(result, nil(span), self.exit(done, truth(false), span)),
            Step::CollectOks => {
                let checked = if self.in_script() {
                    result
                } else {
                    caller.check(Primitive::RequireResult, result)
                };
                let value = self.unwrapping(checked, false, |lowerer, failure| {
                    lowerer.exit(done, failure, span)
                });
                combine(self, Operator::Append, value)
            }
        }
    }
}

fn first_total(step: Step, span: Span) -> Node {
    let scalar = |value| hinted(constant(value, span), Hint { is_scalar: true, ..Hint::default() });
    match step {
        Step::Count => scalar(Const::Number(0.0)),
        Step::Any | Step::All => scalar(Const::Bool(step == Step::All)),
        Step::Find | Step::Fold => nil(span),
        Step::Collect | Step::CollectPairs | Step::CollectOks | Step::Keep | Step::Scan => {
            Node::new(Op::List(Vec::new()), span)
        }
    }
}

/// Whether the node's value is a bool whatever its operands are.
fn gives_bool(node: &Node) -> bool {
    descend(|| match &node.op {
        Op::Const(Const::Bool(_)) | Op::Not(_) | Op::Test(..) => true,
        Op::Binary(operation, ..) => operation.operator.is_comparison(),
        Op::And(a, b) | Op::Or(a, b) => gives_bool(a) && gives_bool(b),
        Op::Block(nodes) => nodes.last().is_some_and(gives_bool),
        _ => false,
    })
}
