//! The dispatch over every kind of expression, with the literals and operators.

use super::build::{branch, constant, hinted, nil, primitive, wrap};
use super::call::Results;
use super::{Lowerer, Want};
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::access::Missing;
use crate::diagnostic::Span;
use crate::ir::{Catches, Const, Node, Op, ShapeSpec};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Binary, Expr, ExprKind, Name, Unary};
use crate::value::ShapeKind;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn value(&mut self, expr: &'a Expr) -> Node {
        self.lower(expr, Want::Value)
    }

    pub(super) fn lower(&mut self, expr: &'a Expr, want: Want) -> Node {
        let value = descend(|| self.form(expr, want));
        hinted(self.traced_expression(expr, value), self.hints.of(expr))
    }

    fn form(&mut self, expr: &'a Expr, want: Want) -> Node {
        let (span, hint) = (expr.span, self.hints.of(expr));
        match &expr.kind {
            ExprKind::Nil | ExprKind::Defer { .. } | ExprKind::Match { subject: None, .. } => {
                nil(span)
            }
            ExprKind::Bool(truth) => constant(Const::Bool(*truth), span),
            ExprKind::Number(number) => constant(Const::Number(*number), span),
            ExprKind::Whole(digits) => constant(Const::Whole(digits.clone()), span),
            ExprKind::Text(text) => constant(Const::Text(text.clone()), span),
            ExprKind::Template(pieces) => self.template(pieces, span),
            ExprKind::Variable(name) => self.read(name),
            ExprKind::Reference(name) => self.reference(name),
            ExprKind::Group(inner) => self.lower(inner, want),
            ExprKind::List(items) => {
                Node::new(Op::List(items.iter().map(|it| self.value(it)).collect()), span)
            }
            ExprKind::Interval { start, end, is_inclusive } => {
                self.interval([start, end], *is_inclusive, span)
            }
            ExprKind::Map(entries) => self.map(entries, span),
            ExprKind::Record { name, fields } => self.record(name.as_ref(), fields, span),
            ExprKind::Lambda(lambda) => self.closure(lambda, span, None),
            ExprKind::Call(call) => self.call(call, None, (span, hint), Results::Usual),
            ExprKind::Pipe(value, call) => {
                self.call(call, Some(value), (span, hint), Results::Usual)
            }
            ExprKind::Unary(op, operand) => unary(*op, self.value(operand), span),
            ExprKind::Binary { op, left, right, .. } => self.infix(*op, left, right, span),
            ExprKind::Access { base, step, tolerant } => self.access(base, step, *tolerant, span),
            ExprKind::Slice { base, from, to, step } => {
                let mut args = vec![
                    self.value(base),
                    self.or_unset(from.as_deref(), span),
                    self.or_unset(to.as_deref(), span),
                ];
                args.extend(step.as_ref().map(|step| self.value(step)));
                primitive(
                    if step.is_some() { Primitive::Stride } else { Primitive::Slice },
                    args,
                    span,
                )
            }
            ExprKind::Unwrap(value, mark) => {
                let value = self.value(value);
                self.unwrap(value, *mark, "this", span)
            }
            ExprKind::With(base, fields) => self.with(base, fields, span),
            ExprKind::If { condition, then, otherwise, .. } => {
                let (test, then) = (self.value(condition), self.inner_block(then, span, want));
                branch(
                    test,
                    then,
                    self.inner_block(otherwise.as_deref().unwrap_or_default(), span, want),
                )
            }
            ExprKind::Match { subject: Some(subject), arms } => {
                self.match_(expr, subject, arms, want)
            }
            ExprKind::Bind { targets, values } => self.bind(targets, values, span),
            ExprKind::Update { target, op, value } => self.update(target, *op, value, span),
            ExprKind::Destructure { fields, value } => self.destructure(fields, value, span),
            ExprKind::Guard { condition, value } => {
                branch(self.value(condition), self.return_value(Some(value), span), nil(span))
            }
            ExprKind::Each { .. } | ExprKind::Range { .. } | ExprKind::While { .. } => {
                self.loop_(expr, want)
            }
            ExprKind::Return(value) => self.return_value(value.as_deref(), span),
            ExprKind::Break(_) | ExprKind::Continue => self.jump(expr),
        }
    }

    /// An argument of a primitive that may be left out.
    pub(super) fn or_unset(&mut self, expr: Option<&'a Expr>, span: Span) -> Node {
        expr.map_or(constant(Const::Unset, span), |expr| self.value(expr))
    }

    fn map(&mut self, entries: &'a [(Expr, Expr)], span: Span) -> Node {
        let mut args = vec![constant(Const::Bool(self.in_script()), span)];
        args.extend(entries.iter().flat_map(|(key, value)| [key, value]).map(|it| self.value(it)));
        primitive(Primitive::MapLiteral, args, span)
    }

    fn record(&mut self, name: Option<&Name>, fields: &'a [(Name, Expr)], span: Span) -> Node {
        let values: Vec<Node> = fields.iter().map(|(_, value)| self.value(value)).collect();
        let (declarations, names) =
            (self.source.declarations, fields.iter().map(|(name, _)| &name.text));
        let op = match name.and_then(|name| declarations.record(self.body.unit, &name.text)) {
            Some(record) => {
                let slots = names.map(|name| declarations.records[record.index].slots[name]);
                Op::Record(record.index, slots.zip(values).collect())
            }
            None => {
                self.program.shapes.push(ShapeSpec {
                    kind: ShapeKind::Anonymous,
                    names: names.cloned().collect(),
                });
                Op::Record(self.program.shapes.len() - 1, values.into_iter().enumerate().collect())
            }
        };
        Node::new(op, span)
    }

    fn infix(&mut self, op: Binary, left: &'a Expr, right: &'a Expr, span: Span) -> Node {
        let (left, right) = (self.value(left), self.value(right));
        let (join, left): (fn(_, _) -> Op, _) = match op {
            Binary::Strict(op) => return self.binary(op, left, right, span),
            Binary::And => (Op::And, left),
            Binary::Or => (Op::Or, left),
            Binary::Coalesce if self.in_script() => (Op::Coalesce, forgiving(left)),
            Binary::Coalesce => (Op::Coalesce, left),
        };
        Node::new(join(Box::new(left), Box::new(right)), span)
    }
}

fn unary(op: Unary, operand: Node, span: Span) -> Node {
    let apply = match (op, &operand.op) {
        (Unary::Negate, Op::Const(Const::Number(number))) => {
            return constant(Const::Number(-number), span);
        }
        (Unary::Negate, _) => Op::Negate,
        (Unary::Not, _) => Op::Not,
        (Unary::Ok, _) => Op::Ok,
        (Unary::Err, _) => Op::Err,
    };
    Node::new(apply(Box::new(operand)), span)
}

/// The left side of a script's `??`, giving nil where it would fail for want of something.
pub(super) fn forgiving(mut node: Node) -> Node {
    // A missing field is the usual case, and needs no error to be made and caught.
    let mut part = &mut node;
    let can_fail = loop {
        match &mut part.op {
            Op::Field(base, _, missing) => {
                *missing = Missing::IsNil;
                part = base;
            }
            Op::Const(_) | Op::Get(_) | Op::GetChecked(_) => break false,
            _ => break true,
        }
    };
    if can_fail { wrap(node, |node| Op::Catch(Catches::Missing, node)) } else { node }
}
