//! The fields that a program uses as numbers where text would not fail, for `rows` to warn of.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::Lowerer;
use super::call::Argument;
use crate::builtins::primitive::Operator;
use crate::builtins::{self, Run, Walk};
use crate::check::types::Type;
use crate::syntax::ast::{Binary, Call, Expr, ExprKind, Step, Target};

/// Parts of an expression that are looked at to find the fields that it gives.
const FOLLOWED_PARTS: usize = 16;

#[derive(Default)]
pub struct Columns<'a> {
    pub numeric: BTreeSet<&'a str>,
    /// The fields that each variable was last bound to.
    holders: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Lowerer<'a> {
    /// The fields whose values an expression gives unchanged: alone, in a list, or as a lambda's result.
    fn fields_in(&self, expr: &'a Expr) -> Vec<&'a str> {
        let (mut fields, mut parts) = (Vec::new(), vec![expr]);
        for _ in 0..FOLLOWED_PARTS {
            let Some(part) = parts.pop() else { break };
            match &part.ungrouped().kind {
                ExprKind::Access { step: Step::Field(name), .. } => fields.push(name.text.as_str()),
                ExprKind::Access { step: Step::Key(key), .. } => {
                    if let ExprKind::Text(name) = &key.kind {
                        fields.push(name);
                    }
                }
                ExprKind::Variable(name) | ExprKind::Reference(name) => {
                    fields
                        .extend(self.columns.holders.get(name.text.as_str()).into_iter().flatten());
                }
                ExprKind::Binary { op: Binary::Coalesce, left, .. } => parts.push(left),
                ExprKind::List(items) => parts.extend(items.iter().take(FOLLOWED_PARTS)),
                ExprKind::Lambda(lambda) => parts.extend(lambda.body.last()),
                ExprKind::Call(call) | ExprKind::Pipe(_, call) if self.only_maps(call) => {
                    parts.extend(call.args.first().map(|function| &function.value));
                }
                _ => {}
            }
        }
        fields.truncate(FOLLOWED_PARTS);
        fields
    }

    fn only_maps(&self, call: &Call) -> bool {
        self.builtin_of(call).into_iter().flat_map(|row| row.forms).any(|form| {
            matches!(form.run, Run::Walk(Walk { step: builtins::Step::Collect, finish: None, .. }))
        })
    }

    pub(super) fn note_holder(&mut self, target: &'a Target, value: &'a Expr) {
        if target.path.is_empty() {
            let fields = self.fields_in(value);
            self.columns.holders.insert(&target.root.text, fields);
        }
    }

    pub(super) fn note_ordered(&mut self, args: &[Argument<'a>]) {
        for arg in args {
            if let Argument::Written(expr) = arg {
                let fields = self.fields_in(expr);
                self.columns.numeric.extend(fields);
            }
        }
    }

    pub(super) fn note_operands(&mut self, op: Binary, operands: [&'a Expr; 2], kinds: [&Type; 2]) {
        let Binary::Strict(op) = op else { return };
        let is_silent = match op {
            Operator::Multiply => true,
            Operator::Equal | Operator::NotEqual => kinds.contains(&&Type::Number),
            // Beside a number these fail, and beside text they are meant for text.
            _ => (op == Operator::Add || op.is_comparison()) && kinds == [&Type::Any; 2],
        };
        if is_silent {
            let fields = operands.map(|operand| self.fields_in(operand));
            self.columns.numeric.extend(fields.into_iter().flatten());
        }
    }
}
