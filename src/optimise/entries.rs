//! Asks a map itself what the program asks of a list of its entries: `len keys m` and `has(keys m,k)`.

use crate::builtins::primitive::Primitive;
use crate::builtins::{Intrinsic, Trait};
use crate::ir::{Callable, Node, Op, Program, Stage};

pub fn run(program: &mut Program) {
    program.change_bodies(|_, body| body.rewrite(&mut ask_map));
}

fn ask_map(node: &mut Node) {
    let Op::Native(question, args) = &mut node.op else { return };
    let Some(Node { op: Op::Native(lister, _), .. }) = args.first_mut() else { return };
    let Callable::Builtin(form, Stage::Whole) = *lister else { return };
    if !form.row().has(|it| matches!(it, Trait::ListsEntries)) {
        return;
    }
    let asks_for_key = form.row().has(|it| matches!(it, Trait::ListsKeys))
        && matches!(question, Callable::Builtin(finder, Stage::Whole)
            if finder.row().has(|it| matches!(it, Trait::FindsItem)));
    if asks_for_key {
        *question = Callable::Primitive(Primitive::HasKey);
    } else if !matches!(question.intrinsic(), Some(Intrinsic::Len | Intrinsic::CharLen)) {
        return;
    }
    *lister = Callable::Builtin(form, Stage::Check(Primitive::RequireMap));
}
