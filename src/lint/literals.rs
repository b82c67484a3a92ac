//! Text literals that are read in another way than they seem, or that their builtin must refuse.

use super::Context;
use crate::builtins::Trait;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Piece};

pub(super) fn check(cx: &mut Context) {
    cx.each(|cx, expr| match &expr.kind {
        ExprKind::Text(text) => idle_slot(cx, text, expr.span),
        ExprKind::Template(pieces) => pieces.iter().for_each(|it| piece(cx, it, expr.span)),
        _ => arguments(cx, expr),
    });
}

fn arguments<'a>(cx: &mut Context<'a, '_>, call: &'a Expr) {
    let Some((overloads, args)) = cx.builtin_call(call) else { return };
    for it in overloads.row().traits {
        match *it {
            Trait::ChecksLiteral(check) => {
                if let Some((message, advice)) = args.first().and_then(|arg| check(arg.as_text()?))
                {
                    cx.report(
                        Diagnostic::error(Code::T013, args[0].ungrouped().span, message)
                            .suggest(advice),
                    );
                }
            }
            Trait::DoubtsLiteral(position, doubt) => {
                if let Some((message, advice)) =
                    args.get(position).and_then(|arg| doubt(&literal_parts(arg)))
                {
                    cx.report(
                        Diagnostic::warning(Code::W105, args[position].ungrouped().span, message)
                            .suggest(advice),
                    );
                }
            }
            _ => {}
        }
    }
}

fn piece<'a>(cx: &mut Context<'a, '_>, piece: &'a Piece, whole: Span) {
    match piece {
        Piece::Text(text) => idle_slot(cx, text, whole),
        Piece::Slot { value, spec, .. }
            if matches!(value.kind, ExprKind::Text(_))
                && !spec.text.is_empty()
                && !spec.text.contains(['<', '>', '^']) =>
        {
            let message =
                "in a script's text these braces are a slot that pads this text, not JSON";
            let advice = "write JSON as 'raw text' or with `jdmp`; to pad text, write `:<8`";
            cx.report(Diagnostic::warning(Code::W105, value.span, message).suggest(advice));
        }
        Piece::Slot { value, .. } if is_bare_world(cx, value) => {
            let name = cx.source(value.span);
            let message = format!("there is no variable `{name}`, so this slot calls the builtin");
            let advice =
                format!("bind `{name}` first, or write `{name}()` if the builtin is meant");
            cx.report(Diagnostic::warning(Code::W105, value.span, message).suggest(advice));
        }
        Piece::Slot { .. } => {}
    }
}

/// As in `"hello {world}"`.
fn is_bare_world<'a>(cx: &Context<'a, '_>, slot: &'a Expr) -> bool {
    cx.builtin_call(slot)
        .map(|(overloads, _)| overloads.row())
        .is_some_and(|row| row.forms[0].signature == ">W" && cx.source(slot.span) == row.name)
}

/// In a function `{r.a}`, `{x:.2f}` and `{x+1}` are plain text.
fn idle_slot(cx: &mut Context, text: &str, span: Span) {
    if cx.in_script()
        || !cx.reporter.is_ilo()
        || cx.source(span).starts_with('\'')
        || text.contains("{{")
    {
        return;
    }
    let is_variable = |name: &str| cx.program.names.is_in_scope(name, span.start);
    let starts_with_variable = |inside: &&str| {
        let word = inside
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '-')
            .next()
            .unwrap_or_default();
        [word, word.split('-').next().unwrap_or_default()].iter().any(|name| {
            inside[name.len()..].trim_start().starts_with(['.', ':', '[', '+', '-', '*', '/', '%'])
                && is_variable(name)
                && !is_variable(inside)
        })
    };
    let mut braced = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    if let Some(inside) = braced.find(starts_with_variable) {
        let message = format!(
            "`{{{inside:.40}}}` stays as it is written: in a function only `{{name}}` is a slot"
        );
        let lint = Diagnostic::warning(Code::W105, span, message).with_severity(Severity::Lint);
        cx.report(lint.suggest("bind the value to a name, or write `fmt \"{} {:.2f}\" a b`"));
    }
}

/// The literal text in an argument, through slots, `+` and lists.
fn literal_parts(argument: &Expr) -> String {
    let mut text = String::new();
    argument.walk(&mut |part| {
        match &part.kind {
            ExprKind::Text(literal) => text += literal,
            ExprKind::Template(pieces) => {
                text.extend(pieces.iter().filter_map(|piece| match piece {
                    Piece::Text(literal) => Some(literal.as_str()),
                    Piece::Slot { value, .. } => value.as_text(),
                }))
            }
            _ => {}
        }
        matches!(
            part.kind,
            ExprKind::Group(_)
                | ExprKind::List(_)
                | ExprKind::Binary { op: Binary::Strict(Operator::Add), .. }
        )
    });
    text
}
