//! Whole expressions, from the loosest form to the tightest: conditionals, pipes, `??`, infix operators.

use super::{Follows, Parser};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, IfStyle, Name, Operator, Unary};
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.at;
            let follows = if parser.place.is_spaced { Follows::Maybe } else { Follows::Nothing };
            let value = parser.pipeline(follows)?;
            parser.conditionals(start, value)
        })
    }

    /// `c{a}` and `c{a}{b}`, with all that came before as the condition.
    pub(super) fn conditionals(&mut self, start: usize, mut value: Expr) -> Parsed<Expr> {
        while self.opens_block() {
            self.refuse_odd_condition(&value)?;
            value = self.conditional(start, value)?;
            if self.opens_block() {
                let error = self.error(Code::P003, "a conditional has at most two blocks");
                return Err(error
                    .suggest("for else-if, put the next condition between them: `a{x}b{y}{z}`")
                    .into());
            }
            value = self.continued(start, value)?;
        }
        Ok(value)
    }

    fn opens_block(&self) -> bool {
        let is_next_item = self.place.is_spaced && !self.token().glued;
        self.is(Kind::OpenBrace) && !self.place.is_head && !is_next_item
    }

    fn conditional(&mut self, start: usize, condition: Expr) -> Parsed<Expr> {
        let then = self.block()?;
        let otherwise = if self.is(Kind::OpenBrace) {
            Some(self.block()?)
        } else if self.starts_else_if() {
            Some(vec![self.nested(Self::else_if)?])
        } else {
            None
        };
        self.node(
            start,
            ExprKind::If {
                condition: Box::new(condition),
                then,
                otherwise,
                style: IfStyle::Blocks,
            },
        )
    }

    fn else_if(&mut self) -> Parsed<Expr> {
        let (start, first) = (self.at, self.token());
        let lacks_separator = |advice: &str| {
            let error = Diagnostic::error(
                Code::P003,
                first.span,
                "expected `;` or a new line after the block",
            );
            Err(error.suggest(advice).into())
        };
        let condition = self.pipeline(Follows::Nothing)?;
        if !self.is(Kind::OpenBrace) {
            return lacks_separator(
                "put a `;` before this, or a block after it to make it a condition",
            );
        }
        self.refuse_odd_condition(&condition)?;
        match self.conditional(start, condition)? {
            // With a space before it and no last block, it reads as a statement of its own.
            Expr { kind: ExprKind::If { otherwise: None, .. }, .. } if !first.glued => {
                lacks_separator(
                    "put a `;` before this to test it always, or remove the space to test it only if the first fails",
                )
            }
            chain => Ok(chain),
        }
    }

    /// In `a{x}b{y}{z}`, a condition straight after a block is tested only if the one before fails.
    fn starts_else_if(&self) -> bool {
        !self.place.is_spaced
            && (self.is(Kind::Bang) || self.starts_plain_operand(self.at))
            && !self.is(Kind::OpenBracket)
            && self.foreign_syntax().is_none()
    }

    /// Goes on with any operators after a value that was not read as their operand.
    pub(super) fn continued(&mut self, start: usize, value: Expr) -> Parsed<Expr> {
        let value = self.infix(start, value, 1, Follows::Nothing)?;
        self.defaults_and_pipes(start, value)
    }

    pub(super) fn pipeline(&mut self, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        let value = self.updated(follows)?;
        self.defaults_and_pipes(start, value)
    }

    fn defaults_and_pipes(&mut self, start: usize, mut value: Expr) -> Parsed<Expr> {
        loop {
            if self.is(Kind::QuestionQuestion) {
                let at = self.advance();
                let right = self.core(Follows::Nothing)?;
                self.refuse_operator_after_default(&right)?;
                value = self.binary(start, Binary::Coalesce, at, value, right)?;
            } else if self.eat(Kind::Pipe) {
                let call = self.piped_call()?;
                value = self.node(start, ExprKind::Pipe(Box::new(value), Box::new(call)))?;
                value = self.infix(start, value, 1, Follows::Nothing)?;
            } else {
                return Ok(value);
            }
        }
    }

    /// `core with field:value ...`
    fn updated(&mut self, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        let mut value = self.core(follows)?;
        while self.eat_word("with") {
            if !self.tokens.starts_param(self.at) {
                return Err(self.expected(Code::P005, "`field:value`").into());
            }
            let fields = self.fields()?;
            value = self.node(start, ExprKind::With(Box::new(value), fields))?;
        }
        Ok(value)
    }

    /// `field:operand ...`
    pub(super) fn fields(&mut self) -> Parsed<Vec<(Name, Expr)>> {
        let mut fields = Vec::new();
        while self.tokens.starts_param(self.at) {
            let name = self.whole_name("a field")?;
            self.advance();
            fields.push((name, self.operand(Follows::Nothing)?));
        }
        Ok(fields)
    }

    fn core(&mut self, follows: Follows) -> Parsed<Expr> {
        let start = self.at;
        let wrapper = match self.kind() {
            Kind::Tilde => Unary::Ok,
            Kind::Caret => Unary::Err,
            Kind::Question => return self.question(),
            _ => {
                let left = self.unit(follows)?;
                let is_prefix =
                    matches!(left.kind, ExprKind::Binary { at, .. } if at.start == left.span.start);
                return if is_prefix { Ok(left) } else { self.infix(start, left, 1, follows) };
            }
        };
        self.advance();
        let inner = self.nested(|parser| parser.updated(follows))?;
        self.node(start, ExprKind::Unary(wrapper, Box::new(inner)))
    }

    /// The operators after `left` that bind at least as tightly as `least`.
    pub(super) fn infix(
        &mut self,
        start: usize,
        mut left: Expr,
        least: u8,
        follows: Follows,
    ) -> Parsed<Expr> {
        while let Some(op) = self.infix_operator(follows).filter(|op| op.precedence() >= least) {
            self.refuse_foreign_operator()?;
            let at = self.advance();
            let right_start = self.at;
            let right =
                self.operand(if self.place.is_spaced { follows } else { follows.only_needed() })?;
            let right = self.infix(right_start, right, op.precedence() + 1, follows)?;
            left = self.binary(start, op, at, left, right)?;
        }
        Ok(left)
    }

    fn infix_operator(&self, follows: Follows) -> Option<Binary> {
        let starts_next_operand = if self.in_script {
            (follows == Follows::Needed && self.is_prefix_style(self.at))
                || (self.place.is_spaced
                    && self.is_prefix_style(self.at)
                    && self.is_negative_literal(self.at))
        } else {
            // `2-1` subtracts only where 0.12 would have had no use for a `-1`.
            self.is_negative_literal(self.at)
                && (follows != Follows::Nothing || !self.token().glued)
        };
        self.binary_at(self.at).filter(|_| !starts_next_operand)
    }

    /// An operator with a space before it and none after.
    pub(super) fn is_prefix_style(&self, at: usize) -> bool {
        !self.token_at(at).glued && self.token_at(at + 1).glued
    }

    pub(super) fn binary_at(&self, at: usize) -> Option<Binary> {
        let strict = match self.tokens.kind(at) {
            Kind::Ampersand => return Some(Binary::And),
            Kind::Bar => return Some(Binary::Or),
            Kind::QuestionQuestion => return Some(Binary::Coalesce),
            Kind::Plus => Operator::Add,
            Kind::Minus => Operator::Subtract,
            Kind::Star => Operator::Multiply,
            Kind::Slash => Operator::Divide,
            Kind::Percent => Operator::Modulo,
            Kind::PlusEqual => Operator::Append,
            Kind::Equal | Kind::EqualEqual => Operator::Equal,
            Kind::BangEqual => Operator::NotEqual,
            Kind::Less => Operator::Less,
            Kind::LessEqual => Operator::LessEqual,
            Kind::Greater => Operator::Greater,
            Kind::GreaterEqual => Operator::GreaterEqual,
            _ => return None,
        };
        Some(Binary::Strict(strict))
    }

    pub(super) fn binary(
        &self,
        start: usize,
        op: Binary,
        at: Span,
        left: Expr,
        right: Expr,
    ) -> Parsed<Expr> {
        self.node(start, ExprKind::Binary { op, at, left: Box::new(left), right: Box::new(right) })
    }
}

impl Follows {
    /// What is left after an infix operator, where only a call that is still short can take more.
    fn only_needed(self) -> Follows {
        if self == Follows::Needed { self } else { Follows::Nothing }
    }
}
