//! Calls of builtins: choosing a form, and converting a script's arguments for it.

use super::Lowerer;
use super::build::{Kept, both, branch, native, nil, primitive, sequence, wrap};
use super::call::{Argument, Results};
use super::iterate::Callback;
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::builtins::{Intrinsic, Run, Trait};
use crate::diagnostic::Span;
use crate::ir::{Callable, Node, Op, Stage};
use crate::resolve::{Conversion, Overloads};
use crate::syntax::ast::{Expr, ExprKind, Name, Piece};
use crate::types::{Class, Hint};

/// A call of a builtin whose arguments have been lowered.
pub(super) struct Invocation<'a, 'n> {
    pub overloads: Overloads,
    pub name: &'n Name,
    /// It has a placeholder for the function if `callback` is given.
    pub args: Vec<(Node, Hint)>,
    pub callback: Option<Callback<'a>>,
    pub span: Span,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn call_builtin(
        &mut self,
        overloads: Overloads,
        name: &Name,
        mut args: Vec<Argument<'a>>,
        span: Span,
        results: Results,
    ) -> Node {
        let row = overloads.row();
        if let Some(pieces) = args.first().and_then(pieces_of).filter(|it| self.may_hold_braces(it))
            && args.len() > 1
            && row.has(|it| matches!(it, Trait::FillsPlaceholders))
        {
            let fill = Callable::Builtin(overloads.first().0, Stage::Whole);
            return self.fill_around_slots(fill, pieces, args.split_off(1), span);
        }
        if let (Run::Typed(_), Some(&Argument::Written(last))) =
            (overloads.first().0.form().run, args.last())
        {
            args.pop();
            args.push(Argument::Lowered(self.spelled_type(last), READY));
        }
        let mut call = Invocation { overloads, name, args: Vec::new(), callback: None, span };
        for (position, arg) in args.into_iter().enumerate() {
            let binds_slots = row.has(|it| matches!(it, Trait::BindsSlots(at) if *at == position));
            let lowered = match (&arg, pieces_of(&arg)) {
                (&Argument::Written(expr), _)
                    if call.overloads.callback() == Some(position)
                        && let Some(direct) = self.source.names.direct_callback(expr) =>
                {
                    call.callback = Some(Callback::Direct(direct));
                    (nil(expr.span), Hint { class: Class::Function, is_scalar: false })
                }
                (_, Some(pieces)) if binds_slots => (self.bound_slots(pieces, span), READY),
                _ => self.argument(arg),
            };
            call.args.push(lowered);
        }
        self.choose_form(call, results)
    }

    /// Where a function is optional, the argument is one if its value is, and no number is in the
    /// place of the list.
    fn choose_form(&mut self, call: Invocation<'a, '_>, results: Results) -> Node {
        let Some((with, without)) = call.overloads.split() else {
            return self.invoke(call, results);
        };
        let (function_at, list_at) =
            (with.callback().unwrap_or(0), with.first().1.position_of("list"));
        let function = call.args[function_at].1;
        if function.class == Class::Function {
            return self.invoke(Invocation { overloads: with, ..call }, results);
        }
        if !self.hints.may_be_function(function)
            || list_at.is_some_and(|at| call.args[at].1.class == Class::Number)
        {
            return self.invoke(Invocation { overloads: without, ..call }, results);
        }
        let (Invocation { name, args, span, .. }, mut statements) = (call, Vec::new());
        let kept: Vec<Kept> =
            args.into_iter().map(|(node, hint)| self.keep(node, hint, &mut statements)).collect();
        let mut test = primitive(Primitive::IsFunction, vec![kept[function_at].get()], span);
        if let Some(at) = list_at {
            test = both(wrap(kept[at].is(Test::Number, span), Op::Not), test);
        }
        let [then, otherwise] = [with, without].map(|overloads| {
            let args = kept.iter().map(|it| (it.get(), it.hint)).collect();
            self.invoke(Invocation { overloads, name, args, callback: None, span }, results)
        });
        sequence(statements, branch(test, then, otherwise))
    }

