//! An HTTP builtin is called where a variable holds a world without the network.

use indexmap::IndexMap;

use super::Context;
use crate::builtins::{Builtin, Effect, Trait};
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::{Named, VariableId};
use crate::syntax::ast::{Expr, ExprKind, Name, Target};

/// The variables that hold such a world, each with the end of its scope.
type Offline = IndexMap<VariableId, u32, foldhash::fast::RandomState>;

pub(super) fn check(cx: &mut Context) {
    let mut offline = Offline::default();
    cx.each(|cx, expr| {
        if let ExprKind::Bind { targets, values } = &expr.kind {
            targets.iter().zip(values).for_each(|it| note_binding(cx, it, &mut offline));
        }
        while offline.last().is_some_and(|(_, &end)| end <= expr.span.start) {
            offline.pop();
        }
        if let Some((&holder, _)) = offline.last()
            && let Some(name) = connects(cx, expr)
        {
            let (callee, holder) = (&name.text, &cx.program.names.variable(holder).name);
            let message = format!("`{callee}` uses the network, which `{holder}` rules out");
            let advice = format!("make the call where `{holder}` is not in scope, or use `world`");
            cx.report(Diagnostic::error(Code::T044, name.span, message).suggest(advice));
        }
    });
}

fn note_binding(cx: &Context, (target, value): (&Target, &Expr), offline: &mut Offline) {
    let names = cx.program.names;
    let variable = |name| names.uses.get(name).map(|mention| mention.variable);
    let is_offline = match &value.ungrouped().kind {
        ExprKind::Variable(name) => variable(name).is_some_and(|id| offline.contains_key(&id)),
        ExprKind::Call(call) => cx.has_trait(call, |it| matches!(it, Trait::RulesOutNet)),
        _ => false,
    };
    match variable(&target.root).filter(|_| target.path.is_empty()) {
        Some(id) if is_offline => _ = offline.insert(id, names.variable(id).scope.end),
        Some(id) => _ = offline.swap_remove(&id),
        None => {}
    }
}

/// The name of the HTTP builtin that an expression calls or passes on.
fn connects<'a>(cx: &Context<'a, '_>, expr: &'a Expr) -> Option<&'a Name> {
    let has =
        |row: &Builtin, effect| row.has(|it| matches!(it, Trait::Effect(it) if *it == effect));
    let (name, row, count) = match (&expr.kind, expr.as_call()) {
        (_, Some((call, piped))) => {
            (&call.callee, cx.builtin_of(call)?, call.args.len() + usize::from(piped.is_some()))
        }
        (ExprKind::Reference(name), _) => {
            match cx.body.lookup(cx.program.declarations, &name.text)? {
                Named::Builtin(rows) => (name, rows.rows(true).next()?, 1),
                Named::Declared(_) => return None,
            }
        }
        _ => return None,
    };
    // With two operands, `$` runs a program.
    (has(row, Effect::Net) && (count == 1 || !has(row, Effect::Run))).then_some(name)
}
