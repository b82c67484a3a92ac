//! Calls of declared functions, variants and variables, and the order of any call's arguments.

use foldhash::HashMap;

use super::tool::left_out;
use super::{Lowerer, Typed, mismatch, nil, primitive, sequence, text, typed, with_type};
use crate::builtins;
use crate::builtins::primitive::Primitive;
use crate::check::declarations::{Signature, ValueName};
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Severity, Span, did_you_mean, listed};
use crate::ir::{Const, Node, Op};
use crate::syntax::ast::{self, Bound, Call, Expr, ExprKind, Name};

/// An argument on its way to a call. A walk lowers a lambda in place, so it must get it as written.
pub(super) enum Argument<'a> {
    Written(&'a Expr),
    Lowered(Typed),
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

pub fn arguments(count: usize) -> String {
    crate::diagnostic::counted(count, "argument")
}

impl<'a> Lowerer<'a> {
    pub(super) fn lowered(&mut self, arg: Argument<'a>) -> Typed {
        match arg {
            Argument::Written(expr) => self.value(expr),
            Argument::Lowered(value) => value,
        }
    }

    pub(super) fn call(
        &mut self,
        call: &'a Call,
        piped: Option<&'a Expr>,
        span: Span,
        results: Results,
    ) -> Typed {
        let name = &call.callee;
        let is_variable = self.calls_variable(call);
        if is_variable
            && call.args.is_empty()
            && !call.parenthesised
            && piped.is_none()
            && call.unwrap.is_some()
            && !self.holds_function(name)
        {
            let error = Diagnostic::error(
                Code::T034,
                span,
                format!("`{}` is a variable, and `!` follows a function's name", name.text),
            );
            return self.failed(error.suggest(format!(
                "write `{0}.!`, or match on it: `?{0}{{~v:..;^e:..}}`",
                name.text
            )));
        }
        // A piped value is the last argument, but is written and evaluated first.
        let mut first = Vec::new();
        let piped = piped.map(|value| match call.args.iter().all(|arg| is_inert(&arg.value)) {
            true => Argument::Written(value),
            false => {
                let value = self.value(value);
                Argument::Lowered(self.keep(value, &mut first).get())
            }
        });
        let args = match self.in_parameter_order(call, piped, is_variable) {
            Ok(args) => args,
            Err(error) => return self.failed(*error),
        };
        let results = if call.unwrap.is_some() && results != Results::Streamed {
            Results::Kept
        } else {
            results
        };
        let mut value = match is_variable {
            true => self.call_variable(name, args, span, results),
            false => self.call_by_name(name, args, span, results),
        };
        if let Some(mark) = call.unwrap {
            value = self.unwrap(value, mark, Some(name), span);
        }
        with_type(sequence(first, value.node), value.kind)
    }

    fn holds_function(&self, name: &Name) -> bool {
        self.binding(&name.text).is_some_and(|binding| {
            binding.lambda.is_some() || matches!(binding.kind.plain(), Type::Function(_))
        })
    }

    fn is_function_name(&self, name: &str) -> bool {
        self.namespace().values.contains_key(name)
            || builtins::find(name, self.in_script()).next().is_some()
    }

    /// In a function, a variable that holds no function leaves one of the same name visible to calls.
    fn calls_variable(&self, call: &Call) -> bool {
        call.through_variable
            && (self.in_script()
                || self.holds_function(&call.callee)
                || !self.is_function_name(&call.callee.text))
    }

    /// Puts labelled arguments in the places of their parameters.
    fn in_parameter_order(
        &self,
        call: &'a Call,
        piped: Option<Argument<'a>>,
        is_variable: bool,
    ) -> Result<Vec<Argument<'a>>, Box<Diagnostic>> {
        let written = |arg: &'a ast::Argument| Argument::Written(&arg.value);
        let labels: Vec<&Name> = call.args.iter().filter_map(|arg| arg.label.as_ref()).collect();
        let required = self.required_by_tool(&call.callee.text).filter(|_| !is_variable);
        let is_positional = labels.is_empty() && required.is_none();
        if is_positional || !(is_variable || self.is_function_name(&call.callee.text)) {
            return Ok(call.args.iter().map(written).chain(piped).collect());
        }
        let count = call.args.len() + usize::from(piped.is_some());
        let params = if is_variable {
            Vec::new()
        } else {
            self.parameter_names(&call.callee.text, &labels, count)
        };
        let mut slots: Vec<Option<Argument>> =
            call.args.iter().filter(|arg| arg.label.is_none()).map(written).map(Some).collect();
        slots.resize_with(slots.len().max(params.len()), || None);
        let positions: HashMap<&str, usize> = params.iter().copied().zip(0..).collect();
        for arg in &call.args {
            let Some(Name { text, span }) = &arg.label else { continue };
            let Some(&slot) = positions.get(text.as_str()) else {
                let error = Diagnostic::error(
                    Code::P019,
                    *span,
                    format!("`{}` has no parameter `{text}`", call.callee.text),
                );
                let near = did_you_mean(text, params.iter().copied());
                return Err(error
                    .maybe_suggest(near.or_else(|| {
                        (!params.is_empty())
                            .then(|| format!("its parameters are {}", listed(&params, ", ")))
                    }))
                    .into());
            };
            if slots[slot].replace(written(arg)).is_some() {
                return Err(Diagnostic::error(
                    Code::P019,
                    *span,
                    format!("the parameter `{text}` is given a value twice"),
                )
                .into());
            }
        }
        let mut piped = piped;
        slots.iter_mut().filter(|slot| slot.is_none()).for_each(|slot| *slot = piped.take());
        if required.is_some_and(|required| slots.iter().take(required).all(Option::is_some)) {
            slots
                .iter_mut()
                .for_each(|slot| _ = slot.get_or_insert_with(|| left_out(call.callee.span)));
        } else if let Some(missing) = required.and(slots.iter().position(Option::is_none)) {
            let message = format!("`{}` is given no `{}`", call.callee.text, params[missing]);
            let header = self
                .signature_of(self.namespace().values[&*call.callee.text])
                .header(&call.callee.text);
            let error = Diagnostic::error(Code::T006, call.callee.span, message);
            return Err(error.suggest(format!("its signature is `{header}`")).into());
        }
        let mut args: Vec<_> = slots.into_iter().flatten().collect();
        args.extend(piped);
        Ok(args)
    }

    fn parameter_names(&self, callee: &str, labels: &[&Name], count: usize) -> Vec<&'a str> {
        if let Some(&value) = self.namespace().values.get(callee) {
            return self.signature_of(value).params.iter().map(|(name, _)| name.as_str()).collect();
        }
        let forms = builtins::find(callee, self.in_script()).flat_map(|row| row.forms);
        let has_labels = |form: &builtins::Form| {
            labels.iter().all(|label| form.params().any(|(name, _)| name == label.text))
        };
        let best = forms.min_by_key(|form| (!has_labels(form), !form.accepts(count)));
        best.into_iter().flat_map(|form| form.params()).map(|(name, _)| name).collect()
    }

    pub(super) fn signature_of(&self, value: ValueName) -> &'a Signature {
        match value {
            ValueName::Function(id) => &self.declarations.functions[id.0 as usize].signature,
            ValueName::Offered(index) => &self.declarations.offered[index].signature,
            ValueName::Variant(index) => &self.declarations.variants[index].signature,
        }
    }

    pub(super) fn call_by_name(
        &mut self,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
        results: Results,
    ) -> Typed {
        let rows = builtins::named(&name.text);
        let (value, may_hide_result) = match self.namespace().values.get(name.text.as_str()) {
            Some(&value) => (self.call_declared(value, name, args, span), true),
            None if self.is_function_name(&name.text) => {
                let mut value = self.builtin_call(rows, name, args, span);
                if results == Results::Streamed {
                    super::builtin::stream(&mut value.node);
                }
                (value, false)
            }
            None => {
                args.into_iter().for_each(|arg| drop(self.lowered(arg)));
                let error = self.unknown(Code::T005, "function", name);
                error.into_iter().for_each(|error| self.report(*error));
                (with_type(nil(span), Type::Any), false)
            }
        };
        let may_be_result =
            matches!(value.kind, Type::Result(_)) || (may_hide_result && value.kind.is_open());
        if self.in_script() && may_be_result && results != Results::Kept {
            self.unwrap_in_script(value, &name.text, span)
        } else {
            value
        }
    }

    fn call_declared(
        &mut self,
        value: ValueName,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Typed {
        let signature = self.signature_of(value);
        let args: Vec<Typed> = args.into_iter().map(|arg| self.lowered(arg)).collect();
        if args.len() != signature.params.len() {
            let message = format!(
                "`{}` takes {}, but is given {}",
                name.text,
                arguments(signature.params.len()),
                args.len()
            );
            self.report(
                Diagnostic::error(Code::T006, span, message)
                    .suggest(format!("its signature is `{}`", signature.header(&name.text))),
            );
            return with_type(nil(span), signature.returns.erased());
        }
        for (arg, (param, wanted)) in args.iter().zip(&signature.params) {
            self.expect_type(arg, wanted, Code::T007, || {
                format!("the parameter `{param}` of `{}` is", name.text)
            });
            self.check_word(arg, wanted);
        }
        let kind = self.generic_result(signature, &args);
        let nodes = args.into_iter().map(|arg| arg.node);
        match value {
            ValueName::Function(id) => typed(Op::Call(id, nodes.collect()), span, kind),
            ValueName::Offered(index) => {
                with_type(self.offered_tool(index, nodes.collect(), span), kind)
            }
            ValueName::Variant(index) => {
                let tag = text(&self.declarations.variants[index].name, span);
                with_type(
                    primitive(Primitive::Variant, [tag].into_iter().chain(nodes).collect(), span),
                    kind,
                )
            }
        }
    }

    /// A literal given for a sum type should be one of its words.
    fn check_word(&mut self, arg: &Typed, wanted: &Type) {
        if let (Op::Const(Const::Text(word)), Type::Sum(words)) = (&arg.node.op, wanted)
            && !words.contains(word)
        {
            let lint = Diagnostic::error(
                Code::T007,
                arg.node.span,
                format!("\"{word}\" is not one of {}", listed(words.iter(), ", ")),
            );
            self.report(lint.with_severity(Severity::Lint));
        }
    }

    /// Checks that each type letter stands for one type within its bound, and gives the result's type.
    fn generic_result(&mut self, signature: &Signature, args: &[Typed]) -> Type {
        let mut meanings: Vec<(char, Type)> = Vec::new();
        for (arg, (_, wanted)) in args.iter().zip(&signature.params) {
            wanted.match_letters(&arg.kind, &mut |letter, bound, kind| {
                let earlier =
                    meanings.iter().find(|(known, _)| *known == letter).map(|(_, kind)| kind);
                let message = match earlier {
                    _ if kind.is_open() => return,
                    _ if !kind.is_within(bound) => {
                        format!("`{letter}` must be {}, but here it is `{kind}`", bound_name(bound))
                    }
                    Some(earlier) if !kind.fits(earlier) => format!(
                        "`{letter}` is `{earlier}` in an earlier argument, but `{kind}` here"
                    ),
                    _ => return meanings.push((letter, kind.clone())),
                };
                self.report(Diagnostic::error(Code::T045, arg.node.span, message));
            });
        }
        signature.returns.substitute(&|letter| {
            meanings
                .iter()
                .find(|(known, _)| *known == letter)
                .map_or(Type::Any, |(_, kind)| kind.clone())
        })
    }

    pub(super) fn call_variable(
        &mut self,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
        results: Results,
    ) -> Typed {
        let lambda = self.binding(&name.text).and_then(|binding| binding.lambda);
        let callee = self.read(name);
        let mut args: Vec<Typed> = args.into_iter().map(|arg| self.lowered(arg)).collect();
        if args.is_empty() && lambda.is_some_and(|(_, params)| params == 1) {
            args.push(with_type(nil(span), Type::Nil));
        }
        let value = match lambda {
            Some((id, params)) if params == args.len() => {
                typed(Op::Call(id, args.into_iter().map(|arg| arg.node).collect()), span, Type::Any)
            }
            Some((_, params)) if args.len() != 1 || !args[0].kind.fits(&Type::list(Type::Any)) => {
                self.wrong_count(&name.text, params, args.len(), span)
            }
            _ => self.call_value(callee, &name.text, args, span),
        };
        let may_be_result = self.script.makes_results || matches!(value.kind, Type::Result(_));
        if self.in_script() && may_be_result && results != Results::Kept {
            self.unwrap_in_script(value, &name.text, span)
        } else {
            value
        }
    }

    fn wrong_count(&mut self, name: &str, params: usize, given: usize, span: Span) -> Typed {
        self.failed(Diagnostic::error(
            Code::T006,
            span,
            format!("`{name}` takes {}, but is given {given}", arguments(params)),
        ))
    }

    pub(super) fn call_value(
        &mut self,
        callee: Typed,
        name: &str,
        args: Vec<Typed>,
        span: Span,
    ) -> Typed {
        let kind = match callee.kind.plain() {
            Type::Function(Some(function)) if function.params.len() != args.len() => {
                return self.wrong_count(name, function.params.len(), args.len(), span);
            }
            Type::Function(Some(function)) => {
                for (arg, wanted) in
                    args.iter().zip(&function.params).filter(|(arg, wanted)| !arg.kind.fits(wanted))
                {
                    self.report(mismatch(Code::T007, arg, wanted, &format!("`{name}` takes")));
                }
                function.returns.clone()
            }
            Type::Function(None) | Type::Any => Type::Any,
            other => {
                let error = Diagnostic::error(
                    Code::T005,
                    callee.node.span,
                    format!("`{name}` is `{other}`, not a function, but operands follow it"),
                );
                return self.failed(error.suggest(
                    "put an operator between the values, or a `;` between the statements",
                ));
            }
        };
        typed(
            Op::CallValue(Box::new(callee.node), args.into_iter().map(|arg| arg.node).collect()),
            span,
            kind,
        )
    }
}

/// Whether evaluating it can neither do nor see anything, so that its order does not matter.
fn is_inert(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Nil
            | ExprKind::Bool(_)
            | ExprKind::Number(_)
            | ExprKind::Text(_)
            | ExprKind::Reference(_)
            | ExprKind::Lambda(_)
    )
}

fn bound_name(bound: Bound) -> &'static str {
    match bound {
        Bound::Any => "anything",
        Bound::Comparable => "`n`, `t` or `b`",
        Bound::Numeric => "`n`",
        Bound::Text => "`t`",
    }
}

pub(super) fn nodes(values: Vec<Typed>) -> Vec<Node> {
    values.into_iter().map(|value| value.node).collect()
}
