//! In a script, a function that stands alone was meant to be called, or to be a block.

use super::Context;
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::Type;
use crate::syntax::ast::{Expr, ExprKind, Name};

pub(super) fn check(cx: &mut Context) {
    if !cx.in_script() {
        return;
    }
    cx.each_block(|cx, statements| {
        let is_matched = |next: &Expr| matches!(next.kind, ExprKind::Match { subject: None, .. });
        statements
            .windows(2)
            .filter(|pair| !is_matched(pair[1]))
            .for_each(|pair| refuse(cx, pair[0]));
    });
    cx.body.statements.last().into_iter().for_each(|last| refuse(cx, last));
}

fn refuse(cx: &mut Context, statement: &Expr) {
    let Name { text, span } = match &statement.kind {
        ExprKind::Lambda(_) => {
            let error = Diagnostic::error(
                Code::P001,
                statement.span,
                "these braces make a lambda that nothing uses",
            );
            let advice = "a block's `{` goes on the line of its condition, or straight after the `}` before it";
            return cx.report(error.suggest(advice));
        }
        ExprKind::Reference(name) => name,
        ExprKind::Variable(name) if matches!(cx.types.of(statement), Type::Function(_)) => name,
        _ => return,
    };
    let message = format!("`{text}` is a function, and is given no arguments here");
    cx.report(
        Diagnostic::error(Code::T006, *span, message).suggest(format!("call it: `{text} x`")),
    );
}
