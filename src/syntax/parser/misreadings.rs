//! Text that is refused because it would not do what it seems to, and advice for text left over.

use super::Parser;
use crate::builtins::Trait;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Unary};
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    /// The error for a token that is left after a complete statement.
    pub(super) fn left_over(&self, statement: &Expr) -> Diagnostic {
        let error = self.expected(Code::P003, "`;` or a new line");
        if error.suggestion.is_some() {
            return error;
        }
        if let Some(advice) = self.index_read_as_list(statement) {
            return error.suggest(advice);
        }
        let next = self.tokens.kind(self.at + 1);
        let prints = |name| self.callee(name).has_trait(|it| matches!(it, Trait::TakesExpression));
        error.suggest(match (self.kind(), &statement.kind) {
            (Kind::Colon, _) if next == Kind::Equal => "a binding is `name=value`",
            (Kind::Colon, _) => "a body goes in braces: `condition{..}`",
            (Kind::Question, _) if next == Kind::Dot => "write `x.?name`",
            (Kind::Question, _) if next.ends_expression() => {
                "to pass a failure on, put `!` after the function's name: `num! s`"
            }
            (Kind::Question, _) => "to choose between values, write `condition{a}{b}`",
            (Kind::Caret, _) => "for a power, write `pow a b`",
            (Kind::Bang, _) if self.token().glued => "`!` goes after the function's name: `num! s`",
            (Kind::DotDot, _) => "outside the head of `@`, a range needs parentheses: `(a..b)`",
            (Kind::OpenParen, _) if self.token().glued => {
                "only a name can be called, so bind the function first: `f=fs[0];f(x)`"
            }
            (Kind::Comma, _) if self.starts_arm(self.at + 1) => "arms are parted by `;`",
            (Kind::Comma, ExprKind::Return(_)) => "several values go in a list: `ret[a,b]`",
            (_, ExprKind::Call(call)) if prints(&call.callee.text) => {
                "print several values as one text: `print \"{a} {b}\"`"
            }
            (Kind::Comma, _) => {
                "arguments are parted by spaces, or written `f(a,b)` with no space before the `(`"
            }
            (_, ExprKind::Binary { op, .. }) if op.is_test() => {
                "put what the condition guards in braces: `condition{..}`"
            }
            _ if self.binary_at(self.at).is_some() => {
                "a prefix operator's result needs parentheses before an infix one"
            }
            _ => "an operator or a `;` may be missing, or a call has too many operands",
        })
    }

    /// In a function, `+xs[1] 2` gives the operator `xs` and a list.
    pub(super) fn index_read_as_list(&self, expr: &Expr) -> Option<String> {
        let mut advice = None;
        expr.walk(&mut |expr| {
            if let ExprKind::Binary { left, right, .. } = &expr.kind
                && matches!((&left.kind, &right.kind), (ExprKind::Variable(_), ExprKind::List(_)))
                && left.span.end == right.span.start
            {
                let both = self.source_of(left.span.to(right.span));
                advice = Some(format!("here `{both}` is two operands; to index, write `({both})`"));
            }
            advice.is_none()
        });
        advice
    }

    /// What to write, where the current token starts a value in other languages.
    pub(super) fn value_advice(&self) -> Option<&'static str> {
        match (self.kind(), self.tokens.kind(self.at + 1)) {
            (Kind::Dot, Kind::Field)
                if self.tokens.text(self.at + 1, self.at + 2).parse::<f64>().is_ok() =>
            {
                Some("a number starts with a digit: `0.5`")
            }
            (Kind::At, _) => Some("a loop is a statement; for a list of results, use `map`"),
            _ => None,
        }
    }

    /// In a script, `x=1{..}` has a literal as its condition, and `s+c{a}{b}` tests a sum.
    pub(super) fn refuse_odd_condition(&self, condition: &Expr) -> Parsed<()> {
        if !self.in_script {
            return Ok(());
        }
        let error = |message| Diagnostic::error(Code::P003, condition.span, message);
        match condition.kind {
            ExprKind::Number(_)
            | ExprKind::Whole(_)
            | ExprKind::Text(_)
            | ExprKind::Template(_)
            | ExprKind::List(_)
            | ExprKind::Nil => {
                Err(error("this literal is the whole condition of the block after it")
                    .suggest("to compare, write `==`: `x==1{..}`")
                    .into())
            }
            ExprKind::Binary {
                op: Binary::Strict(Operator::Add | Operator::Multiply), at, ..
            } if at.start > condition.span.start => {
                Err(error("all of this is the condition of the block after it")
                    .suggest("use parentheses: `s+(c{a}{b})`, or `(a+b){..}` to test the result")
                    .into())
            }
            _ => Ok(()),
        }
    }

    /// In a script, `m[k]??0+1` adds only to the default.
    pub(super) fn refuse_operator_after_default(&self, default: &Expr) -> Parsed<()> {
        let mut first = default;
        while let ExprKind::Binary { left, at, .. } = &first.kind
            && at.start > first.span.start
        {
            first = left;
        }
        let is_literal = |expr: &Expr| {
            matches!(
                expr.kind,
                ExprKind::Number(_) | ExprKind::Text(_) | ExprKind::List(_) | ExprKind::Bool(_)
            )
        };
        let is_literal = is_literal(first)
            || matches!(&first.kind, ExprKind::Unary(Unary::Negate, inner) if is_literal(inner));
        if !self.in_script || !is_literal || std::ptr::eq(first, default) {
            return Ok(());
        }
        let error = Diagnostic::error(
            Code::P003,
            default.span,
            "all of this is the default, since `??` binds loosest",
        );
        Err(error.suggest("use parentheses: `(m[k]??0)+1`, or `x??(0+1)`").into())
    }

    /// In a script, `a=b=0` binds a comparison.
    pub(super) fn refuse_binding_for_comparison(&self, equals: Span, value: &Expr) -> Parsed<()> {
        let ExprKind::Binary { at, left, .. } = &value.kind else { return Ok(()) };
        if !self.in_script
            || self.source_of(*at) != "="
            || at.start < left.span.start
            || !matches!(left.kind, ExprKind::Variable(_) | ExprKind::Access { .. })
        {
            return Ok(());
        }
        let error = Diagnostic::error(Code::P003, equals.to(*at), "bindings do not chain");
        Err(error.suggest("write `a,b=0,0` to bind both, or `a=b==0` to bind a comparison").into())
    }
}
