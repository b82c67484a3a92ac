//! `[cash 1 cash 2]` reads as four items to some and as two to others.

use super::Context;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{Expr, ExprKind};

pub(super) fn check(cx: &mut Context) {
    if cx.in_script() || !cx.reporter.is_ilo() {
        return;
    }
    cx.each(|cx, expr| match &expr.kind {
        ExprKind::List(items) if items.len() > 1 => {
            items.iter().for_each(|item| refuse(cx, item, expr.span))
        }
        _ => {}
    });
}

fn refuse(cx: &mut Context, item: &Expr, list: Span) {
    let ExprKind::Call(call) = &item.kind else { return };
    let name = &call.callee.text;
    if call.args.is_empty()
        || call.parenthesised
        || cx.program.declarations.variant(cx.body.unit, name).is_none()
    {
        return;
    }
    let before = cx.source(Span { end: item.span.start, ..list }).trim_end();
    let after = cx.source(Span { start: item.span.end, ..list }).trim_start();
    if !before.ends_with(',') && !after.starts_with(',') && !cx.source(item.span).ends_with(')') {
        let message = format!("`{name}` needs parentheses in a list without commas");
        let grouped = format!("({})", cx.source(item.span));
        let error = Diagnostic::error(Code::T047, item.span, message);
        cx.report(error.suggest(format!("write `{grouped}`")).fix(item.span, grouped));
    }
}
