//! Text that is refused because it would not do what it seems to, or is a habit from another language.
//! Each refusal says what to write instead.

use super::Parser;
use super::callee::Callee;
use super::lookahead::Minus;
use crate::builtins::Trait;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Unary};
use crate::syntax::foreign;
use crate::syntax::lexer::capital_error;
use crate::syntax::token::Kind;

impl Parser<'_, '_> {
    /// The refusal of the current token, if it is a known mistake wherever it is unexpected.
    pub(super) fn habit(&self) -> Option<Diagnostic> {
        let span = self.token().span;
        if self.is(Kind::TypeLetter) {
            let (word, span) = self.capitalised_word();
            return Some(capital_error(word, span));
        }
        let (word, end) = self.name_at(self.at).filter(|(word, _)| !self.is_known(word))?;
        if word == "f" && self.tokens.is_glued(end, Kind::Text) && self.in_script {
            let error = self.error(Code::P009, "text needs no `f` before it");
            return Some(error.suggest("every `\"..\"` may hold `{slots}`").fix(span, ""));
        }
        let (suggestion, replacement) = foreign::keyword(word)?;
        let starts_statement = self.at == 0
            || matches!(self.tokens.kind(self.at - 1), Kind::Separator | Kind::OpenBrace);
        let code = if starts_statement { Code::P001 } else { Code::P009 };
        let error = self.error(code, format!("ilo has no `{word}`")).suggest(suggestion);
        let up_to = |at| Span { end: self.token_at(at).span.start, ..span };
        let follows_block = self.at > 0 && self.tokens.kind(self.at - 1) == Kind::CloseBrace;
        let has_block = self.tokens.kind(self.statement_end(end) - 1) == Kind::CloseBrace;
        // At the start of a statement, `x=1` binds and a function's `!` negates all that follows.
        let reads_otherwise = (self.tokens.kind(end) == Kind::Bang && !self.in_script)
            || self.target_end(end).is_some_and(|(end, ..)| self.tokens.kind(end) == Kind::Equal);
        Some(match (word, replacement) {
            (_, Some("")) => error.fix(up_to(end), ""),
            (_, Some(replacement)) => error.fix(span, replacement),
            ("if", _) if has_block && starts_statement && !reads_otherwise => {
                error.fix(up_to(end), "")
            }
            ("else" | "elif", _) if has_block && follows_block => {
                let word = up_to(end + usize::from(self.tokens.is_word(end, "if")));
                error.fix(Span { start: self.token_at(self.at - 1).span.end, ..word }, "")
            }
            ("for", _) if has_block && starts_statement && self.tokens.kind(end) == Kind::Name => {
                error.fix(up_to(end), "@")
            }
            _ => error,
        })
    }

    /// The whole word that the current type letter starts.
    pub(super) fn capitalised_word(&self) -> (&str, Span) {
        let span = self.token().span;
        let rest = &self.tokens.source[span.start as usize - self.tokens.base..];
        let len = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
        (&rest[..len], Span { end: span.start + len as u32, ..span })
    }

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
            (Kind::DotDot, _) => "`a..b` is only for `@`; elsewhere write `range a b`",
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

    /// `point{x:1}`, with the current token at `point`, which ends at `end`.
    pub(super) fn refuse_braced_constructor(&self, name: &str, end: usize) -> Parsed<()> {
        if !(self.vocabulary.records.contains(name)
            && matches!(self.callee(name), Callee::Unknown)
            && self.tokens.kind(end) == Kind::OpenBrace)
        {
            return Ok(());
        }
        let error =
            Diagnostic::error(Code::P003, self.token_at(end).span, "a constructor has no braces");
        Err(error.suggest(format!("write `{name} field:value field:value`")).into())
    }

    pub(super) fn refuse_nested_function(&self) -> Parsed<()> {
        let is_header = self.tokens.header(self.at).is_ok_and(|header| {
            (header.has_params || !self.is_known(header.name))
                && self.token().starts_line
                && !self.in_script
                && self.habit().is_none()
                && (header.has_params || self.tokens.kind(header.end) == Kind::Separator)
        });
        if !is_header {
            return Ok(());
        }
        let error = self.error(Code::P024, "a function cannot be declared inside another");
        Err(error.suggest("declare it at top level, or bind a lambda: `f=(x:n>n;..)`").into())
    }

    /// `@x in xs`
    pub(super) fn refuse_loop_habit(&self) -> Parsed<()> {
        if self.tokens.is_word(self.at, "in") && !self.is_known("in") {
            return Err(self
                .error(Code::P003, "a loop has no `in`")
                .suggest("write `@x xs{..}`")
                .fix(Span { end: self.token_at(self.at + 1).span.start, ..self.token().span }, "")
                .into());
        }
        Ok(())
    }

    /// A test that stands alone, with a line indented under it as in Python.
    pub(super) fn refuse_indented_body(&self, start: usize) -> Parsed<()> {
        let next = self.token_at(self.at + 1);
        if self.is(Kind::Separator)
            && next.starts_line
            && next.indent > self.token_at(start).indent
            && self.token_at(start).starts_line
        {
            let error = self.error(Code::P003, "indentation does not make a block");
            return Err(error
                .suggest("put the body in braces, with the `{` on the condition's line")
                .into());
        }
        Ok(())
    }

