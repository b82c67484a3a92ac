//! Names, and all that is in brackets.

use super::types::Ty;
use super::{Parser, Typed, typed};
use crate::diagnostic::{Code, Diagnostic, Span, did_you_mean};
use crate::frontends::translation::reader::{Lexeme, Reads};
use crate::runtime::limits;
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, LambdaParams, Signature, Step, Type};

impl Parser {
    /// An argument, which in a step of a pipeline is first what the pipeline brings.
    pub(super) fn argument(&mut self, want: &Ty) -> Parsed<Typed> {
        self.piped.take().map_or_else(|| self.atom(want), Ok)
    }

    pub(super) fn atom(&mut self, want: &Ty) -> Parsed<Typed> {
        let start = self.peek().span();
        let mut value = self.nested(|parser| parser.primary(want))?;
        while self.reader().eat(".") {
            value = self.member(value, start)?;
        }
        // Types are no deeper than one that can be written.
        if self.peek().depth > limits::TYPE_NESTING
            && !matches!(value.ty, Ty::Digits | Ty::Int(_) | Ty::Float(_))
        {
            value.ty = Ty::Any;
        }
        Ok(value)
    }

    fn primary(&mut self, want: &Ty) -> Parsed<Typed> {
        let start = self.peek().span();
        if self.peek().is("0b") {
            self.bytes()
        } else if let Some(literal) = self.literal()? {
            Ok(literal)
        } else if self.reader().eat("[") {
            let (items, types) = self.elements("]", &want.item())?;
            Ok(typed(self.since(start).list(items), Ty::list(shared(types.iter()))))
        } else if self.reader().eat("{") {
            self.map(start)
        } else if self.reader().eat("(") {
            self.parenthesised(start, want)
        } else if self.form().is_some() {
            let error = self.peek().expected(Code::P009, "a name, a literal or `(`");
            Err(error
                .suggest(format!(
                    "as an argument it needs parentheses: `({} ..)`",
                    self.peek().text()
                ))
                .into())
        } else if self.peek().kind() == Lexeme::Word {
            let name = self.callee()?;
            self.named_value(&name, want)
        } else {
            let advice = match self.peek().text() {
                "" => Some("a statement is one line".to_owned()),
                "," => Some("values are parted by spaces, not commas".to_owned()),
                _ => None,
            };
            Err(self.peek().expected(Code::P009, "a value").maybe_suggest(advice).into())
        }
    }

    fn elements(&mut self, closer: &str, want: &Ty) -> Parsed<(Vec<Expr>, Vec<Ty>)> {
        let (mut items, mut types) = (Vec::new(), Vec::new());
        while !self.reader().eat(closer) {
            if self.peek().at_line_end() {
                return Err(self.peek().expected(Code::P003, &format!("`{closer}`")));
            }
            let item = self.atom(want)?;
            let item = if matches!(want, Ty::Result(_)) { item.keeping_failure() } else { item };
            types.push(item.ty.clone());
            items.push(item.fitted(want, Code::T007, "each item must be")?);
        }
        Ok((items, types))
    }

    fn map(&mut self, start: Span) -> Parsed<Typed> {
        let (items, types) = self.elements("}", &Ty::Any)?;
        let (at, mut items) = (self.since(start), items.into_iter());
        if types.len() % 2 == 1 {
            return Err(Diagnostic::error(
                Code::P009,
                at.0,
                "the last key of this map has no value",
            )
            .into());
        }
        let entries = std::iter::from_fn(|| items.next().zip(items.next())).collect();
        let [keys, values] = [0, 1].map(|first| shared(types.iter().skip(first).step_by(2)).into());
        Ok(typed(at.expr(ExprKind::Map(entries)), Ty::Map(keys, values)))
    }

    /// A lambda, a grouped expression or a tuple, which is a list to ilo.
    fn parenthesised(&mut self, start: Span, want: &Ty) -> Parsed<Typed> {
        if self.peek().is("fn") {
            return self.lambda(start);
        }
        if self.form().is_some() || self.starts_bare_call() || self.peek().text_ahead(1) == ")" {
            let inner = self.expression(want)?;
            return self.reader().expect(")").map(|()| inner);
        }
        let (mut items, mut types) = self.elements(")", &Ty::Any)?;
        Ok(match types.len() {
            1 => typed(items.remove(0), types.remove(0)),
            _ => typed(self.since(start).list(items), Ty::Tuple(types.into())),
        })
    }

    /// From `fn` through the `)`.
    pub(super) fn lambda(&mut self, start: Span) -> Parsed<Typed> {
        self.reader().advance();
        let (written, opened) = (self.params("=>")?, self.variables.open());
        self.reader().expect("=>")?;
        let params = self.declare_params(&written);
        if self.peek().text_ahead(1) == ":" {
            let error = self
                .peek()
                .error(Code::P009, "the body of a lambda is one expression, with no bindings");
            return Err(error.suggest("declare a `#fn`, and pass it by name").into());
        }
        let body = self.expression(&Ty::Any)?;
        self.variables.close(opened);
        self.reader().expect(")")?;
        let ty =
            Ty::Function(written.into_iter().map(|(_, ty)| ty).collect(), body.ty.clone().into());
        let params = LambdaParams::Typed(Signature { params, returns: Type::Any });
        Ok(typed(self.since(start).lambda(params, vec![body.value()]), ty))
    }

    /// What follows a dot: a field, or a position in a tuple.
    fn member(&mut self, base: Typed, start: Span) -> Parsed<Typed> {
        let (text, position) =
            (self.peek().text().to_owned(), self.peek().text().parse::<usize>().ok());
        let step = match position {
            Some(position) if self.reader().eat(&text) => Step::Position(position),
            _ => Step::Field(self.reader().name("the name of a field")?),
        };
        let (at, mut fields) = (self.since(start), None);
        let ty = match (base.ty.plain(), position) {
            (Ty::Any, _) => Some(Ty::Any),
            (Ty::Tuple(parts), Some(position)) => parts.get(position).cloned(),
            (Ty::Map(_, value), None) => Some((**value).clone()),
            (Ty::Named(index, _), None) => {
                let record = fields.insert(&self.globals[*index]);
                record
                    .members
                    .get(&text)
                    .and_then(|&field| Some(record.params.get(field)?.1.clone()))
            }
            _ => None,
        };
        let ty = ty.ok_or_else(|| {
            let near = did_you_mean(
                &text,
                fields.iter().flat_map(|it| it.members.keys()).map(String::as_str),
            );
            Diagnostic::error(Code::T019, at.0, format!("`{}` has no field `{text}`", base.ty))
                .maybe_suggest(near)
        })?;
        Ok(typed(at.access(base.value(), step), ty))
    }
}

fn shared<'a>(types: impl Iterator<Item = &'a Ty>) -> Ty {
    types.cloned().reduce(|so_far, next| so_far.join(&next)).unwrap_or(Ty::Any)
}
