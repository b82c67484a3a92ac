//! Tests and look-ups that give the same whatever the data is.

use foldhash::HashSet;

use super::Context;
use crate::builtins::primitive::Operator;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::resolve::Type;
use crate::syntax::ast::{Binary, Block, Expr, ExprKind, Name, Step, Unary};

const BIT_ADVICE: &str =
    "`&` and `|` join conditions; for bits write `band a b` or `bor a b`, and for odd `k%2==1`";

pub(super) fn check(cx: &mut Context) {
    // The variables that were last bound to a map.
    let mut maps = HashSet::default();
    cx.each(|cx, expr| match &expr.kind {
        ExprKind::If { condition, .. } | ExprKind::While { condition, .. } => {
            fixed_condition(cx, condition)
        }
        ExprKind::Binary { op, left, right, .. } => fixed_result(cx, *op, [left, right], expr.span),
        ExprKind::Each { names, items, body } => pair_as_key(cx, names, items, &maps, body),
        ExprKind::Bind { .. } if cx.in_script() => {
            for name in expr.assigned() {
                match cx.types.given_to(name) {
                    Type::Map(_) => maps.insert(name.text.as_str()),
                    _ => maps.remove(name.text.as_str()),
                };
            }
        }
        _ => cx.predicate(expr).into_iter().for_each(|test| fixed_condition(cx, test)),
    });
}

/// `s=="a"|"b"` and `n&1`, where only their truth counts.
fn fixed_condition(cx: &mut Context, condition: &Expr) {
    if !cx.in_script() {
        return;
    }
    condition.walk(&mut |part| match &part.kind {
        ExprKind::Binary { op: op @ (Binary::And | Binary::Or), left, right, .. } => {
            if is_fixed(right) {
                let message = format!(
                    "this side of `{}` is a condition of its own, which never varies",
                    op.symbol()
                );
                let advice = match &left.ungrouped().kind {
                    ExprKind::Binary { op, .. } if op.is_test() => {
                        "compare on each side: `x==a|x==b`, or write `has[a,b]x`"
                    }
                    _ => BIT_ADVICE,
                };
                cx.report(Diagnostic::warning(Code::W103, right.span, message).suggest(advice));
            }
            true
        }
        kind => matches!(kind, ExprKind::Group(_) | ExprKind::Unary(Unary::Not, _)),
    });
}

fn fixed_result(cx: &mut Context, op: Binary, [left, right]: [&Expr; 2], span: Span) {
    let kinds = [left, right].map(|side| cx.types.of(side));
    let is_equality = matches!(op, Binary::Strict(Operator::Equal | Operator::NotEqual));
    let is_result = |kind: &Type| matches!(kind, Type::Result(_));
    let is_plain = |kind: &Type| !kind.is_open() && !is_result(kind.plain());
    let on_result =
        |message| Diagnostic::warning(Code::W106, span, message).with_severity(Severity::Lint);
    let warning = match (&left.kind, &left.ungrouped().kind) {
        _ if !cx.in_script() => match kinds {
            [a, _] if op == Binary::Coalesce && is_result(a) => {
                on_result("a Result is never nil, so `??` gives it back, Ok or Err")
                    .suggest("write `default-on-err result default`")
            }
            [a, b] | [b, a] if is_equality && is_result(a) && is_plain(b) => on_result(
                "a Result never equals a plain value",
            )
            .suggest("unwrap it with `!` after the function's name, or match on `~v` and `^e`"),
            _ => return,
        },
        (ExprKind::Unary(Unary::Not, _), _)
            if is_equality && matches!(kinds[1], Type::Number | Type::Text) =>
        {
            let message = format!("`!` gives a bool, which never equals this `{}`", kinds[1]);
            Diagnostic::warning(Code::W103, span, message).suggest("write `a!=b` or `!(a==b)`")
        }
        (_, ExprKind::Binary { op: Binary::And, right: mask, .. })
            if is_equality
                && [&**mask, right].iter().all(|it| matches!(it.kind, ExprKind::Number(_))) =>
        {
            Diagnostic::warning(
                Code::W103,
                left.span,
                "this `&` gives one of its sides, not their common bits",
            )
            .suggest(BIT_ADVICE)
        }
        _ => return,
    };
    cx.report(warning);
}

/// `@k m{m[k]}`
fn pair_as_key(cx: &mut Context, names: &[Name], items: &Expr, maps: &HashSet<&str>, body: &Block) {
    let ([pair], ExprKind::Variable(map)) = (names, &items.kind) else { return };
    let kind = cx.types.of(items);
    let is_map =
        matches!(kind, Type::Map(_)) || (*kind == Type::Any && maps.contains(map.text.as_str()));
    if !is_map {
        return;
    }
    let is = |expr: &Expr, wanted: &Name| matches!(&expr.kind, ExprKind::Variable(name) if name.text == wanted.text);
    let (mut found, mut is_rebound) = (None, false);
    let mut look = |expr: &Expr| {
        match &expr.kind {
            ExprKind::Access { base, step: Step::Key(key), .. }
                if is(base, map) && is(key, pair) =>
            {
                found = found.or(Some(expr.span));
            }
            ExprKind::Bind { targets, .. } => {
                is_rebound |= targets.iter().any(|it| it.root.text == pair.text)
            }
            ExprKind::Each { names, .. } => {
                is_rebound |= names.iter().any(|it| it.text == pair.text)
            }
            _ => {}
        }
        !matches!(expr.kind, ExprKind::Lambda(_))
    };
    body.iter().for_each(|statement| statement.walk(&mut look));
    if let Some(span) = found.filter(|_| !is_rebound) {
        let (pair, map) = (&pair.text, &map.text);
        let message =
            format!("`{pair}` is a `[key value]` pair of `{map}`, not a key, so this is nil");
        let advice = format!("write `@{pair},v {map}{{..}}`");
        cx.report(Diagnostic::warning(Code::W103, span, message).suggest(advice));
    }
}

/// A number, a text, or a comparison of two numbers as in `n&1==0`.
fn is_fixed(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(_) | ExprKind::Text(_) => true,
        ExprKind::Binary {
            op: Binary::Strict(Operator::Equal | Operator::NotEqual),
            left,
            right,
            ..
        } => [left, right].iter().all(|side| matches!(side.kind, ExprKind::Number(_))),
        _ => false,
    }
}
