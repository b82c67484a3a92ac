//! Lambdas, as closures or lowered in place, and functions passed by name.

use std::sync::Arc;

use super::call::{Argument, Results};
use super::scope::{Sharing, bound_names};
use super::tool::left_out;
use super::{Lowerer, Typed, Want, nil, sequence, set, typed, with_type};
use crate::builtins;
use crate::check::declarations::{Signature, TypeScope, ValueName};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::ir::{Arity, Function, FunctionId, Node, Op, Var};
use crate::syntax::ast::{Expr, ExprKind, Lambda, LambdaParams, Name};

/// The most arguments that a builtin with any number of them takes when it is called through a value.
const VARIADIC_ARGUMENTS: usize = 8;

impl<'a> Lowerer<'a> {
    fn sharing(&self) -> Sharing {
        if self.in_script() { Sharing::Shared } else { Sharing::Snapshot }
    }

    /// The lambda's parameters by name, and its types.
    fn lambda_signature(&mut self, lambda: &'a Lambda) -> (Vec<&'a str>, Signature) {
        let names: Vec<&str> = match &lambda.params {
            LambdaParams::Typed(signature) => {
                let scope = TypeScope {
                    unit: self.unit,
                    generics: &[],
                    in_union: false,
                    is_incomplete: self.is_incomplete,
                };
                let names = signature.params.iter().map(|param| param.name.text.as_str()).collect();
                return (names, self.declarations.signature(signature, scope, self.diagnostics));
            }
            LambdaParams::Named(names) => names.iter().map(|name| name.text.as_str()).collect(),
            LambdaParams::Implicit => vec!["_"],
        };
        let params = names.iter().map(|name| (name.to_string(), Type::Any)).collect();
        (names, Signature { params, returns: Type::Any })
    }

    /// Declares the parameters and lowers the body, in a frame that the caller has opened.
    fn lambda_body(
        &mut self,
        lambda: &'a Lambda,
        names: Vec<&'a str>,
        signature: &Signature,
        span: Span,
    ) -> (Vec<Var>, Typed) {
        self.warn_of_writes_in_lambda(&names, &lambda.body);
        let is_implicit = matches!(lambda.params, LambdaParams::Implicit);
        let declare = |(name, (_, kind)): (&'a str, &(String, Type))| match name {
            // Among named parameters `_` is an unused one, and the `_` around the lambda stays in view.
            "_" if !is_implicit => self.new_variable("", false),
            _ => self.declare(name, kind.clone()),
        };
        let params = names.into_iter().zip(&signature.params).map(declare).collect();
        let body: Vec<&Expr> = lambda.body.iter().collect();
        let declarations = if self.in_script() { self.declare_locals(&body) } else { Vec::new() };
        let Typed { node, kind } = self.block(body, span, Want::Result(Severity::Error));
        (params, with_type(sequence(declarations, node), kind))
    }

    /// A lambda as a value. `reserved` is the place of a named one, which is known before it is lowered.
    pub(super) fn closure(
        &mut self,
        lambda: &'a Lambda,
        span: Span,
        reserved: Option<FunctionId>,
    ) -> Typed {
        let header = self.lambda_signature(lambda);
        self.closure_with(header, lambda, span, reserved)
    }

    /// Braces that are called with no argument, so that `_` in them is that of the lambda around them.
    pub(super) fn thunk(&mut self, expr: &'a Expr) -> Typed {
        match &expr.ungrouped().kind {
            ExprKind::Lambda(lambda) if matches!(lambda.params, LambdaParams::Implicit) => {
                let signature = Signature { params: Vec::new(), returns: Type::Any };
                self.closure_with((Vec::new(), signature), lambda, expr.span, None)
            }
            _ => self.value(expr),
        }
    }

    fn closure_with(
        &mut self,
        (names, signature): (Vec<&'a str>, Signature),
        lambda: &'a Lambda,
        span: Span,
        reserved: Option<FunctionId>,
    ) -> Typed {
        self.open_frame(None, signature.returns.clone(), self.sharing());
        let (params, body) = self.lambda_body(lambda, names, &signature, span);
        let (arity, kind) = match lambda.params {
            LambdaParams::Implicit if params.is_empty() => (Arity::Exact, Type::Function(None)),
            LambdaParams::Typed(_) => (Arity::Exact, signature.as_type()),
            LambdaParams::Named(_) => (Arity::Unpacks, Type::Function(None)),
            LambdaParams::Implicit => (Arity::Optional, Type::Function(None)),
        };
        let function = Function { params, arity, body: body.node, ..self.close_frame() };
        let id = reserved.unwrap_or_else(|| self.add_function(Function::default()));
        self.program.functions[id.0 as usize] = function;
        typed(Op::Closure(id), span, kind)
    }

    /// Whether lowering the lambda in place keeps its meaning: a function's lambda changes only its own
    /// copies of the variables around it.
    pub(super) fn can_inline(&self, lambda: &'a Lambda) -> bool {
        let body: Vec<&Expr> = lambda.body.iter().collect();
        let mut changed = bound_names(&body);
        let mut look = |expr: &'a Expr| {
            match &expr.kind {
                ExprKind::Update { target, .. } => changed.push(&target.root),
                ExprKind::Bind { targets, .. } => {
                    changed.extend(targets.iter().map(|target| &target.root))
                }
                _ => {}
            }
            !matches!(expr.kind, ExprKind::Lambda(_))
        };
        body.iter().for_each(|statement| statement.walk(&mut look));
        self.in_script() || changed.iter().all(|name| self.binding(&name.text).is_none())
    }

