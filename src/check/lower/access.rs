//! Fields, indexes, slices and `with`.

use super::call::Argument;
use super::{Lowerer, Typed, number, primitive, typed, with_type};
use crate::builtins;
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::access::Missing;
use crate::builtins::primitive::update::Fields;
use crate::check::types::Type;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::ir::{Callable, Node, Op};
use crate::syntax::ast::{Expr, Name, Step};

impl<'a> Lowerer<'a> {
    pub(super) fn access(
        &mut self,
        base: &'a Expr,
        step: &'a Step,
        tolerant: bool,
        span: Span,
    ) -> Typed {
        let base = self.value(base);
        match step {
            Step::Field(name) if !tolerant && self.is_variable_index(&base.kind, name) => {
                let args = vec![Argument::Lowered(base), Argument::Lowered(self.read(name))];
                let at = Name { text: "at".to_owned(), span };
                self.builtin_call(builtins::named(&at.text), &at, args, span)
            }
            Step::Field(name) if tolerant => {
                let kind = self.field_type(&base.kind, name).map_or(Type::Any, Type::optional);
                typed(
                    Op::Field(
                        Box::new(base.node),
                        name.text.clone(),
                        if self.in_script() { Missing::IsNil } else { Missing::IsNilUnlessRecord },
                    ),
                    span,
                    kind,
                )
            }
            Step::Field(name) => self.field(base, name, span),
            Step::Position(position) if tolerant => with_type(
                primitive(Primitive::PositionOrNil, vec![base.node, number(*position, span)], span),
                Type::Any,
            ),
            Step::Position(position) => {
                if !base.kind.fits(&Type::list(Type::Any)) {
                    return self.failed(not_indexable(
                        &base,
                        &format!("`.{position}` reads a list"),
                        span,
                    ));
                }
                let kind = base.kind.item();
                with_type(item(base.node, *position, span), kind)
            }
            Step::Key(key) => self.index(base, key, span),
        }
    }

    /// In a function `xs.i` is `at xs i`, if `i` is a variable and no record has such a field.
    pub(super) fn is_variable_index(&self, base: &Type, name: &Name) -> bool {
        let Some(binding) = self.binding(&name.text).filter(|_| !self.in_script()) else {
            return false;
        };
        match base.plain() {
            Type::List(_) | Type::Text => true,
            Type::Any => {
                binding.kind.fits(&Type::Number) && !self.field_names.contains(name.text.as_str())
            }
            _ => false,
        }
    }

    pub(super) fn fields_of<'t>(&'t self, kind: &'t Type) -> Option<&'t [(String, Type)]> {
        match kind.plain() {
            Type::Record(record) => Some(&self.declarations.records[record.index].fields),
            Type::Anonymous(fields) => Some(fields),
            _ => None,
        }
    }

    fn field_type(&self, kind: &Type, name: &Name) -> Option<Type> {
        let fields = self.fields_of(kind)?;
        let slot = match kind.plain() {
            Type::Record(record) => {
                *self.declarations.records[record.index].slots.get(&name.text)?
            }
            _ => fields.iter().position(|(field, _)| *field == name.text)?,
        };
        Some(fields[slot].1.clone())
    }

    pub(super) fn field(&mut self, base: Typed, name: &Name, span: Span) -> Typed {
        let kind = match (self.fields_of(&base.kind), base.kind.plain()) {
            (Some(_), owner) => match self.field_type(owner, name) {
                Some(kind) => kind,
                None if self.in_script() => Type::Any,
                None => {
                    let error = self.no_such_field(Code::T019, owner, name);
                    return self.failed(error);
                }
            },
            (None, Type::Map(entries)) => entries.1.clone(),
            (None, other) if other.is_open() => Type::Any,
            (None, other) => {
                let error = Diagnostic::error(
                    Code::T018,
                    span,
                    format!("`{other}` has no fields, so `.{}` cannot be read", name.text),
                );
                let advice = match other {
                    _ if builtins::find(&name.text, self.in_script()).next().is_some() => {
                        let value = self.sources.slice(base.node.span);
                        Some(format!("call the function instead: `{} {value:.40}`", name.text))
                    }
                    Type::List(_) => Some("a list is indexed by position: `xs[i]`".to_owned()),
                    _ => other.conversion_to(&Type::map(Type::Any, Type::Any)),
                };
                return self.failed(error.maybe_suggest(advice));
            }
        };
        typed(Op::Field(Box::new(base.node), name.text.clone(), Missing::Fails), span, kind)
    }

