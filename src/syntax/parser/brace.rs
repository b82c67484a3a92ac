//! Lambdas, and the literals that share their braces.

use super::callee::Callee;
use super::scope::Holds;
use super::{Parser, Place};
use crate::builtins;
use crate::diagnostic::Code;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, Lambda, LambdaParams};
use crate::syntax::token::{Kind, Tokens, is_reserved_word};

/// What a `{` opens where a value is due.
pub enum Brace {
    Literal,
    Named { params: usize },
    Implicit,
}

pub fn classify_brace(tokens: Tokens, open: usize) -> Brace {
    let first = open + 1;
    let key_end = match tokens.kind(first) {
        Kind::CloseBrace => return Brace::Literal,
        Kind::Minus => first + 2,
        _ => tokens.word(first).map_or(tokens.after(first), |(_, end)| end),
    };
    if tokens.kind(key_end) == Kind::Colon {
        return Brace::Literal;
    }
    let (mut at, mut params, mut underscores) = (first, 0, 0);
    loop {
        at = match tokens.word(at) {
            // `{n-1>0}` compares, and `{ret x>0}` returns.
            Some((name, end)) if !is_reserved_word(name) && tokens.kind(end - 1) == Kind::Name => {
                end
            }
            None if tokens.kind(at) == Kind::Underscore => {
                underscores += 1;
                at + 1
            }
            _ => break,
        };
        params += 1;
        at += usize::from(tokens.kind(at) == Kind::Comma);
    }
    // `{_>3}` and `{len _>3}` compare.
    let first_is_function = tokens.word(first).is_some_and(|(name, _)| {
        let mut forms = builtins::find(name, true).flat_map(|row| row.forms);
        let mut body = at..tokens.after(open);
        params > 0
            && forms.any(|form| form.accepts(params - 1))
            && (builtins::is_original(name) || !body.any(|at| tokens.is_word(at, name)))
    });
    let compares = underscores > 0 && (params == 1 || first_is_function);
    if tokens.kind(at) == Kind::Greater && params > 0 && !compares {
        Brace::Named { params }
    } else {
        Brace::Implicit
    }
}

impl Parser<'_, '_> {
    pub(super) fn is_brace_literal(&self) -> bool {
        matches!(classify_brace(self.tokens, self.at), Brace::Literal)
    }

    /// Whether `{` and a key are at `at`, which can start no block. After a head they start arms.
    pub(super) fn starts_keyed_literal(&self, at: usize) -> bool {
        self.tokens.kind(at) == Kind::OpenBrace
            && !self.place.is_head
            && self.tokens.kind(at + 1) != Kind::CloseBrace
            && matches!(classify_brace(self.tokens, at), Brace::Literal)
    }

    pub(super) fn brace_value(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let kind = match classify_brace(self.tokens, start) {
            Brace::Literal => self.brace_literal()?,
            Brace::Named { params } if !self.calls_on_underscore(params) => {
                self.brace_lambda(params)?
            }
            _ => self.brace_lambda(0)?,
        };
        self.node(start, kind)
    }

    /// In `{f _>3}`, a function of the user's makes the names a call and not parameters.
    fn calls_on_underscore(&self, params: usize) -> bool {
        let is_function = self.name_at(self.at + 1).is_some_and(|(name, _)| {
            let callee = self.callee(name);
            !matches!(callee, Callee::Builtin(..) if !builtins::is_original(name))
                && callee.accepts(params - 1)
        });
        let mut names = (self.at + 1..)
            .map(|at| self.tokens.kind(at))
            .take_while(|&kind| kind != Kind::Greater);
        is_function && names.any(|kind| kind == Kind::Underscore)
    }

    /// Braces where only a function will do.
    pub(super) fn brace_function(&mut self) -> Parsed<Expr> {
        if self.is_brace_literal() {
            let error =
                self.error(Code::P001, "a function is due here, but these braces are a literal");
            let suggestion =
                "a lambda is `{x>..}` or `(x:n>n;..)`; one that gives a record is `{{a:_}}`";
            return Err(error.suggest(suggestion).into());
        }
        self.nested(Self::brace_value)
    }

