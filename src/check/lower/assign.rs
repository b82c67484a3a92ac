//! Bindings and updates.

use super::scope::State;
use super::{Lowerer, Typed, access, nil, number, primitive, sequence, set, text, with_type};
use crate::builtins::primitive::access::Keys;
use crate::builtins::primitive::{Operator, Primitive};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::ir::{Node, Op};
use crate::syntax::ast::{Expr, ExprKind, Name, Step, Target};

impl<'a> Lowerer<'a> {
    pub(super) fn bind(&mut self, targets: &'a [Target], values: &'a [Expr], span: Span) -> Node {
        if let ([target], [value]) = (targets, values) {
            self.note_holder(target, value);
            let named_lambda = self
                .binding(&target.root.text)
                .and_then(|binding| binding.lambda)
                .filter(|_| target.path.is_empty());
            if let (Some((id, _)), ExprKind::Lambda(lambda)) = (named_lambda, &value.kind) {
                self.assure(&target.root.text);
                self.closure(lambda, value.span, Some(id));
                return nil(span);
            }
            return self.assign(target, |lowerer| lowerer.value(value), span);
        }
        let mut statements = Vec::new();
        let parts: Vec<Typed> = match values {
            [list] => {
                let list = self.value(list);
                self.unpack(list, targets.len(), &mut statements)
            }
            _ => values
                .iter()
                .map(|value| {
                    let value = self.value(value);
                    self.keep(value, &mut statements).get()
                })
                .collect(),
        };
        for (target, part) in targets.iter().zip(parts) {
            statements.push(self.assign(target, |_| part, span));
        }
        sequence(statements, nil(span))
    }

    /// The items of a list that must have `count` of them. Statements that must come first are added.
    pub(super) fn unpack(
        &mut self,
        list: Typed,
        count: usize,
        statements: &mut Vec<Node>,
    ) -> Vec<Typed> {
        self.expect_type(&list, &Type::list(Type::Any), Code::T023, || {
            format!("{count} names take apart")
        });
        let span = list.node.span;
        let checked = primitive(Primitive::Unpacked, vec![list.node, number(count, span)], span);
        let kept = self.keep(with_type(checked, list.kind), statements);
        (0..count)
            .map(|position| {
                with_type(access::item(kept.get().node, position, span), kept.kind.item())
            })
            .collect()
    }

    pub(super) fn destructure(&mut self, fields: &'a [Name], record: &'a Expr, span: Span) -> Node {
        let (record, mut statements) = (self.value(record), Vec::new());
        let record = self.keep(record, &mut statements);
        for name in fields {
            let value = self.field(record.get(), name, name.span);
            statements.push(self.bind_name(name, value));
        }
        sequence(statements, nil(span))
    }

    fn assign(
        &mut self,
        target: &'a Target,
        value: impl FnOnce(&mut Self) -> Typed,
        span: Span,
    ) -> Node {
        if !target.path.is_empty() {
            return self.update_with(target, None, value, span);
        }
        let value = value(self);
        if target.root.text == "_" {
            sequence(vec![value.node], nil(span))
        } else {
            self.bind_name(&target.root, value)
        }
    }

    fn bind_name(&mut self, name: &'a Name, value: Typed) -> Node {
        let Some(var) = self.reach(&name.text, false) else {
            return set(self.declare(&name.text, value.kind), value.node);
        };
        self.variable_mut(var).is_scalar &= value.kind.is_scalar();
        if self.in_script() {
            self.rebind_in_script(name, &value.kind);
        } else {
            self.rebind_in_function(name, &value.kind);
        }
        set(var, value.node)
    }

    /// A script's variable has a known type only if this is its one binding.
    fn rebind_in_script(&mut self, name: &'a Name, kind: &Type) {
        if matches!(kind, Type::Map(_)) {
            self.script.maps.insert(&name.text);
        } else {
            self.script.maps.remove(name.text.as_str());
        }
        let only_updated = self.remembered(kind, true);
        let never_changed = self.remembered(kind, false);
        let is_updated = self.script.updated.contains(name.text.as_str());
        if let Some(binding) = self.binding_mut(&name.text) {
            binding.kind = match () {
                _ if binding.state != State::Later || binding.rebound => Type::Any,
                _ if is_updated => only_updated,
                _ => never_changed,
            };
            binding.varies |= binding.state != State::Later;
        }
        self.assure(&name.text);
    }

