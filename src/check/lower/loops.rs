//! Loops, `brk` and `cnt`.

use super::call::Results;
use super::{Lowerer, Typed, Want, nil, number, sequence, set, with_type};
use crate::builtins::{self, Trait};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::ir::{Const, Label, Node, Op, Var};
use crate::syntax::ast::{Block, Expr, ExprKind, Name};

pub struct Loop {
    after: Label,
    next_turn: Label,
    /// How many actions were deferred before it.
    deferred: usize,
    /// How many scopes were open before it.
    pub scope: usize,
}

impl<'a> Lowerer<'a> {
    pub(super) fn loop_(&mut self, expr: &'a Expr, want: Want) -> Typed {
        let (span, after) = (expr.span, self.new_label());
        // In a function, a loop gives the value of the last turn that ran to its end.
        let result =
            (want != Want::Nothing && !self.in_script()).then(|| self.new_variable("", false));
        let turn = |lowerer: &mut Self, first: Vec<Node>, body| {
            let turn = lowerer.turn(body, after, result, span);
            Box::new(sequence(first, turn))
        };
        let mut before = Vec::new();
        let op = match &expr.kind {
            ExprKind::While { condition, body } => {
                self.warn_of_fixed_condition(condition);
                let condition = Box::new(self.value(condition).node);
                // A function's variables outlive this body, and a script's are only not sure of a value.
                let body = if self.in_script() {
                    self.scoped(|lowerer| turn(lowerer, Vec::new(), body))
                } else {
                    self.perhaps_skipped(&mut before, span, |lowerer| {
                        turn(lowerer, Vec::new(), body)
                    })
                };
                Op::While { condition, body }
            }
            ExprKind::Range { name, start, end, step, body } => {
                let (start, end) = (self.bound(start), self.bound(end));
                let step = step.as_ref().map_or(Box::new(number(1, span)), |step| self.step(step));
                self.scoped(|lowerer| Op::Range {
                    var: lowerer.loop_variable(name, Type::Number),
                    start,
                    end,
                    step,
                    body: turn(lowerer, Vec::new(), body),
                })
            }
            ExprKind::Each { names, items, body } => {
                let written = &**items;
                let items = self.loop_items(items);
                self.warn_of_pair_as_key(names, written, &items.kind, body);
                self.warn_of_writes_to_items(names, body);
                self.scoped(|lowerer| {
                    let (var, first) = lowerer.item_variables(names, &items);
                    Op::Each { var, items: Box::new(items.node), body: turn(lowerer, first, body) }
                })
            }
            _ => Op::default(),
        };
        let node = sequence(before, self.labelled(after, Node::new(op, span)));
        match result {
            Some(result) => with_type(
                sequence(vec![set(result, nil(span)), node], Node::new(Op::Get(result), span)),
                Type::Any,
            ),
            None => with_type(node, Type::Any),
        }
    }

    fn turn(&mut self, body: &'a Block, after: Label, result: Option<Var>, span: Span) -> Node {
        let (next_turn, scope, deferred) =
            (self.new_label(), self.scopes.len(), self.frame().deferred.len());
        self.frame().loops.push(Loop { after, next_turn, deferred, scope });
        let turn = match result {
            Some(result) => {
                body.last().into_iter().for_each(|last| self.warn_of_unused_copy(last));
                set(result, self.block(body.iter().collect(), span, Want::Value).node)
            }
            None => self.block(body.iter().collect(), span, Want::Nothing).node,
        };
        self.frame().loops.pop();
        self.labelled(next_turn, turn)
    }

    fn bound(&mut self, bound: &'a Expr) -> Box<Node> {
        let bound = self.value(bound);
        self.expect_type(&bound, &Type::Number, Code::T014, || "a range counts in".to_owned());
        Box::new(bound.node)
    }

    fn step(&mut self, step: &'a Expr) -> Box<Node> {
        let node = self.bound(step);
        if matches!(node.op, Op::Const(Const::Number(step)) if step <= 0.0) {
            let error =
                Diagnostic::error(Code::V001, step.span, "a range's step must be above zero");
            self.report(error.suggest("to count down, loop over `rev range a b`"));
        }
        node
    }

    fn loop_items(&mut self, expr: &'a Expr) -> Typed {
        let items = match &expr.ungrouped().kind {
            ExprKind::Call(call) => {
                let parses_json = builtins::named(&call.callee.text)
                    .general
                    .is_some_and(|row| row.has(|it| matches!(it, Trait::ParsesAnyJson)));
                if parses_json && !self.in_script() && !call.through_variable {
                    let warning =
                        Diagnostic::error(Code::W002, expr.span, "this JSON may not be a list")
                            .suggest("`jpar-list` gives a list or a clear Err");
                    self.report(warning.with_severity(Severity::Lint));
                }
                self.call(call, None, expr.span, Results::Streamed)
            }
            _ => self.value(expr),
        };
        use Type::*;
        if !matches!(items.kind.plain(), Any | List(_) | Text | Map(_) | Record(_) | Anonymous(_)) {
            let error = Diagnostic::error(
                Code::T014,
                expr.span,
                format!("`@` cannot loop over `{}`", items.kind),
            );
            let advice = (items.kind == Number).then(|| "to count, write `@i 0..n{..}`".to_owned());
            return self.failed(
                error.maybe_suggest(advice.or_else(|| items.kind.conversion_to(&Type::list(Any)))),
            );
        }
        items
    }

    fn loop_variable(&mut self, name: &'a Name, kind: Type) -> Var {
        // A script's `_` is the parameter of the lambda around it, and stays so.
        if name.text == "_" && self.binding("_").is_some() {
            return self.new_variable("", kind.is_scalar());
        }
        let var = self.declare(&name.text, kind);
        self.binding_mut(&name.text)
            .into_iter()
            .for_each(|binding| binding.is_loop_variable = true);
        var
    }

    /// The variable that takes each item, and for several names, the statements that unpack it.
    fn item_variables(&mut self, names: &'a [Name], items: &Typed) -> (Var, Vec<Node>) {
        if let [name] = names {
            return (self.loop_variable(name, items.kind.item()), Vec::new());
        }
        let (item, span, mut statements) = (
            self.new_variable("", false),
            names[0].span.to(names[names.len() - 1].span),
            Vec::new(),
        );
        let parts = self.unpack(
            with_type(Node::new(Op::Get(item), span), items.kind.item()),
            names.len(),
            &mut statements,
        );
        for (name, part) in names.iter().zip(parts) {
            let var = self.loop_variable(name, part.kind);
            statements.extend([Node::new(Op::Declare(var), span), set(var, part.node)]);
        }
        (item, statements)
    }

    /// `brk` or `cnt`.
    pub(super) fn jump(&mut self, expr: &'a Expr) -> Typed {
        let (span, mut statements) = (expr.span, Vec::new());
        if let ExprKind::Break(Some(value)) = &expr.kind {
            statements.push(self.value(value).node);
        }
        let is_break = matches!(expr.kind, ExprKind::Break(_));
        let Some(&Loop { after, next_turn, deferred, .. }) = self.frame().loops.last() else {
            let error = Diagnostic::error(
                Code::T028,
                span,
                format!("`{}` is not inside a loop", if is_break { "brk" } else { "cnt" }),
            );
            return self.failed(error.suggest("to leave a function or lambda, write `ret value`"));
        };
        statements.extend(self.run_deferred(deferred, None, span));
        let jump = self.exit(if is_break { after } else { next_turn }, nil(span), span);
        with_type(sequence(statements, jump), Type::Any)
    }
}
