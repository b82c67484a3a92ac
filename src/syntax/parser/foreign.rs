//! Syntax from other languages. Each refusal says what to write instead.

use super::Parser;
use super::callee::Callee;
use super::lookahead::Minus;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::Expr;
use crate::syntax::lexer::capital_error;
use crate::syntax::token::Kind;
use crate::syntax::{Parsed, foreign};

impl Parser<'_, '_> {
    /// The refusal of the current token, if it is a known mistake wherever it is unexpected.
    pub(super) fn foreign_syntax(&self) -> Option<Diagnostic> {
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
                && self.foreign_syntax().is_none()
                && (header.has_params || self.tokens.kind(header.end) == Kind::Separator)
        });
        if !is_header {
            return Ok(());
        }
        let error = self.error(Code::P024, "a function cannot be declared inside another");
        Err(error.suggest("declare it at top level, or bind a lambda: `f=(x:n>n;..)`").into())
    }

    /// `@x in xs`
    pub(super) fn refuse_foreign_loop(&self) -> Parsed<()> {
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
    pub(super) fn refuse_foreign_prefix(&self) -> Parsed<()> {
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
    pub(super) fn refuse_foreign_operator(&self) -> Parsed<()> {
        let (suggestion, replacement) = match self.tokens.text(self.at, self.at + 2) {
            "&&" => ("write `&`", Some("&")),
            "||" => ("write `|`", Some("|")),
            "===" => ("write `==`", Some("==")),
            "!==" => ("write `!=`", Some("!=")),
            "=<" => ("write `<=`", Some("<=")),
            "<>" => ("write `!=`", Some("!=")),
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

    /// A function's `!a && z` must not be repaired to `!a & z`, which negates both. The `!` is at `start`.
    pub(super) fn under_leading_not(&self, start: usize, parsed: Parsed<Expr>) -> Parsed<Expr> {
        let is_outer_logic = |error: &Diagnostic| {
            error.fix.as_ref().is_some_and(|fix| {
                let before = (start..self.at)
                    .take_while(|&at| self.token_at(at).span.start < fix.span.start);
                let depth = before.map(|at| match self.tokens.kind(at) {
                    Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => 1,
                    Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => -1,
                    _ => 0,
                });
                ["&", "|"].contains(&fix.replacement.as_str()) && depth.sum::<isize>() == 0
            })
        };
        let error = match (parsed, self.foreign_syntax()) {
            (Err(error), _) if is_outer_logic(&error) => *error,
            (Ok(_), Some(refusal)) if is_outer_logic(&refusal) => refusal,
            (parsed, _) => return parsed,
        };
        let advice = "write `(!a)&b` or `(!a)|b`: a `!` that starts a function's statement negates all of it";
        Err(Diagnostic { fix: None, ..error }.suggest(advice).into())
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
}
