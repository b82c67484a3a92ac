//! Operands: literals, brackets, prefix operators, and the fields and indexes after a value.

use num_bigint::BigInt;

use super::lookahead::Minus;
use super::{Follows, Parser, Place};
use crate::diagnostic::{Code, Diagnostic};
use crate::runtime::limits;
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Step, Unary, Unwrap};
use crate::syntax::lexer::radix_value;
use crate::syntax::token::Kind;
use crate::value::Value;

impl Parser<'_, '_> {
    /// The first operand of an expression, where a call takes all the operands that follow.
    pub(super) fn unit(&mut self, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        match self.kind() {
            _ if self.place.is_spaced => self.operand(follows),
            Kind::Name | Kind::Dollar | Kind::Underscore => {
                self.nested(|parser| parser.named(Follows::Nothing, true))
            }
            Kind::Bang => {
                self.advance();
                let inner = self.nested(|parser| parser.unit(follows))?;
                self.node(start, ExprKind::Unary(Unary::Not, Box::new(inner)))
            }
            _ if self.binary_at(self.at).is_some() => self.operand(follows),
            _ => self.operand(Follows::Nothing),
        }
    }

    pub(super) fn operand(&mut self, follows: Follows) -> Parsed<Expr> {
        self.nested(|parser| parser.bare_operand(follows))
    }

    fn bare_operand(&mut self, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        let value = match self.kind() {
            Kind::Name | Kind::Dollar | Kind::Underscore => return self.named(follows, false),
            Kind::Number => return self.number_literal(),
            Kind::Minus if self.is_negative_literal(self.at) => return self.number_literal(),
            Kind::Minus => return self.minus(follows),
            Kind::Bang => return self.unary(Unary::Not, follows),
            Kind::Tilde => return self.unary(Unary::Ok, follows),
            Kind::Caret => return self.unary(Unary::Err, follows),
            Kind::Question => return self.question(),
            Kind::OpenParen if self.starts_typed_lambda(self.at) => return self.typed_lambda(),
            Kind::OpenParen => {
                let inner = self.bracketed(Place::default(), Self::parenthesised)?;
                self.node(start, ExprKind::Group(Box::new(inner)))?
            }
            Kind::OpenBracket => self.list()?,
            Kind::OpenBrace => match self.brace_value()? {
                lambda @ Expr { kind: ExprKind::Lambda(_), .. } => return Ok(lambda),
                literal => literal,
            },
            Kind::Text => self.text_literal()?,
            _ => match self.binary_at(self.at) {
                Some(op) => return self.prefix(op, follows),
                None => {
                    return Err(self
                        .expected(Code::P009, "a value")
                        .maybe_suggest(self.value_advice().map(str::to_owned))
                        .into());
                }
            },
        };
        self.postfix(start, value, follows)
    }

    /// A `-` that belongs to the number after it. After `;`, `=`, `{`, `(` or `-` it may take two operands.
    pub(super) fn is_negative_literal(&self, at: usize) -> bool {
        use Kind::*;
        let before = at.checked_sub(1).map_or(Separator, |at| self.tokens.kind(at));
        let is_hyphen =
            before == Name && self.token_at(at).glued && self.name_ending_at_is_variable(at);
        let splits =
            matches!(before, Separator | Equal | EqualEqual | OpenBrace | OpenParen | Minus)
                || (self.token_at(at).starts_line
                    && !self.place.is_spaced
                    && before != Comma
                    && before != OpenBracket);
        self.tokens.kind(at) == Minus
            && self.tokens.is_glued(at + 1, Number)
            && !splits
            && !is_hyphen
    }

    /// `n-1` subtracts, but `abs-1` is a call.
    fn name_ending_at_is_variable(&self, end: usize) -> bool {
        let word_part = self.tokens.text(end - 1, end);
        let callee = self.callee(word_part);
        callee.is_variable() || callee.accepts(0)
    }

    /// What may stand alone in parentheses: an expression, or a range of two.
    pub(super) fn parenthesised(&mut self) -> Parsed<Expr> {
        let (first, start) = (self.at, self.expression()?);
        if !self.eat(Kind::DotDot) {
            return Ok(start);
        }
        let is_inclusive = self.is_glued(Kind::Equal) && self.eat(Kind::Equal);
        let (start, end) = (Box::new(start), Box::new(self.expression()?));
        self.node(first, ExprKind::Interval { start, end, is_inclusive })
    }