    fn rebind_in_function(&mut self, name: &Name, kind: &Type) {
        let (new, scope) = (self.remembered(kind, false), self.scopes.len() - 1);
        let outside_loop = self.frame().loops.last().map_or(0, |innermost| innermost.scope);
        let Some(binding) = self.binding_mut(&name.text) else { return };
        let old = std::mem::take(&mut binding.kind);
        // In an inner block the binding may not happen, so afterwards the variable has either type.
        binding.kind = if binding.scope == scope { new } else { old.join(&new) };
        let lint = if binding.is_loop_variable {
            Diagnostic::error(
                Code::T048,
                name.span,
                format!("binding `{}` does not change the turns of its loop", name.text),
            )
            .suggest("bind a new name")
        } else if binding.scope < outside_loop && !kind.fits(&old) && *kind != Type::Nil {
            Diagnostic::error(
                Code::T009,
                name.span,
                format!("this loop changes `{}` from `{old}` to `{kind}`", name.text),
            )
        } else {
            return;
        };
        self.report(lint.with_severity(Severity::Lint));
    }

    pub(super) fn update(
        &mut self,
        target: &'a Target,
        op: Operator,
        value: &'a Expr,
        span: Span,
    ) -> Node {
        self.update_with(target, Some(op), |lowerer| lowerer.value(value), span)
    }

    fn update_with(
        &mut self,
        target: &'a Target,
        op: Option<Operator>,
        value: impl FnOnce(&mut Self) -> Typed,
        span: Span,
    ) -> Node {
        let root = self.read(&target.root);
        let path = target.path.iter().enumerate().map(|(depth, step)| match step {
            Step::Field(name) if depth == 0 && self.is_variable_index(&root.kind, name) => {
                self.read(name).node
            }
            Step::Field(name) => text(&name.text, name.span),
            Step::Position(position) => number(*position, span),
            Step::Key(key) => self.value(key).node,
        });
        let path: Vec<Node> = path.collect();
        let value = value(self);
        self.check_update(target, &root.kind, op, &value.kind, span);
        let Some(var) = self.reach(&target.root.text, true) else { return nil(span) };
        self.variable_mut(var).is_scalar &= path.is_empty();
        if !path.is_empty() && !self.in_script() {
            let kind = match &root.kind {
                Type::List(item) if path.len() == 1 && value.kind.fits(item) => root.kind.clone(),
                Type::Record(_) => root.kind.clone(),
                other => self.remembered(other, true),
            };
            self.binding_mut(&target.root.text)
                .into_iter()
                .for_each(|binding| binding.kind = kind.clone());
        }
        let update = Node::new(
            Op::Update {
                var,
                path,
                op: op.map(|op| self.dialect.operation(op)),
                value: Box::new(value.node),
                keys: if self.in_script() { Keys::Exact } else { Keys::Floored },
            },
            span,
        );
        // Reading the variable first fails, with its name, if it has no value yet.
        if matches!(root.node.op, Op::GetChecked(_)) {
            sequence(vec![root.node], update)
        } else {
            update
        }
    }

    fn check_update(
        &mut self,
        target: &Target,
        root: &Type,
        op: Option<Operator>,
        value: &Type,
        span: Span,
    ) {
        match (&target.path[..], op, root.plain()) {
            ([], Some(Operator::Add), Type::List(_) | Type::Any) => {}
            ([], Some(op), _) => drop(self.operator_type(op, root, value, span)),
            ([Step::Field(name), ..], _, Type::Record(_) | Type::Anonymous(_)) => {
                self.field(with_type(nil(span), root.clone()), name, span);
            }
            (
                ..,
                Type::Any | Type::List(_) | Type::Map(_) | Type::Record(_) | Type::Anonymous(_),
            ) => {}
            _ => {
                let error = Diagnostic::error(
                    Code::T023,
                    span,
                    format!("`{}` is `{root}`, which has no parts to update", target.root.text),
                );
                self.report(error.maybe_suggest(
                    (*root == Type::Text).then(|| "build new text: `s=s[:i]+c+s[i+1:]`".to_owned()),
                ));
            }
        }
    }
}
