//! What each file's names stand for: its functions, variants and types, with their written types.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::imports::{Import, Loaded};
use super::type_names::TypeScope;
use super::{Declared, Reporter, Signature, Type};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::host::tools::Tool;
use crate::syntax::ast::{ItemKind, Name, tagged};

#[derive(Default)]
pub struct Declarations {
    /// One for each file.
    pub namespaces: Vec<Namespace>,
    /// Functions and declared tools.
    pub functions: Vec<Function>,
    pub offered: Vec<Offered>,
    pub records: Vec<Record>,
    pub variants: Vec<Variant>,
    pub unions: Vec<Union>,
    pub(super) aliases: Vec<(Place, AliasState)>,
}

#[derive(Default)]
pub struct Namespace {
    pub values: HashMap<String, ValueName>,
    pub types: HashMap<String, TypeName>,
}

/// Functions and types may share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
}

/// The positions of a file and of an item in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub unit: usize,
    pub item: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ValueName {
    Function(usize),
    Offered(usize),
    Variant(usize),
}

#[derive(Clone, PartialEq)]
pub enum TypeName {
    Record(Declared),
    Union(Declared),
    Alias(usize),
}

pub struct Function {
    pub place: Place,
    pub is_tool: bool,
    pub signature: Signature,
}

/// A tool of the host's, which every file can call unless it gives the name another meaning.
pub struct Offered {
    /// Its position among the host's.
    pub tool: usize,
    pub signature: Signature,
    required: usize,
}

pub struct Record {
    pub place: Place,
    pub name: String,
    pub fields: Vec<(String, Type)>,
    pub slots: HashMap<String, usize>,
}

pub struct Union {
    pub place: Place,
    /// Positions in [`Declarations::variants`].
    pub variants: std::ops::Range<usize>,
    /// An optional, if it has the variant `nil`.
    pub kind: Type,
}

pub struct Variant {
    pub name: String,
    union: usize,
    /// No parameter, or one for the payload.
    pub signature: Signature,
}

pub(super) enum AliasState {
    Unread,
    Reading,
    Read(Type),
}