    pub(super) fn number_literal(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let is_negative = self.eat(Kind::Minus);
        let (first, number) = (self.at, self.number());
        let whole = (number >= EXACT_WHOLES).then(|| digits_of(self.tokens.text(first, self.at)));
        let kind = match (whole.flatten(), is_negative) {
            (Some(digits), true) => ExprKind::Whole(format!("-{digits}")),
            (Some(digits), false) => ExprKind::Whole(digits),
            (None, true) => ExprKind::Number(-number),
            (None, false) => ExprKind::Number(number),
        };
        self.node(start, kind)
    }

    /// The number at `at` and its end. `0x1` is two tokens, since `x1` may be a variable.
    pub(super) fn number_at(&self, at: usize) -> (f64, usize) {
        let (digits, tail) = (self.tokens.text(at, at + 1), self.tokens.text(at + 1, at + 2));
        let has_tail =
            digits == "0" && self.tokens.is_glued(at + 1, Kind::Name) && !self.is_known(tail);
        match has_tail.then(|| radix_value(tail)).flatten() {
            Some(number) => (number, at + 2),
            None => (digits.parse().unwrap_or(f64::NAN), at + 1),
        }
    }

    pub(super) fn number(&mut self) -> f64 {
        let number;
        (number, self.at) = self.number_at(self.at);
        number
    }

    fn unary(&mut self, op: Unary, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        self.advance();
        let inner = self.operand(follows)?;
        self.node(start, ExprKind::Unary(op, Box::new(inner)))
    }

    pub(super) fn negation(&mut self, follows: Follows) -> Parsed<Expr> {
        self.unary(Unary::Negate, follows)
    }

    /// `-` subtracts if two operands follow, and negates if one does.
    fn minus(&mut self, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        let at = self.advance();
        let left =
            self.operand(if self.in_script { follows } else { follows.max(Follows::Maybe) })?;
        let has_second = match self.binary_at(self.at) {
            Some(Binary::Coalesce) => false,
            Some(_) => {
                (!self.in_script || self.is_prefix_style(self.at))
                    && self.operand_end(self.at, Minus::Either).is_some()
            }
            None => self.starts_operand(self.at),
        };
        if has_second {
            let right = self.operand(follows)?;
            return self.binary(start, Binary::Strict(Operator::Subtract), at, left, right);
        }
        if is_difference_of_groups(&left) {
            let error = Diagnostic::error(
                Code::P021,
                self.span_from(start),
                "this negates a difference: it means -(a - b), not -a - b",
            );
            return Err(error
                .suggest(
                    "for -a - b write `- 0 +a b`; for the other, put the difference in parentheses",
                )
                .into());
        }
        self.node(start, ExprKind::Unary(Unary::Negate, Box::new(left)))
    }

    pub(super) fn prefix(&mut self, op: Binary, follows: Follows) -> Parsed<Expr> {
        self.refuse_foreign_prefix()?;
        let start = self.at;
        let at = self.advance();
        let left = self.operand(Follows::Needed)?;
        if self.kind().ends_expression() {
            let error =
                self.expected(Code::P009, &format!("a second operand for `{}`", op.symbol()));
            let advice = (self.in_script && self.token_at(start).starts_line && start == 0)
                .then(|| "to continue a line, put the operator at its end".to_owned());
            return Err(error.maybe_suggest(advice).into());
        }
        let right = self.operand(follows)?;
        self.binary(start, op, at, left, right)
    }

    fn list(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let place = Place { is_spaced: !self.token().has_comma, ..Place::default() };
        let items = self.bracketed(place, |parser| {
            let mut items = Vec::new();
            while !parser.kind().ends_expression() {
                items.push(parser.expression()?);
                parser.eat(Kind::Comma);
            }
            Ok(items)
        })?;
        self.node(start, ExprKind::List(items))
    }

