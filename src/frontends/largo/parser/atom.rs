//! Literals, names, collections and lambdas.

use super::{Kind, Parser};
use crate::diagnostic::Code;
use crate::frontends::largo::ast::{Collection, Expr, Form, Function, Head};
use crate::ir::Const;
use crate::syntax::Parsed;
use crate::value::MAX_NATURAL;

impl<'a> Parser<'a> {
    pub(super) fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let form = match self.peek() {
            Kind::Name(_) => Form::Name(self.name()?.to_owned()),
            Kind::Number(digits) => {
                self.advance();
                Form::Literal(number(digits))
            }
            Kind::OpeningQuote => self.text()?,
            Kind::Symbol("(") => return self.bracketed(")", Self::assignment),
            Kind::Symbol("<") => self.lambda()?,
            Kind::Symbol("[" | "{" | "#") => self.collection()?,
            _ => return Err(self.unexpected(Code::P009, "a value")),
        };
        Ok(self.ended(start, form))
    }

    fn text(&mut self) -> Parsed<Form> {
        self.advance();
        let mut pieces = Vec::new();
        while let Kind::Piece { text, indent } = self.peek() {
            let span = self.advance();
            if !self.is("{") && pieces.is_empty() {
                self.advance();
                return Ok(Form::Literal(Const::Text(text.clone())));
            }
            pieces.extend((!text.is_empty()).then(|| (Expr::text(text, span), String::new())));
            if self.is("{") {
                pieces.push((self.bracketed("}", Self::expression)?, indent.clone()));
            }
        }
        self.advance();
        Ok(Form::Format(pieces))
    }

    fn lambda(&mut self) -> Parsed<Form> {
        self.advance();
        self.lambdas += 1;
        let params = match self.after_params(self.here()) {
            Some(_) => self.params().and_then(|params| self.expect(":").map(|()| params))?,
            None => Vec::new(),
        };
        let function = self.thunk(Self::expression)?;
        self.expect(">")?;
        self.lambdas -= 1;
        Ok(Form::Lambda(Function { params, ..function }.into()))
    }

    pub(super) fn params(&mut self) -> Parsed<Vec<String>> {
        let mut earlier = foldhash::HashSet::default();
        self.separated(|parser| match parser.name()? {
            name if !earlier.insert(name) => Err(parser
                .error(parser.last_span(), format!("two parameters are named `{name}`"))
                .into()),
            _ if parser.is("=") => {
                let error = parser.error(parser.span(), "a parameter has no default");
                Err(error.suggest("one that is left out is unknown: use `name \\ default`").into())
            }
            name => Ok(name.to_owned()),
        })
    }

    /// Takes `name =`, if that is next.
    pub(super) fn keyword(&mut self) -> Option<&'a str> {
        let (Kind::Name(name), Kind::Symbol("=")) = (self.peek(), self.second()) else {
            return None;
        };
        self.advance();
        self.advance();
        Some(name)
    }

    fn collection(&mut self) -> Parsed<Form> {
        let is_frozen = self.eat("#");
        let (closer, kind) = match self.peek() {
            Kind::Symbol("[") => ("]", Collection::List),
            Kind::Symbol("{") => ("}", Collection::Set),
            _ => return Err(self.unexpected(Code::P003, "`[` or `{`")),
        };
        self.bracketed(closer, |parser| match parser.peek() {
            _ if parser.is(closer) => Ok(Form::Collection { kind, is_frozen, parts: Vec::new() }),
            _ if kind == Collection::List && parser.eat(":") => {
                Ok(Form::Collection { kind: Collection::Map, is_frozen, parts: Vec::new() })
            }
            _ => parser.members(kind, is_frozen),
        })
    }

    fn members(&mut self, mut kind: Collection, is_frozen: bool) -> Parsed<Form> {
        let (start, is_named) = (self.span(), *self.second() == Kind::Symbol("="));
        let mut parts = self.member()?;
        let width = parts.len();
        match (kind, width) {
            (Collection::Set, 2) => {
                let error = self.error(start, "braces make a Set, which has no keys");
                return Err(error.suggest("write a Map as `[a=1]` or `['a': 1]`").into());
            }
            (_, 2) => kind = Collection::Map,
            _ => {}
        }
        if !is_frozen && !is_named && self.eat("for") {
            let heads = self.separated(Self::head)?;
            let filter = self.eat("if").then(|| self.expression()).transpose()?;
            return Ok(Form::Comprehension { kind, parts, heads, filter: filter.map(Box::new) });
        }
        while self.eat(",") {
            let member = self.member()?;
            if member.len() != width {
                return Err(self
                    .error(member[0].span, "either every item has a key, or none has")
                    .into());
            }
            parts.extend(member);
        }
        Ok(Form::Collection { kind, is_frozen, parts })
    }

    /// A value, or a key and a value.
    fn member(&mut self) -> Parsed<Vec<Expr>> {
        let span = self.span();
        if let Some(name) = self.keyword() {
            return Ok(vec![Expr::text(name, span), self.expression()?]);
        }
        let first = self.expression()?;
        Ok(if self.eat(":") { vec![first, self.expression()?] } else { vec![first] })
    }

    pub(super) fn head(&mut self) -> Parsed<Head> {
        let first = self.name()?.to_owned();
        let (key, name) =
            if self.eat(":") { (Some(first), self.name()?.to_owned()) } else { (None, first) };
        self.expect("in")?;
        Ok(Head { key, name, source: self.expression()? })
    }
}

fn number(digits: &str) -> Const {
    let number: f64 = digits.parse().unwrap_or(f64::NAN);
    match number >= MAX_NATURAL as f64 {
        true if digits.bytes().all(|byte| byte.is_ascii_digit()) => Const::Whole(digits.to_owned()),
        true if number < i64::MAX as f64 => Const::Whole(format!("{number:.0}")),
        _ => Const::Number(number),
    }
}
