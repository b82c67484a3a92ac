//! `?h c a b`, where `?c a b` is the same.

use super::Context;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::syntax::ast::{ExprKind, IfStyle};

pub(super) fn check(cx: &mut Context) {
    cx.each(|cx, expr| {
        if let ExprKind::If { condition, style: IfStyle::Keyword, .. } = &expr.kind
            && matches!(condition.kind, ExprKind::Variable(_))
        {
            let lint =
                Diagnostic::error(Code::W003, expr.span, "`?h` is not needed before a variable");
            cx.report(lint.suggest("write `?c a b`").with_severity(Severity::Lint));
        }
    });
}