    /// Whether the `[` at `at` indexes the value before it, and does not open a list.
    pub(super) fn is_index(&self, at: usize, follows: Follows) -> bool {
        if !self.tokens.is_glued(at, Kind::OpenBracket)
            || self.token_at(at).has_comma
            || self.tokens.kind(at + 1) == Kind::CloseBracket
        {
            return false;
        }
        let before_block = self.tokens.kind(self.tokens.after(at)) == Kind::OpenBrace;
        self.in_script || follows == Follows::Nothing || (follows == Follows::Maybe && before_block)
    }

    pub(super) fn postfix(
        &mut self,
        start: usize,
        mut value: Expr,
        follows: Follows,
    ) -> Parsed<Expr> {
        loop {
            let tolerant = self.is(Kind::DotQuestion);
            let kind = if self.is_index(self.at, follows) {
                self.index(Box::new(value))?
            } else if !(self.eat(Kind::Dot) || self.eat(Kind::DotQuestion)) {
                return Ok(value);
            } else if let Some(unwrap) = self.unwrap_mark() {
                ExprKind::Unwrap(Box::new(value), unwrap)
            } else {
                self.refuse_method_call(start)?;
                ExprKind::Access { base: Box::new(value), step: self.field_step()?, tolerant }
            };
            value = self.node(start, kind)?;
        }
    }

    /// `!` or `!!`, touching what it follows.
    pub(super) fn unwrap_mark(&mut self) -> Option<Unwrap> {
        let marks = self.unwrap_marks(self.at);
        self.at += marks;
        [None, Some(Unwrap::Propagate), Some(Unwrap::Panic)][marks]
    }

    pub(super) fn unwrap_marks(&self, at: usize) -> usize {
        (at..at + 2).take_while(|&at| self.tokens.is_glued(at, Kind::Bang)).count()
    }

    pub(super) fn field_step(&mut self) -> Parsed<Step> {
        if !self.is(Kind::Field) {
            return Err(self.expected(Code::P005, "a field's name or a position").into());
        }
        let name = self.name_until(self.at + 1);
        Ok(match name.text.starts_with(|c: char| c.is_ascii_digit()) {
            true => Step::Position(name.text.parse().unwrap_or(usize::MAX)),
            false => Step::Field(name),
        })
    }

    fn index(&mut self, base: Box<Expr>) -> Parsed<ExprKind> {
        let bound = |parser: &mut Self| {
            let is_left_out = parser.is(Kind::Colon) || parser.is(Kind::CloseBracket);
            (!is_left_out).then(|| parser.expression().map(Box::new)).transpose()
        };
        self.bracketed(Place { is_index: true, ..Place::default() }, |parser| {
            let from = match (bound(parser)?, parser.eat(Kind::Colon)) {
                (Some(key), false) => {
                    return Ok(ExprKind::Access { base, step: Step::Key(key), tolerant: false });
                }
                (None, false) => return Err(parser.expected(Code::P009, "a value").into()),
                (from, true) => from,
            };
            let to = bound(parser)?;
            let step = if parser.eat(Kind::Colon) { bound(parser)? } else { None };
            Ok(ExprKind::Slice { base, from, to, step })
        })
    }
}

/// Every whole number up to this is a float.
const EXACT_WHOLES: f64 = (1u64 << 53) as f64;

/// The decimal digits of a literal, if it is a whole number that a float may round.
fn digits_of(literal: &str) -> Option<String> {
    let (radix, digits) = match literal.split_at_checked(2)? {
        ("0x", digits) => (16, digits),
        ("0o", digits) => (8, digits),
        ("0b", digits) => (2, digits),
        _ => return Value::from_digits(literal)?.as_big().map(ToString::to_string),
    };
    let whole = (digits.len() <= limits::WHOLE_DIGITS)
        .then(|| BigInt::parse_bytes(digits.as_bytes(), radix))??;
    Value::from(whole).as_big().map(ToString::to_string)
}

/// `-*a b *c d`, which a `-` before it seems to split in two.
fn is_difference_of_groups(expr: &Expr) -> bool {
    use Operator::*;
    let is_group = |side: &Expr| {
        matches!(side.kind, ExprKind::Binary { op: Binary::Strict(Add | Multiply | Divide), .. })
    };
    matches!(&expr.kind, ExprKind::Binary { op: Binary::Strict(Subtract), left, right, .. } if is_group(left) && is_group(right))
}
