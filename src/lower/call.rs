//! Calls of declared functions, variants and variables.

use super::Lowerer;
use super::build::{Kept, branch, hinted, nil, primitive, sequence, text};
use crate::builtins::Run;
use crate::builtins::primitive::Primitive;
use crate::diagnostic::Span;
use crate::ir::{FunctionId, Node, Op};
use crate::resolve::{Callee, Named, Overloads, Type, ValueName};
use crate::syntax::ast::{Call, Expr, ExprKind, Name};
use crate::types::{Class, Hint, Site, Stage};

/// An argument on its way to a call. A builtin lowers a lambda in place, so it must get it as written.
pub(super) enum Argument<'a> {
    Written(&'a Expr),
    Lowered(Node, Hint),
}

impl From<Kept> for Argument<'_> {
    fn from(kept: Kept) -> Self {
        Argument::Lowered(kept.get(), kept.hint)
    }
}

impl From<Node> for Argument<'_> {
    fn from(node: Node) -> Self {
        Argument::Lowered(node, Hint::default())
    }
}

/// What is wanted of a call besides its usual result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Results {
    Usual,
    /// A script does not unwrap it.
    Kept,
    /// It is the head of a loop, which can take its items as they come.
    Streamed,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn argument(&mut self, arg: Argument<'a>) -> (Node, Hint) {
        match arg {
            Argument::Written(expr) => (self.value(expr), self.hints.of(expr)),
            Argument::Lowered(node, hint) => (node, hint),
        }
    }

    pub(super) fn arguments(&mut self, args: Vec<Argument<'a>>) -> Vec<Node> {
        args.into_iter().map(|arg| self.argument(arg).0).collect()
    }

    pub(super) fn keep_arguments(
        &mut self,
        args: Vec<Argument<'a>>,
        statements: &mut Vec<Node>,
    ) -> Vec<Kept> {
        let keep = |arg| {
            let (node, hint) = self.argument(arg);
            self.keep(node, hint, statements)
        };
        args.into_iter().map(keep).collect()
    }

    pub(super) fn call(
        &mut self,
        call: &'a Call,
        piped: Option<&'a Expr>,
        (span, hint): (Span, Hint),
        results: Results,
    ) -> Node {
        let (name, mut first) = (&call.callee, Vec::new());
        // A piped value is the last argument, but is written and evaluated first.
        let early = piped.filter(|_| !call.args.iter().all(|arg| is_inert(&arg.value)));
        let early = early.map(|value| (value, self.keep_value(value, &mut first)));
        let placed = self.source.names.arguments(call, piped);
        let given = placed.iter().map(Option::is_some).collect::<Vec<_>>();
        let argument = |arg: Option<&'a Expr>| match (arg, early) {
            (None, _) => nil(name.span).into(),
            (Some(arg), Some((value, kept))) if std::ptr::eq(arg, value) => kept.into(),
            (Some(arg), _) => Argument::Written(arg),
        };
        let args: Vec<Argument> = placed.into_iter().map(argument).collect();
        let written =
            |args: Vec<_>| args.into_iter().zip(&given).filter(|it| *it.1).map(|it| it.0).collect();
        let results = if call.unwrap.is_some() && results == Results::Usual {
            Results::Kept
        } else {
            results
        };
        let held = self.hints.given_to(name);
        let mut value = match self.source.names.callee(call) {
            Some(Callee::Named(named)) => self.call_named(named, name, args, span, results),
            Some(Callee::Either(named))
                if held.class != Class::Function && self.takes(named, args.len()) =>
            {
                if self.hints.may_be_function(held) {
                    let kept = self.keep_arguments(args, &mut first);
                    let args = || kept.iter().map(|&it| it.into()).collect();
                    let test = primitive(Primitive::IsFunction, vec![self.read(name)], span);
                    let through_variable = self.call_variable(name, written(args()), span, results);
                    branch(
                        test,
                        through_variable,
                        self.call_named(named, name, args(), span, results),
                    )
                } else {
                    self.call_named(named, name, args, span, results)
                }
            }
            _ => self.call_variable(name, written(args), span, results),
        };
        if let Some(mark) = call.unwrap {
            value = self.unwrap(value, mark, &name.text, span);
        }
        sequence(first, hinted(value, hint))
    }

    fn takes(&self, named: Named, count: usize) -> bool {
        match named {
            Named::Declared(value) => {
                self.source.declarations.signature_of(value).params.len() == count
            }
            Named::Builtin(rows) => Overloads::of(rows, count).is_some(),
        }
    }

    /// A script unwraps the value if the signature says that it is a Result, or leaves that open.
    pub(super) fn call_named(
        &mut self,
        named: Named,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
        results: Results,
    ) -> Node {
        let site = Site::new(name, Stage::Call(args.len()));
        let (value, may_be_result) = match named {
            Named::Declared(value) => {
                let may_be_result = match &self.source.declarations.signature_of(value).returns {
                    Type::Result(_) => true,
                    open => {
                        open.is_open()
                            && matches!(self.hints.at(site).class, Class::Unknown | Class::Result)
                    }
                };
                (self.call_declared(value, args, span), may_be_result)
            }
            Named::Builtin(rows) => {
                let overloads = Overloads::of(rows, args.len()).expect("a form takes this many");
                let may_be_result = overloads.signatures().any(|it| match it.returns {
                    Type::Result(_) => true,
                    // Its loop unwraps what its function gives.
                    _ if matches!(overloads.first().0.form().run, Run::Repeat(_)) => false,
                    Type::Letter(..) => self.hints.may_be_result(site),
                    _ => false,
                });
                (self.call_builtin(overloads, name, args, span, results), may_be_result)
            }
        };
        self.call_result(value, site, may_be_result && results != Results::Kept, &name.text, span)
    }

    fn call_declared(&mut self, value: ValueName, args: Vec<Argument<'a>>, span: Span) -> Node {
        let mut args = self.arguments(args);
        match value {
            ValueName::Function(index) => Node::new(Op::Call(FunctionId(index as u32), args), span),
            ValueName::Offered(index) => self.offered_tool(index, args, span),
            ValueName::Variant(index) => {
                args.insert(0, text(&self.source.declarations.variants[index].name, span));
                primitive(Primitive::Variant, args, span)
            }
        }
    }

    pub(super) fn call_variable(
        &mut self,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
        results: Results,
    ) -> Node {
        let site = Site::new(name, Stage::Call(args.len()));
        let (callee, mut args) = (self.read(name), self.arguments(args));
        let params = self.source.names.lambda_params(name);
        args.extend((params == Some(1) && args.is_empty()).then(|| nil(span)));
        let op = match callee.op {
            Op::Closure(id) if params == Some(args.len()) => Op::Call(id, args),
            _ => Op::CallValue(Box::new(callee), args),
        };
        let may_be_result = results != Results::Kept && self.hints.lambda_may_give_result(site);
        self.call_result(Node::new(op, span), site, may_be_result, &name.text, span)
    }
}

/// Whether evaluating it can neither do nor see anything, so that its order does not matter.
fn is_inert(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Nil | Bool(_) | Number(_) | Whole(_) | Text(_) | Reference(_) | Lambda(_))
}
