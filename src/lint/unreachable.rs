//! A statement after `ret` or `brk`.

use super::Context;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Expr, ExprKind};

pub(super) fn check(cx: &mut Context) {
    let jumps =
        |statement: &Expr| matches!(statement.kind, ExprKind::Return(_) | ExprKind::Break(_));
    cx.each_block(|cx, statements| {
        if let Some(pair) = statements.windows(2).find(|pair| jumps(pair[0])) {
            let message = "this can never run, since the statement before it leaves the block";
            cx.report(Diagnostic::warning(Code::T029, pair[1].span, message));
        }
    });
}
