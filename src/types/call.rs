//! Calls of declared functions, variants and variables.

use super::replies::likely_reply;
use super::{Inference, Site, Stage, Typed};
use crate::diagnostic::{Code, Diagnostic, Severity, Span, counted, listed};
use crate::resolve::{Callee, Named, Signature, Type, ValueName};
use crate::syntax::ast::{Bound, Call, Expr, Name};

/// An argument on its way to a call. A builtin must get a lambda as it is written.
pub(super) enum Argument<'a> {
    Written(&'a Expr),
    Supplied(Typed<'a>),
}

impl<'a> Inference<'a, '_> {
    pub(super) fn argument(&mut self, arg: Argument<'a>) -> Typed<'a> {
        match arg {
            Argument::Written(expr) => self.value(expr),
            Argument::Supplied(value) => value,
        }
    }

    pub(super) fn arguments(&mut self, args: Vec<Argument<'a>>) -> Vec<Typed<'a>> {
        args.into_iter().map(|arg| self.argument(arg)).collect()
    }

    /// With `keeps_result`, a script does not unwrap what it gives.
    pub(super) fn call(
        &mut self,
        call: &'a Call,
        piped: Option<&'a Expr>,
        span: Span,
        keeps_result: bool,
    ) -> Type {
        let (name, names) = (&call.callee, self.program.names);
        let held = self.type_named(name);
        self.types.of_bindings.insert(name, held.clone());
        let holds_function = matches!(held.plain(), Type::Function(_));
        let callee = match names.callee(call) {
            None => return Type::Any,
            Some(Callee::Either(named)) if !holds_function => Callee::Named(named),
            Some(callee) => callee,
        };
        let is_bare = call.args.is_empty() && !call.parenthesised && piped.is_none();
        if matches!(callee, Callee::Variable) && is_bare && call.unwrap.is_some() && !holds_function
        {
            let name = &name.text;
            let message = format!("`{name}` is a variable, and `!` follows a function's name");
            let advice = format!("write `{name}.!`, or match on it: `?{name}{{~v:..;^e:..}}`");
            return self.refuse(Diagnostic::error(Code::T034, span, message).suggest(advice));
        }
        let left_out = || Argument::Supplied(Typed::supplied(Type::Nil, name.span));
        let args = names.arguments(call, piped).into_iter();
        let keeps_result = keeps_result || call.unwrap.is_some();
        let kind = match callee {
            Callee::Named(Named::Builtin(rows))
                if !call.parenthesised
                    && let Some(form) = rows.long_form(args.len()) =>
            {
                let given = counted(args.len(), "argument");
                let error = Diagnostic::error(
                    Code::T006,
                    span,
                    format!("`{}` takes {given} only in parentheses", name.text),
                );
                let params = listed(form.params().map(|(param, _)| param), ",");
                self.refuse(error.suggest(format!("write `{}({params})`", name.text)))
            }
            Callee::Named(named) => {
                let args = args.map(|arg| arg.map_or_else(left_out, Argument::Written)).collect();
                self.call_named(named, name, args, span, keeps_result)
            }
            _ => {
                let args = args.flatten().map(|arg| self.value(arg)).collect();
                self.call_variable(name, args, span, keeps_result)
            }
        };
        match call.unwrap {
            Some(mark) => self.unwrap(kind, mark, Some(name), span),
            None => kind,
        }
    }

    pub(super) fn call_named(
        &mut self,
        named: Named,
        name: &'a Name,
        args: Vec<Argument<'a>>,
        span: Span,
        keeps_result: bool,
    ) -> Type {
        let site = Site::new(name, Stage::Call(args.len()));
        let kind = match named {
            Named::Declared(value) => self.call_declared(value, name, args, span),
            Named::Builtin(rows) => self.call_builtin(rows, name, args, span),
        };
        self.note_site(site, &kind);
        let may_be_result = matches!(kind, Type::Result(_))
            || (matches!(named, Named::Declared(_)) && kind.is_open());
        if self.in_script() && may_be_result && !keeps_result { self.unwrapped(kind) } else { kind }
    }

    fn call_declared(
        &mut self,
        value: ValueName,
        name: &Name,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Type {
        let (signature, args) =
            (self.program.declarations.signature_of(value), self.arguments(args));
        if args.len() != signature.params.len() {
            let error = self.wrong_count(&name.text, signature.params.len(), args.len(), span);
            self.refuse(
                error.suggest(format!("its signature is `{}`", signature.header(&name.text))),
            );
            return signature.returns.erased();
        }
        for (arg, (param, wanted)) in args.iter().zip(&signature.params) {
            self.expect(arg, wanted, Code::T007, |it| {
                format!("the parameter `{}` of `{}` is", it.name(param), it.name(&name.text))
            });
            // A lint holds the arguments of the host's tools against their schemas.
            if !matches!(value, ValueName::Offered(_)) {
                self.check_word(arg, wanted);
            }
        }
        let kind = self.generic_result(signature, &args);
        self.declared_result(value, kind)
    }

    /// A tool's schema may say more of its result than its signature does.
    pub(super) fn declared_result(&self, value: ValueName, written: Type) -> Type {
        match value {
            ValueName::Offered(index) if self.is_likely() => likely_reply(
                &self.program.tools[self.program.declarations.offered[index].tool],
                &written,
            ),
            _ => written,
        }
    }

    /// A literal given for a sum type should be one of its words.
    fn check_word(&mut self, arg: &Typed, wanted: &Type) {
        if let (Some(word), Type::Sum(words)) = (arg.expr.and_then(Expr::as_text), wanted)
            && !words.iter().any(|known| known == word)
        {
            let message = format!("\"{word}\" is not one of {}", listed(words.iter(), ", "));
            self.refuse(
                Diagnostic::error(Code::T007, arg.span, message).with_severity(Severity::Lint),
            );
        }
    }

    /// Checks that each type letter stands for one type within its bound, and gives the result's type.
    fn generic_result(&mut self, signature: &Signature, args: &[Typed]) -> Type {
        let mut meanings: Vec<(char, Type)> = Vec::new();
        let meaning = |meanings: &[(char, Type)], letter| {
            meanings.iter().find(|(known, _)| *known == letter).map(|(_, kind)| kind.clone())
        };
        for (arg, (_, wanted)) in args.iter().zip(&signature.params) {
            wanted.match_letters(&arg.kind, &mut |letter, bound, kind| {
                let shown = |kind: &Type| self.reporter.kind(kind);
                let message = match meaning(&meanings, letter) {
                    _ if kind.is_open() => return,
                    _ if !kind.is_within(bound) => {
                        format!(
                            "`{letter}` must be {}, but here it is `{}`",
                            bound_name(bound),
                            shown(kind)
                        )
                    }
                    Some(earlier) if !kind.fits(&earlier) => {
                        format!(
                            "`{letter}` is `{}` in an earlier argument, but `{}` here",
                            shown(&earlier),
                            shown(kind)
                        )
                    }
                    // The function may give either, and their shapes may differ.
                    Some(earlier) if self.is_likely() => {
                        return meanings.insert(0, (letter, earlier.join(kind)));
                    }
                    _ => return meanings.push((letter, kind.clone())),
                };
                self.refuse(Diagnostic::error(Code::T045, arg.span, message));
            });
        }
        signature.returns.substitute(&|letter| meaning(&meanings, letter).unwrap_or_default())
    }

    pub(super) fn call_variable(
        &mut self,
        name: &Name,
        args: Vec<Typed>,
        span: Span,
        keeps_result: bool,
    ) -> Type {
        let kind = match (self.variable_of(name), self.program.names.lambda_params(name), &args[..])
        {
            (Some(id), Some(params), _)
                if params == args.len() || (params, args.len()) == (1, 0) =>
            {
                self.follow_call(id, args.iter().map(|arg| arg.kind.clone()).collect())
            }
            (Some(id), Some(params), [list]) if list.kind.fits(&Type::list(Type::Any)) => self
                .follow_call(id, (0..params).map(|position| list.kind.item_at(position)).collect()),
            (_, Some(params), _) => {
                self.refuse(self.wrong_count(&name.text, params, args.len(), span))
            }
            _ => self.call_value(
                &Typed::supplied(self.type_named(name), name.span),
                &name.text,
                &args,
                span,
            ),
        };
        self.lambda_result(Site::new(name, Stage::Call(args.len())), kind, keeps_result)
    }

    /// What a call of a lambda or other value gives, once a script has unwrapped it.
    pub(super) fn lambda_result(&mut self, site: Site, kind: Type, keeps_result: bool) -> Type {
        self.note_site(site, &kind);
        let makes_results = self.program.names.script.as_ref().is_some_and(|it| it.makes_results);
        let may_be_result = makes_results || matches!(kind, Type::Result(_));
        if self.in_script() && may_be_result && !keeps_result { self.unwrapped(kind) } else { kind }
    }

    fn wrong_count(&self, name: &str, params: usize, given: usize, span: Span) -> Diagnostic {
        let (name, params) = (self.reporter.name(name), counted(params, "argument"));
        Diagnostic::error(
            Code::T006,
            span,
            format!("`{name}` takes {params}, but is given {given}"),
        )
    }

    pub(super) fn call_value(
        &mut self,
        callee: &Typed,
        name: &str,
        args: &[Typed],
        span: Span,
    ) -> Type {
        match callee.kind.plain() {
            Type::Function(Some(function)) if function.params.len() != args.len() => {
                self.refuse(self.wrong_count(name, function.params.len(), args.len(), span))
            }
            Type::Function(Some(function)) => {
                for (arg, wanted) in args.iter().zip(&function.params) {
                    self.expect(arg, wanted, Code::T007, |it| format!("`{}` takes", it.name(name)));
                }
                function.returns.clone()
            }
            Type::Function(None) | Type::Any => Type::Any,
            other => {
                let (name, kind) = (self.reporter.name(name), self.reporter.kind(other));
                let message =
                    format!("`{name}` is `{kind}`, not a function, but operands follow it");
                let advice = "put an operator between the values, or a `;` between the statements";
                self.refuse(Diagnostic::error(Code::T005, callee.span, message).suggest(advice))
            }
        }
    }
}

fn bound_name(bound: Bound) -> &'static str {
    match bound {
        Bound::Any => "anything",
        Bound::Comparable => "`n`, `t` or `b`",
        Bound::Numeric => "`n`",
        Bound::Text => "`t`",
    }
}
