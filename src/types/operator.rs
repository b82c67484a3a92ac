//! Operators and their types.

use super::Inference;
use super::flow::Runs;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::resolve::Type;
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Unary};

impl<'a> Inference<'a, '_> {
    pub(super) fn unary(&mut self, op: Unary, operand: &'a Expr, span: Span) -> Type {
        let kind = self.value(operand).kind;
        match op {
            Unary::Negate if kind.is_open() || kind == Type::Number => Type::Number,
            Unary::Negate => {
                let message = format!("`-` cannot negate `{}`", self.reporter.kind(&kind));
                self.refuse(
                    Diagnostic::error(Code::T012, span, message)
                        .maybe_suggest(kind.conversion_to(&Type::Number)),
                )
            }
            Unary::Not => Type::Bool,
            Unary::Ok => Type::result(kind, Type::Any),
            Unary::Err => {
                Type::result(if self.is_likely() { Type::Never } else { Type::Any }, kind)
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        op: Binary,
        left: &'a Expr,
        right: &'a Expr,
        span: Span,
    ) -> Type {
        let outer = self.is_defaulted;
        self.is_defaulted |= op == Binary::Coalesce && self.in_script();
        let a = self.value(left).kind;
        self.is_defaulted = outer;
        let b = match op {
            Binary::Strict(_) => self.value(right).kind,
            _ => self.region(Runs::AtMostOnce, |inference| inference.value(right).kind),
        };
        match (op, &a) {
            (Binary::Strict(op), _) => {
                let may_be_argument = b == Type::Number
                    && !op.is_comparison()
                    && matches!(a, Type::List(_) | Type::Text)
                    && matches!(&left.kind, ExprKind::Call(call) if !call.parenthesised && !call.args.is_empty());
                let symbol = op.symbol();
                let advice = may_be_argument.then(|| {
                    format!("a call binds tighter than `{symbol}`; for its last argument, write `(a{symbol}b)`")
                });
                self.operator(op, [&a, &b], span, advice)
            }
            // They give the operand that decided, which a function's types take for a bool.
            (Binary::And | Binary::Or, _) if !self.in_script() || [&a, &b] == [&Type::Bool; 2] => {
                Type::Bool
            }
            (Binary::And | Binary::Or, _) => Type::Any,
            (Binary::Coalesce, Type::Nil) => b,
            (Binary::Coalesce, Type::Optional(inner)) => inner.join(&b),
            (Binary::Coalesce, _) => a.join(&b),
        }
    }

    /// `advice` takes the place of the usual one, if the operands do not fit.
    pub(super) fn operator(
        &mut self,
        op: Operator,
        operands: [&Type; 2],
        span: Span,
        advice: Option<String>,
    ) -> Type {
        // An optional is refused here, though it passes as an argument. A script has none.
        let [a, b] = operands.map(|kind| match kind {
            _ if kind.is_open() => Type::Any,
            Type::Optional(_) if !self.in_script() => kind.clone(),
            _ => kind.plain().clone(),
        });
        if let Some(kind) = result_type(op, &a, &b, self.in_script()) {
            return kind;
        }
        let (code, takes) = match op {
            Operator::Append => (Code::T011, "a list and an item of its type"),
            Operator::Add => (Code::T009, "two numbers, two texts or two lists"),
            _ if op.is_comparison() => (Code::T010, "two numbers, texts, bools or lists"),
            _ => (Code::T009, "two numbers"),
        };
        let usual = match (op, &a, &b) {
            (_, Type::Bool, _) if op.is_comparison() => {
                Some("comparisons do not chain: write `a<x&x<b`".to_owned())
            }
            (Operator::Append, Type::List(item), _) => b.conversion_to(item),
            (Operator::Append, ..) => Some("to add to a number or text, write `x=+x y`".to_owned()),
            (Operator::Add, Type::Text | Type::List(_), _) => b.conversion_to(&a),
            (Operator::Add, _, Type::Text) => a.conversion_to(&b),
            _ => [&a, &b].into_iter().find_map(|kind| kind.conversion_to(&Type::Number)),
        };
        let [left, right] = operands.map(|kind| self.reporter.kind(kind));
        let message =
            format!("`{}` takes {takes}, but these are `{left}` and `{right}`", op.symbol());
        self.refuse(Diagnostic::error(code, span, message).maybe_suggest(advice.or(usual)))
    }
}

/// The type of the result, or `None` if the operator must fail.
fn result_type(op: Operator, a: &Type, b: &Type, lists_may_mix: bool) -> Option<Type> {
    use Operator::*;
    use Type::{Any, Bool, List, Number, Text};
    Some(match (op, a, b) {
        (Equal | NotEqual, ..) => Bool,
        (Append, List(item), _) if b.fits(item) || lists_may_mix => Type::list(a.item().join(b)),
        (Append, Any, _) => Type::list(Any),
        (Add, List(_), List(_)) => Type::list(a.item().join(&b.item())),
        (Add, Any, List(_)) | (Add, List(_), Any) => Type::list(Any),
        (Add, Any, Any) => Any,
        (Add, Text | Any, Text | Any) => Text,
        (Multiply, Text, Number | Any) | (Multiply, Number | Any, Text) => Text,
        (Multiply, list @ List(_), Number | Any) | (Multiply, Number | Any, list @ List(_)) => {
            Type::list(list.item())
        }
        (Multiply, Any, Number | Any) | (Multiply, Number, Any) => Any,
        (Add | Subtract | Multiply | Divide | Modulo, Number | Any, Number | Any) => Number,
        _ if !op.is_comparison() => return None,
        (_, Any, _)
        | (_, _, Any)
        | (_, Number, Number)
        | (_, Text, Text)
        | (_, Bool, Bool)
        | (_, List(_), List(_)) => Bool,
        _ => return None,
    })
}
