//! What each file's names stand for: its functions, variants and types, with their signatures resolved.

use std::cell::RefCell;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::imports::Unit;
use super::types::{Declared, INFERRED_PARTS, Type};
use crate::diagnostic::{Code, Diagnostic, SEARCHES, Span, did_you_mean, listed};
use crate::host::tools::{self, Tool};
use crate::ir::FunctionId;
use crate::runtime::stack::descend;
use crate::syntax::ast::{self, Bound, Generic, Item, ItemKind, Name};
use crate::syntax::foreign;

#[derive(Default)]
pub struct Declarations<'a> {
    /// One for each file.
    pub namespaces: Vec<Namespace<'a>>,
    /// Functions and tools. The position of each is its [`FunctionId`].
    pub functions: Vec<Function<'a>>,
    pub offered: Vec<Offered<'a>>,
    pub records: Vec<Record>,
    pub variants: Vec<Variant>,
    /// The variants of each union, as positions in `variants`.
    pub unions: Vec<Vec<usize>>,
    aliases: Vec<Alias<'a>>,
}

#[derive(Default)]
pub struct Namespace<'a> {
    pub values: HashMap<&'a str, ValueName>,
    pub types: HashMap<&'a str, TypeName>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ValueName {
    Function(FunctionId),
    Offered(usize),
    Variant(usize),
}

#[derive(Clone, PartialEq)]
pub enum TypeName {
    Record(Declared),
    Union(Declared),
    Alias(usize),
}

pub struct Function<'a> {
    pub name: &'a Name,
    pub item: &'a Item,
    pub unit: usize,
    pub signature: Signature,
}

/// A tool of the host's, which every file can call unless it gives the name another meaning.
pub struct Offered<'a> {
    pub name: &'a str,
    pub source: &'a tools::Signature,
    pub signature: Signature,
}

#[derive(Default)]
pub struct Signature {
    pub params: Vec<(String, Type)>,
    pub returns: Type,
}

pub struct Record {
    pub name: String,
    pub fields: Vec<(String, Type)>,
    pub slots: HashMap<String, usize>,
}

pub struct Variant {
    pub name: String,
    /// No parameter, or one for the payload.
    pub signature: Signature,
}

struct Alias<'a> {
    target: &'a ast::Type,
    unit: usize,
    state: RefCell<AliasState>,
}

enum AliasState {
    Unread,
    Reading,
    Read(Type),
}

impl Signature {
    pub fn as_type(&self) -> Type {
        if self.params.len() > INFERRED_PARTS {
            return Type::Function(None);
        }
        Type::function(
            self.params.iter().map(|(_, kind)| kind.erased()).collect(),
            self.returns.erased(),
        )
    }

    /// As a header would spell it.
    pub fn header(&self, name: &str) -> String {
        let params = listed(self.params.iter().map(|(name, kind)| format!(" {name}:{kind}")), "");
        format!("{name}{params}>{}", self.returns)
    }
}

/// Where a type is written, which decides what its names mean.
#[derive(Clone, Copy)]
pub struct TypeScope<'g> {
    pub unit: usize,
    /// Letters that stand for one type at each call.
    pub generics: &'g [Generic],
    /// In a generic union, the letters accept anything, even `n`, `t` and `b`.
    pub in_union: bool,
    /// A name that is not found may be in a part of the file that could not be read.
    pub is_incomplete: bool,
}

impl<'a> Declarations<'a> {
    pub fn collect(units: &'a [Unit], tools: &'a [Tool], errors: &mut Vec<Diagnostic>) -> Self {
        let offered = tools.iter().filter_map(|tool| {
            let source = tool.signature.as_ref()?;
            Some(Offered { name: &tool.name, source, signature: source.into() })
        });
        let mut all = Declarations { offered: offered.collect(), ..Declarations::default() };
        for (index, unit) in units.iter().enumerate() {
            let mut namespace = all.imported_names(unit, errors);
            for item in &unit.module.items {
                all.name(item, index, &mut namespace, errors);
            }
            all.namespaces.push(namespace);
        }
        for namespace in &mut all.namespaces {
            for (index, tool) in all.offered.iter().enumerate() {
                namespace.values.entry(tool.name).or_insert(ValueName::Offered(index));
            }
        }
        let (mut function, mut record, mut union) = (0, 0, 0);
        for (index, unit) in units.iter().enumerate() {
            let scope = TypeScope {
                unit: index,
                generics: &[],
                in_union: false,
                is_incomplete: unit.module.incomplete,
            };
            for item in &unit.module.items {
                match &item.kind {
                    ItemKind::Function { signature, .. } | ItemKind::Tool { signature, .. } => {
                        let generics = if let ItemKind::Function { generics, .. } = &item.kind {
                            &generics[..]
                        } else {
                            &[]
                        };
                        // A body that could not be read may have run into the return type.
                        let is_incomplete = scope.is_incomplete
                            || matches!(item.kind, ItemKind::Function { body: None, .. });
                        all.functions[function].signature = all.signature(
                            signature,
                            TypeScope { generics, is_incomplete, ..scope },
                            errors,
                        );
                        function += 1;
                    }
                    ItemKind::Record { .. } | ItemKind::Union { .. } => {
                        all.fill_type(item, scope, &mut record, &mut union, errors)
                    }
                    ItemKind::Alias { name, .. } => drop(all.named_type(name, scope, errors)),
                    _ => {}
                }
            }
        }
        all
    }

