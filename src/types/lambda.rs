//! Lambdas, and functions passed by name.

use super::call::Argument;
use super::flow::Runs;
use super::{Inference, Returns, Typed, Want};
use crate::diagnostic::{Code, Diagnostic, Severity, Span, counted};
use crate::resolve::{Frame, Named, Overloads, Signature, Type, ValueName, VariableId};
use crate::syntax::ast::{ExprKind, Lambda, LambdaParams, Name};

/// How many named lambdas may be walked one inside another.
const NESTED_CALLS: usize = 16;

impl<'a> Inference<'a, '_> {
    /// Walks the body of a function, script, lambda or deferred action, and gives all that it may give.
    pub(super) fn frame(
        &mut self,
        frame: &Frame,
        params: Vec<Type>,
        returns: Type,
        body: impl FnOnce(&mut Self) -> Type,
    ) -> Type {
        self.results.push(Returns { written: returns, early: Type::Never });
        let last = self.region(Runs::Repeatedly, |inference| {
            for (param, kind) in
                frame.params.iter().zip(params.into_iter().chain(std::iter::repeat(Type::Any)))
            {
                param.iter().for_each(|&param| inference.declare(param, &kind));
            }
            for &local in &frame.locals {
                inference.flow.iter_mut().for_each(|flow| flow.declare(local));
            }
            inference.gather_named_lambdas();
            body(inference)
        });
        self.results.pop().map_or(Type::Any, |returns| returns.early.join(&last))
    }

    /// Gives the written type of its result. A likely one may say more, from `args`.
    fn lambda(&mut self, lambda: &'a Lambda, args: Vec<Type>) -> Type {
        let Some(frame) = self.program.names.lambdas.get(lambda) else { return Type::Any };
        let mut args = args.into_iter().filter(|_| self.is_likely());
        let (params, returns) = match &frame.signature {
            None => (args.collect(), Type::Any),
            Some(Signature { params, returns }) => {
                let params = params.iter().map(|(_, written)| written.refined_by(args.next()));
                (params.collect(), returns.clone())
            }
        };
        let given = self.frame(frame, params, returns.clone(), |inference| {
            inference.block(&lambda.body, Want::Result(Severity::Error))
        });
        returns.refined_by(self.is_likely().then_some(given))
    }

    /// A lambda as a value.
    pub(super) fn closure(&mut self, lambda: &'a Lambda) -> Type {
        let returns = self.lambda(lambda, Vec::new());
        match self.program.names.lambdas.get(lambda) {
            Some(Frame { signature: Some(signature), .. }) => signature.as_type(),
            Some(frame) if self.is_likely() => {
                Type::function(vec![Type::Any; frame.params.len()], returns)
            }
            _ => Type::Function(None),
        }
    }

    /// A call of the lambda by the builtin `caller`. `advice` is for an item that it cannot take apart.
    pub(super) fn callback(
        &mut self,
        (lambda, span): (&'a Lambda, Span),
        mut args: Vec<Typed>,
        caller: &str,
        advice: Option<String>,
    ) -> Type {
        let Some(frame) = self.program.names.lambdas.get(lambda) else { return Type::Any };
        if let (LambdaParams::Named(names), [list]) = (&lambda.params, &args[..])
            && names.len() > 1
        {
            let parts = self.unpack_advising(list, names.len(), advice);
            names
                .iter()
                .zip(&parts)
                .for_each(|(name, it)| self.types.of_bindings.insert(name, it.clone()));
            args = parts.into_iter().map(|kind| Typed::supplied(kind, span)).collect();
        }
        if args.len() != frame.params.len() {
            let (given, taken) = (counted(args.len(), "argument"), frame.params.len());
            let message = format!(
                "`{caller}` calls its function with {given} here, but this one takes {taken}"
            );
            self.refuse(Diagnostic::error(Code::T013, span, message));
        }
        let written = frame.signature.iter().flat_map(|it| &it.params);
        for (arg, (name, wanted)) in
            args.iter().zip(written).filter(|(arg, it)| !arg.kind.fits(&it.1))
        {
            let [given, wanted] = [&arg.kind, wanted].map(|kind| self.reporter.kind(kind));
            let message = format!(
                "`{caller}` gives `{given}` to the parameter `{}:{wanted}`",
                self.reporter.name(name)
            );
            self.refuse(Diagnostic::error(Code::T013, span, message));
        }
        self.lambda(lambda, args.into_iter().map(|arg| arg.kind).collect())
    }

    /// A function, variant or builtin as a value.
    pub(super) fn reference(&mut self, name: &'a Name) -> Type {
        self.types.functions_escape = true;
        let declarations = self.program.declarations;
        let Some(named) = self.body.lookup(declarations, &name.text) else { return Type::Any };
        let (counts, kind) = match named {
            Named::Builtin(rows) => (Overloads::counts(rows).collect(), Type::Function(None)),
            Named::Declared(value) => {
                let signature @ Signature { params, returns } = declarations.signature_of(value);
                let kind = match (declarations.required_by_tool(value), value) {
                    (None, ValueName::Function(_)) => return signature.as_type(),
                    (None, _) => signature.as_type(),
                    // As a value, a tool takes only what it requires.
                    (Some(count), _) => {
                        let taken = params[..count].iter().map(|(_, kind)| kind.clone());
                        let likely =
                            || self.unwrapped(self.declared_result(value, returns.clone()));
                        let in_script = || if self.is_likely() { likely() } else { Type::Any };
                        Type::function(
                            taken.collect(),
                            if self.in_script() { in_script() } else { returns.clone() },
                        )
                    }
                };
                (vec![params.len()], kind)
            }
        };
        for count in counts {
            let args =
                (0..count).map(|_| Argument::Supplied(Typed::supplied(Type::Any, name.span)));
            let result = self.call_named(named, name, args.collect(), name.span, false);
            self.types.results_escape |= result.holds_result();
        }
        kind
    }

    fn gather_named_lambdas(&mut self) {
        let Some(flow) = self.flow.as_mut().filter(|_| self.results.len() == 1) else { return };
        for statement in &self.body.statements {
            if let ExprKind::Bind { targets, values } = &statement.kind
                && let ExprKind::Lambda(lambda) = &values[0].kind
                && self.program.names.lambda_params(&targets[0].root).is_some()
            {
                flow.named.extend(
                    self.program
                        .names
                        .uses
                        .get(&targets[0].root)
                        .map(|it| (it.variable, &**lambda)),
                );
            }
        }
    }

    /// The likely result of a named lambda for these arguments.
    pub(super) fn follow_call(&mut self, id: VariableId, args: Vec<Type>) -> Type {
        let Some(flow) = &mut self.flow else { return Type::Any };
        let may_follow =
            flow.fuel > 0 && flow.active.len() < NESTED_CALLS && !flow.active.contains(&id);
        *flow.followed.entry(id).or_insert(true) &= may_follow;
        let Some(&lambda) = flow.named.get(&id).filter(|_| may_follow) else { return Type::Any };
        flow.active.insert(id);
        let kind = self.lambda(lambda, args);
        self.flow.iter_mut().for_each(|flow| _ = flow.active.remove(&id));
        kind
    }

    /// Walks each named lambda that may be given arguments of which nothing is known.
    pub(super) fn finish_named_lambdas(&mut self) {
        while let Some(flow) = &mut self.flow {
            let is_lost = |id: &VariableId, _: &mut &Lambda| flow.followed.get(id) != Some(&true);
            let mut lost: Vec<_> = flow.named.extract_if(is_lost).collect();
            if lost.is_empty() {
                return;
            }
            lost.sort_unstable_by_key(|(id, _)| id.0);
            lost.into_iter().for_each(|(_, lambda)| drop(self.lambda(lambda, Vec::new())));
        }
    }
}
