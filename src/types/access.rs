//! Fields, indexes, slices and `with`.

use super::{Inference, Typed};
use crate::builtins;
use crate::diagnostic::{Code, Diagnostic, Span, listed};
use crate::resolve::Type;
use crate::syntax::ast::{Expr, ExprKind, Name, Step};

impl<'a> Inference<'a, '_> {
    pub(super) fn access(
        &mut self,
        base: &'a Expr,
        step: &'a Step,
        tolerant: bool,
        span: Span,
    ) -> Type {
        let base = self.value(base);
        match step {
            Step::Field(name) if tolerant => {
                self.field_type(&base.kind, name).map_or(Type::Any, Type::optional)
            }
            Step::Field(name) => {
                // In a function `xs.i` is `at xs i`, if `i` is a variable and `xs` a list or text.
                let index = self.type_named(name);
                self.types.of_bindings.insert(name, index.clone());
                match (self.variable_of(name), base.kind.plain()) {
                    (Some(_), Type::List(_) | Type::Text) => {
                        self.at(base, Typed::supplied(index, name.span))
                    }
                    _ => self.field(&base, name, span),
                }
            }
            Step::Position(_) if tolerant => Type::Any,
            Step::Position(position) if base.kind.fits(&Type::list(Type::Any)) => {
                base.kind.item_at(*position)
            }
            Step::Position(position) => {
                self.not_indexable(&base, &format!("`.{position}` reads a list"), span)
            }
            Step::Key(key) => self.index(&base, key, span),
        }
    }

    fn fields_of<'t>(&self, kind: &'t Type) -> Option<&'t [(String, Type)]>
    where
        'a: 't,
    {
        match kind.plain() {
            Type::Record(record) => Some(&self.program.declarations.records[record.index].fields),
            Type::Anonymous(fields) => Some(fields),
            Type::Shaped(shape) => Some(&shape.fields),
            _ => None,
        }
    }

    fn field_type(&self, kind: &Type, name: &Name) -> Option<Type> {
        let fields = self.fields_of(kind)?;
        let slot = match kind.plain() {
            Type::Record(record) => {
                *self.program.declarations.records[record.index].slots.get(&name.text)?
            }
            _ => fields.iter().position(|(field, _)| *field == name.text)?,
        };
        Some(fields[slot].1.clone())
    }

    pub(super) fn field(&mut self, base: &Typed, name: &Name, span: Span) -> Type {
        match (self.field_type(&base.kind, name), base.kind.plain()) {
            (Some(kind), _) => kind,
            (None, owner @ (Type::Record(_) | Type::Anonymous(_))) if !self.in_script() => {
                self.no_such_field(Code::T019, owner, name)
            }
            (None, Type::Map(entries)) => entries.1.clone(),
            (None, other) if other.is_open() || self.fields_of(other).is_some() => Type::Any,
            (None, other) => {
                let (kind, field) = (self.reporter.kind(other), self.reporter.name(&name.text));
                let message = format!("`{kind}` has no fields, so `.{field}` cannot be read");
                let advice = match other {
                    _ if builtins::find(field, self.in_script()).next().is_some() => {
                        let value = self.program.sources.slice(base.span);
                        Some(format!("call the function instead: `{field} {value:.40}`"))
                    }
                    Type::List(_) => Some("a list is indexed by position: `xs[i]`".to_owned()),
                    _ => other.conversion_to(&Type::map(Type::Any, Type::Any)),
                };
                self.refuse_unless_defaulted(
                    Diagnostic::error(Code::T018, span, message).maybe_suggest(advice),
                )
            }
        }
    }

    pub(super) fn no_such_field(&mut self, code: Code, owner: &Type, name: &Name) -> Type {
        let names =
            self.fields_of(owner).unwrap_or_default().iter().map(|(field, _)| field.as_str());
        let reporter = &mut self.reporter;
        let near = reporter.may_search().then(|| reporter.did_you_mean(&name.text, names.clone()));
        let message =
            format!("`{}` has no field `{}`", reporter.kind(owner), reporter.name(&name.text));
        let all = format!("its fields are {}", listed(names, ", "));
        reporter.advise(Diagnostic::error(code, name.span, message).suggest(all), near.flatten());
        Type::Any
    }

    fn index(&mut self, base: &Typed, key: &'a Expr, span: Span) -> Type {
        let position = self.value(key);
        match (base.kind.plain(), &key.kind) {
            (Type::List(_) | Type::Text, kind) => {
                self.expect(&position, &Type::Number, Code::T023, |_| "an index is".to_owned());
                match kind {
                    ExprKind::Number(at) if *at >= 0.0 => base.kind.item_at(*at as usize),
                    _ => base.kind.item(),
                }
            }
            (Type::Map(entries), _) if self.is_likely() => entries.1.clone(),
            (Type::Shaped(_), _) => match key.as_text() {
                Some(name) => base.kind.shape_field(name).unwrap_or_default(),
                None => base.kind.as_list().item().item_at(1),
            },
            (Type::Any | Type::Map(_) | Type::Record(_) | Type::Anonymous(_), _) => Type::Any,
            _ => self.not_indexable(base, "`[..]` reads a list, text, map or record", span),
        }
    }

    pub(super) fn slice(
        &mut self,
        base: &'a Expr,
        bounds: [&'a Option<Box<Expr>>; 3],
        span: Span,
    ) -> Type {
        let base = self.value(base);
        bounds.into_iter().flatten().for_each(|bound| drop(self.value(bound)));
        match base.kind.plain() {
            Type::List(_) => Type::list(base.kind.item()),
            kind @ (Type::Any | Type::Text) => kind.clone(),
            _ => self.not_indexable(&base, "a slice is part of a list or text", span),
        }
    }

    fn not_indexable(&mut self, base: &Typed, reads: &str, span: Span) -> Type {
        let message = format!("{reads}, but this is `{}`", self.reporter.kind(&base.kind));
        let advice = base.kind.conversion_to(&Type::list(Type::Nil));
        self.refuse_unless_defaulted(
            Diagnostic::error(Code::T023, span, message).maybe_suggest(advice),
        )
    }

    pub(super) fn with(&mut self, base: &'a Expr, changes: &'a [(Name, Expr)]) -> Type {
        let mut kind = self.value(base).kind;
        let has_fields = self.fields_of(&kind).is_some();
        let may_be_record =
            kind.is_open() || has_fields || (self.in_script() && matches!(kind, Type::Map(_)));
        if !may_be_record {
            let message =
                format!("`with` changes a record, but this is `{}`", self.reporter.kind(&kind));
            self.refuse(Diagnostic::error(Code::T020, base.span, message));
        }
        for (name, value) in changes {
            let (value, is_anonymous) = (self.value(value), matches!(kind, Type::Anonymous(_)));
            match (self.field_type(&kind, name), kind.plain()) {
                (_, Type::Shaped(_)) => kind = kind.with_field(&name.text, value.kind).bounded(),
                (_, Type::Map(_)) if self.is_likely() => kind = Type::Any,
                _ if !has_fields || self.in_script() => {}
                (Some(_), _) if is_anonymous => {}
                (Some(wanted), _) => self.expect(&value, &wanted, Code::T022, |it| {
                    format!("the field `{}` is", it.name(&name.text))
                }),
                (None, owner) => drop(self.no_such_field(
                    if is_anonymous { Code::T046 } else { Code::T021 },
                    owner,
                    name,
                )),
            }
        }
        match &kind {
            Type::Anonymous(_) => kind.map_parts(&mut |_| Type::Any),
            _ if may_be_record => kind.plain().clone(),
            _ => Type::Any,
        }
    }
}
