//! Finding the updates, such as `x+=f 1`, whose right sides may change their variables. Those must
//! read the variable first. All others can update it in place afterwards, which copies nothing.

use foldhash::{HashMap, HashSet};

use super::body::Resolver;
use super::{Callee, Named, Overloads, Type, VariableId};
use crate::syntax::ast::{Call, Expr, ExprKind, Name, Target};
use crate::syntax::table::NodeId;

/// The expressions that are looked at for one update, after which it is taken to be contested.
const FOLLOWED_PARTS: usize = 4096;

#[derive(Default)]
pub(super) struct Interference<'a> {
    /// The lambda of each named one.
    pub named: HashMap<VariableId, &'a Expr>,
    /// The lambdas that are used as values, and so may be what any call of a value runs.
    pub loose: Vec<&'a Expr>,
    updates: Vec<(&'a Name, &'a Expr)>,
}

impl<'a> Resolver<'a, '_> {
    /// Resolves the right side of an update.
    pub fn watch_update(&mut self, target: &'a Target, value: &'a Expr) {
        let writes = |resolver: &Self| resolver.scopes.get(&target.root.text).map(|it| it.writes);
        let before = writes(self);
        self.expr(value);
        if writes(self) == before {
            self.interference.updates.push((&target.root, value));
        } else {
            self.names.contested.insert(&target.root, ());
        }
    }

    /// Notes that a variable is read for its value.
    pub fn note_passed(&mut self, name: &Name) {
        self.interference.loose.extend(self.named_lambda(name));
    }

    fn named_lambda(&self, name: &Name) -> Option<&'a Expr> {
        self.interference.named.get(&self.names.uses.get(name)?.variable).copied()
    }

    pub fn find_contested_updates(&mut self) {
        for (root, value) in std::mem::take(&mut self.interference.updates) {
            if let Some(variable) = self.names.uses.get(root).map(|it| it.variable)
                && self.names.variable(variable).is_updated_by_lambda
                && self.may_update(value, variable)
            {
                self.names.contested.insert(root, ());
            }
        }
    }

    fn may_update(&self, start: &'a Expr, variable: VariableId) -> bool {
        let (mut pending, mut entered, mut calls_values) = (vec![start], HashSet::default(), false);
        for _ in 0..FOLLOWED_PARTS {
            let Some(expr) = pending.pop() else { return false };
            let mut updated = expr.targets().iter().filter_map(|it| self.names.uses.get(&it.root));
            if updated.any(|it| it.variable == variable) {
                return true;
            }
            let mentioned = match (&expr.kind, expr.as_call()) {
                (ExprKind::Variable(name), _) => Some(name),
                (_, call) => call.map(|(call, _)| &call.callee),
            };
            pending.extend(mentioned.and_then(|name| self.named_lambda(name)));
            if !calls_values
                && expr.as_call().is_some_and(|(call, piped)| self.calls_value(call, piped))
            {
                calls_values = true;
                pending.extend(self.interference.loose.iter().take(FOLLOWED_PARTS));
            }
            if !expr.is_lambda() || entered.insert(NodeId::of(expr)) {
                expr.kind.for_each_child(&mut |child| pending.push(child));
            }
        }
        true
    }

    /// Whether the call runs a function that it does not name.
    fn calls_value(&self, call: &Call, piped: Option<&Expr>) -> bool {
        let args = self.names.arguments(call, piped);
        let takes_function = |position: usize| match self.names.callee(call) {
            Some(Callee::Named(Named::Builtin(rows))) => {
                Overloads::of(rows, args.len()).is_some_and(|it| it.needs_function(position))
            }
            Some(Callee::Named(Named::Declared(value))) => {
                let param = self.declarations.signature_of(value).params.get(position);
                param.is_some_and(|(_, kind)| matches!(kind.plain(), Type::Function(_)))
            }
            _ => false,
        };
        let is_unnamed = |arg: &Expr| match &arg.ungrouped().kind {
            ExprKind::Lambda(_) | ExprKind::Reference(_) => false,
            ExprKind::Variable(name) => self.named_lambda(name).is_none(),
            _ => true,
        };
        (call.through_variable && self.named_lambda(&call.callee).is_none())
            || args
                .iter()
                .enumerate()
                .any(|(at, arg)| arg.is_some_and(is_unnamed) && takes_function(at))
    }
}
