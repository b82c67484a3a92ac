//! A loop over `range(a,b,-1)`, `rev(a..b)`, `enumerate xs` or `zip xs ys` counts, and makes no list.
//!
//! The loop as it was written stays too, for arguments that are not plain.

use std::mem::{replace, take};

use super::chain::get;
use super::iteration::Iteration;
use crate::builtins::Law;
use crate::builtins::primitive::Operator::{self, Add, Greater, Multiply, Subtract};
use crate::builtins::primitive::{Operation, Precision, Primitive};
use crate::ir::{Callable, Const, Node, Op, Program, Stage, Var};
use crate::lower::build::{branch, constant, number, primitive, sequence, set, start};
use crate::value::Equality;

/// The most nodes in a loop's body, which is written twice.
const BODY_NODES: usize = 300;

pub fn run(program: &mut Program) {
    program.change_bodies(|program, body| {
        body.rewrite(&mut |node| {
            _ = count_loop(program, node).or_else(|| count_iteration(program, node))
        })
    });
}

/// The items of a list, by position.
struct Counter {
    /// These work out the list's arguments, and then `turns`.
    statements: Vec<Node>,
    /// How many there are, or 0 if the list must be made.
    turns: Var,
    position: Var,
    item: Node,
}

impl Counter {
    fn new(program: &mut Program) -> Counter {
        let [turns, position] = [(); 2].map(|()| program.temporary());
        Counter { statements: Vec::new(), turns, position, item: Node::default() }
    }

    /// Works out an argument of the list first, and gives what then stands for it.
    fn keep(&mut self, program: &mut Program, arg: &mut Node) -> Node {
        let kept = program.temporary();
        self.statements.push(set(kept, replace(arg, get(kept, arg.span))));
        arg.clone()
    }

    fn of_range(program: &mut Program, list: &mut Node) -> Option<Counter> {
        let (span, is_reversed) = (list.span, obeys(list, |law| matches!(law, Law::Reverses)));
        let (bounds, step) =
            bounds_of(program, if is_reversed { arguments(list).first_mut()? } else { list })?;
        let mut counter = Counter::new(program);
        let [first, end] = bounds.map(|bound| counter.keep(program, bound));
        let args = vec![first.clone(), end, constant(Const::Number(step), span)];
        counter.statements.push(set(counter.turns, primitive(Primitive::RangeLength, args, span)));
        let mut steps = get(counter.position, span);
        if is_reversed {
            steps = binary(
                Subtract,
                binary(Subtract, get(counter.turns, span), number(1, span)),
                steps,
            );
        }
        if step.abs() != 1.0 {
            steps = binary(Multiply, steps, constant(Const::Number(step.abs()), span));
        }
        Some(Counter {
            item: binary(if step < 0.0 { Subtract } else { Add }, first, steps),
            ..counter
        })
    }

    fn of_pairs(program: &mut Program, list: &mut Node) -> Option<Counter> {
        let is_numbered =
            obeys(list, |law| matches!(law, Law::Enumerates)) && arguments(list).len() == 1;
        (is_numbered || obeys(list, |law| matches!(law, Law::Zips))).then_some(())?;
        let (span, mut counter) = (list.span, Counter::new(program));
        let lists: Vec<_> =
            arguments(list).iter_mut().map(|arg| counter.keep(program, arg)).collect();
        counter
            .statements
            .push(set(counter.turns, primitive(Primitive::LeastLength, lists.clone(), span)));
        let position = || get(counter.position, span);
        let items = lists
            .into_iter()
            .map(|list| primitive(Primitive::IndexExact, vec![list, position()], span));
        let pair = is_numbered.then(position).into_iter().chain(items).collect();
        Some(Counter { item: Node::new(Op::List(pair), span), ..counter })
    }

    fn loop_over(&self, var: Var, body: &Node) -> Node {
        let span = self.item.span;
        let range = Op::Range {
            var: self.position,
            start: number(0, span).into(),
            end: get(self.turns, span).into(),
            step: number(1, span).into(),
            body: sequence(start(var, self.item.clone(), span).into(), body.clone()).into(),
        };
        Node::new(range, span)
    }

    fn choose(self, counted: Node, original: &mut Node) {
        let span = original.span;
        let has_turns = binary(Greater, get(self.turns, span), number(0, span));
        *original = sequence(self.statements, branch(has_turns, counted, take(original)));
    }
}

fn is_small(body: &Node) -> bool {
    let mut nodes = 0;
    body.walk(&mut |node| nodes += if node.is_loop() { BODY_NODES } else { 1 });
    nodes < BODY_NODES
}

fn count_loop(program: &mut Program, node: &mut Node) -> Option<()> {
    let Op::Each { var, items, body } = &mut node.op else { return None };
    let is_candidate = matches!(items.op, Op::Native(Callable::Builtin(_, Stage::Whole), _));
    (is_candidate && is_small(body)).then_some(())?;
    let counter =
        Counter::of_range(program, items).or_else(|| Counter::of_pairs(program, items))?;
    let counted = counter.loop_over(*var, body);
    counter.choose(counted, node);
    Some(())
}

/// The same for `map`, `filter`, `fold` and their kin, over pairs.
fn count_iteration(program: &mut Program, node: &mut Node) -> Option<()> {
    let Iteration { item, first, body, finish: None, .. } = Iteration::of(node)? else {
        return None;
    };
    (is_small(first) && is_small(body)).then_some(())?;
    let Op::Block(statements) = &mut node.op else { return None };
    let [Node { op: Op::Set(kept, list), .. }, rest @ ..] = &mut statements[..] else {
        return None;
    };
    let mut reads = 0;
    rest.iter().for_each(|it| {
        it.walk(&mut |node| reads += usize::from(node.op.variable() == Some(*kept)))
    });
    (reads == 1).then_some(())?;
    let counter = Counter::of_pairs(program, list)?;
    let mut counted = Node::new(Op::Block(rest.to_vec()), node.span);
    counted.rewrite(&mut |node| {
        if let Op::Each { var, body, .. } = &node.op
            && *var == item
        {
            *node = counter.loop_over(item, body);
        }
    });
    counter.choose(counted, node);
    Some(())
}

fn obeys(node: &Node, is_wanted: fn(&Law) -> bool) -> bool {
    matches!(node.op, Op::Native(Callable::Builtin(form, Stage::Whole), _)
        if form.row().obeys(is_wanted))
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
