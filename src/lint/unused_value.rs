//! A statement whose whole point is a value that nothing uses.

use super::Context;
use crate::builtins::{Builtin, Form, Iteration, Run, Trait};
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::syntax::ast::{Binary, Call, Expr, ExprKind, Operator};

pub(super) fn check(cx: &mut Context) {
    cx.each(|cx, expr| match &expr.kind {
        // A function's loop gives the value of its last turn, which is seldom what a copy was for.
        ExprKind::Each { body, .. }
        | ExprKind::Range { body, .. }
        | ExprKind::While { body, .. } => {
            let last = body.last().filter(|_| !cx.in_script() && !cx.types.is_discarded(expr));
            last.into_iter().for_each(|last| unused_copy(cx, last));
        }
        kind if cx.types.is_discarded(expr) => {
            unused_copy(cx, expr);
            if let ExprKind::Call(call) = kind {
                unused_call(cx, call, expr.span);
            }
        }
        _ => {}
    });
}

fn unused_call(cx: &mut Context, call: &Call, span: Span) {
    let name = cx.reporter.name(&call.callee.text);
    let warning = if cx.has_trait(call, |it| matches!(it, Trait::Formats)) {
        Diagnostic::warning(
            Code::T032,
            span,
            format!("`{name}` prints nothing, and its text is thrown away"),
        )
        .suggest(format!("write `prnt {name} ...`, or bind it"))
    } else if cx.in_script() && cx.builtin_of(call).is_some_and(only_builds) {
        has_no_effect(name, span).suggest(format!("bind the result: `xs={name} xs`"))
    } else if recurses_for_value(cx, call) {
        Diagnostic::warning(
            Code::T043,
            span,
            format!("the result of this call of `{name}` to itself is thrown away"),
        )
        .suggest("return it with `ret`, bind it, or discard it with `_=`")
        .with_severity(Severity::Lint)
    } else {
        return;
    };
    cx.report(warning);
}

fn recurses_for_value(cx: &Context, call: &Call) -> bool {
    let functions = &cx.program.declarations.functions;
    cx.body.name.is_some_and(|own| own.text == call.callee.text)
        && !call.through_variable
        && call.unwrap.is_none()
        && cx.body.function.is_some_and(|index| !functions[index].signature.returns.is_open())
}

fn unused_copy(cx: &mut Context, statement: &Expr) {
    let (what, original) = match &statement.kind {
        ExprKind::Binary { op: Binary::Strict(Operator::Append), left, .. } => ("+=", &**left),
        ExprKind::Call(call)
            if !call.args.is_empty() && cx.has_trait(call, |it| matches!(it, Trait::Copies)) =>
        {
            (call.callee.text.as_str(), &call.args[0].value)
        }
        _ => return,
    };
    // A script has no older programs to keep running, so there it is refused.
    let severity = if cx.in_script() { Severity::Error } else { Severity::Warning };
    let (span, found) =
        (statement.span, has_no_effect(what, statement.span).with_severity(severity));
    cx.report(match &original.kind {
        ExprKind::Variable(name) => found
            .suggest(format!("bind the result: `{}={}`", name.text, cx.source(span)))
            .fix(Span { end: span.start, ..span }, format!("{}=", name.text)),
        _ => found.suggest("bind the result"),
    });
}

fn has_no_effect(what: &str, span: Span) -> Diagnostic {
    let message = format!("`{what}` gives a new value and changes nothing, so this has no effect");
    Diagnostic::warning(Code::T033, span, message)
}

/// Whether the builtin does nothing but give a list or text, as `sort` and `upper` do.
fn only_builds(row: &Builtin) -> bool {
    let builds = |form: &Form| {
        let calls_for_effect =
            matches!(form.run, Run::Parallel | Run::Iterate(Iteration { finish: None, .. }));
        !calls_for_effect && [">L a", ">t"].iter().any(|end| form.signature.ends_with(end))
    };
    row.forms.iter().all(builds) && !row.has(|it| it.effect().is_some())
}
