//! Numbers, text, bytes, bools and null.

use super::types::{FLOAT, Ty};
use super::{Parser, Typed, typed};
use crate::diagnostic::Code;
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind};

impl Parser {
    pub(super) fn literal(&mut self) -> Parsed<Option<Typed>> {
        let reader = self.reader();
        let at = At(reader.span());
        let (expr, ty) = match reader.text() {
            "true" => (at.expr(ExprKind::Bool(true)), Ty::Bool),
            "false" => (at.expr(ExprKind::Bool(false)), Ty::Bool),
            "null" => (at.nil(), Ty::Null),
            _ if reader.kind() != Lexeme::Number => {
                return Ok(reader.quoted().map(|text| typed(at.text(text), Ty::Text)));
            }
            digits => match integer(digits) {
                Some(Some(whole)) => (whole_number(whole, at), Ty::Digits),
                Some(None) => {
                    let message =
                        format!("the integer {} does not fit in 64 bits", reader.excerpt(at.0));
                    let error = reader.error(Code::P009, message);
                    return Err(error.suggest("for a float, end it with `.0`").into());
                }
                None => return Ok(Some(typed(at.number(reader.number(Code::P009)?), FLOAT))),
            },
        };
        reader.advance();
        Ok(Some(typed(expr, ty)))
    }

    /// `0b[FF 0a]`
    pub(super) fn bytes(&mut self) -> Parsed<Typed> {
        let (reader, mut items) = (self.reader(), Vec::new());
        let start = reader.advance();
        reader.expect("[")?;
        while !reader.eat("]") {
            let digits = Some(reader.text()).filter(|digits| digits.len() == 2);
            let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
            let byte = byte.ok_or_else(|| reader.expected(Code::P009, "two hex digits or `]`"))?;
            items.push(At(reader.advance()).number(byte.into()));
        }
        Ok(typed(self.since(start).list(items), Ty::list(Ty::Int("byte"))))
    }
}

/// A literal that keeps every digit.
pub fn whole_number(whole: i64, at: At) -> Expr {
    match whole as f64 {
        float if float as i128 == whole.into() => at.number(float),
        _ => at.expr(ExprKind::Whole(whole.to_string())),
    }
}

/// `None` unless it is spelt as an integer, and then its value if that fits in 64 bits.
fn integer(spelling: &str) -> Option<Option<i64>> {
    let unsigned = spelling.trim_start_matches('-');
    let (digits, radix) = unsigned.strip_prefix("0x").map_or((unsigned, 10), |digits| (digits, 16));
    let sign = if unsigned.len() < spelling.len() { -1 } else { 1 };
    let is_integer = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    is_integer.then(|| i64::try_from(sign * i128::from_str_radix(digits, radix).ok()?).ok())
}
