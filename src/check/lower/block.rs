//! Blocks, the ways out of them, and what is deferred until then.

use super::scope::Sharing;
use super::{
    Kept, Lowerer, Typed, Want, branch, mismatch, nil, sequence, set, typed, with_type, wrap,
};
use crate::builtins::primitive::control::Test;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::ir::{Catches, Function, Label, Node, Op, Var};
use crate::runtime::stack::descend;
use crate::syntax::ast::{Block, Expr, ExprKind, Name};

/// A `defer` that has been passed and whose block has not ended.
#[derive(Clone, Copy)]
pub struct Deferred {
    /// Holds a closure that does it.
    action: Var,
    on_error: bool,
    /// Where the function's result goes, on its way out through the block.
    leaving: Label,
}

impl<'a> Lowerer<'a> {
    /// A block in a scope of its own.
    pub(super) fn inner_block(&mut self, block: &'a Block, span: Span, want: Want) -> Typed {
        self.scoped(|lowerer| lowerer.block(block.iter().collect(), span, want))
    }

    pub(super) fn block(&mut self, statements: Vec<&'a Expr>, span: Span, want: Want) -> Typed {
        self.warn_of_unreachable(&statements);
        self.statements(&statements, span, want)
    }

    fn statements(&mut self, statements: &[&'a Expr], span: Span, want: Want) -> Typed {
        let (mut nodes, mut subject) = (Vec::new(), None);
        for (index, &statement) in statements.iter().enumerate() {
            let next = statements.get(index + 1);
            if let ExprKind::Defer { on_error, action } = &statement.kind {
                let rest =
                    descend(|| self.deferring(action, *on_error, &statements[index + 1..], want));
                return with_type(sequence(nodes, rest.node), rest.kind);
            }
            let matched_by = next.and_then(|next| match &next.kind {
                ExprKind::Match { subject: None, arms } => Some(arms),
                _ => None,
            });
            let want = match (next, matched_by) {
                (None, _) => want,
                (_, Some(_)) => Want::Value,
                (_, None) => Want::Nothing,
            };
            let value = match (&statement.kind, subject.take(), matched_by) {
                (ExprKind::Match { subject: None, arms }, Some(subject), _) => {
                    self.arms(subject, arms, statement.span, want)
                }
                (_, _, Some(arms)) => self.subject(statement, arms),
                _ => self.lower(statement, want),
            };
            match (next, matched_by) {
                (None, _) => {
                    self.refuse_function_as_statement(
                        statement,
                        self.frames.len() == 1 && self.scopes.len() == 1,
                    );
                    return with_type(sequence(nodes, value.node), value.kind);
                }
                (_, Some(_)) => subject = Some(self.keep(value, &mut nodes)),
                (_, None) => {
                    self.refuse_function_as_statement(statement, true);
                    nodes.push(value.node);
                }
            }
        }
        typed(Op::default(), span, Type::Nil)
    }

    fn warn_of_unreachable(&mut self, statements: &[&Expr]) {
        let jumps =
            |statement: &Expr| matches!(statement.kind, ExprKind::Return(_) | ExprKind::Break(_));
        if let Some(pair) = statements.windows(2).find(|pair| jumps(pair[0])) {
            let warning = Diagnostic::error(
                Code::T029,
                pair[1].span,
                "this can never run, since the statement before it leaves the block",
            );
            self.report(warning.with_severity(Severity::Warning));
        }
    }

    /// In a script, a function that stands alone was meant to be called, or to be a block.
    fn refuse_function_as_statement(&mut self, statement: &Expr, is_refused: bool) {
        if !(is_refused && self.in_script()) {
            return;
        }
        let name = match &statement.kind {
            ExprKind::Lambda(_) => {
                let error = Diagnostic::error(
                    Code::P001,
                    statement.span,
                    "these braces make a lambda that nothing uses",
                );
                return self.report(error.suggest("a block's `{` goes on the line of its condition, or straight after the `}` before it"));
            }
            ExprKind::Reference(name) => name,
            ExprKind::Variable(name)
                if self.binding(&name.text).is_some_and(|it| {
                    it.lambda.is_some() || matches!(it.kind, Type::Function(_))
                }) =>
            {
                name
            }
            _ => return,
        };
        let error = Diagnostic::error(
            Code::T006,
            name.span,
            format!("`{}` is a function, and is given no arguments here", name.text),
        );
        self.report(error.suggest(format!("call it: `{} x`", name.text)));
    }

    /// Checks a value that is, or may become, the function's result.
    pub(super) fn check_result(&mut self, value: &Typed, expr: &Expr, severity: Severity) {
        let returns = &self.frame().returns;
        if value.kind.fits(returns) {
            return;
        }
        let error =
            mismatch(Code::T008, value, returns, "the return type is").with_severity(severity);
        self.report(match &expr.kind {
            ExprKind::Bind { targets, .. } => Diagnostic { span: Some(expr.span), ..error }
                .suggest(format!(
                    "a binding gives nil; end with its name: `;{}`",
                    targets[0].root.text
                )),
            _ => error,
        });
    }

    /// `ret value`, or a guard's value.
    pub(super) fn return_value(&mut self, value: Option<&'a Expr>, span: Span) -> Node {
        let value = match value {
            Some(value) => self.lower(value, Want::Result(Severity::Lint)),
            None => typed(Op::default(), span, Type::Nil),
        };
        self.leave(value.node, span)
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
        result: Option<&Kept>,
        span: Span,
    ) -> Vec<Node> {
        let run = |deferred: &Deferred| match (deferred.on_error, result) {
            (false, _) => Some(run_action(deferred.action, span)),
            (true, None) => None,
            (true, Some(result)) => {
                let failed = Node::new(Op::Test(Test::Err, result.node()), span);
                Some(branch(failed, run_action(deferred.action, span), nil(span)))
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
    ) -> Typed {
        let span = action.span;
        let mut nodes = Vec::new();
        let closure = self.scoped(|lowerer| lowerer.snapshot_closure(action, &mut nodes));
        let action = self.new_variable("", false);
        nodes.push(set(action, closure));
        let pending = self.frame().deferred.len();
        let leaving = self.new_label();
        self.frame().deferred.push(Deferred { action, on_error, leaving });
        let Typed { node: body, kind } = self.statements(rest, span, want);
        let guarded =
            wrap(body, |body| Op::OnFault { body, cleanup: Box::new(run_action(action, span)) });
        let mut to_the_end = Vec::new();
        let result = self.keep(with_type(guarded, kind), &mut to_the_end);
        let is_result = matches!(want, Want::Result(_));
        to_the_end.extend(self.run_deferred(pending, is_result.then_some(&result), span));
        let mut whole = sequence(to_the_end, result.get().node);
        if self.used_labels.contains(&leaving) {
            whole = self.with_early_exit(whole, leaving, pending);
        }
        self.frame().deferred.truncate(pending);
        with_type(sequence(nodes, whole), result.kind)
    }

    /// `block`, and the one path that all its `ret`s take through the action deferred at `position`.
    fn with_early_exit(&mut self, block: Node, leaving: Label, position: usize) -> Node {
        let (span, done, mut statements) = (block.span, self.new_label(), Vec::new());
        let ends = self.exit(done, block, span);
        let returned = with_type(self.labelled(leaving, ends), Type::Any);
        let returned = self.keep(returned, &mut statements);
        statements.extend(self.run_deferred(position, Some(&returned), span));
        self.frame().deferred.truncate(position);
        let onwards = self.leave(returned.get().node, span);
        self.labelled(done, sequence(statements, onwards))
    }

    /// A closure that evaluates `action` with copies of its variables as they are now.
    fn snapshot_closure(&mut self, action: &'a Expr, nodes: &mut Vec<Node>) -> Node {
        let mut names: Vec<&Name> = Vec::new();
        action.walk(&mut |expr| {
            match &expr.kind {
                ExprKind::Variable(name) => names.push(name),
                ExprKind::Call(call) | ExprKind::Pipe(_, call) if call.through_variable => {
                    names.push(&call.callee)
                }
                _ => {}
            }
            true
        });
        for name in names {
            if self.binding(&name.text).is_some_and(|binding| binding.varies) {
                let value = self.read(name);
                let copy = self.declare(&name.text, value.kind);
                nodes.extend([Node::new(Op::Declare(copy), name.span), set(copy, value.node)]);
            }
        }
        self.open_frame(None, Type::Any, Sharing::Snapshot);
        let body = self.lower(action, Want::Value).node;
        let function = self.close_frame();
        let id = self.add_function(Function { body, ..function });
        Node::new(Op::Closure(id), action.span)
    }
}

fn run_action(action: Var, span: Span) -> Node {
    let call =
        Node::new(Op::CallValue(Box::new(Node::new(Op::Get(action), span)), Vec::new()), span);
    wrap(call, |call| Op::Catch(Catches::All, call))
}
