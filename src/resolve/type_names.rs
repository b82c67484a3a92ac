//! What the names in a written type mean.

use super::declarations::AliasState;
use super::{Declarations, Reporter, Signature, Type, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::runtime::stack::descend;
use crate::syntax::ast::{self, Generic, ItemKind, Module, Name};
use crate::syntax::foreign;

/// Where a type is written, which decides what its names mean.
#[derive(Clone, Copy)]
pub struct TypeScope<'g> {
    pub modules: &'g [Module],
    pub unit: usize,
    /// Letters that stand for one type at each call.
    pub generics: &'g [Generic],
    /// In a generic union, the letters accept anything, even `n`, `t` and `b`.
    pub in_union: bool,
    /// A name that is not found may be in a part of the file that could not be read.
    pub is_incomplete: bool,
}

impl<'g> TypeScope<'g> {
    pub fn of(modules: &'g [Module], unit: usize) -> Self {
        let is_incomplete = modules[unit].incomplete;
        TypeScope { modules, unit, generics: &[], in_union: false, is_incomplete }
    }
}

impl Declarations {
    pub(super) fn signature(
        &mut self,
        written: &ast::Signature,
        scope: TypeScope,
        reporter: &mut Reporter,
    ) -> Signature {
        Signature::new(written, &mut |name| self.named_type(name, scope, reporter))
    }

    pub(super) fn written_type(
        &mut self,
        written: &ast::Type,
        scope: TypeScope,
        reporter: &mut Reporter,
    ) -> Type {
        Type::new(written, &mut |name| self.named_type(name, scope, reporter))
    }

    pub(super) fn named_type(
        &mut self,
        name: &Name,
        scope: TypeScope,
        reporter: &mut Reporter,
    ) -> Type {
        let generic = scope.generics.iter().find(|generic| generic.letter.text == name.text);
        let types = &self.namespaces[scope.unit].types;
        match (generic, Type::builtin(&name.text), types.get(&name.text)) {
            (Some(_), ..) if scope.in_union => Type::Any,
            (_, Some(builtin), _) => builtin,
            (Some(generic), ..) => Type::letter(name, generic.bound),
            _ if name.text.len() == 1 => Type::Any,
            (.., Some(TypeName::Record(record))) => Type::Record(record.clone()),
            (.., Some(TypeName::Union(union))) => self.unions[union.index].kind.clone(),
            (.., Some(&TypeName::Alias(index))) => self.alias(index, name, scope, reporter),
            _ if let Some(handle) = Type::handle(&name.text, Type::Any) => handle,
            _ if scope.is_incomplete => Type::Any,
            _ => {
                let error = foreign::unknown_type(reporter.name(&name.text), name.span);
                let near = (error.suggestion.is_none() && reporter.may_search())
                    .then(|| reporter.did_you_mean(&name.text, types.keys().map(String::as_str)));
                reporter.advise(error, near.flatten());
                Type::Any
            }
        }
    }

    fn alias(
        &mut self,
        index: usize,
        name: &Name,
        scope: TypeScope,
        reporter: &mut Reporter,
    ) -> Type {
        let (place, state) = &mut self.aliases[index];
        let scope = TypeScope { unit: place.unit, generics: &[], ..scope };
        let item = &scope.modules[place.unit].items[place.item].kind;
        let kind = match (std::mem::replace(state, AliasState::Reading), item) {
            (AliasState::Read(kind), _) => kind,
            (AliasState::Unread, ItemKind::Alias { target, .. }) => {
                descend(|| self.written_type(target, scope, reporter).bounded())
            }
            _ => {
                let message =
                    format!("the alias `{}` leads back to itself", reporter.name(&name.text));
                let error = Diagnostic::error(Code::T030, name.span, message);
                reporter.report(error.suggest("for a recursive type, declare a record or a union"));
                Type::Any
            }
        };
        self.aliases[index].1 = AliasState::Read(kind.clone());
        kind
    }
}
