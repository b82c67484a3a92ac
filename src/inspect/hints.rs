//! Advice after a run that succeeded: shorter spellings, and forms that are often misread.

use std::cell::LazyCell;

use crate::builtins;
use crate::check::Checked;
use crate::diagnostic::Span;
use crate::inspect::outline::{Outline, Space};
use crate::syntax::ast::{
    Binary, Expr, ExprKind, IfStyle, ItemKind, Module, Name, Operator, Unary,
};

/// At most one hint of each kind, about the declared functions of the file that was run.
pub fn hints(checked: &Checked) -> Vec<String> {
    let written_in_ilo = checked.modules.last().filter(|module| module.translation.is_none());
    let Some(module) = written_in_ilo else { return Vec::new() };
    let outline = LazyCell::new(|| Outline::of(checked));
    let declares =
        |name: &str| outline.resolve(checked.modules.len() - 1, Space::Value, name).is_some();
    let mut found: [Option<String>; 4] = Default::default();
    let [alias, equals, pair, lost_error] = &mut found;
    for body in bodies(module) {
        for (at, statement) in body.iter().enumerate() {
            if at + 1 < body.len() {
                keep_first(lost_error, || dropped_error(statement));
            }
            statement.walk(&mut |expr| {
                keep_first(alias, || long_name(expr, declares));
                keep_first(equals, || double_equals(expr, checked));
                keep_first(pair, || prefix_pair(expr));
                true
            });
        }
    }
    found.into_iter().flatten().collect()
}

fn keep_first(hint: &mut Option<String>, find: impl FnOnce() -> Option<String>) {
    *hint = hint.take().or_else(find);
}

fn bodies(module: &Module) -> impl Iterator<Item = &Vec<Expr>> {
    module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Function { body, .. } => body.as_ref(),
        _ => None,
    })
}

fn long_name(expr: &Expr, declares: impl Fn(&str) -> bool) -> Option<String> {
    let Name { text, .. } = match &expr.kind {
        ExprKind::Call(call) | ExprKind::Pipe(_, call) if !call.through_variable => &call.callee,
        ExprKind::Reference(name) => name,
        _ => return None,
    };
    let builtin = builtins::named(text).general.filter(|builtin| builtin.name != text)?;
    (!declares(text)).then(|| format!("`{text}` → `{}` (its usual name)", builtin.name))
}

fn double_equals(expr: &Expr, checked: &Checked) -> Option<String> {
    let ExprKind::Binary { op: Binary::Strict(Operator::Equal), at, .. } = expr.kind else {
        return None;
    };
    (checked.sources.slice(at) == "==").then(|| "`==` → `=` (both compare)".to_owned())
}

/// `*/a b c` and its kin, where the operator written first is applied last.
fn prefix_pair(expr: &Expr) -> Option<String> {
    use Operator::{Add, Divide, Multiply, Subtract};
    let (outer, outer_at, left) = prefix_operation(expr)?;
    let (inner, inner_at, _) = prefix_operation(left)?;
    let is_pair = matches!(
        (outer, inner),
        (Multiply, Divide) | (Divide, Multiply) | (Add, Subtract) | (Subtract, Add)
    );
    let (outer, inner) = (outer.symbol(), inner.symbol());
    (is_pair && outer_at.end == inner_at.start).then(|| {
        format!("`{outer}{inner}a b c` is `(a{inner}b){outer}c`, not `(a{outer}b){inner}c`")
    })
}

fn prefix_operation(expr: &Expr) -> Option<(Operator, Span, &Expr)> {
    match &expr.kind {
        ExprKind::Binary { op: Binary::Strict(op), at, left, .. } if at.start < left.span.start => {
            Some((*op, *at, left))
        }
        _ => None,
    }
}

fn dropped_error(statement: &Expr) -> Option<String> {
    let ExprKind::If { then, otherwise: None, style: IfStyle::Blocks, .. } = &statement.kind else {
        return None;
    };
    matches!(then.last()?.kind, ExprKind::Unary(Unary::Err, _))
        .then(|| "`c{^e}` drops the error and runs on; to return it, write `c{ret ^e}`".to_owned())
}
