//! `join list-tags() ","`: a reply of the shape `{result:T}` that is used as the T. Some servers wrap
//! whatever is not an object so.

use super::Context;
use crate::diagnostic::{Code, Diagnostic};
use crate::resolve::Type;
use crate::syntax::ast::{Binary, Expr, ExprKind, Piece, Step, Unary};

const WRAPPER: &str = "result";

pub(super) fn check(cx: &mut Context) {
    if !has_wrapping_tool(cx) {
        return;
    }
    cx.each(|cx, user| {
        user.kind.for_each_child(&mut |value| {
            if let Some(inner) = cx.wrapped(value).filter(|inner| is_meant(cx, user, value, inner))
            {
                cx.report(warning(cx, value, inner));
            }
        });
    });
}

fn has_wrapping_tool(cx: &Context) -> bool {
    cx.program
        .tools
        .iter()
        .any(|tool| matches!(tool.reply.members(), [only] if only.key == WRAPPER))
}

impl<'b> Context<'_, 'b> {
    /// The T, if this is likely a reply of the shape `{result:T}`.
    pub(super) fn wrapped(&self, expr: &Expr) -> Option<&'b Type> {
        let Type::Shaped(shape) = self.likely(expr).plain() else { return None };
        let [(name, inner)] = &shape.fields[..] else { return None };
        (name == WRAPPER && has_wrapping_tool(self)).then(|| inner.plain())
    }
}

/// Whether `user` does with its part `value` what makes sense only of what that wraps.
fn is_meant<'a>(cx: &Context<'a, '_>, user: &'a Expr, value: &Expr, inner: &Type) -> bool {
    let is = |part: &Expr| std::ptr::eq(part, value);
    let is_scalar = matches!(inner, Type::Number | Type::Text | Type::Bool);
    let is_sequence = matches!(inner, Type::List(_) | Type::Text);
    match &user.kind {
        ExprKind::Each { items, .. } => is(items),
        ExprKind::Slice { base, .. } => is(base),
        ExprKind::Range { body, .. } => !body.iter().any(is),
        ExprKind::Access { base, step: Step::Field(name), .. } => {
            is(base) && name.text != WRAPPER && inner.shape_field(&name.text).is_some()
        }
        ExprKind::Access { base, step: Step::Key(key), .. } => {
            is(base) && is_sequence && *cx.likely(key) == Type::Number
        }
        ExprKind::Access { base, step: Step::Position(_), .. } => is(base),
        ExprKind::Bind { targets, values } => targets.len() > values.len() && values.iter().any(is),
        ExprKind::Binary { op: Binary::Strict(op), left, right, .. } => {
            let other = if is(left) { right } else { left };
            let kind = cx.likely(other).plain();
            // Two replies may be compared, and one may be added to a list.
            match op.symbol() {
                "+=" => is(left),
                "=" | "==" | "!=" => {
                    !kind.is_open()
                        && *kind != Type::Nil
                        && cx.wrapped(other).is_none()
                        && kind.fits(inner)
                }
                _ => true,
            }
        }
        ExprKind::Binary { op: Binary::And | Binary::Or, .. } | ExprKind::Unary(Unary::Not, _) => {
            *inner == Type::Bool && !may_be_nil(cx, value)
        }
        ExprKind::If { condition, .. } | ExprKind::While { condition, .. } => {
            is(condition) && *inner == Type::Bool && !may_be_nil(cx, value)
        }
        ExprKind::Unary(Unary::Negate, _) => true,
        ExprKind::Template(pieces) => {
            is_scalar
                && pieces.iter().any(|it| matches!(it, Piece::Slot { value, .. } if is(value)))
        }
        _ => is_wanted_inside(cx, user, value, inner),
    }
}

fn may_be_nil(cx: &Context, expr: &Expr) -> bool {
    matches!(cx.likely(expr), Type::Optional(_))
}

/// Whether a call's parameter has a type that what the argument wraps would fit, and no record.
fn is_wanted_inside<'a>(cx: &Context<'a, '_>, user: &'a Expr, value: &Expr, inner: &Type) -> bool {
    let Some((call, piped)) = user.as_call() else { return false };
    let args = cx.program.names.arguments(call, piped);
    let position = args.iter().position(|arg| arg.is_some_and(|arg| std::ptr::eq(arg, value)));
    let (Some(position), false) =
        (position, args.iter().flatten().any(|it| it.as_text() == Some(WRAPPER)))
    else {
        return false;
    };
    let suits = |wanted: &Type| {
        matches!(wanted.plain(), Type::Number | Type::Text | Type::Bool | Type::List(_))
            && inner.fits(&wanted.erased())
    };
    match (cx.declared(user), cx.builtin_call(user)) {
        (Some(value), _) => cx
            .program
            .declarations
            .signature_of(value)
            .params
            .get(position)
            .is_some_and(|it| suits(&it.1)),
        (_, Some((overloads, _))) => overloads.signatures().any(|it| suits(&it.param(position).1)),
        _ => false,
    }
}

fn warning(cx: &Context, value: &Expr, inner: &Type) -> Diagnostic {
    let takes_field = match &value.kind {
        ExprKind::Call(call) => call.parenthesised && call.unwrap.is_none(),
        kind => {
            matches!(kind, ExprKind::Variable(_) | ExprKind::Group(_) | ExprKind::Access { .. })
        }
    };
    let source = cx.source(value.span);
    let repaired =
        if takes_field { format!("{source}.{WRAPPER}") } else { format!("({source}).{WRAPPER}") };
    let message =
        format!("this reply is a record, which holds the `{inner}` in its field `{WRAPPER}`");
    let advice = match repaired.len() {
        ..=80 => format!("write `{repaired}`"),
        _ => format!("add `.{WRAPPER}`"),
    };
    Diagnostic::warning(Code::W109, value.span, message).suggest(advice).fix(value.span, repaired)
}
