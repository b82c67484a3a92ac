//! Declarations, signatures and types.

use super::brace::{Brace, classify_brace};
use super::scope::Holds;
use super::{Parser, Place};
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Parsed;
use crate::syntax::ast::{Block, ItemKind, NIL_VARIANT, Name, Param, Signature, Type};
use crate::syntax::token::{Kind, is_reserved_word};

impl Parser<'_, '_> {
    /// A whole declaration, or a function up to its body.
    pub(super) fn declaration(&mut self) -> Parsed<ItemKind> {
        let kind = if self.eat_word("type") {
            self.type_declaration()?
        } else if self.eat_word("tool") {
            self.tool()?
        } else if self.eat_word("use") {
            self.import()?
        } else if self.tokens.header(self.at).is_err() && self.eat_word("alias") {
            ItemKind::Alias { name: self.declared_name("a type")?, target: self.type_()? }
        } else {
            return self.function_header();
        };
        self.skip_separators();
        if !self.is(Kind::End) {
            return Err(self.expected(Code::P001, "a new line or another declaration").into());
        }
        Ok(kind)
    }

    /// The name of `what`, which may not be a reserved word.
    pub(super) fn declared_name(&mut self, what: &str) -> Parsed<Name> {
        let name = self.whole_name(&format!("the name of {what}"))?;
        if is_reserved_word(&name.text) {
            return Err(taken_name(&name, "a reserved word", what));
        }
        Ok(name)
    }

    /// Refuses a builtin's name where 0.12 programs may rely on its meaning.
    pub(super) fn refuse_builtin(&self, name: &Name, what: &str) -> Parsed<()> {
        match !self.in_script && builtins::is_reserved(&name.text) {
            true => Err(taken_name(name, "a builtin", what)),
            false => Ok(()),
        }
    }

    fn function_header(&mut self) -> Parsed<ItemKind> {
        let name = self.declared_name("a function")?;
        self.refuse_builtin(&name, "a function")?;
        let generics = self.generics()?;
        self.refuse_foreign_header(&name.text)?;
        let signature =
            self.signature(|parser| parser.declared_name("a parameter")).map_err(|error| {
                if error.code != Code::P020 {
                    return error;
                }
                let message = format!("the header of `{}` has no return type", name.text);
                Box::new(Diagnostic { message, ..*error })
            })?;
        Ok(ItemKind::Function { name, generics, signature, effects: None, body: None })
    }

    /// `main:>n`, `x: int = 1` and `f(x:n)>n`, with the current token after the name.
    fn refuse_foreign_header(&self, name: &str) -> Parsed<()> {
        let message = format!(
            "a function's name is followed by its parameters or `>`, not `{}`",
            self.text()
        );
        let (error, close) = (self.error(Code::P003, message), self.tokens.after(self.at) - 1);
        Err(Box::new(match (self.kind(), self.tokens.kind(self.at + 1)) {
            (Kind::Colon, Kind::Greater) => error
                .suggest(format!("write `{name}>` and the return type"))
                .fix(self.token().span, ""),
            (Kind::Colon, _) => error.suggest(format!(
                "a function starts `{name} x:n>n`; a binding is `{name}=value`, with no type"
            )),
            (Kind::OpenParen, Kind::CloseParen)
                if self.tokens.kind(close + 1) == Kind::OpenBrace =>
            {
                error
                    .suggest(format!("write `{name}>_` before the body"))
                    .fix(self.token().span.to(self.token_at(close).span), ">_")
            }
            (Kind::OpenParen, Kind::CloseParen) => error
                .suggest(format!("write `{name}>` and the return type"))
                .fix(self.token().span.to(self.token_at(close).span), ""),
            (Kind::OpenParen, _) if self.tokens.kind(close) == Kind::CloseParen => error
                .suggest(format!("write `{name} a:n b:n>n`, with no parentheses or commas"))
                .fix(
                    self.token().span.to(self.token_at(close).span),
                    format!(" {}", self.tokens.text(self.at + 1, close)),
                ),
            _ => return Ok(()),
        }))
    }

    pub(super) fn signature(
        &mut self,
        param_name: impl Fn(&mut Self) -> Parsed<Name>,
    ) -> Parsed<Signature> {
        let mut params = Vec::new();
        while self.is(Kind::Name) {
            let name = param_name(self)?;
            if !self.eat(Kind::Colon) {
                let error = Diagnostic::error(
                    Code::P003,
                    name.span,
                    format!("parameter `{}` has no type", name.text),
                );
                return Err(error
                    .suggest(format!("write `{0}:n`, `{0}:t`, or `{0}:_` for any type", name.text))
                    .into());
            }
            params.push(Param { name, kind: self.type_()? });
        }
        match self.kind() {
            Kind::Greater => self.advance(),
            Kind::Separator | Kind::End => {
                let error = self.error(Code::P020, "this header has no return type");
                return Err(error.suggest("end it with `>` and a type, such as `>n`").into());
            }
            Kind::Minus if self.tokens.is_glued(self.at + 1, Kind::Greater) => {
                let error = self.error(Code::P003, "the return type follows `>`, not `->`");
                return Err(error.suggest("write `>`").fix(self.token().span, "").into());
            }
            Kind::Comma => {
                let error = self.error(Code::P003, "parameters are parted by spaces, not commas");
                let gap = if self.token_at(self.at + 1).glued { " " } else { "" };
                return Err(error.suggest("write `a:n b:n`").fix(self.token().span, gap).into());
            }
            _ => return Err(self.expected(Code::P003, "a parameter or `>`").into()),
        };
        Ok(Signature { params, returns: self.type_()? })
    }

