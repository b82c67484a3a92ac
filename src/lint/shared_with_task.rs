//! A task that reads a variable which its loop changes before the task runs.

use foldhash::HashSet;

use super::Context;
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::{Role, Type, VariableId};
use crate::syntax::ast::{Expr, ExprKind};

pub(super) fn check(cx: &mut Context) {
    if !(cx.in_script() && cx.program.names.has_tasks) {
        return;
    }
    let mut searched_to = 0;
    cx.each(|cx, expr| {
        if expr.is_loop() && expr.span.start >= searched_to {
            searched_to = expr.span.end;
            check_loop(cx, expr);
        }
    });
}

fn check_loop<'a>(cx: &mut Context<'a, '_>, whole: &'a Expr) {
    let names = cx.program.names;
    let (mut changed, mut tasks, mut awaits) =
        (HashSet::<VariableId>::default(), Vec::new(), false);
    whole.walk(&mut |expr| {
        let targets = expr.targets().iter().filter_map(|target| names.uses.get(&target.root));
        changed.extend(targets.map(|mention| mention.variable));
        if let Some((overloads, args)) = cx.builtin_call(expr) {
            let signature = overloads.first().1;
            awaits |= matches!(signature.params.first(), Some((_, Type::Task(_))));
            tasks.extend(
                args.first().filter(|_| matches!(signature.returns, Type::Task(_))).copied(),
            );
        }
        !expr.is_lambda()
    });
    changed.retain(|&id| !awaits && names.variable(id).role != Role::Loop);
    for task in tasks {
        task.walk(&mut |expr| {
            if let ExprKind::Variable(name) = &expr.kind
                && names.uses.get(name).is_some_and(|mention| changed.remove(&mention.variable))
            {
                let name = &name.text;
                let message = format!(
                    "every task shares `{name}`, which the loop changes again before this one runs"
                );
                let advice = format!(
                    "bind `{name}` inside the task, or give each its own: `map{{{name}>async{{..}}}}xs`"
                );
                cx.report(Diagnostic::warning(Code::W121, expr.span, message).suggest(advice));
            }
            true
        });
    }
}
