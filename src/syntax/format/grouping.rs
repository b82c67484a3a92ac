//! Where an operator goes, and where parentheses are added or dropped.

use super::care::Care;
use super::printer::Printer;
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Unary};

/// Where an expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// A statement, a bound value, or all that lies between brackets or commas.
    Whole,
    /// After `@x` or `wh`.
    Head,
    /// Before a block.
    Condition,
    /// Before a guard's value.
    Test,
    /// After a prefix operator that is itself spaced out.
    SpacedOperand,
    /// An argument, a field's value, or after any other prefix operator.
    Operand,
    /// In a list without commas.
    Item,
    /// Beside an infix operator, where only one of this precedence or more needs no parentheses.
    Infix(u8),
    /// Before `.` or `[`.
    Base,
}

impl Printer<'_> {
    fn prefers_prefix(&self) -> bool {
        self.is_dense && !self.in_script && self.care == Care::Usual
    }

    /// Whether the source has an infix operator here.
    fn is_written_infix(&self, expr: &Expr) -> bool {
        self.original.is_some()
            && matches!(&expr.kind, ExprKind::Binary { at, left, .. } if at.start > left.span.start)
    }

    /// Whether the operator of `expr` is printed before its operands.
    pub(super) fn is_prefix(&self, expr: &Expr, op: Binary, position: Position) -> bool {
        match self.original {
            Some(_) => !self.is_written_infix(expr) || self.turns_prefix(expr),
            None if op == Binary::Strict(Operator::Append) || position == Position::Test => true,
            None => !self.in_script && op != Binary::Coalesce,
        }
    }

    /// Whether `expr` is infix in the source and prefix in print. A default stays as it was written.
    pub(super) fn turns_prefix(&self, expr: &Expr) -> bool {
        self.prefers_prefix()
            && self.is_written_infix(expr)
            && !matches!(expr.kind, ExprKind::Binary { op: Binary::Coalesce, .. })
    }

    /// `expr` without the parentheses that an operator no longer needs once it is prefix. With no
    /// source all go, but those that keep a bound lambda from being a named one.
    pub(super) fn unwrapped<'e>(&self, expr: &'e Expr, position: Position) -> &'e Expr {
        let is_bound_tightly = matches!(position, Position::Base | Position::Item);
        match &expr.kind {
            ExprKind::Group(_) if self.original.is_none() => match expr.ungrouped().kind {
                ExprKind::Lambda(_) => expr,
                _ => expr.ungrouped(),
            },
            ExprKind::Group(inner) if !is_bound_tightly && self.turns_prefix(inner) => inner,
            _ => expr,
        }
    }

    /// A tree that was parsed has its parentheses already; one that was built is given them here.
    pub(super) fn needs_parentheses(&self, expr: &Expr, position: Position) -> bool {
        use ExprKind::*;
        use Position::*;
        if self.original.is_some() || position == Position::Whole {
            return false;
        }
        let is_careful = self.care > Care::Usual;
        let is_head = matches!(position, Head | Condition | Test);
        match &expr.kind {
            Number(_) | ExprKind::Whole(_) | Text(_) | Template(_) | List(_) | Nil
                if position == Condition =>
            {
                true
            }
            ExprKind::Whole(digits) => position == Base || (is_careful && digits.starts_with('-')),
            Number(number) => position == Base || (is_careful && number.is_sign_negative()),
            Text(_) | Template(_) | Nil | Bool(_) => position == Base,
            Variable(_) | Reference(_) | Group(_) | Lambda(_) | Interval { .. } => false,
            List(_) | Map(_) | Record { name: None, .. } => self.care == Care::Utmost,
            Access { .. } | Slice { .. } | Unwrap(..) => self.care == Care::Utmost,
            _ if position == Base || (self.care == Care::Utmost && position != Test) => true,
            Call(call) => !is_head && (is_careful || call.through_variable),
            Unary(self::Unary::Not, _) => is_careful && !is_head,
            Unary(..) => is_careful || position == Item,
            Binary { op, .. } => {
                let is_prefix = self.is_prefix(expr, *op, position);
                match position {
                    Infix(least) => is_prefix || op.precedence() < least,
                    Condition => !is_prefix && !op.is_test(),
                    Head | Test => false,
                    _ => !is_prefix || is_careful || position == Item,
                }
            }
            Pipe(..) => !is_head && position != Infix(0),
            _ => true,
        }
    }
}
