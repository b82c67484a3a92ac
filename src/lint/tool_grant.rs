//! `notify "a"` under `--allow-tools=search`: a call that the sandbox will deny.

use foldhash::HashSet;

use super::Context;
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::ValueName;
use crate::syntax::ast::{Expr, ExprKind, ItemKind};

pub(super) fn check(cx: &mut Context) {
    let mut reported = HashSet::default();
    cx.each(|cx, expr| {
        if let Some(name) = tool_name(cx, expr).filter(|name| !cx.host.permits_tool(name))
            && reported.insert(name)
        {
            let span = match &expr.kind {
                ExprKind::Call(call) | ExprKind::Pipe(_, call) => call.callee.span,
                _ => expr.span,
            };
            let warning =
                Diagnostic::warning(Code::W110, span, format!("the tool `{name}` is not granted"));
            cx.report(warning.suggest(format!("allow it with --allow-tools={name}")));
        }
    });
}

fn tool_name<'a>(cx: &Context<'a, '_>, expr: &'a Expr) -> Option<&'a str> {
    let Some(ValueName::Function(index)) = cx.declared(expr) else {
        return cx.offered(expr).or_else(|| Some(cx.whole_call(expr)?.0)).map(|tool| &*tool.name);
    };
    let place = cx.program.declarations.functions[index].place;
    match &cx.program.modules[place.unit].items[place.item].kind {
        ItemKind::Tool { name, .. } => Some(&name.text),
        _ => None,
    }
}