    pub(super) fn function_body(&mut self, signature: &Signature) -> Parsed<Block> {
        self.skip_separators();
        if self.is(Kind::End) {
            let error = self.expected(Code::P009, "the function's body");
            return Err(error.suggest("put it after a `;`, or on indented lines below").into());
        }
        if !self.is_braced_body(&signature.returns) {
            return self.statements_to_end();
        }
        let body = self.bracketed(Place::default(), Self::statements)?;
        self.skip_separators();
        Ok(body)
    }

    pub(super) fn declare_params(&mut self, signature: &Signature) {
        for Param { name, kind } in &signature.params {
            let holds = if self.vocabulary.is_function_type(kind) {
                Holds::Function
            } else {
                Holds::Unknown
            };
            self.scopes.declare(self.source_of(name.span), holds);
        }
    }

    /// Braces around the whole body are not a value, unless only a value makes sense.
    fn is_braced_body(&self, returns: &Type) -> bool {
        let mut rest = (self.tokens.after(self.at)..).map(|at| self.tokens.kind(at));
        if !self.is(Kind::OpenBrace)
            || rest.find(|&kind| kind != Kind::Separator) != Some(Kind::End)
        {
            return false;
        }
        match classify_brace(self.tokens, self.at) {
            Brace::Literal => {
                self.tokens.kind(self.at + 1) == Kind::CloseBrace
                    && matches!(returns, Type::Any | Type::Optional(_))
            }
            Brace::Named { .. } => !self.vocabulary.is_function_type(returns),
            Brace::Implicit => {
                !(self.vocabulary.is_function_type(returns) && self.token().has_underscore)
            }
        }
    }

    fn type_declaration(&mut self) -> Parsed<ItemKind> {
        let name = self.declared_name("a type")?;
        let generics = self.generics()?;
        if self.eat(Kind::Equal) || self.eat(Kind::GreaterEqual) {
            return Ok(ItemKind::Union { name, generics, variants: self.variants()? });
        }
        if let Some(generic) = generics.first() {
            let error = Diagnostic::error(
                Code::P024,
                generic.letter.span,
                "a record type takes no type parameters",
            );
            return Err(error.suggest("give the field the type `_`").into());
        }
        if !self.is(Kind::OpenBrace) {
            return Err(self.expected(Code::P003, "`{` and fields, or `=` and variants").into());
        }
        let fields = self.bracketed(Place::default(), |parser| {
            let mut fields = Vec::new();
            while !parser.is(Kind::CloseBrace) && !parser.is(Kind::End) {
                let name = parser.whole_name("a field's name")?;
                parser.expect(Kind::Colon, "`:` and the field's type")?;
                fields.push(Param { name, kind: parser.type_()? });
                parser.eat(Kind::Comma);
                parser.skip_separators();
            }
            Ok(fields)
        })?;
        Ok(ItemKind::Record { name, fields })
    }

    fn variants(&mut self) -> Parsed<Vec<(Name, Option<Type>)>> {
        let mut variants = Vec::new();
        loop {
            variants.push(self.variant()?);
            if !self.eat(Kind::Bar) {
                return Ok(variants);
            }
        }
    }

    fn variant(&mut self) -> Parsed<(Name, Option<Type>)> {
        if self.tokens.is_word(self.at, NIL_VARIANT) {
            let name = self.name_until(self.at + 1);
            if self.is(Kind::OpenParen) {
                let error = Diagnostic::error(Code::P011, name.span, "`nil` holds no payload");
                return Err(error.suggest("choose another name for this variant").into());
            }
            return Ok((name, None));
        }
        let name = self.declared_name("a variant")?;
        self.refuse_builtin(&name, "a variant")?;
        Ok((name, self.is(Kind::OpenParen).then(|| self.type_()).transpose()?))
    }

    fn tool(&mut self) -> Parsed<ItemKind> {
        let name = self.declared_name("a tool")?;
        self.refuse_builtin(&name, "a tool")?;
        if !self.is(Kind::Text) {
            let error = self.expected(Code::P015, "the tool's description");
            return Err(error
                .suggest(format!("write `tool {}\"what it does\" ...`", name.text))
                .into());
        }
        let description = self.plain_text()?;
        self.skip_separators();
        let signature = self.signature(|parser| parser.whole_name("a parameter"))?;
        let (mut timeout, mut retry) = (None, None);
        loop {
            self.skip_separators();
            let option = match self.text() {
                "timeout" => &mut timeout,
                "retry" => &mut retry,
                _ => return Ok(ItemKind::Tool { name, description, signature, timeout, retry }),
            };
            self.advance();
            self.expect(Kind::Colon, "`:`")?;
            if !self.is(Kind::Number) {
                return Err(self.expected(Code::P013, "a number").into());
            }
            *option = Some(self.number());
            self.eat(Kind::Comma);
        }
    }
}

fn taken_name(name: &Name, by: &str, what: &str) -> Box<Diagnostic> {
    let Name { text, span } = name;
    let error =
        Diagnostic::error(Code::P011, *span, format!("`{text}` is {by}, so it cannot name {what}"));
    error.suggest(format!("choose another name, such as `my-{text}`")).into()
}
