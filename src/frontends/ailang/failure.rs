//! `try`, `unwrap`, `?` and `#err`.

use super::recipe::duplicate;
use super::types::Ty;
use super::{Parser, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::Reads;
use crate::syntax::Parsed;
use crate::syntax::ast::{Block, Unary, Unwrap};

impl Parser {
    pub(super) fn try_(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let inner = self.operand(&hint(want))?;
        self.attempt(inner, self.since(start))
    }

    /// A Result, whether the value is one, gives one, or stops with a fault. In a function of ilo's,
    /// `par-map` is what turns a fault into an Err.
    fn attempt(&mut self, value: Typed, at: At) -> Parsed<Typed> {
        let Typed { expr, ty, .. } = value.keeping_failure();
        let recipe = match ty {
            Ty::Result(_) if duplicate(&expr).is_some() => "x",
            Ty::Result(_) => "?(par-map {once>x} [0]).0{~inner:inner;^why:^why}",
            Ty::Any => {
                "?(par-map {once>x} [0]).0{~inner:?inner{~value:~value;^why:^why;_:~_};^why:^why}"
            }
            _ => "(par-map {once>x} [0]).0",
        };
        Ok(typed(self.cook(recipe, vec![expr], at)?, Ty::result(ty.success().clone())))
    }

    pub(super) fn unwrap(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let Typed { expr, ty, .. } = self.operand(&hint(want))?.keeping_failure();
        let inner = if let Ty::Result(inner) = &ty { inner } else { ty.plain() };
        if self.variables.get("panic").is_none() && self.reader().eat("panic") {
            let recipe = match ty {
                Ty::Result(_) => "?a{~value:value;^why:panic why}",
                _ => "?a{~value:value;^why:panic why;nil:panic \"unwrap met null\";_:_}",
            };
            return Ok(typed(self.cook(recipe, vec![expr], self.since(start))?, inner.clone()));
        }
        let default = self.operand(want)?;
        let joined = inner.join(&default.ty);
        let default = match default.ty {
            Ty::Null => default.value(),
            _ => default.fitted(
                if *inner == Ty::Digits { &Ty::Any } else { inner },
                Code::T042,
                "what `unwrap` gives is",
            )?,
        };
        let recipe = match ty {
            Ty::Result(_) => "?a{~value:value;^_:x}",
            Ty::Any => "(?a{~value:value;^_:nil;_:_})??x",
            _ => "a??x",
        };
        let ty = if joined == Ty::Any { inner.clone() } else { joined };
        Ok(typed(self.cook(recipe, vec![expr, default], self.since(start))?, ty))
    }

    /// An expression that ends its line, perhaps with a `?`.
    pub(super) fn line_expression(&mut self, want: &Ty) -> Parsed<Typed> {
        let start = self.peek().span();
        let value = self.expression(&if self.peek().line_ends_with("?") {
            hint(want)
        } else {
            want.clone()
        })?;
        let value =
            if self.reader().eat("?") { self.propagated(value, self.since(start))? } else { value };
        self.peek().expect_line_end()?;
        Ok(value)
    }

    fn propagated(&mut self, value: Typed, at: At) -> Parsed<Typed> {
        let value = value.keeping_failure();
        let returns_result = matches!(self.returns, Ty::Result(_) | Ty::Any);
        match (value.ty.clone(), &self.returns) {
            (Ty::Optional(inner), Ty::Optional(_)) => {
                Ok(typed(self.cook("?a{nil:ret nil;_:_}", vec![value.expr], at)?, (*inner).clone()))
            }
            _ if !returns_result => {
                let message =
                    format!("`?` may return an error, but the return type is `{}`", self.returns);
                let advice = format!("return `!{}`, or use `unwrap`", self.returns);
                Err(Diagnostic::error(Code::T026, at.0, message).suggest(advice).into())
            }
            (Ty::Optional(inner), _) => {
                let why = at.text(format!("`{}` is null", self.peek().excerpt(value.expr.span)));
                Ok(typed(
                    self.cook("?a{nil:ret ^x;_:_}", vec![value.expr, why], at)?,
                    (*inner).clone(),
                ))
            }
            (ty, _) => {
                let result =
                    if matches!(ty, Ty::Result(_)) { value } else { self.attempt(value, at)? };
                Ok(typed(at.unwrap(result.expr, Unwrap::Propagate), ty.success().clone()))
            }
        }
    }

    /// A function's body under its `#err` block, whose first line has been read.
    pub(super) fn handled(&mut self, body: Block, at: At) -> Parsed<Block> {
        let (mut retry, mut fallback, returns) = (None, None, self.returns.clone());
        while self.next_line()? {
            if retry.is_none() && self.reader().eat("retry") {
                let mut number = || {
                    self.atom(&Ty::Digits)?.fitted(&Ty::Digits, Code::T007, "what `retry` takes is")
                };
                retry = Some([number()?, number()?]);
            } else if fallback.is_none() && self.reader().eat("fallback") {
                let wanted = returns.success();
                // `retry` gives what an Ok holds, so a fallback is a plain value too.
                self.reader().eat("ok");
                fallback = Some(self.expression(wanted)?.fitted(
                    wanted,
                    Code::T008,
                    "the fallback must be",
                )?);
            } else {
                return Err(self
                    .peek()
                    .expected(Code::P001, "one `retry COUNT MS` and one `fallback VALUE`"));
            }
        }
        let wraps = fallback.is_some() && matches!(returns, Ty::Result(_));
        let schedule = retry.unwrap_or_else(|| [at.number(0.0), at.number(0.0)]);
        let call = at
            .call("retry", schedule.into_iter().chain([at.thunk(body)]).chain(fallback).collect());
        Ok(vec![if wraps { at.unary(Unary::Ok, call) } else { call }])
    }
}

/// What is wanted of a value that may or may not be a Result yet.
fn hint(want: &Ty) -> Ty {
    want.success().clone()
}