    fn imported_names(&self, unit: &'a Unit, errors: &mut Vec<Diagnostic>) -> Namespace<'a> {
        let mut namespace = Namespace::default();
        for import in &unit.imports {
            let from = &self.namespaces[import.unit];
            if let Some(&value) = from.values.get(import.name.as_str()) {
                define(
                    &mut namespace.values,
                    &import.local_name,
                    value,
                    Code::T002,
                    import.span,
                    errors,
                );
            }
            if let Some(kind) = from.types.get(import.name.as_str()) {
                define(
                    &mut namespace.types,
                    &import.local_name,
                    kind.clone(),
                    Code::T001,
                    import.span,
                    errors,
                );
            }
        }
        namespace
    }

    /// Gives an item its name and its place in the tables, with its types still to be filled in.
    fn name(
        &mut self,
        item: &'a Item,
        unit: usize,
        namespace: &mut Namespace<'a>,
        errors: &mut Vec<Diagnostic>,
    ) {
        let declared = |index, name: &Name| Declared { index, name: name.text.as_str().into() };
        let (name, kind) = match &item.kind {
            ItemKind::Function { name, .. } | ItemKind::Tool { name, .. } => {
                let id = FunctionId(self.functions.len() as u32);
                self.functions.push(Function { name, item, unit, signature: Signature::default() });
                return define(
                    &mut namespace.values,
                    &name.text,
                    ValueName::Function(id),
                    Code::T002,
                    name.span,
                    errors,
                );
            }
            ItemKind::Record { name, .. } => {
                self.records.push(Record {
                    name: name.text.clone(),
                    fields: Vec::new(),
                    slots: HashMap::default(),
                });
                (name, TypeName::Record(declared(self.records.len() - 1, name)))
            }
            ItemKind::Union { name, variants, .. } => {
                let union = declared(self.unions.len(), name);
                self.unions.push((self.variants.len()..).take(variants.len()).collect());
                for (variant, _) in variants {
                    define(
                        &mut namespace.values,
                        &variant.text,
                        ValueName::Variant(self.variants.len()),
                        Code::T002,
                        variant.span,
                        errors,
                    );
                    let signature =
                        Signature { params: Vec::new(), returns: Type::Union(union.clone()) };
                    self.variants.push(Variant { name: variant.text.clone(), signature });
                }
                (name, TypeName::Union(union))
            }
            ItemKind::Alias { name, .. } if builtin_type(&name.text).is_some() => {
                let error = Diagnostic::error(
                    Code::T031,
                    name.span,
                    format!("`{}` is a builtin type", name.text),
                );
                return errors.push(error.suggest("choose another name for the alias"));
            }
            ItemKind::Alias { name, target } => {
                self.aliases.push(Alias { target, unit, state: RefCell::new(AliasState::Unread) });
                (name, TypeName::Alias(self.aliases.len() - 1))
            }
            ItemKind::Pragma | ItemKind::Use { .. } | ItemKind::Statement(_) => return,
        };
        define(&mut namespace.types, &name.text, kind, Code::T001, name.span, errors);
    }

    fn fill_type(
        &mut self,
        item: &Item,
        scope: TypeScope,
        record: &mut usize,
        union: &mut usize,
        errors: &mut Vec<Diagnostic>,
    ) {
        match &item.kind {
            ItemKind::Record { fields, .. } => {
                for field in fields {
                    let kind = self.resolve(&field.kind, scope, errors);
                    let Record { fields, slots, .. } = &mut self.records[*record];
                    if let Entry::Vacant(slot) = slots.entry(field.name.text.clone()) {
                        slot.insert(fields.len());
                        fields.push((field.name.text.clone(), kind));
                    }
                }
                *record += 1;
            }
            ItemKind::Union { generics, variants, .. } => {
                for (index, (_, payload)) in self.unions[*union].clone().into_iter().zip(variants) {
                    let scope = TypeScope { generics, in_union: true, ..scope };
                    let payload = payload
                        .as_ref()
                        .map(|kind| ("value".to_owned(), self.resolve(kind, scope, errors)));
                    self.variants[index].signature.params.extend(payload);
                }
                *union += 1;
            }
            _ => {}
        }
    }

    pub fn signature(
        &self,
        signature: &ast::Signature,
        scope: TypeScope,
        errors: &mut Vec<Diagnostic>,
    ) -> Signature {
        resolve_signature(signature, &mut |name| self.named_type(name, scope, errors))
    }

    fn resolve(&self, kind: &ast::Type, scope: TypeScope, errors: &mut Vec<Diagnostic>) -> Type {
        resolve_type(kind, &mut |name| self.named_type(name, scope, errors))
    }

    fn named_type(&self, name: &Name, scope: TypeScope, errors: &mut Vec<Diagnostic>) -> Type {
        let generic = scope.generics.iter().find(|generic| generic.letter.text == name.text);
        let types = &self.namespaces[scope.unit].types;
        match (generic, builtin_type(&name.text), types.get(name.text.as_str())) {
            (Some(_), ..) if scope.in_union => Type::Any,
            (_, Some(builtin), _) => builtin,
            (Some(generic), ..) => letter(name, generic.bound),
            _ if name.text.len() == 1 => Type::Any,
            (.., Some(TypeName::Record(record))) => Type::Record(record.clone()),
            (.., Some(TypeName::Union(union))) => Type::Union(union.clone()),
            (.., Some(TypeName::Alias(index))) => self.alias(*index, name, scope, errors),
            _ if scope.is_incomplete => Type::Any,
            _ => {
                let searched = if errors.len() < SEARCHES { types.len() } else { 0 };
                errors.push(unknown_type(name, types.keys().copied().take(searched)));
                Type::Any
            }
        }
    }

    fn alias(
        &self,
        index: usize,
        name: &Name,
        scope: TypeScope,
        errors: &mut Vec<Diagnostic>,
    ) -> Type {
        let Alias { target, unit, state } = &self.aliases[index];
        let kind = match state.replace(AliasState::Reading) {
            AliasState::Read(kind) => kind,
            AliasState::Unread => descend(|| {
                self.resolve(target, TypeScope { unit: *unit, generics: &[], ..scope }, errors)
                    .bounded()
            }),
            AliasState::Reading => {
                let error = Diagnostic::error(
                    Code::T030,
                    name.span,
                    format!("the alias `{}` leads back to itself", name.text),
                );
                errors.push(error.suggest("for a recursive type, declare a record or a union"));
                Type::Any
            }
        };
        state.replace(AliasState::Read(kind.clone()));
        kind
    }
}

fn define<'a, T: PartialEq>(
    names: &mut HashMap<&'a str, T>,
    name: &'a str,
    meaning: T,
    code: Code,
    span: Span,
    errors: &mut Vec<Diagnostic>,
) {
    match names.entry(name) {
        Entry::Vacant(free) => drop(free.insert(meaning)),
        // The same declaration may arrive through two imports.
        Entry::Occupied(taken) if *taken.get() == meaning => {}
        Entry::Occupied(_) => errors.push(
            Diagnostic::error(code, span, format!("`{name}` is declared twice"))
                .suggest("rename one of them"),
        ),
    }
}