    /// Two prefix operators without their operands, such as `=<a b`, or a comment of another language.
    pub(super) fn refuse_prefix_habit(&self) -> Parsed<()> {
        let (suggestion, replacement) = match self.tokens.text(self.at, self.at + 2) {
            "=<" => ("write `<=`", Some("<=")),
            "=>" => ("write `>=`", Some(">=")),
            "&&" => ("write `&`", Some("&")),
            "||" => ("write `|`", Some("|")),
            "//" | "/*" if self.token().starts_line && !self.token_at(self.at + 2).glued => {
                ("comments start with `--`, and end with the line", None)
            }
            _ => return Ok(()),
        };
        match self.operand_end(self.at, Minus::Either) {
            Some(_) => Ok(()),
            None => Err(self.misspelt_operator(suggestion, replacement)),
        }
    }

    /// Two infix operators in a row that are one in another language.
    pub(super) fn refuse_operator_habit(&self) -> Parsed<()> {
        let (suggestion, replacement) = match self.tokens.text(self.at, self.at + 2) {
            "&&" => ("write `&`", Some("&")),
            "||" => ("write `|`", Some("|")),
            "===" => ("write `==`", Some("==")),
            "!==" => ("write `!=`", Some("!=")),
            "=<" => ("write `<=`", Some("<=")),
            "<>" => ("write `!=`", Some("!=")),
            "%=" => ("write `x=x%k`", None),
            "->" => ("a lambda is `{x>x+1}`", None),
            "<<" => ("write `bshl x k`", None),
            "=>" => ("a lambda is `{x>x+1}`, an arm `pattern:value`, and a comparison `>=`", None),
            "//" => ("write `floor(a/b)`; comments start with `--`", None),
            "**" => ("write `pow a b`", None),
            "++" => ("write `+=1`", None),
            _ => return Ok(()),
        };
        match self.operand_end(self.at + 1, Minus::Binary).filter(|_| !self.in_script) {
            Some(_) => Ok(()),
            None => Err(self.misspelt_operator(suggestion, replacement)),
        }
    }

    fn misspelt_operator(&self, suggestion: &str, replacement: Option<&str>) -> Box<Diagnostic> {
        let span = self.token().span.to(self.token_at(self.at + 1).span);
        let error =
            Diagnostic::error(Code::P003, span, format!("ilo has no `{}`", self.source_of(span)))
                .suggest(suggestion);
        Box::new(match replacement {
            Some(replacement) => error.fix(span, replacement),
            None => error,
        })
    }

    /// `{x=>x+1}`
    pub(super) fn refuse_arrow_lambda(&self) -> Parsed<()> {
        let Some((_, end)) = self.tokens.word(self.at) else { return Ok(()) };
        if self.tokens.text(end, end + 2) != "=>"
            || self.operand_end(end + 1, Minus::Binary).is_some()
        {
            return Ok(());
        }
        let span = self.token_at(end).span.to(self.token_at(end + 1).span);
        let error =
            Diagnostic::error(Code::P003, span, "a lambda's parameters end with `>`, not `=>`");
        Err(error.suggest("write `{x>x+1}`").fix(span, ">").into())
    }

    /// `x.len()`, with the current token at `len`.
    pub(super) fn refuse_method_call(&self, start: usize) -> Parsed<()> {
        let method = self.text();
        if !self.is(Kind::Field) || !self.tokens.is_glued(self.at + 1, Kind::OpenParen) {
            return Ok(());
        }
        let (advice, is_function) =
            (foreign::library_advice(method), !self.function(method).is_variable());
        if !(self.holds_argument_list(self.at + 1)
            || (self.in_script && (is_function || advice.is_some())))
        {
            return Ok(());
        }
        let receiver = self.tokens.text(start, self.at - 1);
        let module = foreign::library_advice(receiver).filter(|_| !self.is_known(receiver));
        let suggestion = match (advice, module) {
            (Some(advice), _) => advice,
            (None, Some(_)) if is_function && receiver != "console" => {
                format!("write `{method}` alone")
            }
            (None, Some(advice)) => advice,
            (None, None) if self.function(method).needs_function(0) => {
                format!("write `{method}{{..}}{receiver}`")
            }
            (None, None) if is_function => {
                format!("call a function instead: `{method} {receiver}`")
            }
            (None, None) => format!(
                "to call a function in a field, bind it first: `f={receiver}.{method};f(x)`"
            ),
        };
        Err(self.error(Code::P003, "ilo has no methods").suggest(suggestion).into())
    }

    /// `x[::-1]`
    pub(super) fn refuse_slice_step(&self) -> Parsed<()> {
        match self.kind() {
            Kind::Colon => Err(self
                .error(Code::P003, "a slice has no step")
                .suggest("to reverse, write `rev x`")
                .into()),
            _ => Ok(()),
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
