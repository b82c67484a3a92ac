//! A function spells out an error that its effect set lacks.

use foldhash::HashSet;

use super::Context;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::resolve::Type;
use crate::syntax::ast::{Expr, ExprKind, ItemKind, Unary};

pub(super) fn check(cx: &mut Context) {
    let Some(function) = cx.body.function.map(|it| &cx.program.declarations.functions[it]) else {
        return;
    };
    let (ItemKind::Function { effects: Some(set), body: Some(body), .. }, Type::Result(_)) =
        (&cx.body.module.items[function.place.item].kind, &function.signature.returns)
    else {
        return;
    };
    let mut seen: HashSet<&str> = set.words().collect();
    for (text, span) in literal_errors(body).into_iter().filter(|(text, _)| seen.insert(text)) {
        let message = format!("the error `{text:.60}` is not in this function's effect set");
        let warning = Diagnostic::error(Code::E001, span, message).with_severity(Severity::Lint);
        cx.report(warning.suggest("add it to the words after the `^` of the header"));
    }
}

/// The text and place of each `^"literal"`.
pub fn literal_errors(body: &[Expr]) -> Vec<(&str, Span)> {
    let mut found = Vec::new();
    for statement in body {
        statement.walk(&mut |expr| {
            if let ExprKind::Unary(Unary::Err, payload) = &expr.kind {
                found.extend(payload.as_text().map(|text| (text, expr.span)));
            }
            true
        });
    }
    found
}
