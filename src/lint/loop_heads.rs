//! Loops that would not take the turns that they seem to.

use super::Context;
use crate::builtins::Trait;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::resolve::Role;
use crate::syntax::ast::{Expr, ExprKind, Unary};

pub(super) fn check(cx: &mut Context) {
    cx.each(|cx, expr| match &expr.kind {
        ExprKind::Range { step: Some(step), .. } if constant(step).is_some_and(|it| it <= 0.0) => {
            let error =
                Diagnostic::error(Code::V001, step.span, "a range's step must be above zero");
            cx.report(error.suggest("to count down, loop over `rev range a b`"));
        }
        _ if cx.in_script() => {}
        ExprKind::Each { items, .. } => {
            let call =
                if let ExprKind::Call(call) = &items.ungrouped().kind { call } else { return };
            if cx.has_trait(call, |it| matches!(it, Trait::ParsesAnyJson)) {
                let lint = Diagnostic::error(Code::W002, items.span, "this JSON may not be a list");
                cx.report(
                    lint.suggest("`jpar-list` gives a list or a clear Err")
                        .with_severity(Severity::Lint),
                );
            }
        }
        _ => rebound_variable(cx, expr),
    });
}

fn rebound_variable(cx: &mut Context, expr: &Expr) {
    for name in expr.assigned() {
        if cx.program.names.variable_of(name).is_some_and(|variable| variable.role == Role::Loop) {
            let message = format!(
                "binding `{}` does not change the turns of its loop",
                cx.reporter.name(&name.text)
            );
            let lint = Diagnostic::error(Code::T048, name.span, message);
            cx.report(lint.suggest("bind a new name").with_severity(Severity::Lint));
        }
    }
}

/// The value of a literal with any signs before it.
fn constant(mut expr: &Expr) -> Option<f64> {
    let mut sign = 1.0;
    loop {
        match &expr.ungrouped().kind {
            ExprKind::Number(number) => return Some(sign * number),
            ExprKind::Unary(Unary::Negate, inner) => (sign, expr) = (-sign, inner),
            _ => return None,
        }
    }
}