impl Declarations {
    pub(super) fn collect<'a>(
        loaded: &'a Loaded,
        tools: &[Tool],
        reporter: &mut Reporter<'a>,
    ) -> Self {
        let mut all = Declarations::default();
        for (unit, module) in loaded.modules.iter().enumerate() {
            reporter.enter(module, None);
            let mut namespace = all.imported_names(&loaded.imports[unit], reporter);
            for (item, it) in module.items.iter().enumerate() {
                all.name(&it.kind, Place { unit, item }, &mut namespace, reporter);
            }
            all.namespaces.push(namespace);
        }
        all.offer(tools);
        let mut filled = Filled::default();
        for (unit, module) in loaded.modules.iter().enumerate() {
            reporter.enter(module, None);
            for item in &module.items {
                all.fill(&item.kind, TypeScope::of(&loaded.modules, unit), &mut filled, reporter);
            }
        }
        all
    }

    pub fn signature_of(&self, value: ValueName) -> &Signature {
        match value {
            ValueName::Function(index) => &self.functions[index].signature,
            ValueName::Offered(index) => &self.offered[index].signature,
            ValueName::Variant(index) => &self.variants[index].signature,
        }
    }

    /// How many arguments a call must have, if this is a tool. A declared one can do without the
    /// optionals at its end.
    pub fn required_by_tool(&self, value: ValueName) -> Option<usize> {
        match value {
            ValueName::Offered(index) => Some(self.offered[index].required),
            ValueName::Function(index) if self.functions[index].is_tool => {
                let mut params = self.functions[index].signature.params.iter();
                let last = params.rposition(|(_, kind)| !matches!(kind, Type::Optional(_)));
                Some(last.map_or(0, |last| last + 1))
            }
            ValueName::Function(_) | ValueName::Variant(_) => None,
        }
    }

    pub fn variant(&self, unit: usize, name: &str) -> Option<&Variant> {
        match self.namespaces[unit].values.get(name)? {
            ValueName::Variant(index) => Some(&self.variants[*index]),
            ValueName::Function(_) | ValueName::Offered(_) => None,
        }
    }

    pub fn record(&self, unit: usize, name: &str) -> Option<&Declared> {
        match self.namespaces[unit].types.get(name)? {
            TypeName::Record(record) => Some(record),
            TypeName::Union(_) | TypeName::Alias(_) => None,
        }
    }

    /// The item that a name in this file means. A variant means its union.
    pub fn place_of(&self, unit: usize, space: Space, name: &str) -> Option<Place> {
        let namespace = self.namespaces.get(unit)?;
        Some(match space {
            Space::Value => match *namespace.values.get(name)? {
                ValueName::Function(index) => self.functions[index].place,
                ValueName::Variant(index) => self.unions[self.variants[index].union].place,
                ValueName::Offered(_) => return None,
            },
            Space::Type => match namespace.types.get(name)? {
                TypeName::Record(record) => self.records[record.index].place,
                TypeName::Union(union) => self.unions[union.index].place,
                TypeName::Alias(index) => self.aliases[*index].0,
            },
        })
    }

    fn imported_names(&self, imports: &[Import], reporter: &mut Reporter) -> Namespace {
        let mut namespace = Namespace::default();
        for Import { unit, name, local_name, span } in imports {
            let from = &self.namespaces[*unit];
            if let Some(&value) = from.values.get(name) {
                define(&mut namespace.values, (local_name, *span), value, Code::T002, reporter);
            }
            if let Some(kind) = from.types.get(name).cloned() {
                define(&mut namespace.types, (local_name, *span), kind, Code::T001, reporter);
            }
        }
        namespace
    }

    fn offer(&mut self, tools: &[Tool]) {
        for (tool, Tool { name, signature, .. }) in tools.iter().enumerate() {
            let Some(signature) = signature else { continue };
            for namespace in &mut self.namespaces {
                namespace
                    .values
                    .entry(name.clone())
                    .or_insert(ValueName::Offered(self.offered.len()));
            }
            let required = signature.params.iter().filter(|param| param.is_required).count();
            self.offered.push(Offered { tool, signature: signature.into(), required });
        }
    }

    /// Gives an item its name and its place in the tables, with its types still to be filled in.
    fn name(
        &mut self,
        item: &ItemKind,
        place: Place,
        namespace: &mut Namespace,
        reporter: &mut Reporter,
    ) {
        let declared = |index, name: &Name| Declared { index, name: name.text.as_str().into() };
        let mut define_value = |name: &Name, value| {
            define(&mut namespace.values, (&name.text, name.span), value, Code::T002, reporter);
        };
        let (name, kind) = match item {
            ItemKind::Function { name, .. } | ItemKind::Tool { name, .. } => {
                define_value(name, ValueName::Function(self.functions.len()));
                let is_tool = matches!(item, ItemKind::Tool { .. });
                return self.functions.push(Function {
                    place,
                    is_tool,
                    signature: Signature::default(),
                });
            }
            ItemKind::Record { name, .. } => {
                let (fields, slots) = Default::default();
                self.records.push(Record { place, name: name.text.clone(), fields, slots });
                (name, TypeName::Record(declared(self.records.len() - 1, name)))
            }
            ItemKind::Union { name, variants, .. } => {
                let (union, first) = (declared(self.unions.len(), name), self.variants.len());
                let (count, mut kind) = (tagged(variants).count(), Type::Union(union.clone()));
                if count < variants.len() {
                    kind = Type::optional(kind);
                }
                self.unions.push(Union {
                    place,
                    variants: first..first + count,
                    kind: kind.clone(),
                });
                for (variant, _) in tagged(variants) {
                    define_value(variant, ValueName::Variant(self.variants.len()));
                    let signature = Signature { params: Vec::new(), returns: kind.clone() };
                    self.variants.push(Variant {
                        name: variant.text.clone(),
                        union: union.index,
                        signature,
                    });
                }
                (name, TypeName::Union(union))
            }
            ItemKind::Alias { name, .. } if Type::builtin(&name.text).is_some() => {
                let message = format!("`{}` is a builtin type", name.text);
                let error = Diagnostic::error(Code::T031, name.span, message);
                return reporter.report(error.suggest("choose another name for the alias"));
            }
            ItemKind::Alias { name, .. } => {
                self.aliases.push((place, AliasState::Unread));
                (name, TypeName::Alias(self.aliases.len() - 1))
            }
            ItemKind::Pragma | ItemKind::Use { .. } | ItemKind::Statement(_) => return,
        };
        define(&mut namespace.types, (&name.text, name.span), kind, Code::T001, reporter);
    }

    fn fill(
        &mut self,
        item: &ItemKind,
        mut scope: TypeScope,
        filled: &mut Filled,
        reporter: &mut Reporter,
    ) {
        match item {
            ItemKind::Function { signature, .. } | ItemKind::Tool { signature, .. } => {
                let mut generics = &[][..];
                if let ItemKind::Function { generics: own, body, .. } = item {
                    // A body that could not be read may have run into the return type.
                    scope.is_incomplete |= body.is_none();
                    generics = own;
                }
                self.functions[filled.functions].signature =
                    self.signature(signature, TypeScope { generics, ..scope }, reporter);
                filled.functions += 1;
            }
            ItemKind::Record { fields, .. } => {
                for field in fields {
                    let kind = self.written_type(&field.kind, scope, reporter);
                    let Record { fields, slots, .. } = &mut self.records[filled.records];
                    if let Entry::Vacant(slot) = slots.entry(field.name.text.clone()) {
                        slot.insert(fields.len());
                        fields.push((field.name.text.clone(), kind));
                    }
                }
                filled.records += 1;
            }
            ItemKind::Union { generics, variants, .. } => {
                let scope = TypeScope { generics, in_union: true, ..scope };
                for (_, payload) in tagged(variants) {
                    let payload = payload.as_ref().map(|it| self.written_type(it, scope, reporter));
                    let params = &mut self.variants[filled.variants].signature.params;
                    params.extend(payload.map(|kind| ("value".to_owned(), kind)));
                    filled.variants += 1;
                }
            }
            ItemKind::Alias { name, .. } => drop(self.named_type(name, scope, reporter)),
            ItemKind::Pragma | ItemKind::Use { .. } | ItemKind::Statement(_) => {}
        }
    }
}

/// How many of each have their types.
#[derive(Default)]
struct Filled {
    functions: usize,
    records: usize,
    variants: usize,
}

fn define<T: PartialEq>(
    names: &mut HashMap<String, T>,
    (name, span): (&str, Span),
    meaning: T,
    code: Code,
    reporter: &mut Reporter,
) {
    match names.entry(name.to_owned()) {
        Entry::Vacant(free) => drop(free.insert(meaning)),
        // The same declaration may arrive through two imports.
        Entry::Occupied(taken) if *taken.get() == meaning => {}
        Entry::Occupied(_) => {
            let message = format!("`{}` is declared twice", reporter.name(name));
            let error = Diagnostic::error(code, span, message);
            reporter.advise(error, Some("rename one of them".to_owned()));
        }
    }
}
