//! Higher-order builtins as loops, so that no Rust frame ever waits on an ilo function.

use super::access::item;
use super::builtin::Candidate;
use super::call::{Argument, Results};
use super::{
    Kept, Lowerer, Typed, branch, constant, nil, number, sequence, set, typed, with_type, wrap,
};
use crate::builtins::primitive::{Operator, Primitive};
use crate::builtins::{FormId, Step, Trait, Walk};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Callable, Const, Label, Node, Op, Stage};
use crate::syntax::ast::{Lambda, Name};

/// The function that a walk calls.
pub(super) enum Callback<'a> {
    Lambda(&'a Lambda, Span),
    Function(&'a Name),
    NamedLambda(&'a Name),
    Value(Kept),
}

/// The variables of one walk.
struct State {
    name: FormId,
    item: Kept,
    /// The result so far.
    total: Kept,
    /// Where a walk goes once it has its answer.
    done: Label,
    span: Span,
}

impl State {
    fn native(&self, run: Stage, args: Vec<Node>) -> Node {
        native(self.name, run, args, self.span)
    }
}

pub(super) fn native(name: FormId, run: Stage, args: Vec<Node>, span: Span) -> Node {
    Node::new(Op::Native(Callable::Builtin(name, run), args), span)
}

impl<'a> Lowerer<'a> {
    /// `args` has a placeholder for the function if `callback` is given.
    pub(super) fn walk(
        &mut self,
        form: &Candidate,
        walk: Walk,
        mut callback: Option<Callback<'a>>,
        args: Vec<Typed>,
        span: Span,
    ) -> Typed {
        let (name, function_at) = (form.id, form.form.function_param().unwrap_or(0));
        let mut types: Vec<Type> = args.iter().map(|arg| arg.kind.clone()).collect();
        let (mut statements, mut data) = (Vec::new(), Vec::new());
        for (position, (arg, (param, _))) in
            args.into_iter().zip(&form.signature.params).enumerate()
        {
            if position != function_at {
                data.push((param.as_str(), self.keep(arg, &mut statements)));
            } else if callback.is_none() {
                let kind = if arg.kind == Type::Text { Type::Any } else { arg.kind };
                let checked =
                    native(name, Stage::Check(Primitive::RequireFunction), vec![arg.node], span);
                callback =
                    Some(Callback::Value(self.keep(with_type(checked, kind), &mut statements)));
            }
        }
        let named = |wanted: &str| {
            data.iter().find(|(param, _)| *param == wanted).map(|(_, kept)| kept.get())
        };
        let all_data = || data.iter().map(|(_, kept)| kept.get().node).collect::<Vec<_>>();
        let (items, item_type) = match (walk.items, named("list")) {
            (None, Some(list)) => (
                native(name, Stage::Check(Primitive::RequireList), vec![list.node], span),
                list.kind.item(),
            ),
            (prepare, _) => (
                prepare.map_or(nil(span), |_| native(name, Stage::Before, all_data(), span)),
                Type::Any,
            ),
        };
        let item =
            Kept { var: self.new_variable("", item_type.is_scalar()), kind: item_type, span };
        let start = named("init").unwrap_or_else(|| first_total(walk.step, span));
        let mut total = self.keep(start, &mut statements);
        // A fold's total is of whatever type its function gives.
        total.kind = Type::Any;
        let state = State { name, item, total, done: self.new_label(), span };

        let mut call_args = match walk.step {
            Step::Fold => vec![state.total.get(), state.item.get()],
            Step::CollectPairs => (0..2)
                .map(|position| {
                    with_type(self::item(state.item.get().node, position, span), Type::Any)
                })
                .collect(),
            _ => vec![state.item.get()],
        };
        call_args.extend(named("ctx"));
        if let Some(Callback::Lambda(Lambda { body, .. }, _)) = &callback
            && let Some(test) = body.last()
            && matches!(walk.step, Step::Keep | Step::Count | Step::Find | Step::Any | Step::All)
        {
            self.warn_of_binding_as_test(test);
            self.warn_of_fixed_condition(test);
        }
        let earlier = self.diagnostics.len();
        let result = callback.map_or(with_type(nil(span), Type::Any), |callback| {
            self.apply(callback, call_args, name.name, span)
        });
        // The first error, at the call itself, is that the item cannot be taken apart.
        if let Some(error) = self.diagnostics.get_mut(earlier)
            && (error.code, error.span) == (Code::T023, Some(span))
            && form.row.has(|it| matches!(it, Trait::Orders))
        {
            let name = name.name;
            error.suggestion = Some(format!(
                "`{name}` takes the key of one item, not a comparison of two: `{name}{{_.age}}xs`; `rsort` puts the largest first"
            ));
        }
        self.check_callback(form, function_at, &result);
        types[function_at] = Type::function(Vec::new(), result.kind.clone());
        let body = Box::new(self.step_of(walk.step, result, &state));

        let each = Node::new(Op::Each { var: state.item.var, items: Box::new(items), body }, span);
        let mut outcome = state.total.get().node;
        if walk.step == Step::CollectOks {
            outcome = wrap(outcome, Op::Ok);
        }
        outcome = self.labelled(state.done, sequence(vec![each], outcome));
        if walk.finish.is_some() {
            outcome = state.native(Stage::After, all_data().into_iter().chain([outcome]).collect());
        }
        with_type(sequence(statements, outcome), form.result(types.iter()))
    }

    fn apply(
        &mut self,
        callback: Callback<'a>,
        args: Vec<Typed>,
        caller: &str,
        span: Span,
    ) -> Typed {
        let lowered = |args: Vec<Typed>| args.into_iter().map(Argument::Lowered).collect();
        let result = match callback {
            Callback::Function(name) => {
                return self.call_by_name(name, lowered(args), name.span, Results::Usual);
            }
            Callback::NamedLambda(name) => {
                return self.call_variable(name, lowered(args), name.span, Results::Usual);
            }
            Callback::Lambda(lambda, span) => self.inline(lambda, args, caller, span),
            Callback::Value(function) => {
                self.call_value(function.get(), "this function", args, span)
            }
        };
        if self.in_script() && self.script.makes_results {
            self.unwrap_in_script(result, caller, span)
        } else {
            result
        }
    }

    fn check_callback(&mut self, form: &Candidate, position: usize, result: &Typed) {
        let Type::Function(Some(wanted)) = &form.signature.params[position].1 else { return };
        if !self.in_script() && !result.kind.fits(&wanted.returns) {
            let message = format!(
                "`{}` needs a function that gives `{}`, but this gives `{}`",
                form.row.name,
                wanted.returns.erased(),
                result.kind
            );
            self.report(Diagnostic::error(Code::T013, result.node.span, message));
        }
    }

    /// What one turn does with the function's result.
    fn step_of(&mut self, step: Step, result: Typed, state: &State) -> Node {
        let (span, dialect) = (state.span, self.dialect);
        let combine = |op, value: Node| {
            set(
                state.total.var,
                Node::new(
                    Op::Binary(dialect.operation(op), state.total.node(), Box::new(value)),
                    span,
                ),
            )
        };
        let needs_check = !self.in_script() && !gives_bool(&result.node);
        let test = |result: Node| {
            if needs_check {
                state.native(Stage::Check(Primitive::RequireBool), vec![result])
            } else {
                result
            }
        };
        let mut answer = |value| self.exit(state.done, value, span);
        match step {
            Step::Collect | Step::CollectPairs => combine(Operator::Append, result.node),
            Step::Fold => set(state.total.var, result.node),
            Step::Keep => branch(
                test(result.node),
                combine(Operator::Append, state.item.get().node),
                nil(span),
            ),
            Step::Count => {
                branch(test(result.node), combine(Operator::Add, number(1, span)), nil(span))
            }
            Step::Find => branch(result.node, answer(state.item.get().node), nil(span)),
            Step::Any => branch(result.node, answer(constant(Const::Bool(true), span)), nil(span)),
            Step::All => branch(result.node, nil(span), answer(constant(Const::Bool(false), span))),
            Step::CollectOks => {
                let checked = if self.in_script() {
                    result.node
                } else {
                    state.native(Stage::Check(Primitive::RequireResult), vec![result.node])
                };
                combine(
                    Operator::Append,
                    self.unwrapping(checked, false, Type::Any, |lowerer, failure| {
                        lowerer.exit(state.done, failure, span)
                    })
                    .node,
                )
            }
        }
    }
}

fn first_total(step: Step, span: Span) -> Typed {
    match step {
        Step::Count => typed(Op::Const(Const::Number(0.0)), span, Type::Number),
        Step::Any | Step::All => typed(Op::Const(Const::Bool(step == Step::All)), span, Type::Bool),
        Step::Find | Step::Fold => with_type(nil(span), Type::Any),
        Step::Collect | Step::CollectPairs | Step::CollectOks | Step::Keep => {
            typed(Op::List(Vec::new()), span, Type::Any)
        }
    }
}

/// Whether the node's value is a bool whatever its operands are.
fn gives_bool(node: &Node) -> bool {
    crate::runtime::stack::descend(|| match &node.op {
        Op::Const(Const::Bool(_)) | Op::Not(_) | Op::Test(..) => true,
        Op::Binary(op, ..) => op.operator.is_comparison(),
        Op::And(a, b) | Op::Or(a, b) => gives_bool(a) && gives_bool(b),
        Op::Block(nodes) => nodes.last().is_some_and(gives_bool),
        _ => false,
    })
}
