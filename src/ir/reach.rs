//! What code can see and change. Each search gives up early, so that compiling takes linear time.

use crate::builtins::Waits;
use crate::ir::{FunctionId, Node, Op, Program, Var};

const SEARCHED_NODES: usize = 400;

impl Op {
    /// The variable that it reads, writes or starts.
    pub fn variable(&self) -> Option<Var> {
        match *self {
            Op::Get(var) | Op::GetChecked(var) | Op::Declare(var) | Op::Set(var, _) => Some(var),
            Op::Update { var, .. } | Op::Range { var, .. } | Op::Each { var, .. } => Some(var),
            Op::Unwrap { failure, .. } => Some(failure),
            _ => None,
        }
    }
}

/// Whether the nodes may change the variable, which is their function's own.
pub fn may_assign(nodes: &[&Node], var: Var) -> bool {
    search(nodes, |node, pending| {
        if node.assigns {
            node.op.for_each_child(&mut |child| pending.push(child));
        }
        matches!(node.op, Op::Set(target, _) | Op::Update { var: target, .. } if target == var)
    })
}

/// Whether the node, or anything that it calls, may use the variable.
pub fn may_use<'a>(program: &'a Program, node: &'a Node, var: Var) -> bool {
    let mut entered: Vec<FunctionId> = Vec::new();
    search(&[node], |node, pending| {
        node.op.for_each_child(&mut |child| pending.push(child));
        match node.op {
            Op::Call(function, _) if !entered.contains(&function) => {
                entered.push(function);
                pending.push(&program.function(function).body);
                false
            }
            Op::Get(used)
            | Op::GetChecked(used)
            | Op::Set(used, _)
            | Op::Update { var: used, .. } => used == var,
            Op::Closure(function) => !program.function(function).captures.is_empty(),
            Op::CallValue(..) | Op::Parallel(_) | Op::Spawn(_) => true,
            Op::Native(callable, _) => program.has_tasks && callable.link().waits != Waits::Never,
            _ => false,
        }
    })
}

/// `is_found` looks at a node, and adds those that are to be looked at too.
fn search<'a>(
    nodes: &[&'a Node],
    mut is_found: impl FnMut(&'a Node, &mut Vec<&'a Node>) -> bool,
) -> bool {
    let mut pending: Vec<&Node> = nodes.iter().copied().take(SEARCHED_NODES).collect();
    for _ in 0..SEARCHED_NODES {
        let Some(node) = pending.pop() else { return false };
        if is_found(node, &mut pending) || pending.len() > SEARCHED_NODES {
            return true;
        }
    }
    true
}