fn unknown_type<'a>(name: &Name, declared: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error = foreign::unknown_type(&name.text, name.span);
    match error.suggestion {
        Some(_) => error,
        None => error.maybe_suggest(did_you_mean(&name.text, declared)),
    }
}

fn builtin_type(name: &str) -> Option<Type> {
    match name {
        "n" => Some(Type::Number),
        "t" => Some(Type::Text),
        "b" => Some(Type::Bool),
        _ => None,
    }
}

fn letter(name: &Name, bound: Bound) -> Type {
    Type::Letter(name.text.chars().next().unwrap_or('a'), bound)
}

/// A builtin's signature, in which every other letter is a type parameter.
pub fn builtin_signature(signature: &ast::Signature) -> Signature {
    resolve_signature(signature, &mut |name| {
        builtin_type(&name.text).unwrap_or_else(|| letter(name, Bound::Any))
    })
}

fn resolve_signature(
    signature: &ast::Signature,
    named: &mut dyn FnMut(&Name) -> Type,
) -> Signature {
    let params = signature
        .params
        .iter()
        .map(|param| (param.name.text.clone(), resolve_type(&param.kind, named)));
    Signature { params: params.collect(), returns: resolve_type(&signature.returns, named) }
}

fn resolve_type(kind: &ast::Type, named: &mut dyn FnMut(&Name) -> Type) -> Type {
    if let ast::Type::Named(name) = kind {
        return named(name);
    }
    let mut part = |part: &ast::Type| resolve_type(part, named);
    match kind {
        ast::Type::Any | ast::Type::Named(_) => Type::Any,
        ast::Type::List(item) => Type::list(part(item)),
        ast::Type::Optional(inner) => Type::optional(part(inner)),
        ast::Type::Result(ok, err) => Type::result(part(ok), part(err)),
        ast::Type::Map(key, value) => Type::map(part(key), part(value)),
        ast::Type::Sum(words) => Type::Sum(words.iter().map(|word| word.text.clone()).collect()),
        ast::Type::Function(params, returns) => {
            Type::function(params.iter().map(&mut part).collect(), part(returns))
        }
    }
}