    fn invoke(&mut self, mut call: Invocation<'a, '_>, results: Results) -> Node {
        if let Some(guarded) = self.guarded_call(&mut call) {
            return guarded;
        }
        if self.in_script() {
            let args = std::mem::take(&mut call.args).into_iter().enumerate();
            call.args =
                args.map(|(at, arg)| converted(arg, call.overloads.conversion(at))).collect();
        }
        let (id, span) = (call.overloads.first().0, call.span);
        let nodes = |args: Vec<(Node, Hint)>| args.into_iter().map(|(node, _)| node).collect();
        let stage = match results {
            Results::Streamed if Stage::Streamed.of(id).is_some() => Stage::Streamed,
            _ if self.is_published_call(id, call.args.first().map(|it| &it.0)) => Stage::Published,
            _ => Stage::Whole,
        };
        let whole = Callable::Builtin(id, stage);
        match id.form().run {
            Run::Native(_) | Run::Typed(_) => native(whole, nodes(call.args), span),
            Run::Fast(intrinsic, _) => {
                let first = self.read_before_storing(intrinsic, &mut call.args);
                sequence(first, native(whole, nodes(call.args), span))
            }
            Run::Parallel => Node::new(Op::Parallel(nodes(call.args)), span),
            Run::Spawn => Node::new(Op::Spawn(nodes(call.args)), span),
            Run::Iterate(iteration) => self.iterate(call, iteration),
            Run::Repeat(repeat) => self.repeat(call, repeat),
        }
    }

    /// The swap `lst (lst xs i (at xs j)) j (at xs i)` reads `xs` after it has stored in it, and so would
    /// copy it. Where no effect could tell, the later arguments are evaluated first.
    fn read_before_storing(
        &mut self,
        intrinsic: Intrinsic,
        args: &mut [(Node, Hint)],
    ) -> Vec<Node> {
        let stores = |intrinsic| matches!(intrinsic, Some(Intrinsic::SetItem | Intrinsic::MapSet));
        let is_chain = stores(Some(intrinsic))
            && matches!(&args[0].0.op, Op::Native(inner, _) if stores(inner.intrinsic()));
        let mut first = Vec::new();
        if is_chain && args.iter().all(|(node, _)| only_computes(node, 8)) {
            for (node, hint) in &mut args[1..] {
                *node = self.keep(std::mem::take(node), *hint, &mut first).get();
            }
        }
        first
    }
}

/// The hint of an argument that is made for its builtin, and so is never converted.
const READY: Hint = Hint { class: Class::Other, is_scalar: false };

fn pieces_of<'a>(arg: &Argument<'a>) -> Option<&'a [Piece]> {
    let &Argument::Written(expr) = arg else { return None };
    if let Expr { kind: ExprKind::Template(pieces), .. } = expr.ungrouped() {
        Some(pieces)
    } else {
        None
    }
}

/// A script's argument, converted if it may be of a kind that no form takes in its position.
fn converted((node, hint): (Node, Hint), conversion: Conversion) -> (Node, Hint) {
    let may_be = |class| hint.class == class || hint.class == Class::Unknown;
    let (number, text, map) = (
        conversion.number_to_text && may_be(Class::Number),
        conversion.text_to_list && may_be(Class::Text),
        conversion.map_to_list && may_be(Class::Map),
    );
    let convert = match (number, text, map) {
        (false, false, false) => return (node, hint),
        (true, _, true) => Primitive::AsListOrText,
        (true, _, false) => Primitive::AsText,
        (false, true, _) if !conversion.map_to_list => Primitive::AsCharacters,
        (false, false, true) if !conversion.text_to_list => Primitive::AsPairs,
        (false, ..) => Primitive::AsList,
    };
    let span = node.span;
    (primitive(convert, vec![node], span), Hint::default())
}

/// Whether the node is no deeper than this, and has no effect but perhaps a fault.
fn only_computes(node: &Node, depth: usize) -> bool {
    let mut computes = depth > 0
        && match node.op {
            Op::Const(_) | Op::Get(_) | Op::Binary(..) | Op::Field(..) | Op::Coalesce(..) => true,
            Op::Native(callable, _) => callable.intrinsic().is_some(),
            _ => false,
        };
    node.op.for_each_child(&mut |child| computes = computes && only_computes(child, depth - 1));
    computes
}