    /// A call of the lambda by the builtin `caller`, lowered in place.
    pub(super) fn inline(
        &mut self,
        lambda: &'a Lambda,
        mut args: Vec<Typed>,
        caller: &str,
        span: Span,
    ) -> Typed {
        let (names, signature) = self.lambda_signature(lambda);
        let mut statements = Vec::new();
        if args.len() == 1 && names.len() > 1 && matches!(lambda.params, LambdaParams::Named(_)) {
            args = self.unpack(args.remove(0), names.len(), &mut statements);
        }
        if args.len() != names.len() {
            let message = format!(
                "`{caller}` calls its function with {} here, but this one takes {}",
                super::call::arguments(args.len()),
                names.len()
            );
            self.report(Diagnostic::error(Code::T013, span, message));
        }
        for (arg, (name, wanted)) in args.iter().zip(&signature.params) {
            if !arg.kind.fits(wanted) {
                let message =
                    format!("`{caller}` gives `{}` to the parameter `{name}:{wanted}`", arg.kind);
                self.report(Diagnostic::error(Code::T013, span, message));
            }
        }
        let done = self.new_label();
        self.open_frame(Some(done), signature.returns.clone(), self.sharing());
        let (params, body) = self.lambda_body(lambda, names, &signature, span);
        self.close_frame();
        for (param, arg) in params.into_iter().zip(args) {
            statements.extend([Node::new(Op::Declare(param), span), set(param, arg.node)]);
        }
        let body = self.labelled(done, body.node);
        let mut result = with_type(sequence(statements, body), signature.returns);
        result.node.span = span;
        result
    }

    /// A function, variant or builtin as a value.
    pub(super) fn reference(&mut self, name: &Name) -> Typed {
        let (required, mut optional) = (self.required_by_tool(&name.text), 0);
        let (arities, kind, shown) = match self.namespace().values.get(name.text.as_str()) {
            Some(ValueName::Function(id)) if required.is_none() => {
                return typed(
                    Op::Closure(*id),
                    name.span,
                    self.declarations.functions[id.0 as usize].signature.as_type(),
                );
            }
            Some(ValueName::Variant(index)) => {
                let signature = &self.declarations.variants[*index].signature;
                (vec![signature.params.len()], signature.as_type(), name.text.as_str())
            }
            // As a value, a tool takes only what it requires.
            Some(&tool) => {
                let (Signature { params, returns }, count) =
                    (self.signature_of(tool), required.unwrap_or(0));
                let taken = params[..count].iter().map(|(_, kind)| kind.clone()).collect();
                let returns = if self.in_script() { Type::Any } else { returns.clone() };
                optional = params.len() - count;
                (vec![count], Type::function(taken, returns), name.text.as_str())
            }
            None => {
                let rows = builtins::find(&name.text, self.in_script());
                let accepted = |&count: &usize| {
                    rows.clone().flat_map(|row| row.forms).any(|form| form.accepts(count))
                };
                (
                    (0..=VARIADIC_ARGUMENTS).filter(accepted).collect(),
                    Type::Function(None),
                    rows.clone().next().map_or("", |row| row.name),
                )
            }
        };
        // One function for each number of arguments, each leading to the next.
        let (shown, mut next) = (Arc::new(shown.to_owned()), None);
        for count in arities.into_iter().rev() {
            self.open_frame(None, Type::Any, Sharing::Snapshot);
            let params: Vec<Var> = (0..count).map(|_| self.new_variable("", false)).collect();
            let args = params
                .iter()
                .map(|&param| Argument::Lowered(typed(Op::Get(param), name.span, Type::Any)));
            let args = args.chain((0..optional).map(|_| left_out(name.span)));
            let body = self.call_by_name(name, args.collect(), name.span, Results::Usual).node;
            let function = Function {
                name: Some(shown.clone()),
                params,
                arity: next.map_or(Arity::Exact, Arity::Or),
                body,
                ..self.close_frame()
            };
            next = Some(self.add_function(function));
        }
        with_type(
            next.map_or(nil(name.span), |first| Node::new(Op::Closure(first), name.span)),
            kind,
        )
    }
}
