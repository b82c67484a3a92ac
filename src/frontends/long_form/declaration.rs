//! Types, tools and the headers of functions.

use super::expression::is_keyword;
use super::{Declared, Draft, Function, Returns, Sort, new_name};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::At;
use crate::syntax::Parsed;
use crate::syntax::ast::{Item, ItemKind, Name, Param, Signature, Type};

impl Draft {
    pub(super) fn declaration(&mut self) -> Parsed<()> {
        let (start, is_indented) = (self.reader.span(), self.reader.indent() > 0);
        let read = match self.reader.text() {
            "fn" if !is_indented => Self::function,
            "type" if !is_indented => Self::record,
            "tool" if !is_indented => Self::tool,
            _ => {
                let what = "`fn`, `type` or `tool` at the start of the line";
                let error = self.reader.expected(Code::P001, what);
                return Err(error.suggest("indent what belongs to a declaration").into());
            }
        };
        self.reader.advance();
        let name = new_name(&mut self.reader, "a name")?;
        if is_keyword(&name.text) {
            let message = format!("`{}` is a keyword, so it cannot be declared", name.text);
            return Err(Diagnostic::error(Code::P011, name.span, message).into());
        }
        let kind = read(self, name)?;
        self.reader.skip_lines(|indent, _| indent > 0);
        self.reader.skip_to_line_end();
        self.items.push(Item { kind, span: self.reader.span_from(start) });
        Ok(())
    }

    fn declare(&mut self, name: &Name, sort: Sort, labelled: &[Param]) -> Parsed<()> {
        let mut declared = Declared { sort, labels: Default::default() };
        let repeated =
            labelled.iter().map(|it| &it.name).find(|it| !declared.labels.insert(it.text.clone()));
        let is_new = self.declared.insert(name.text.clone(), declared).is_none();
        match repeated.or((!is_new).then_some(name)) {
            None => Ok(()),
            Some(Name { text, span }) => {
                let error =
                    Diagnostic::error(Code::T002, *span, format!("`{text}` is declared twice"));
                Err(error.suggest("rename one of them").into())
            }
        }
    }

    fn next_inner_line(&mut self) -> Parsed<bool> {
        self.reader.next_line_if(|indent, _| indent > 0)
    }

    fn record(&mut self, name: Name) -> Parsed<ItemKind> {
        let mut fields = Vec::new();
        while self.next_inner_line()? {
            fields.push(self.param("a field")?);
        }
        self.declare(&name, Sort::Record, &fields)?;
        Ok(ItemKind::Record { name: self.spelling.record(&name), fields })
    }

    /// A tool and its parameters keep their names, which the other end knows them by.
    fn tool(&mut self, name: Name) -> Parsed<ItemKind> {
        let description = self.reader.quoted();
        let description = description
            .ok_or_else(|| self.reader.expected(Code::P015, "a description in quotes"))?;
        if self.reader.at_line_end() {
            self.next_inner_line()?;
        }
        let (signature, _) = self.signature()?;
        if !matches!(signature.returns, Type::Result(..)) {
            let message =
                format!("`{}` is a tool, which can fail, so it must return a `result`", name.text);
            let error = Diagnostic::error(Code::T008, name.span, message);
            return Err(error.suggest("write `-> result T, text`").into());
        }
        let (mut timeout, mut retry) = (None, None);
        while self.reader.eat(",") || self.next_inner_line()? {
            let option = match self.reader.text() {
                "timeout" => &mut timeout,
                "retry" => &mut retry,
                _ => return Err(self.reader.expected(Code::P003, "`timeout` or `retry`")),
            };
            self.reader.advance();
            self.reader.expect(":")?;
            *option = Some(self.reader.number(Code::P013)?);
        }
        self.declare(&name, Sort::Tool, &signature.params)?;
        Ok(ItemKind::Tool { name, description, signature, timeout, retry })
    }

    fn function(&mut self, name: Name) -> Parsed<ItemKind> {
        let mut dependencies = Vec::new();
        if self.reader.at_line_end() {
            self.dependencies(&mut dependencies)?;
            self.next_inner_line()?;
        }
        let (mut signature, returns) = self.signature()?;
        self.dependencies(&mut dependencies)?;
        self.declare(&name, Sort::Function(returns), &signature.params)?;
        let params = signature.params.iter().map(|param| param.name.clone()).collect();
        signature.params.iter_mut().for_each(|param| param.name = self.spelling.param(&param.name));
        let (spelled, item, header_end) =
            (self.spelling.value(&name), self.items.len(), self.reader.at);
        self.functions.push(Function { name, item, params, returns, dependencies, header_end });
        Ok(At(Span::default()).function(spelled, signature, None).kind)
    }

    fn signature(&mut self) -> Parsed<(Signature, Returns)> {
        if !self.reader.is("->") && self.reader.text_ahead(1) != ":" {
            let error = self.reader.expected(Code::P020, "a signature");
            return Err(error
                .suggest("write `a: number, b: text -> bool`, or just `-> bool`")
                .into());
        }
        let mut params = Vec::new();
        while !self.reader.eat("->") {
            if !params.is_empty() && !self.reader.eat(",") {
                return Err(self.reader.expected(Code::P020, "`,` or `->`"));
            }
            if !params.is_empty() && self.reader.at_line_end() {
                self.next_inner_line()?;
            }
            params.push(self.param("a parameter")?);
        }
        let returns = match self.reader.text() {
            "nil" => Returns::Nil,
            "option" => Returns::Option,
            "list" => Returns::List,
            _ => Returns::Other,
        };
        Ok((Signature { params, returns: self.type_(0)? }, returns))
    }

    fn param(&mut self, what: &str) -> Parsed<Param> {
        let name = new_name(&mut self.reader, what)?;
        self.reader.expect(":")?;
        Ok(Param { name, kind: self.type_(0)? })
    }

    fn type_(&mut self, depth: usize) -> Parsed<Type> {
        self.reader.check_type_depth(depth)?;
        if self.reader.eat("(") {
            let inner = self.type_(depth + 1)?;
            return self.reader.expect(")").map(|()| inner);
        }
        let name = self.reader.name("a type")?;
        let letter = |letter| Type::Named(At(name.span).name(letter));
        Ok(match name.text.as_str() {
            "number" => letter("n"),
            "text" => letter("t"),
            "bool" => letter("b"),
            "nil" => Type::Any,
            "list" => Type::List(Box::new(self.type_(depth + 1)?)),
            "option" => Type::Optional(Box::new(self.type_(depth + 1)?)),
            "result" => {
                let ok = self.type_(depth + 1)?;
                self.reader.expect(",")?;
                Type::Result(Box::new(ok), Box::new(self.type_(depth + 1)?))
            }
            _ => {
                self.named_types.push(name.clone());
                Type::Named(self.spelling.record(&name))
            }
        })
    }
}
