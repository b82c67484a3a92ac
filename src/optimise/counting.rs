//! A loop over `range(a,b,-1)` or `rev(a..b)` counts, and makes no list.

use std::mem::{replace, take};

use super::chain::get;
use crate::builtins::Law;
use crate::builtins::primitive::Operator::{self, Add, Greater, Multiply, Subtract};
use crate::builtins::primitive::{Operation, Precision, Primitive};
use crate::ir::{Callable, Const, Node, Op, Program, Stage};
use crate::lower::build::{branch, constant, number, primitive, sequence, set, start};
use crate::value::Equality;

/// The most nodes in a loop's body, which is written twice.
const BODY_NODES: usize = 300;

pub fn run(program: &mut Program) {
    program.change_bodies(|program, body| body.rewrite(&mut |node| _ = count(program, node)));
}

/// The loop over the list stays, for bounds that are not plain whole numbers.
fn count(program: &mut Program, node: &mut Node) -> Option<()> {
    let (Op::Each { var, items, body }, span) = (&mut node.op, node.span) else { return None };
    let is_reversed = obeys(items, |law| matches!(law, Law::Reverses));
    let (bounds, step) =
        bounds_of(program, if is_reversed { arguments(items).first_mut()? } else { items })?;
    let mut nodes = 0;
    body.walk(&mut |node| nodes += if node.is_loop() { BODY_NODES } else { 1 });
    (nodes < BODY_NODES).then_some(())?;

    let [first, end, turns, turn] = [(); 4].map(|()| program.temporary());
    let keep = |(bound, kept): (&mut Node, _)| set(kept, replace(bound, get(kept, bound.span)));
    let mut statements: Vec<_> = bounds.into_iter().zip([first, end]).map(keep).collect();
    let [first, end] = [first, end].map(|bound| get(bound, span));
    let args = vec![first.clone(), end, constant(Const::Number(step), span)];
    statements.push(set(turns, primitive(Primitive::RangeLength, args, span)));

    let (turns, mut index) = (get(turns, span), get(turn, span));
    if is_reversed {
        index = binary(Subtract, binary(Subtract, turns.clone(), number(1, span)), index);
    }
    if step.abs() != 1.0 {
        index = binary(Multiply, index, constant(Const::Number(step.abs()), span));
    }
    let item = binary(if step < 0.0 { Subtract } else { Add }, first, index);
    let counted = Op::Range {
        var: turn,
        start: number(0, span).into(),
        end: turns.clone().into(),
        step: number(1, span).into(),
        body: sequence(start(*var, item, span).into(), (**body).clone()).into(),
    };
    let has_turns = binary(Greater, turns, number(0, span));
    *node = sequence(statements, branch(has_turns, Node::new(counted, span), take(node)));
    Some(())
}

fn obeys(node: &Node, is_wanted: fn(&Law) -> bool) -> bool {
    matches!(node.op, Op::Native(Callable::Builtin(form, Stage::Whole), _)
        if form.row().laws.iter().any(is_wanted))
}

fn arguments(call: &mut Node) -> &mut [Node] {
    if let Op::Native(_, args) = &mut call.op { args } else { &mut [] }
}

/// The bounds of a call of `range` or of `a..b` as a list, and its step if that is a literal.
fn bounds_of<'a>(program: &Program, range: &'a mut Node) -> Option<([&'a mut Node; 2], f64)> {
    if obeys(range, |law| matches!(law, Law::Counts)) {
        return match arguments(range) {
            [start, end] => Some(([start, end], 1.0)),
            [start, end, step] => Some(([start, end], literal(step)?)),
            _ => None,
        };
    }
    let Op::Block(nodes) = &mut range.op else { return None };
    let [empty, Node { op: Op::Range { var, start, end, step, body }, .. }, list] = &mut nodes[..]
    else {
        return None;
    };
    let (Op::Set(_, empty), Op::Set(longer, addition)) = (&empty.op, &body.op) else { return None };
    let Op::Binary(Operation { operator: Operator::Append, .. }, shorter, item) = &addition.op
    else {
        return None;
    };
    let is_list = |node: &Node| matches!(node.op, Op::Get(list) if list == *longer);
    let is_plain = matches!(&empty.op, Op::List(items) if items.is_empty())
        && matches!(item.op, Op::Get(item) if item == *var)
        && program.is_temporary(*longer)
        && is_list(shorter)
        && is_list(list);
    Some(([&mut **start, end], literal(step).filter(|step| is_plain && *step > 0.0)?))
}

fn literal(node: &Node) -> Option<f64> {
    if let Op::Const(Const::Number(number)) = node.op { Some(number) } else { None }
}

fn binary(operator: Operator, left: Node, right: Node) -> Node {
    let (span, equality, precision) = (left.span, Equality::Strict, Precision::Float);
    Node::new(
        Op::Binary(Operation { operator, equality, precision }, left.into(), right.into()),
        span,
    )
}
