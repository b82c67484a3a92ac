//! What a program does with the fields of rows, so that a run can warn of a column that does not suit it.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::Context;
use crate::builtins::{self, Iteration, Run, Trait};
use crate::resolve::Type;
use crate::syntax::ast::{Binary, Call, Expr, ExprKind, Operator, Step};
use crate::syntax::table::Table;

/// Parts of an expression that are looked at to find the fields that it gives.
const FOLLOWED_PARTS: usize = 16;

#[derive(Default)]
pub struct Columns {
    /// The fields that it uses as numbers where text would not fail.
    pub numeric: BTreeSet<String>,
    /// Those that it reads other than to put them in one case.
    pub read: BTreeSet<String>,
}

/// The fields that each variable was last bound to.
type Holders<'a> = HashMap<&'a str, Vec<&'a str>>;

impl Columns {
    pub(super) fn gather(&mut self, cx: &mut Context) {
        let mut holders = Holders::default();
        let mut folded = Table::default();
        cx.each(|cx, expr| {
            let folds = |(call, _)| cx.has_trait(call, |it| matches!(it, Trait::FoldsCase));
            if folded.contains(expr) || expr.as_call().is_some_and(folds) {
                expr.kind.for_each_child(&mut |part| folded.insert(part, ()));
            } else {
                self.read.extend(field_read(expr).map(str::to_owned));
            }
            let as_numbers = match &expr.kind {
                ExprKind::Bind { targets, values } => {
                    if let ([target], [value], true) =
                        (&targets[..], &values[..], targets[0].path.is_empty())
                    {
                        holders.insert(&target.root.text, fields_in(cx, &holders, value));
                    }
                    return;
                }
                ExprKind::Binary { op: Binary::Strict(op), left, right, .. }
                    if takes_text_in_silence(*op, [cx.types.of(left), cx.types.of(right)]) =>
                {
                    vec![&**left, right]
                }
                _ => match cx.builtin_call(expr) {
                    Some((it, args)) if it.row().has(|it| matches!(it, Trait::Orders)) => args,
                    _ => return,
                },
            };
            let fields = as_numbers.into_iter().flat_map(|it| fields_in(cx, &holders, it));
            self.numeric.extend(fields.map(str::to_owned));
        });
    }
}

fn takes_text_in_silence(op: Operator, kinds: [&Type; 2]) -> bool {
    match op {
        Operator::Multiply => true,
        Operator::Equal | Operator::NotEqual => kinds.contains(&&Type::Number),
        // Beside a number these fail, and beside text they are meant for text.
        _ => (op == Operator::Add || op.is_comparison()) && kinds == [&Type::Any; 2],
    }
}

fn field_read(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Access { step: Step::Field(name), .. } => Some(&name.text),
        ExprKind::Access { step: Step::Key(key), .. } => key.as_text(),
        _ => None,
    }
}

/// The fields whose values an expression gives unchanged: alone, in a list, or as a lambda's result.
fn fields_in<'a>(cx: &Context, holders: &Holders<'a>, expr: &'a Expr) -> Vec<&'a str> {
    let (mut fields, mut parts) = (Vec::new(), vec![expr]);
    for _ in 0..FOLLOWED_PARTS {
        let Some(part) = parts.pop().map(Expr::ungrouped) else { break };
        fields.extend(field_read(part));
        match &part.kind {
            ExprKind::Variable(name) | ExprKind::Reference(name) => {
                fields.extend(holders.get(name.text.as_str()).into_iter().flatten());
            }
            ExprKind::Binary { op: Binary::Coalesce, left, .. } => parts.push(left),
            ExprKind::List(items) => parts.extend(items.iter().take(FOLLOWED_PARTS)),
            ExprKind::Lambda(lambda) => parts.extend(lambda.body.last()),
            ExprKind::Call(call) | ExprKind::Pipe(_, call) if only_maps(cx, call) => {
                parts.extend(call.args.first().map(|function| &function.value));
            }
            _ => {}
        }
    }
    fields.truncate(FOLLOWED_PARTS);
    fields
}

fn only_maps(cx: &Context, call: &Call) -> bool {
    cx.builtin_of(call).into_iter().flat_map(|row| row.forms).any(|form| {
        matches!(
            form.run,
            Run::Iterate(Iteration { step: builtins::Step::Collect, finish: None, .. })
        )
    })
}
