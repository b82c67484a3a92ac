//! Where `--published` takes the side of the published ilo.

use super::Lowerer;
use crate::builtins::primitive::Primitive;
use crate::builtins::{Effect, FormId, Trait};
use crate::ir::{Callable, Node, Op, Stage};
use crate::resolve::{Callee, Named, Resolution};
use crate::syntax::ast::{Expr, ExprKind, Unary};

impl Lowerer<'_, '_> {
    /// Whether a call of this form, with this first argument, does as the published builtin does.
    pub(super) fn is_published_call(&self, id: FormId, first: Option<&Node>) -> bool {
        // Text with slots has lost its pairs of braces already, and its values are no template.
        let is_filled = || {
            id.row().has(|it| matches!(it, Trait::FillsPlaceholders))
                && first.is_some_and(|it| {
                    matches!(it.op, Op::Native(Callable::Primitive(Primitive::Joined), _))
                })
        };
        self.is_published && !self.in_script() && Stage::Published.of(id).is_some() && !is_filled()
    }
}

/// Whether the published ilo takes a function to have printed its own result.
pub fn has_printed(body: &[Expr], names: &Resolution) -> bool {
    let Some((last, before)) = body.split_last() else { return false };
    match &last.ungrouped().kind {
        ExprKind::Unary(Unary::Ok, payload) => {
            payload.as_text().is_some() && before.iter().any(|it| printed(it, names).is_some())
        }
        _ => printed(last, names).is_some_and(|value| {
            !matches!(value.ungrouped().kind, ExprKind::Unary(Unary::Ok | Unary::Err, _))
        }),
    }
}

/// What a statement prints, if it is a call of `prnt`.
fn printed<'a>(statement: &'a Expr, names: &Resolution) -> Option<&'a Expr> {
    let (call, piped) = statement.ungrouped().as_call()?;
    let Callee::Named(Named::Builtin(rows)) = names.callee(call)? else { return None };
    let only_prints = matches!(rows.general?.traits, [Trait::Effect(Effect::Print)]);
    names.arguments(call, piped).pop()?.filter(|_| only_prints)
}
