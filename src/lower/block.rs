//! Blocks, the ways out of them, and what is deferred until then.

use super::build::{Kept, branch, hinted, nil, sequence, set, start, wrap};
use super::frames::Sharing;
use super::{Lowerer, Want};
use crate::builtins::primitive::control::Test;
use crate::diagnostic::Span;
use crate::ir::{Catches, Function, Label, Node, Op, Var};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Expr, ExprKind};
use crate::types::{Hint, Site, Stage};

/// A `defer` that has been passed and whose block has not ended.
#[derive(Clone, Copy)]
pub struct Deferred {
    /// Holds a closure that does it.
    action: Var,
    on_error: bool,
    /// Where the function's result goes, on its way out through the block.
    leaving: Label,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn inner_block(&mut self, block: &'a [Expr], span: Span, want: Want) -> Node {
        self.block(&block.iter().collect::<Vec<_>>(), span, want)
    }

    pub(super) fn block(&mut self, statements: &[&'a Expr], span: Span, want: Want) -> Node {
        self.in_traced_scope(|lowerer| lowerer.statements(statements, span, want))
    }

    fn statements(&mut self, statements: &[&'a Expr], span: Span, want: Want) -> Node {
        let (mut nodes, mut subject) = (Vec::new(), None);
        for (index, &statement) in statements.iter().enumerate() {
            let rest = &statements[index + 1..];
            if let ExprKind::Defer { on_error, action } = &statement.kind {
                if self.tracer.is_some() {
                    nodes.push(self.statement(statement, None, Want::Nothing, |_, _| nil(span)));
                }
                return sequence(nodes, descend(|| self.deferring(action, *on_error, rest, want)));
            }
            let (want, matched_by) = match rest.first().map(|next| &next.kind) {
                None => (want, None),
                Some(ExprKind::Match { subject: None, arms }) => (Want::Value, Some(arms)),
                Some(_) => (Want::Nothing, None),
            };
            let lower = |this: &mut Self, want| match (&statement.kind, subject.take(), matched_by)
            {
                (ExprKind::Match { subject: None, arms }, Some(subject), _) => {
                    this.arms(statement, subject, arms, want)
                }
                (_, _, Some(arms)) => this.subject(statement, arms),
                _ => this.lower(statement, want),
            };
            let value = self.statement(statement, rest.first().copied(), want, lower);
            match matched_by {
                _ if rest.is_empty() => return sequence(nodes, value),
                Some(_) => subject = Some(self.keep(value, self.hints.of(statement), &mut nodes)),
                None => nodes.push(value),
            }
        }
        nil(span)
    }

    /// `ret value`, or a guard's value.
    pub(super) fn return_value(&mut self, value: Option<&'a Expr>, span: Span) -> Node {
        let value = value.map_or(nil(span), |value| self.lower(value, Want::Result));
        let value = self.traced_exit(value);
        self.leave(value, span)
    }

    /// Leaves the function or lambda, after all that it has deferred.
    pub(super) fn leave(&mut self, value: Node, span: Span) -> Node {
        let frame = self.frame();
        match frame.deferred.last().map(|deferred| deferred.leaving).or(frame.inlined) {
            Some(label) => self.exit(label, value, span),
            None => Node::new(Op::Return(Box::new(value)), span),
        }
    }

    /// Runs what has been deferred since there were `kept`, last first. `result` is the function's, if
    /// it is being left.
    pub(super) fn run_deferred(
        &mut self,
        kept: usize,
        result: Option<Kept>,
        span: Span,
    ) -> Vec<Node> {
        let run = |deferred: &Deferred| {
            let action = run_action(deferred.action, span);
            if deferred.on_error {
                Some(branch(result?.is(Test::Err, span), action, nil(span)))
            } else {
                Some(action)
            }
        };
        self.frame().deferred[kept..].iter().rev().filter_map(run).collect()
    }

    /// `defer action`, and the rest of its block.
    fn deferring(
        &mut self,
        action: &'a Expr,
        on_error: bool,
        rest: &[&'a Expr],
        want: Want,
    ) -> Node {
        let (span, mut nodes) = (action.span, Vec::new());
        let closure = self.snapshot_closure(action, &mut nodes);
        let action = self.temporary();
        nodes.push(set(action, closure));
        let (pending, leaving) = (self.frame().deferred.len(), self.new_label());
        self.frame().deferred.push(Deferred { action, on_error, leaving });
        let hint = rest.last().map_or_else(Hint::default, |last| self.hints.of(last));
        let cleanup = Box::new(run_action(action, span));
        let guarded = wrap(self.block(rest, span, want), |body| Op::OnFault { body, cleanup });
        let mut to_the_end = Vec::new();
        let result = self.keep(hinted(guarded, hint), hint, &mut to_the_end);
        to_the_end.extend(self.run_deferred(
            pending,
            (want == Want::Result).then_some(result),
            span,
        ));
        let mut whole = sequence(to_the_end, result.get());
        if self.used_labels.contains(&leaving) {
            whole = self.with_early_exit(whole, leaving, pending);
        }
        self.frame().deferred.truncate(pending);
        hinted(sequence(nodes, whole), hint)
    }

    /// `block`, and the one path that all its `ret`s take through the action deferred at `position`.
    fn with_early_exit(&mut self, block: Node, leaving: Label, position: usize) -> Node {
        let (span, done, mut statements) = (block.span, self.new_label(), Vec::new());
        let ends = self.exit(done, block, span);
        let returned = self.labelled(leaving, ends);
        let returned = self.keep(returned, Hint::default(), &mut statements);
        statements.extend(self.run_deferred(position, Some(returned), span));
        self.frame().deferred.truncate(position);
        let onwards = self.leave(returned.get(), span);
        self.labelled(done, sequence(statements, onwards))
    }

    /// A closure that evaluates `action` with copies of its variables as they are now.
    fn snapshot_closure(&mut self, action: &'a Expr, nodes: &mut Vec<Node>) -> Node {
        for snapshot in self.source.names.snapshots.get(action).into_iter().flatten() {
            let value = self.read_use(snapshot.of, snapshot.span);
            let value = hinted(value, self.hints.at(Site::new(snapshot, Stage::Item)));
            nodes.extend(start(self.declare(snapshot.copy), value, snapshot.span));
        }
        self.open_frame(None);
        self.frame().sharing = Sharing::Snapshot;
        let body = self.in_traced_scope(|lowerer| lowerer.value(action));
        let function = Function { body, ..self.close_frame() };
        Node::new(Op::Closure(self.add_function(function)), action.span)
    }
}

fn run_action(action: Var, span: Span) -> Node {
    let call = wrap(Node::new(Op::Get(action), span), |it| Op::CallValue(it, Vec::new()));
    wrap(call, |call| Op::Catch(Catches::All, call))
}
