//! Builtins that call a function: what they give it, and what they make of its results.

use super::builtin::result_of;
use super::call::Argument;
use super::{Inference, Site, Stage, Typed};
use crate::builtins::{Iteration, Repeat, Step, Trait};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::resolve::{DirectCallback, Overloads, Type};
use crate::syntax::ast::Name;

impl<'a> Inference<'a, '_> {
    /// Checks what can be checked of a function that has no items to go by.
    pub(super) fn skip_callback(&mut self, callback: DirectCallback<'a>) {
        match callback {
            DirectCallback::Lambda(lambda, _) => drop(self.closure(lambda)),
            DirectCallback::NamedLambda(name) => drop(self.variable(name)),
            DirectCallback::Function(_) => {}
        }
    }

    pub(super) fn iterate(
        &mut self,
        overloads: &Overloads,
        iteration: Iteration,
        name: &'a Name,
        callback: Option<DirectCallback<'a>>,
        mut values: Vec<Typed<'a>>,
        span: Span,
    ) -> Type {
        let (signature, function_at) = (overloads.first().1, overloads.callback().unwrap_or(0));
        let named = |param| Some(values[signature.position_of(param)?].clone());
        let listed = named("list").map_or(Type::Any, |list| list.kind.item());
        let item = if iteration.items.is_none() { listed.clone() } else { Type::Any };
        self.note_site(Site::new(name, Stage::Item), &item);
        let args = match iteration.step {
            // A fold's total is of whatever type its function gives.
            Step::Fold | Step::Scan => vec![Type::Any, item],
            Step::CollectPairs => vec![if self.is_likely() { listed } else { Type::Any }; 2],
            _ => vec![item],
        };
        let args =
            args.into_iter().map(|kind| Typed::supplied(kind, span)).chain(named("ctx")).collect();
        let result = match callback {
            Some(callback) => self.apply(callback, args, overloads, name),
            None => {
                let kind = self.call_argument(&values[function_at], &args, span);
                Typed::supplied(
                    self.lambda_result(Site::new(name, Stage::Callback), kind, false),
                    span,
                )
            }
        };
        if let Type::Function(Some(wanted)) = &signature.params[function_at].1
            && !self.in_script()
            && !result.kind.fits(&wanted.returns)
        {
            let [due, found] =
                [&wanted.returns.erased(), &result.kind].map(|it| self.reporter.kind(it));
            let message = format!(
                "`{}` needs a function that gives `{due}`, but this gives `{found}`",
                overloads.row().name
            );
            self.refuse(Diagnostic::error(Code::T013, result.span, message));
        }
        values[function_at].kind = Type::function(Vec::new(), result.kind);
        result_of(signature, values.iter().map(|value| &value.kind))
    }

    /// The likely result of `par-map`, if its function can be followed.
    pub(super) fn parallel(
        &mut self,
        overloads: &Overloads,
        name: &'a Name,
        callback: Option<DirectCallback<'a>>,
        mut values: Vec<Typed<'a>>,
        span: Span,
    ) -> Option<Type> {
        let item = Typed::supplied(values.get(1)?.kind.item(), span);
        let result = self.apply(callback?, vec![item], overloads, name);
        values[0].kind = Type::function(Vec::new(), result.kind);
        Some(result_of(overloads.first().1, values.iter().map(|value| &value.kind)))
    }

    /// `values` are a function and its arguments, which no signature can relate.
    pub(super) fn spawn(&mut self, values: &[Typed], span: Span) -> Type {
        let (function, args) = (&values[0], &values[1..]);
        if !function.kind.fits(&Type::Function(None)) {
            let message = format!(
                "`spawn` needs a function, but this is `{}`",
                self.reporter.kind(&function.kind)
            );
            let advice = "name the function and then its arguments: `spawn f a b`";
            return self
                .refuse(Diagnostic::error(Code::T013, function.span, message).suggest(advice));
        }
        self.call_value(function, "this function", args, span);
        Type::Nil
    }

    fn apply(
        &mut self,
        callback: DirectCallback<'a>,
        args: Vec<Typed<'a>>,
        caller: &Overloads,
        site: &Name,
    ) -> Typed<'a> {
        match callback {
            DirectCallback::Function(name) => {
                let args = args.into_iter().map(Argument::Supplied).collect();
                let named = self.body.lookup(self.program.declarations, &name.text);
                let kind =
                    named.map_or(Type::Any, |it| self.call_named(it, name, args, name.span, false));
                Typed::supplied(kind, name.span)
            }
            DirectCallback::NamedLambda(name) => {
                Typed::supplied(self.call_variable(name, args, name.span, false), name.span)
            }
            DirectCallback::Lambda(lambda, span) => {
                let name = caller.row().name;
                let advice = caller.row().has(|it| matches!(it, Trait::Orders)).then(|| {
                    format!("`{name}` takes the key of one item, not a comparison of two: `{name}{{_.age}}xs`; `rsort` puts the largest first")
                });
                let kind = self.callback((lambda, span), args, name, advice);
                Typed::supplied(
                    self.lambda_result(Site::new(site, Stage::Callback), kind, false),
                    span,
                )
            }
        }
    }

    /// A call of a builtin's argument, which may be text that names a function.
    fn call_argument(&mut self, function: &Typed, args: &[Typed], span: Span) -> Type {
        if function.kind == Type::Text {
            Type::Any
        } else {
            self.call_value(function, "this function", args, span)
        }
    }

    pub(super) fn repeat(
        &mut self,
        repeat: Repeat,
        name: &Name,
        args: &[Typed],
        span: Span,
    ) -> Type {
        let (result, fallback) = match repeat {
            Repeat::Update { .. } => {
                (self.call_argument(&args[1], &[Typed::supplied(Type::Any, span)], span), None)
            }
            Repeat::Retry { .. } => (self.call_argument(&args[2], &[], span), args.get(3)),
        };
        self.note_site(Site::new(name, Stage::Callback), &result);
        match (fallback, &result) {
            (Some(fallback), Type::Result(sides)) => sides.0.join(&fallback.kind),
            (Some(fallback), _) => result.join(&fallback.kind),
            (None, Type::Result(_)) if self.in_script() => self.unwrapped(result),
            (None, _) if self.in_script() && result.is_open() => Type::Any,
            (None, _) => result,
        }
    }
}
