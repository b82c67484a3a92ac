//! Reading a script's variables after it has ended, however it ended.

use crate::ir::{Const, Node, Op, Program, Storage, Var, Variable};

/// Makes the script's own variables outlive it. Gives one more, which holds the offset of the last
/// statement that was begun.
pub fn expose(program: &mut Program) -> Option<Var> {
    let script = &mut program.functions[program.script?.0 as usize];
    let progress = Var(program.variables.len() as u32);
    let (name, storage) = (String::new(), Storage::Global);
    program.variables.push(Variable { name, storage, is_checked: false });

    let (span, mut steps) = (script.body.span, vec![std::mem::take(&mut script.body)]);
    while let Some(Node { op: Op::Block(inner), .. }) = steps.last_mut()
        && !inner.is_empty()
    {
        let inner = std::mem::take(inner);
        steps.splice(steps.len() - 1.., inner);
    }
    let declared =
        steps.iter().map_while(|it| if let Op::Declare(var) = it.op { Some(var) } else { None });
    for var in declared.chain(script.params.iter().copied()) {
        program.variables[var.0 as usize].storage = storage;
    }
    let watched = steps.into_iter().flat_map(|step| {
        let span = step.span;
        let node = |op| Node::new(op, span);
        let offset = node(Op::Const(Const::Number(span.start.into())));
        // Where no handler could tell, `x=f x` lets go of the old value before it has the new one.
        let step = match step.op {
            Op::Set(..) => node(Op::OnFault { body: step.into(), cleanup: Box::default() }),
            _ => step,
        };
        [node(Op::Set(progress, offset.into())), step]
    });
    script.body = Node::new(Op::Block(watched.collect()), span);
    Some(progress)
}
