//! Which functions' faults a program may live through.

use foldhash::HashSet;

use crate::ir::{FunctionId, Node, Op, Program};
use crate::runtime::stack::descend;

/// The functions that may run under a handler.
pub fn guarded_functions(program: &Program) -> HashSet<FunctionId> {
    let mut pending: Vec<&Node> = Vec::new();
    for function in &program.functions {
        add_handlers(&function.body, &mut pending);
    }
    let (mut guarded, mut calls_any) = (HashSet::default(), false);
    while let Some(node) = pending.pop() {
        node.walk(&mut |node| match node.op {
            Op::Call(id, _) if guarded.insert(id) => pending.push(&program.function(id).body),
            Op::CallValue(..) | Op::Parallel(_) | Op::Spawn(_) => calls_any = true,
            _ => {}
        });
    }
    if calls_any {
        let all = (0..program.functions.len() as u32).map(FunctionId);
        guarded.extend(all.filter(|id| Some(*id) != program.script));
    }
    guarded
}

/// The outermost of them.
fn add_handlers<'a>(node: &'a Node, found: &mut Vec<&'a Node>) {
    match node.is_handler() {
        true => found.push(node),
        false => descend(|| node.op.for_each_child(&mut |child| add_handlers(child, found))),
    }
}

impl Node {
    /// Whether the program may go on after a fault in it.
    pub(super) fn is_handler(&self) -> bool {
        matches!(self.op, Op::Catch(..) | Op::OnFault { .. } | Op::Parallel(_) | Op::Spawn(_))
    }
}
