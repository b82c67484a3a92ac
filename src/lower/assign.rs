//! Bindings and updates.

use super::Lowerer;
use super::access::{Dot, field};
use super::build::{Kept, branch, hinted, item, nil, number, primitive, sequence, set, text};
use super::expression::forgiving;
use crate::builtins::primitive::access::Keys;
use crate::builtins::primitive::{Operator, Primitive};
use crate::diagnostic::Span;
use crate::ir::{Node, Op, Var};
use crate::syntax::ast::{Expr, ExprKind, Name, Step, Target};
use crate::types::{Hint, Site, Stage};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn bind(&mut self, targets: &'a [Target], values: &'a [Expr], span: Span) -> Node {
        let mut statements = Vec::new();
        let parts = match (targets, values) {
            ([target], [value]) => {
                let named =
                    self.mention(&target.root).and_then(|it| self.named_lambdas.get(&it.variable));
                let (Some(&id), ExprKind::Lambda(lambda)) = (named, &value.kind) else {
                    return self.assign(target, |lowerer| lowerer.value(value), span);
                };
                self.closure(lambda, value.span, Some(id));
                return nil(span);
            }
            (_, [list]) => {
                let list = self.value(list);
                self.unpack(list, targets.iter().map(|target| &target.root), &mut statements)
            }
            _ => values.iter().map(|value| self.keep_value(value, &mut statements).get()).collect(),
        };
        for (target, part) in targets.iter().zip(parts) {
            statements.push(self.assign(target, |_| part, span));
        }
        sequence(statements, nil(span))
    }

    pub(super) fn keep_value(&mut self, expr: &'a Expr, statements: &mut Vec<Node>) -> Kept {
        let value = self.value(expr);
        self.keep(value, self.hints.of(expr), statements)
    }

    /// The items of a list that must have one for each name. Statements that must come first are added.
    pub(super) fn unpack<'n>(
        &mut self,
        list: Node,
        names: impl ExactSizeIterator<Item = &'n Name>,
        statements: &mut Vec<Node>,
    ) -> Vec<Node> {
        let span = list.span;
        let checked = primitive(Primitive::Unpacked, vec![list, number(names.len(), span)], span);
        let list = self.keep(checked, Hint::default(), statements);
        let part =
            |(position, name)| hinted(item(list.get(), position, span), self.hints.given_to(name));
        names.enumerate().map(part).collect()
    }

    pub(super) fn destructure(&mut self, fields: &[Name], record: &'a Expr, span: Span) -> Node {
        let mut statements = Vec::new();
        let record = self.keep_value(record, &mut statements);
        for name in fields {
            let value = hinted(field(record.get(), name, name.span), self.hints.given_to(name));
            statements.push(self.bind_name(name, value, span));
        }
        sequence(statements, nil(span))
    }

    fn assign(
        &mut self,
        target: &'a Target,
        value: impl FnOnce(&mut Self) -> Node,
        span: Span,
    ) -> Node {
        if target.path.is_empty() {
            let value = value(self);
            return self.bind_name(&target.root, value, span);
        }
        self.update_in_place(target, None, value, span)
    }

    /// `_` binds nothing.
    fn bind_name(&mut self, name: &Name, value: Node, span: Span) -> Node {
        match self.mention(name) {
            Some(mention) if mention.declares => set(self.declare(mention.variable), value),
            Some(mention) => set(self.reach(mention), value),
            None => sequence(vec![value], nil(span)),
        }
    }

    pub(super) fn update(
        &mut self,
        target: &'a Target,
        op: Operator,
        value: &'a Expr,
        span: Span,
    ) -> Node {
        if !self.source.names.contested.contains(&target.root) {
            return self.update_in_place(target, Some(op), |lowerer| lowerer.value(value), span);
        }
        // The right side may change the variable, so the part that is updated is read before it.
        let mut statements = Vec::new();
        let keys = self.path(target, span).into_iter();
        let keys: Vec<Kept> =
            keys.map(|key| self.keep(key, Hint::default(), &mut statements)).collect();
        let root = self.read(&target.root);
        let part = keys.iter().fold(root, |base, key| self.index(base, key.get(), span));
        let part = self.keep(forgiving(part), Hint::default(), &mut statements);
        let value = self.value(value);
        statements.push(self.update_node(part.var, Vec::new(), Some(op), value, span));
        let root = self.updated_variable(target);
        let store = match keys.is_empty() {
            true => set(root, part.get()),
            false => self.update_node(
                root,
                keys.into_iter().map(Kept::get).collect(),
                None,
                part.get(),
                span,
            ),
        };
        sequence(statements, store)
    }

    fn update_in_place(
        &mut self,
        target: &'a Target,
        op: Option<Operator>,
        value: impl FnOnce(&mut Self) -> Node,
        span: Span,
    ) -> Node {
        let (root, path) = (self.read(&target.root), self.path(target, span));
        let (value, var) = (value(self), self.updated_variable(target));
        let update = self.update_node(var, path, op, value, span);
        // Reading the variable first fails, with its name, if it has no value yet.
        if matches!(root.op, Op::GetChecked(_)) { sequence(vec![root], update) } else { update }
    }

    fn updated_variable(&mut self, target: &Target) -> Var {
        let mention = self.mention(&target.root).expect("only a variable can be updated");
        self.reach(mention)
    }

    fn update_node(
        &self,
        var: Var,
        path: Vec<Node>,
        op: Option<Operator>,
        value: Node,
        span: Span,
    ) -> Node {
        let keys = if self.in_script() { Keys::Exact } else { Keys::Floored };
        let (op, value) = (op.map(|op| self.operation(op)), Box::new(value));
        Node::new(Op::Update { var, path, op, value, keys }, span)
    }

    fn path(&mut self, target: &'a Target, span: Span) -> Vec<Node> {
        let root = self.hints.at(Site::new(&target.root, Stage::Item));
        let key = |step: &'a Step| match step {
            Step::Position(position) => number(*position, span),
            Step::Key(key) => self.value(key),
            Step::Field(name) => match self.dot(root, name) {
                Dot::Field => text(&name.text, name.span),
                Dot::Index => self.read_index(name),
                Dot::Either => {
                    let (mut first, base) = (Vec::new(), self.read(&target.root));
                    let base = self.keep(base, root, &mut first);
                    let test = self.is_indexed_by(base, name);
                    sequence(
                        first,
                        branch(test, self.read_index(name), text(&name.text, name.span)),
                    )
                }
            },
        };
        target.path.iter().map(key).collect()
    }
}