    fn index(&mut self, base: Typed, key: &'a Expr, span: Span) -> Typed {
        let key = self.value(key);
        let kind = match base.kind.plain() {
            Type::List(_) | Type::Text => {
                self.expect_type(&key, &Type::Number, Code::T023, || "an index is".to_owned());
                base.kind.item()
            }
            Type::Any | Type::Map(_) | Type::Record(_) | Type::Anonymous(_) => Type::Any,
            _ => {
                return self.failed(not_indexable(
                    &base,
                    "`[..]` reads a list, text, map or record",
                    span,
                ));
            }
        };
        let run = if self.in_script() { Primitive::IndexExact } else { Primitive::IndexFloored };
        typed(Op::Native(Callable::Primitive(run), vec![base.node, key.node]), span, kind)
    }

    pub(super) fn slice(
        &mut self,
        base: &'a Expr,
        from: Option<&'a Expr>,
        to: Option<&'a Expr>,
        span: Span,
    ) -> Typed {
        let base = self.value(base);
        if !matches!(base.kind.plain(), Type::Any | Type::List(_) | Type::Text) {
            return self.failed(not_indexable(&base, "a slice is part of a list or text", span));
        }
        let args = vec![base.node, self.or_unset(from, span), self.or_unset(to, span)];
        with_type(primitive(Primitive::Slice, args, span), base.kind.plain().clone())
    }

    pub(super) fn with(
        &mut self,
        base: &'a Expr,
        changes: &'a [(Name, Expr)],
        span: Span,
    ) -> Typed {
        let Typed { node, kind } = self.value(base);
        let is_checked = self.fields_of(&kind).is_some() && !self.in_script();
        let may_be_record = kind.is_open()
            || self.fields_of(&kind).is_some()
            || (self.in_script() && matches!(kind, Type::Map(_)));
        if !may_be_record {
            self.report(Diagnostic::error(
                Code::T020,
                base.span,
                format!("`with` changes a record, but this is `{kind}`"),
            ));
        }
        let mut values = Vec::new();
        for (name, value) in changes {
            let value = self.value(value);
            let is_anonymous = matches!(kind, Type::Anonymous(_));
            match self.field_type(&kind, name) {
                Some(wanted) if is_checked && !is_anonymous => {
                    self.expect_type(&value, &wanted, Code::T022, || {
                        format!("the field `{}` is", name.text)
                    })
                }
                None if is_checked => {
                    let code = if is_anonymous { Code::T046 } else { Code::T021 };
                    let error = self.no_such_field(code, kind.plain(), name);
                    self.report(error);
                }
                _ => {}
            }
            values.push((name.text.clone(), value.node));
        }
        let kind = match &kind {
            Type::Anonymous(fields) => {
                Type::Anonymous(fields.iter().map(|(name, _)| (name.clone(), Type::Any)).collect())
            }
            _ if may_be_record => kind.plain().clone(),
            _ => Type::Any,
        };
        typed(
            Op::With(
                Box::new(node),
                values,
                if self.in_script() { Fields::Open } else { Fields::Closed },
            ),
            span,
            kind,
        )
    }
}

/// `list.position`
pub(super) fn item(list: Node, position: usize, span: Span) -> Node {
    let callable = Callable::Primitive(Primitive::Position);
    Node::new(Op::Native(callable, vec![list, number(position, span)]), span)
}

fn not_indexable(base: &Typed, reads: &str, span: Span) -> Diagnostic {
    let error =
        Diagnostic::error(Code::T023, span, format!("{reads}, but this is `{}`", base.kind));
    error.maybe_suggest(base.kind.conversion_to(&Type::list(Type::Nil)))
}
