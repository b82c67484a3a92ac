//! In `st.seen=mset st.seen k v` the map is held by `st` too, and so would be copied. This empties the
//! place first, once the update is sure not to fail, so that nothing can ever see it empty.
//!
//! The compiler does the same for one step into a local variable.

use std::mem::replace;

use crate::builtins::primitive::Primitive;
use crate::builtins::{Intrinsic, Trait};
use crate::ir::{Callable, Node, Op, Program, Stage, Storage};

pub fn run(program: &mut Program) {
    program.change_bodies(|program, body| body.rewrite(&mut |node| vacate(program, node)));
}

fn vacate(program: &mut Program, node: &mut Node) {
    let Op::Update { var, path, op: None, value, keys } = &mut node.op else { return };
    let Op::Native(callable, args) = &mut value.op else { return };
    let Some(test) = test_of_success(*callable) else { return };
    let is_near = program.variable(*var).storage == Storage::Local && path.len() == 1;
    if is_near || !args[0].contains(&mut |it| it.op.variable() == Some(*var)) {
        return;
    }
    let (span, mut steps) = (node.span, Vec::new());
    let at = |op| Node::new(op, span);
    for operand in path.iter_mut().chain(args.iter_mut()) {
        if !matches!(operand.op, Op::Const(_)) {
            let kept = program.temporary();
            steps.push(at(Op::Set(kept, replace(operand, at(Op::Get(kept))).into())));
        }
    }
    let is_sure = at(Op::Native(Callable::Primitive(test), args[..2].to_vec()));
    let (var, path, keys) = (*var, path.clone(), *keys);
    let empty = at(Op::Update { var, path, op: None, value: Box::default(), keys });
    steps.push(at(Op::If(is_sure.into(), empty.into(), Box::default())));
    value.summarise();
    steps.push(at(std::mem::take(&mut node.op)));
    *node = at(Op::Block(steps));
}

/// For a builtin that updates its first argument: what says of the first two that it cannot fail.
fn test_of_success(callable: Callable) -> Option<Primitive> {
    let Callable::Builtin(form, Stage::Whole) = callable else { return None };
    if form.row().has(|it| matches!(it, Trait::ChangesKey)) {
        return Some(Primitive::TakesKey);
    }
    (callable.intrinsic() == Some(Intrinsic::SetItem)).then_some(Primitive::HasPosition)
}
