//! The statements that bind names: `def`, `type` and imports.

use super::{Kind, Parser};
use crate::builtins::objects::Mode;
use crate::diagnostic::{Code, Span};
use crate::frontends::largo::EXTENSION;
use crate::frontends::largo::ast::{Doc, Expr, Field, Form, Function, Statement, TypeDeclaration};
use crate::syntax::Parsed;

/// What holds the module of a `from`. No program can spell it, and it is unknown again afterwards.
const IMPORTED: &str = "<module>";

impl Parser<'_> {
    pub(super) fn documented(&mut self, doc: Doc) -> Parsed<Statement> {
        self.advance();
        if matches!(self.peek(), Kind::Line(_)) {
            self.advance();
        }
        if !self.is("def") && !self.is("type") {
            return Err(self.unexpected(Code::P003, "`def` or `type` after a doc string"));
        }
        self.declaration(doc)
    }

    pub(super) fn declaration(&mut self, doc: Doc) -> Parsed<Statement> {
        let (is_type, start) = (self.is("type"), self.advance());
        let (name, span) = (self.name()?.to_owned(), start.to(self.last_span()));
        if is_type {
            return self.type_declaration(name, doc, span);
        }
        self.expect("(")?;
        let params = if self.is(")") { Vec::new() } else { self.params()? };
        self.expect(")")?;
        let function =
            Function { name: Some(name.clone()), doc, params, ..self.function(span, Self::block)? };
        Ok(self.bind(&name, Form::Lambda(function.into()).at(span)))
    }

    fn bind(&mut self, name: &str, value: Expr) -> Statement {
        self.assigned.push(name.to_owned());
        let (target, span) = (Form::Name(name.to_owned()).at(value.span), value.span);
        Statement::Expr(Form::Assign(target.into(), value.into()).at(span))
    }

    fn type_declaration(&mut self, name: String, doc: Doc, start: Span) -> Parsed<Statement> {
        self.assigned.push(name.clone());
        let supertypes =
            if self.eat("in") { self.separated(Self::expression)? } else { Vec::new() };
        let span = start.to(self.last_span());
        let fields = if self.is(":") { self.indented(Self::fields)? } else { Vec::new() };
        Ok(Statement::Type(TypeDeclaration { name, doc, supertypes, fields, span }.into()))
    }

    fn fields(&mut self, found: &mut Vec<Field>) -> Parsed<()> {
        let mode = if let Kind::Name(word) = self.peek() { Mode::named(word) } else { None };
        let Some(mode) = mode else {
            return Err(self.unexpected(Code::P003, "`val`, `var`, `one`, `weak` or `dyn`"));
        };
        self.advance();
        found.extend(self.separated(|parser| {
            let (name, span) = (parser.name()?.to_owned(), parser.last_span());
            let default = if parser.eat("=") { parser.expression()? } else { Expr::unknown(span) };
            Ok(Field { mode, name, default })
        })?);
        Ok(())
    }

    pub(super) fn import(&mut self, found: &mut Vec<Statement>) -> Parsed<()> {
        let names = |parser: &mut Self| parser.separated(|it| Ok((it.name()?, it.last_span())));
        let module = |name: &str, span| {
            Form::Prelude("import", vec![Expr::text(format!("{name}.{EXTENSION}"), span)]).at(span)
        };
        if self.name()? == "import" {
            let names = names(self)?.into_iter();
            found.extend(names.map(|(name, span)| self.bind(name, module(name, span))));
            return Ok(());
        }
        let (from, span) = (self.name()?, self.last_span());
        self.expect("import")?;
        found.push(self.bind(IMPORTED, module(from, span)));
        for (name, span) in names(self)? {
            let holder = Form::Name(IMPORTED.to_owned()).at(span);
            found.push(self.bind(name, Form::Field(holder.into(), name.to_owned()).at(span)));
        }
        found.push(self.bind(IMPORTED, Expr::unknown(span)));
        Ok(())
    }
}
