//! A sort by a list of keys gathers their parts in one list, and not a list for each item. If only
//! its first items are taken, it is told how many.

use super::chain::{each, get};
use super::iteration::{Iteration, first_items, parts_of, unconverted};
use crate::builtins::Law;
use crate::builtins::primitive::Primitive;
use crate::ir::{Callable, Node, Op, Program, Stage, Storage};
use crate::lower::build::{native, nil, number, sequence, set};
use crate::runtime::stack::descend;

pub fn run(program: &mut Program) {
    program.change_bodies(|program, body| improve(program, body, None));
}

/// `wanted` is how many items of the node's value are taken.
fn improve(program: &Program, node: &mut Node, wanted: Option<Node>) {
    if let Some(sort) = by_parts(unconverted(node), wanted) {
        *node = sort;
    }
    // The count is evaluated again after the keys, which must leave it as it is.
    let counted = first_items(node).filter(|(count, list)| match count.op {
        Op::Const(_) => true,
        Op::Get(var) => {
            program.variable(var).storage == Storage::Local
                && !list.contains(&mut |it| it.written() == Some(var))
        }
        _ => false,
    });
    let counted = counted.map(|(count, list)| (count.clone(), std::ptr::from_ref(list)));
    descend(|| {
        node.op.for_each_child_mut(&mut |child| {
            let wanted = counted.as_ref().filter(|(_, list)| std::ptr::eq(*list, child));
            improve(program, child, wanted.map(|(count, _)| count.clone()));
        });
    });
}

fn by_parts(node: &Node, wanted: Option<Node>) -> Option<Node> {
    let sort = Iteration::of(node).filter(|it| it.obeys(|law| matches!(law, Law::Sorts { .. })))?;
    let (Op::Set(_, longer), Op::Block(statements)) = (&sort.body.op, &node.op) else {
        return None;
    };
    let (Op::Binary(append, ..), Op::Native(_, args)) = (&longer.op, &sort.finish?.op) else {
        return None;
    };
    let (key, span) = (sort.result()?, sort.finish?.span);
    let whole = || wanted.as_ref().map(|_| (Vec::new(), std::slice::from_ref(key)));
    let (mut turn, parts) = parts_of(key).or_else(whole)?;
    for part in parts {
        let longer = Op::Binary(*append, Box::new(get(sort.total, span)), Box::new(part.clone()));
        turn.push(set(sort.total, Node::new(longer, span)));
    }
    let check = Callable::Builtin(sort.form, Stage::Check(Primitive::RequireList));
    let keys =
        each(sort.item, native(check, vec![args[0].clone()], span), sequence(turn, nil(span)));
    let args = vec![
        args[0].clone(),
        get(sort.total, span),
        number(parts.len(), span),
        wanted.unwrap_or(nil(span)),
    ];
    let sorted = native(Callable::Builtin(sort.form, Stage::ByParts), args, span);
    Some(sequence([&statements[..2], &[keys]].concat(), sorted))
}
