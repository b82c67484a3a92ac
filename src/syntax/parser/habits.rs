//! Text that is refused because it would not do what it seems to, or is a habit from another language.
//! Each refusal says what to write instead.

use super::Parser;
use super::lookahead::Minus;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, Operator, Unary};
use crate::syntax::lexer::capital_error;
use crate::syntax::token::Kind;

/// A word of another language, what ilo has instead, and a replacement that is always right.
const FOREIGN_WORDS: &[(&str, &str, Option<&str>)] = &[
    ("if", "write `condition{then}{else}`", None),
    ("else", "put the second block straight after the first: `c{a}{b}`", None),
    ("elif", "put the next condition straight after the block: `a{x}b{y}{z}`", None),
    ("for", "write `@x xs{..}`, or `@i 0..n{..}`", None),
    ("while", "write `wh condition{..}`", Some("wh")),
    ("return", "write `ret value`; the last value needs no word", Some("ret")),
    ("break", "write `brk`", Some("brk")),
    ("continue", "write `cnt`", Some("cnt")),
    ("let", "write `name=value`", Some("")),
    ("var", "write `name=value`", Some("")),
    ("const", "write `name=value`", Some("")),
    ("def", "declare `name x:n>n;body`, or in a script `name={x>..}`", None),
    ("function", "declare `name x:n>n;body`, or in a script `name={x>..}`", None),
    ("fn", "declare `name x:n>n;body`; a lambda is `(x:n>n;+x 1)` or `{x>x+1}`", None),
    ("lambda", "a lambda is `{x>x+1}` or `{_+1}`", None),
    ("and", "write `&`", Some("&")),
    ("or", "write `|`", Some("|")),
    ("not", "write `!`", None),
    ("in", "write `has xs x`", None),
    ("null", "write `nil`", Some("nil")),
    ("import", "write `use \"file.ilo\"`; builtins need no import", None),
];

impl Parser<'_, '_> {
    /// The refusal of the current token, if it is a known mistake wherever it is unexpected.
    pub(super) fn habit(&self) -> Option<Diagnostic> {
        let span = self.token().span;
        if self.is(Kind::TypeLetter) {
            let rest = &self.tokens.source[span.start as usize - self.tokens.base..];
            let word = &rest[..rest
                .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .unwrap_or(rest.len())];
            return Some(capital_error(word, Span { end: span.start + word.len() as u32, ..span }));
        }
        let (word, _) = self.name_at(self.at).filter(|(word, _)| !self.is_known(word))?;
        let &(_, suggestion, replacement) =
            FOREIGN_WORDS.iter().find(|(foreign, ..)| *foreign == word)?;
        let starts_statement = self.at == 0
            || matches!(self.tokens.kind(self.at - 1), Kind::Separator | Kind::OpenBrace);
        let code = if starts_statement { Code::P001 } else { Code::P009 };
        let error = self.error(code, format!("ilo has no `{word}`")).suggest(suggestion);
        Some(match replacement {
            Some(replacement) => error.fix(span, replacement),
            None => error,
        })
    }

    /// The error for a token that is left after a complete statement.
    pub(super) fn left_over(&self, statement: &Expr) -> Diagnostic {
        let error = self.expected(Code::P003, "`;` or a new line");
        let suggestion = match &statement.kind {
            _ if error.suggestion.is_some() => return error,
            _ if self.is(Kind::Colon) => "a body goes in braces: `condition{..}`",
            ExprKind::Binary { op, .. } if op.is_test() => {
                "put what the condition guards in braces: `condition{..}`"
            }
            _ if self.is(Kind::Question) => "to choose between values, write `condition{a}{b}`",
            _ if self.is(Kind::Comma) => {
                "arguments are parted by spaces, or written `f(a,b)` with no space before the `(`"
            }
            _ if self.is(Kind::Caret) => "for a power, write `pow a b`",
            _ if self.binary_at(self.at).is_some() => {
                "a prefix operator's result needs parentheses before an infix one"
            }
            _ => "a call takes only as many operands as it has parameters",
        };
        error.suggest(suggestion)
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
                .fix(self.token().span, "")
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

    /// `=<a b` and `=>a b`
    pub(super) fn refuse_reversed_comparison(&self) -> Parsed<()> {
        let meant = match self.tokens.text(self.at, self.at + 2) {
            "=<" => "<=",
            "=>" => ">=",
            _ => return Ok(()),
        };
        match self.operand_end(self.at, Minus::Either) {
            Some(_) => Ok(()),
            None => Err(self.misspelt_operator(&format!("write `{meant}`"), Some(meant))),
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
            "=>" => ("write `>=` to compare; a lambda is `{x>x+1}`", None),
            "//" => ("write `div a b`; comments start with `--`", None),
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
        let is_call = self.holds_argument_list(self.at + 1)
            || (self.in_script
                && self.tokens.is_glued(self.at + 1, Kind::OpenParen)
                && (matches!(method, "append" | "push" | "get")
                    || !self.function(method).is_variable()));
        if !self.is(Kind::Field) || !is_call {
            return Ok(());
        }
        let receiver = self.tokens.text(start, self.at - 1);
        let suggestion = match method {
            "append" | "push" => format!("write `{receiver}+=item`"),
            "get" => format!("write `{receiver}[key]??default`"),
            "items" => format!("loop with `@k,v {receiver}{{..}}`"),
            _ => format!("call a function instead: `{method} {receiver}`"),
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
