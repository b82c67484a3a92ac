//! Operators and casts. On integers they go through `int-op` and `int-cast`, which are exact or fail.

use super::types::{FLOAT, INT, Ty};
use super::{Parser, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::{At, operator};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, Unary};

const BITWISE: [(&str, &str); 5] =
    [("band", "&"), ("bor", "|"), ("bxor", "^"), ("shl", "<<"), ("shr", ">>")];

pub fn is_operator(word: &str) -> bool {
    operator(word).is_some()
        || ["%", "neg", "not", "bnot"].contains(&word)
        || BITWISE.iter().any(|(name, _)| *name == word)
}

fn exact(symbol: &str, left: Expr, right: Expr, at: At) -> Expr {
    at.call("int-op", vec![at.text(symbol), left, right])
}

impl Parser {
    pub(super) fn operation(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        let word = self.peek().file.slice(start).to_owned();
        let place = format!("`{word}` takes");
        let bitwise = BITWISE.iter().find(|(name, _)| *name == word);
        if bitwise.is_some() || word == "bnot" {
            let mut whole = || self.operand(&INT)?.fitted(&INT, Code::T009, &place);
            let (left, symbol) = (whole()?, bitwise.map_or("^", |(_, symbol)| symbol));
            let right = if bitwise.is_some() { whole()? } else { At(start).number(-1.0) };
            return Ok(typed(exact(symbol, left, right, self.since(start)), INT));
        }
        match (word.as_str(), operator(&word)) {
            ("not", _) => {
                let operand = self.condition()?;
                Ok(typed(self.since(start).unary(Unary::Not, operand), Ty::Bool))
            }
            ("neg", _) => {
                let operand = self.number(want, &place)?;
                let ty = operand.ty.plain().clone();
                Ok(typed(self.since(start).unary(Unary::Negate, operand.value()), ty))
            }
            (_, Some(op @ (Binary::And | Binary::Or))) => {
                let (left, right) = (self.condition()?, self.condition()?);
                Ok(typed(self.since(start).binary(op, left, right), Ty::Bool))
            }
            (_, Some(op)) if op.is_test() => self.comparison(op, start),
            (_, op) => {
                let operands = [self.number(want, &place)?, self.number(want, &place)?];
                arithmetic(&word, op, operands, want, self.since(start))
            }
        }
    }

    /// An operand of arithmetic. What is wanted of the result tells only whether it is whole.
    fn number(&mut self, want: &Ty, place: &str) -> Parsed<Typed> {
        let hint = Some(want.plain()).filter(|want| matches!(want, Ty::Int(_) | Ty::Float(_)));
        let operand = self.operand(hint.unwrap_or(&Ty::Any))?;
        if operand.ty.is_whole() || operand.ty.fits(&FLOAT) {
            return Ok(operand);
        }
        let error = Diagnostic::error(
            Code::T009,
            operand.expr.span,
            format!("{place} numbers, but this is `{}`", operand.ty),
        );
        Err(error
            .maybe_suggest(
                (operand.ty == Ty::Text).then(|| "join texts with `call concat`".to_owned()),
            )
            .into())
    }

    fn comparison(&mut self, op: Binary, start: Span) -> Parsed<Typed> {
        let left = self.operand(&Ty::Any)?;
        let is_enum = matches!(left.ty.plain(), Ty::Named(..));
        let right = self.operand(if is_enum { &left.ty } else { &Ty::Any })?;
        let (a, b, at) = (&left.ty, &right.ty, self.since(start));
        let is_number = |ty: &Ty| ty.is_whole() || *ty.plain() == FLOAT;
        if !(a.fits(b)
            || b.fits(a)
            || [a, b].contains(&&Ty::Null)
            || (is_number(a) && is_number(b)))
        {
            return Err(Diagnostic::error(
                Code::T010,
                at.0,
                format!("this compares `{a}` with `{b}`"),
            )
            .into());
        }
        Ok(typed(at.binary(op, left.value(), right.value()), Ty::Bool))
    }

    pub(super) fn cast(&mut self, start: Span, _: &Ty) -> Parsed<Typed> {
        let to = self.type_(0)?;
        let value = self.operand(&Ty::Any)?;
        let (at, from) = (self.since(start), value.ty.plain().clone());
        let is_scalar = from.is_whole() || [Ty::Any, Ty::Bool, Ty::Text, FLOAT].contains(&from);
        let recipe = match (&to, &from) {
            (Ty::Text, _) => return self.text_of(vec![value], at),
            (Ty::Int(width), _) if is_scalar => {
                return Ok(typed(at.call("int-cast", vec![at.text(*width), value.value()]), to));
            }
            (Ty::Float(_), Ty::Bool) => "?a{1}{0}",
            (Ty::Float(_), Ty::Text) => {
                "?(num a){~value:value;^_:panic (+\"cannot cast to f64: \" a)}"
            }
            (Ty::Float(_), Ty::Any) => "?a{b truth:?truth{1}{0};_:(num _).!!}",
            (Ty::Float(_), _) if is_scalar => "a",
            (Ty::Bool, Ty::Text | Ty::Any) => {
                r#"?a{b truth:truth;n value:!=value 0;"true":true;"false":false;_:panic (join ["cannot cast to bool: ",_] "")}"#
            }
            (Ty::Bool, _) if is_scalar && from != Ty::Bool => "!=a 0",
            _ if from.fits(&to) => "a",
            _ => {
                return Err(Diagnostic::error(
                    Code::T007,
                    at.0,
                    format!("`{from}` cannot be cast to `{to}`"),
                )
                .into());
            }
        };
        Ok(typed(self.cook(recipe, vec![value.value()], at)?, to))
    }
}

/// `+ - * / %`. `op` is `None` for the last.
fn arithmetic(
    symbol: &str,
    op: Option<Binary>,
    [left, right]: [Typed; 2],
    want: &Ty,
    at: At,
) -> Parsed<Typed> {
    let ty = match (left.ty.plain(), right.ty.plain()) {
        (Ty::Int(_), Ty::Float(_)) | (Ty::Float(_), Ty::Int(_)) => {
            let message = format!("`{symbol}` is given `{}` and `{}`", left.ty, right.ty);
            let advice = "nothing is converted by itself: write `(cast f64 ..)` for the integer";
            return Err(Diagnostic::error(Code::T009, at.0, message).suggest(advice).into());
        }
        (known @ Ty::Float(_), _) | (_, known @ Ty::Float(_)) => known.clone(),
        (known @ Ty::Int(_), _) | (_, known @ Ty::Int(_)) => known.clone(),
        (Ty::Digits, Ty::Digits) => INT,
        _ if matches!(want.plain(), Ty::Int(_) | Ty::Float(_)) => want.plain().clone(),
        _ if symbol == "/" => {
            let error = Diagnostic::error(
                Code::T009,
                at.0,
                "nothing says whether this divides integers or floats",
            );
            return Err(error.suggest("`cast` an operand to `i64` or `f64`").into());
        }
        _ => Ty::Any,
    };
    let (left, right) = (left.value(), right.value());
    let expr = match op {
        _ if ty.is_whole() => exact(symbol, left, right, at),
        Some(op) => at.binary(op, left, right),
        None => at.call("mod", vec![left, right]),
    };
    Ok(typed(expr, ty))
}
