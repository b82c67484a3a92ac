//! Loops, `brk` and `cnt`.

use super::build::{Kept, hinted, nil, number, primitive, sequence, set, start};
use super::call::Results;
use super::{Lowerer, Want};
use crate::builtins::primitive::{Operator, Primitive};
use crate::diagnostic::Span;
use crate::ir::{Label, Node, Op, Var};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::types::Hint;

pub struct Loop {
    after: Label,
    next_turn: Label,
    /// How many actions were deferred before it.
    deferred: usize,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn loop_(&mut self, expr: &'a Expr, want: Want) -> Node {
        let (span, after, mut before) = (expr.span, self.new_label(), Vec::new());
        // In a function, a loop gives the value of the last turn that ran to its end.
        let result = (want != Want::Nothing && !self.in_script()).then(|| self.temporary());
        let turn = |lowerer: &mut Self, first, body| {
            Box::new(sequence(first, lowerer.turn(body, after, result, span)))
        };
        let op = match &expr.kind {
            ExprKind::While { condition, body } => {
                let (condition, body) =
                    (Box::new(self.value(condition)), turn(self, Vec::new(), body));
                let outliving = self.source.names.outliving.get(expr).into_iter().flatten();
                before.extend(outliving.map(|&id| Node::new(Op::Declare(self.var(id)), span)));
                Op::While { condition, body }
            }
            ExprKind::Range { name, start, end, is_inclusive, step, body } => {
                let [start, end, step] =
                    self.bounds([start, end], step.as_deref(), *is_inclusive, &mut before, span);
                Op::Range {
                    var: self.loop_variable(name),
                    start,
                    end,
                    step,
                    body: turn(self, Vec::new(), body),
                }
            }
            ExprKind::Each { names, items, body } => {
                let (items, (var, first)) =
                    (Box::new(self.loop_items(items)), self.item_variables(names));
                Op::Each { var, items, body: turn(self, first, body) }
            }
            _ => Op::default(),
        };
        let node = sequence(before, self.labelled(after, Node::new(op, span)));
        match result {
            Some(result) => {
                sequence(vec![set(result, nil(span)), node], Node::new(Op::Get(result), span))
            }
            None => node,
        }
    }

    /// The start, end and step of a range that leaves its end out.
    fn bounds(
        &mut self,
        [start, end]: [&'a Expr; 2],
        step: Option<&'a Expr>,
        is_inclusive: bool,
        before: &mut Vec<Node>,
        span: Span,
    ) -> [Box<Node>; 3] {
        let mut bounds =
            [self.value(start), self.value(end), step.map_or(number(1, span), |it| self.value(it))];
        if is_inclusive {
            let kept = bounds.map(|bound| self.keep(bound, Hint::default(), before));
            bounds = kept.map(Kept::get);
            bounds[1] = primitive(Primitive::PastEnd, kept.map(Kept::get).into(), end.span);
        }
        bounds.map(Box::new)
    }

    /// A range as a list.
    pub(super) fn interval(&mut self, ends: [&'a Expr; 2], is_inclusive: bool, span: Span) -> Node {
        let mut statements = Vec::new();
        let list =
            self.keep(Node::new(Op::List(Vec::new()), span), Hint::default(), &mut statements);
        let [start, end, step] = self.bounds(ends, None, is_inclusive, &mut statements, span);
        let var = self.temporary();
        let longer = self.binary(Operator::Append, list.get(), Node::new(Op::Get(var), span), span);
        statements.push(Node::new(
            Op::Range { var, start, end, step, body: Box::new(set(list.var, longer)) },
            span,
        ));
        sequence(statements, list.get())
    }

    fn turn(&mut self, body: &'a [Expr], after: Label, result: Option<Var>, span: Span) -> Node {
        let (next_turn, deferred) = (self.new_label(), self.frame().deferred.len());
        self.frame().loops.push(Loop { after, next_turn, deferred });
        let turn = match result {
            Some(result) => set(result, self.inner_block(body, span, Want::Value)),
            None => self.inner_block(body, span, Want::Nothing),
        };
        self.frame().loops.pop();
        self.labelled(next_turn, turn)
    }

    fn loop_items(&mut self, items: &'a Expr) -> Node {
        let hint = self.hints.of(items);
        match &items.ungrouped().kind {
            ExprKind::Call(call) => {
                let value = self.call(call, None, (items.span, hint), Results::Streamed);
                hinted(self.traced_expression(items.ungrouped(), value), hint)
            }
            _ => self.value(items),
        }
    }

    fn loop_variable(&mut self, name: &Name) -> Var {
        self.declare_optional(self.mention(name).map(|it| it.variable))
    }

    /// The variable that takes each item, and for several names, the statements that unpack it.
    fn item_variables(&mut self, names: &[Name]) -> (Var, Vec<Node>) {
        let [first, .., last] = names else { return (self.loop_variable(&names[0]), Vec::new()) };
        let (item, span, mut statements) = (self.temporary(), first.span.to(last.span), Vec::new());
        let parts = self.unpack(Node::new(Op::Get(item), span), names.iter(), &mut statements);
        for (name, part) in names.iter().zip(parts) {
            statements.extend(start(self.loop_variable(name), part, span));
        }
        (item, statements)
    }

    /// `brk` or `cnt`.
    pub(super) fn jump(&mut self, expr: &'a Expr) -> Node {
        let (span, mut statements) = (expr.span, Vec::new());
        expr.kind.for_each_child(&mut |value| statements.push(self.value(value)));
        let &Loop { after, next_turn, deferred } =
            self.frame().loops.last().expect("it is inside a loop");
        if self.tracer.is_some() {
            statements.push(self.traced_exit(nil(span)));
        }
        statements.extend(self.run_deferred(deferred, None, span));
        let target = if matches!(expr.kind, ExprKind::Continue) { next_turn } else { after };
        sequence(statements, self.exit(target, nil(span), span))
    }
}
