//! Operators and their types.

use super::{Dialect, Lowerer, Typed, typed, wrap};
use crate::builtins::primitive::Operator;
use crate::builtins::primitive::access::Missing;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Catches, Const, Node, Op};
use crate::syntax::ast::{Binary, Expr, ExprKind, Unary};

impl<'a> Lowerer<'a> {
    pub(super) fn unary(&mut self, op: Unary, operand: &'a Expr, span: Span) -> Typed {
        let Typed { node, kind } = self.value(operand);
        match (op, &node.op) {
            (Unary::Negate, Op::Const(Const::Number(number))) => {
                typed(Op::Const(Const::Number(-number)), span, Type::Number)
            }
            (Unary::Negate, _) if !is_number(&kind) => {
                let error =
                    Diagnostic::error(Code::T012, span, format!("`-` cannot negate `{kind}`"));
                self.failed(error.maybe_suggest(kind.conversion_to(&Type::Number)))
            }
            (Unary::Negate, _) => typed(Op::Negate(Box::new(node)), span, Type::Number),
            (Unary::Not, _) => typed(Op::Not(Box::new(node)), span, Type::Bool),
            (Unary::Ok, _) => typed(Op::Ok(Box::new(node)), span, Type::result(kind, Type::Any)),
            (Unary::Err, _) => typed(Op::Err(Box::new(node)), span, Type::result(Type::Any, kind)),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: Binary,
        left: &'a Expr,
        right: &'a Expr,
        span: Span,
    ) -> Typed {
        let ends_with_argument = matches!(&left.kind, ExprKind::Call(call) if !call.parenthesised && !call.args.is_empty());
        let written = [left, right];
        let left = self.value(left);
        let right = match op {
            Binary::Strict(_) => self.value(right),
            _ => self.scoped(|lowerer| lowerer.value(right)),
        };
        self.note_operands(op, written, [&left.kind, &right.kind]);
        self.warn_of_fixed_result(op, written, [&left.kind, &right.kind], span);
        // They give the operand that decided, which a function's types take for a bool.
        let is_bool = !self.in_script() || (left.kind == Type::Bool && right.kind == Type::Bool);
        let logical = if is_bool { Type::Bool } else { Type::Any };
        match op {
            Binary::Strict(op) => {
                let (earlier, is_arithmetic) =
                    (self.diagnostics.len(), right.kind == Type::Number && !op.is_comparison());
                let has_items = matches!(left.kind, Type::List(_) | Type::Text);
                let value = self.strict(op, left, right, span);
                if let Some(error) = self
                    .diagnostics
                    .get_mut(earlier)
                    .filter(|_| ends_with_argument && is_arithmetic && has_items)
                {
                    let symbol = op.symbol();
                    error.suggestion = Some(format!(
                        "a call binds tighter than `{symbol}`; for its last argument, write `(a{symbol}b)`"
                    ));
                }
                value
            }
            Binary::And => typed(Op::And(Box::new(left.node), Box::new(right.node)), span, logical),
            Binary::Or => typed(Op::Or(Box::new(left.node), Box::new(right.node)), span, logical),
            Binary::Coalesce => {
                let kind = match &left.kind {
                    Type::Nil => right.kind,
                    Type::Optional(inner) if **inner == Type::Any && !self.in_script() => Type::Any,
                    Type::Optional(inner) => inner.join(&right.kind),
                    other => other.join(&right.kind),
                };
                let first = if self.in_script() { forgiving(left.node) } else { left.node };
                typed(Op::Coalesce(Box::new(first), Box::new(right.node)), span, kind)
            }
        }
    }

    pub(super) fn strict(&mut self, op: Operator, left: Typed, right: Typed, span: Span) -> Typed {
        let kind = self.operator_type(op, &left.kind, &right.kind, span);
        typed(
            Op::Binary(self.dialect.operation(op), Box::new(left.node), Box::new(right.node)),
            span,
            kind,
        )
    }

    pub(super) fn operator_type(
        &mut self,
        op: Operator,
        left: &Type,
        right: &Type,
        span: Span,
    ) -> Type {
        // An optional is refused here, though it passes as an argument. A script has none.
        let known = |kind: &Type| match kind {
            _ if kind.is_open() => Type::Any,
            Type::Optional(_) if !self.in_script() => kind.clone(),
            _ => kind.plain().clone(),
        };
        let (a, b) = (known(left), known(right));
        if let Some(kind) = result_type(op, &a, &b, self.dialect) {
            return kind;
        }
        let (code, takes) = match op {
            Operator::Append => (Code::T011, "a list and an item of its type"),
            Operator::Add => (Code::T009, "two numbers, two texts or two lists"),
            _ if op.is_comparison() => (Code::T010, "two numbers, texts, bools or lists"),
            _ => (Code::T009, "two numbers"),
        };
        let error = Diagnostic::error(
            code,
            span,
            format!("`{}` takes {takes}, but these are `{left}` and `{right}`", op.symbol()),
        );
        let advice = match (op, &a, &b) {
            (_, Type::Bool, _) if op.is_comparison() => {
                Some("comparisons do not chain: write `a<x&x<b`".to_owned())
            }
            (Operator::Append, Type::List(item), _) => b.conversion_to(item),
            (Operator::Append, ..) => Some("to add to a number or text, write `x=+x y`".to_owned()),
            (_, Type::Text | Type::List(_), _) if op == Operator::Add => b.conversion_to(&a),
            (_, _, Type::Text) if op == Operator::Add => a.conversion_to(&b),
            _ => [&a, &b].into_iter().find_map(|kind| kind.conversion_to(&Type::Number)),
        };
        self.report(error.maybe_suggest(advice));
        Type::Any
    }
}

fn is_number(kind: &Type) -> bool {
    kind.is_open() || *kind == Type::Number
}

/// The type of the result, or `None` if the operator must fail.
fn result_type(op: Operator, a: &Type, b: &Type, dialect: Dialect) -> Option<Type> {
    use Operator::*;
    use Type::{Any, Bool, List, Number, Text};
    Some(match (op, a, b) {
        (Equal | NotEqual, ..) => Bool,
        (Append, List(item), _) if b.fits(item) || dialect == Dialect::Script => {
            Type::list(item.join(b))
        }
        (Append, Any, _) => Type::list(Any),
        (Add, List(a), List(b)) => Type::list(a.join(b)),
        (Add, Any, List(_)) | (Add, List(_), Any) => Type::list(Any),
        (Add, Any, Any) => Any,
        (Add, Text | Any, Text | Any) => Text,
        (Multiply, Text | List(_), Number | Any) => a.clone(),
        (Multiply, Number | Any, Text | List(_)) => b.clone(),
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

/// The left side of a script's `??`, giving nil where it would fail for want of something.
fn forgiving(mut node: Node) -> Node {
    // A missing field is the usual case, and needs no error to be made and caught.
    let mut part = &mut node;
    let can_fail = loop {
        match &mut part.op {
            Op::Field(base, _, missing) => {
                *missing = Missing::IsNil;
                part = base;
            }
            Op::Const(_) | Op::Get(_) | Op::GetChecked(_) => break false,
            _ => break true,
        }
    };
    if can_fail { wrap(node, |node| Op::Catch(Catches::Missing, node)) } else { node }
}
