//! `words(s)[7]` finds its one piece, and makes no list of the others.

use super::chain::get;
use crate::builtins::Law;
use crate::builtins::primitive::Primitive::{IndexExact, IndexFloored, Position};
use crate::ir::{Callable, Const, Node, Op, Program, Stage};
use crate::lower::build::{native, sequence, set};

pub fn run(program: &mut Program) {
    program.change_bodies(|program, body| {
        if body.contains(&mut is_piece) {
            body.rewrite(&mut |node| {
                if is_piece(node) {
                    find_directly(program, node);
                }
            });
        }
    });
}

fn is_piece(node: &Node) -> bool {
    let Op::Native(Callable::Primitive(Position | IndexExact | IndexFloored), args) = &node.op
    else {
        return false;
    };
    let index = if let Op::Negate(size) = &args[1].op { size } else { &args[1] };
    matches!(index.op, Op::Const(Const::Number(_)))
        && matches!(args[0].op, Op::Native(Callable::Builtin(form, Stage::Whole), _)
            if form.row().obeys(|law| matches!(law, Law::Splits(_))))
}

/// The node stays, for when there is no such piece.
fn find_directly(program: &mut Program, node: &mut Node) {
    let Op::Native(_, operands) = &mut node.op else { return };
    let [Node { op: Op::Native(Callable::Builtin(form, _), args), span, .. }, index] =
        &mut operands[..]
    else {
        return;
    };
    let mut statements = Vec::new();
    for arg in args.iter_mut().filter(|arg| !matches!(arg.op, Op::Const(_))) {
        let kept = program.temporary();
        statements.push(set(kept, std::mem::replace(arg, get(kept, arg.span))));
    }
    let args = args.iter().chain([&*index]).cloned().collect();
    let piece = native(Callable::Builtin(*form, Stage::Piece), args, *span);
    let span = node.span;
    let either = Op::Coalesce(Box::new(piece), Box::new(std::mem::take(node)));
    *node = sequence(statements, Node::new(either, span));
}