    fn brace_lambda(&mut self, params: usize) -> Parsed<ExprKind> {
        self.lambda(|parser| {
            if params == 0 {
                parser.refuse_arrow_lambda()?;
                return Ok(LambdaParams::Implicit);
            }
            let mut names = Vec::new();
            while !parser.eat(Kind::Greater) {
                let name = parser.variable_name("a parameter")?;
                parser.scopes.declare(parser.source_of(name.span), Holds::Unknown);
                names.push(name);
                parser.eat(Kind::Comma);
            }
            Ok(LambdaParams::Named(names))
        })
    }

    /// `(` opens a lambda if `name:` follows, or `>`, a type and `;`.
    pub(super) fn starts_typed_lambda(&self, open: usize) -> bool {
        let has_no_params = self.tokens.kind(open + 1) == Kind::Greater
            && self
                .tokens
                .type_end(open + 2)
                .is_some_and(|end| self.tokens.kind(end) == Kind::Separator);
        self.tokens.starts_param(open + 1) || has_no_params
    }

    pub(super) fn typed_lambda(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let kind = self.lambda(|parser| {
            let signature = parser.signature(|parser| parser.declared_name("a parameter"))?;
            parser.declare_params(&signature);
            Ok(LambdaParams::Typed(signature))
        })?;
        self.node(start, kind)
    }

    fn lambda(
        &mut self,
        params: impl FnOnce(&mut Self) -> Parsed<LambdaParams>,
    ) -> Parsed<ExprKind> {
        let closer = self.token_at(self.token().partner as usize);
        self.scopes.open_lambda(self.token().span.to(closer.span));
        let lambda = self.bracketed(Place::default(), |parser| {
            Ok(Lambda { params: params(parser)?, body: parser.statements()? })
        })?;
        self.scopes.close_lambda();
        Ok(ExprKind::Lambda(Box::new(lambda)))
    }

    /// A record if its keys are names, and a map if they are values.
    fn brace_literal(&mut self) -> Parsed<ExprKind> {
        let place =
            Place { is_spaced: !self.token().has_comma && !self.in_script, ..Place::default() };
        self.bracketed(place, |parser| {
            let (mut fields, mut entries) = (Vec::new(), Vec::new());
            while !parser.is(Kind::CloseBrace) && !parser.is(Kind::End) {
                let start = parser.at;
                let name_end = parser
                    .tokens
                    .word(start)
                    .map(|(_, end)| end)
                    .or(parser.is(Kind::Field).then_some(start + 1));
                let is_name = name_end.is_some() && !matches!(parser.text(), "true" | "false");
                if let Some(end) = name_end.filter(|_| is_name) {
                    let name = parser.name_until(end);
                    fields.push((name, parser.entry_value()?));
                } else {
                    let key = parser.operand(super::Follows::Nothing)?;
                    entries.push((key, parser.entry_value()?));
                }
            }
            if entries.is_empty() && !fields.is_empty() {
                return Ok(ExprKind::Record { name: None, fields });
            }
            match fields.first() {
                None => Ok(ExprKind::Map(entries)),
                Some((name, _)) => {
                    let error = crate::diagnostic::Diagnostic::error(
                        Code::P003,
                        name.span,
                        "this literal has both names and values as keys",
                    );
                    Err(error
                        .suggest(format!(
                            "write `\"{0}\"` for the text, or `({0})` for the variable",
                            name.text
                        ))
                        .into())
                }
            }
        })
    }

    fn entry_value(&mut self) -> Parsed<Expr> {
        self.expect(Kind::Colon, "`:`")?;
        let value = self.expression()?;
        self.skip_separators();
        self.eat(Kind::Comma);
        self.skip_separators();
        Ok(value)
    }
}
