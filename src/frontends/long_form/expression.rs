//! Prefix operators, and calls and records with a label for each value.

use super::Sort;
use super::body::Body;
use super::statement::Want;
use crate::builtins;
use crate::diagnostic::Code;
use crate::frontends::translation::build::{At, operator};
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::syntax::Parsed;
use crate::syntax::ast::{Binary, Expr, ExprKind, Name, Operator, Step, Unary, Unwrap};

const KEYWORDS: [&str; 16] = [
    "fn", "let", "if", "match", "for", "in", "with", "and", "or", "not", "ok", "err", "true",
    "false", "nil", "else",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

impl Body<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|body| {
            let start = body.reader().span();
            let word = body.reader().text().to_owned();
            // After `err err:`, the word is a variable unless something follows that it can wrap.
            let is_own = body.draft.declared.contains_key(&word)
                || (body.variables.get(&word).is_some()
                    && !(is_keyword(&word) && body.starts_value(1)));
            let op = match word.as_str() {
                _ if is_own => return body.operand(),
                "match" => return body.match_(Want::Value),
                "for" => return body.for_(Want::Value),
                "not" | "ok" | "err" | "unwrap" => None,
                "concat" => Some(Binary::Strict(Operator::Add)),
                _ if let Some(op) = operator(&word) => Some(op),
                _ => return body.operand(),
            };
            body.reader().advance();
            let first = body.expression()?;
            if let Some(op) = op {
                let second = body.expression()?;
                let at = At(start.to(second.span));
                let is_text = |operand: &Expr| matches!(operand.kind, ExprKind::Text(_));
                // `+` would add two numbers.
                let first = match word == "concat" && !is_text(&first) && !is_text(&second) {
                    true => at.binary(op, at.text(""), first),
                    false => first,
                };
                return Ok(at.binary(op, first, second));
            }
            let at = At(start.to(first.span));
            Ok(match word.as_str() {
                "not" => at.unary(Unary::Not, first),
                "ok" => at.unary(Unary::Ok, first),
                "err" => at.unary(Unary::Err, first),
                _ => at.unwrap(first, Unwrap::Panic),
            })
        })
    }

    fn starts_value(&self, ahead: usize) -> bool {
        let (reader, text) = (&self.draft.reader, self.draft.reader.text_ahead(ahead));
        match reader.kind_ahead(ahead) {
            Lexeme::LineEnd => false,
            Lexeme::Symbol => ["(", "["].contains(&text) || operator(text).is_some(),
            _ => text != "with",
        }
    }

    pub(super) fn literal(&mut self) -> Parsed<Option<Expr>> {
        let reader = self.reader();
        let at = At(reader.span());
        let kind = match reader.text() {
            _ if reader.kind() == Lexeme::Number => {
                return Ok(Some(at.number(reader.number(Code::P009)?)));
            }
            "true" => ExprKind::Bool(true),
            "false" => ExprKind::Bool(false),
            "nil" => ExprKind::Nil,
            _ => return Ok(reader.quoted().map(|text| at.text(text))),
        };
        reader.advance();
        Ok(Some(at.expr(kind)))
    }

    /// A value with any fields and updates after it.
    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.reader().span();
        let mut value = self.primary()?;
        while self.reader().eat(".") {
            let field = self.reader().name("the name of a field")?;
            value = At(start.to(field.span)).access(value, Step::Field(field));
        }
        if self.reader().eat("with") {
            if !self.label_follows() {
                return Err(self.reader().expected(Code::P005, "`field: value`"));
            }
            let fields = self.labelled(|body, label| body.fields.contains(label))?;
            value =
                At(self.reader().span_from(start)).expr(ExprKind::With(Box::new(value), fields));
        }
        Ok(value)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        if let Some(literal) = self.literal()? {
            return Ok(literal);
        }
        if self.reader().is("(") || self.reader().is("[") {
            let outer = std::mem::take(&mut self.among_labels);
            let inner = self.bracketed()?;
            self.among_labels = outer;
            return Ok(inner);
        }
        let reader = &self.draft.reader;
        let variable = self.variables.get(reader.text()).cloned();
        if reader.kind() != Lexeme::Word || (is_keyword(reader.text()) && variable.is_none()) {
            return Err(reader.expected(Code::P009, "a value"));
        }
        let name = self.reader().name("a value")?;
        match variable {
            Some(variable) if !(self.label_follows() && self.is_callable(&name)) => {
                Ok(At(name.span).variable(&variable))
            }
            _ if self.is_callable(&name) => self.call(name),
            _ if builtins::named(&name.text).general.is_some() => self.builtin_call(name),
            // The verifier says what is unknown, and what may have been meant.
            _ if self.label_follows() => self.call(name),
            _ => Ok(At(name.span).variable(&name.text)),
        }
    }

    fn bracketed(&mut self) -> Parsed<Expr> {
        let is_list = self.reader().is("[");
        let start = self.reader().advance();
        if !is_list {
            let inner = self.expression()?;
            return self.reader().expect(")").map(|()| inner);
        }
        let mut items = Vec::new();
        while !self.reader().eat("]") {
            items.push(self.expression()?);
            self.reader().eat(",");
        }
        Ok(At(self.reader().span_from(start)).list(items))
    }

    fn is_callable(&mut self, name: &Name) -> bool {
        let spelled = self.draft.spelling.value(name).text;
        self.draft.declared.contains_key(&name.text)
            || self.called.contains_key(name.text.as_str())
            || self.vocabulary.functions.contains_key(&spelled)
            || self.vocabulary.records.contains(&spelled)
    }

    /// A call of a function or tool, or a new record, whose name has been read.
    pub(super) fn call(&mut self, name: Name) -> Parsed<Expr> {
        let sort = self.draft.declared.get(&name.text).map(|declared| declared.sort);
        let is_tool = sort == Some(Sort::Tool) || self.vocabulary.offered.contains(&name.text);
        let callee = match sort {
            _ if is_tool => name.clone(),
            Some(Sort::Record) => self.draft.spelling.record(&name),
            _ => self.draft.spelling.value(&name),
        };
        let params = self.vocabulary.functions.get(&callee.text);
        let wanted = params.and_then(|params| params.first()).filter(|param| !param.is_optional);
        if let Some(param) = wanted.filter(|_| !self.label_follows() && !is_tool) {
            let error =
                self.reader().expected(Code::T006, &format!("the arguments of `{}`", name.text));
            return Err(error
                .suggest(format!("name each one: `{} {}: ..`", name.text, param.name))
                .into());
        }
        let values =
            self.labelled(|body, label| match (body.draft.declared.get(&name.text), params) {
                (Some(declared), _) => declared.labels.contains(label),
                (None, params) => {
                    params.is_none_or(|params| params.iter().any(|param| param.name == label))
                }
            })?;
        let at = At(self.reader().span_from(name.span));
        if self.vocabulary.records.contains(&callee.text) {
            return Ok(at.expr(ExprKind::Record { name: Some(callee), fields: values }));
        }
        if params.is_some() || self.called.contains_key(name.text.as_str()) {
            self.note_call(&name);
        }
        let spelling = &mut self.draft.spelling;
        let args = values.into_iter().map(|(label, value)| {
            (Some(if is_tool { label } else { spelling.param(&label) }), value)
        });
        Ok(at.call_with(callee, false, args))
    }

    /// One of ilo's builtins, whose operands need no labels.
    fn builtin_call(&mut self, name: Name) -> Parsed<Expr> {
        let forms = builtins::named(&name.text).general.into_iter().flat_map(|row| row.forms);
        let most = forms
            .clone()
            .map(|form| if form.is_variadic() { usize::MAX } else { form.params().count() });
        let most = most.max().unwrap_or(0);
        // In the condition of an arm, `len xs:` has no label.
        let word = self.draft.reader.text();
        let is_operand = self.variables.get(word).is_some()
            && !forms.flat_map(|form| form.params()).any(|(param, _)| param == word);
        let labelled = if is_operand { Vec::new() } else { self.labelled(|_, _| true)? };
        let mut args: Vec<_> =
            labelled.into_iter().map(|(label, value)| (Some(label), value)).collect();
        while args.len() < most
            && self.starts_value(0)
            && args.iter().take(1).all(|(label, _)| label.is_none())
        {
            args.push((None, self.expression()?));
        }
        Ok(At(self.reader().span_from(name.span)).call_with(name, false, args.into_iter()))
    }
}
