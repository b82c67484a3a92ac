//! In `st.seen=mset st.seen k v` the map is held by `st` too, and so would be copied. This empties the
//! place first, where nothing can ever see it empty: the update is sure not to fail, or else a fault
//! would end the program.
//!
//! The compiler does the same for one step into a local variable.

use std::mem::{replace, take};

use super::handlers::guarded_functions;
use crate::builtins::primitive::Primitive;
use crate::builtins::{Intrinsic, Trait};
use crate::ir::{Callable, Catches, FunctionId, Node, Op, Program, Stage, Storage, Var, may_use};
use crate::lower::build::{branch, nil, primitive, sequence, set, wrap};
use crate::runtime::stack::descend;

/// The most statements between the read of a part and the store that replaces it.
const HORIZON: usize = 24;

pub fn run(program: &mut Program) {
    program
        .change_bodies(|program, body| body.rewrite(&mut |node| _ = vacate_if_sure(program, node)));
    let has_store = |id: &FunctionId| {
        program.function(*id).body.contains(&mut |node| far_store(program, node).is_some())
    };
    let functions: Vec<_> =
        (0..program.functions.len() as u32).map(FunctionId).filter(has_store).collect();
    if functions.is_empty() || program.has_tasks {
        return;
    }
    let guarded = guarded_functions(program);
    for id in functions.into_iter().filter(|id| !guarded.contains(id)) {
        // The body stays in the program meanwhile, since it may call itself.
        let mut body = program.function(id).body.clone();
        vacate_unguarded(program, &mut body);
        program.functions[id.0 as usize].body = body;
    }
}

/// The variable, path and value of a store that the compiler does nothing for, and that is of no scalar.
fn far_store<'a>(program: &Program, node: &'a Node) -> Option<(Var, &'a [Node], &'a Node)> {
    let Op::Update { var, path, op: None, value, .. } = &node.op else { return None };
    let is_near = program.variable(*var).storage == Storage::Local && path.len() == 1;
    let is_scalar = value.is_scalar || matches!(value.op, Op::Const(_));
    (!is_near && !is_scalar && !path.is_empty()).then_some((*var, path, value))
}

fn mentions(node: &Node, var: Var) -> bool {
    node.contains(&mut |it| it.op.variable() == Some(var))
}

/// The store, of nil.
fn emptying(store: &Node) -> Node {
    let Op::Update { var, ref path, keys, .. } = store.op else { return nil(store.span) };
    Node::new(
        Op::Update { var, path: path.clone(), op: None, value: Box::default(), keys },
        store.span,
    )
}

/// Has statements of their own work out the path of a store and the arguments of the call that it stores.
fn separate_operands(program: &mut Program, store: &mut Node) -> Vec<Node> {
    let Op::Update { path, value, .. } = &mut store.op else { return Vec::new() };
    let (Op::Native(_, args) | Op::Call(_, args)) = &mut value.op else { return Vec::new() };
    let operands = path.iter_mut().chain(args).filter(|it| !matches!(it.op, Op::Const(_)));
    let statements = operands.map(|operand| {
        let kept = program.temporary();
        set(kept, replace(operand, Node::new(Op::Get(kept), operand.span)))
    });
    let statements = statements.collect();
    value.summarise();
    store.summarise();
    statements
}

fn vacate_if_sure(program: &mut Program, node: &mut Node) -> Option<()> {
    let (var, _, Node { op: Op::Native(callable, args), .. }) = far_store(program, node)? else {
        return None;
    };
    let test = test_of_success(*callable).filter(|_| mentions(&args[0], var))?;
    let mut statements = separate_operands(program, node);
    let Op::Native(_, args) = &far_store(program, node)?.2.op else { return None };
    let is_sure = primitive(test, args[..2].to_vec(), node.span);
    statements.push(branch(is_sure, emptying(node), nil(node.span)));
    *node = sequence(statements, take(node));
    Some(())
}

/// For a builtin that updates its first argument: what says of the first two that it cannot fail.
fn test_of_success(callable: Callable) -> Option<Primitive> {
    let Callable::Builtin(form, Stage::Whole) = callable else { return None };
    if form.row().has(|it| matches!(it, Trait::ChangesKey)) {
        return Some(Primitive::TakesKey);
    }
    (callable.intrinsic() == Some(Intrinsic::SetItem)).then_some(Primitive::HasPosition)
}

fn vacate_unguarded(program: &mut Program, node: &mut Node) {
    if node.is_handler() {
        return;
    }
    descend(|| node.op.for_each_child_mut(&mut |child| vacate_unguarded(program, child)));
    if far_store(program, node)
        .is_some_and(|(var, _, value)| may_update(value) && mentions(value, var))
    {
        let statements = separate_operands(program, node);
        *node = sequence(statements, take(node));
    }
    if let Op::Block(statements) = &mut node.op {
        for last in (0..statements.len()).rev() {
            if let Some(at) = vacancy(program, &statements[..=last]) {
                // If it fails, so will the store, once all before that has been done.
                let empty = wrap(emptying(&statements[last]), |it| Op::Catch(Catches::All, it));
                let read = &mut statements[at];
                *read = sequence(vec![take(read)], empty);
            }
        }
    }
    node.summarise();
}

/// Of statements that end in a store: the one that last reads its variable, if the part that was read
/// may be updated from there on.
fn vacancy(program: &Program, statements: &[Node]) -> Option<usize> {
    let (store, before) = statements.split_last()?;
    let (var, path, value) = far_store(program, store)?;
    let is_step = |other: Var| path.iter().any(|step| step.op.variable() == Some(other));
    let is_settled = |step: &Node| match step.op {
        Op::Get(key) => key != var && program.variable(key).storage == Storage::Local,
        _ => matches!(step.op, Op::Const(_)),
    };
    let is_apart = |node: &Node| {
        let leaves = |it: &Node| matches!(it.op, Op::Exit(..) | Op::Return(_));
        !may_use(program, node, var)
            && !node.contains(&mut |it| {
                leaves(it) || it.written().is_some_and(|it| it == var || is_step(it))
            })
    };
    let apart = before.iter().rev().take(HORIZON).take_while(|it| is_apart(it)).count();
    let (read, between) = before[before.len().checked_sub(apart + 1)?..].split_first()?;
    let updates = between.iter().chain([value]).any(|it| it.contains(&mut may_update));
    let is_read = matches!(&read.op, Op::Set(_, part) if !part.is_scalar && mentions(part, var));
    (is_read && updates && is_apart(value) && path.iter().all(is_settled))
        .then_some(before.len() - apart - 1)
}

/// Whether the operation changes a value where it is, if nothing else holds that.
fn may_update(node: &Node) -> bool {
    match node.op {
        Op::Native(callable @ Callable::Builtin(form, Stage::Whole), _) => {
            form.row().has(|it| matches!(it, Trait::Copies))
                || callable.intrinsic() == Some(Intrinsic::SetItem)
        }
        Op::Call(..) => !node.is_scalar,
        _ => matches!(node.op, Op::Update { .. }),
    }
}
