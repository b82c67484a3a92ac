//! Types: declaring and reopening them, and what a field's name means in one.

use indexmap::IndexSet;

use super::display::{described, wrong_kind};
use super::key::{Entries, Key};
use super::watch::Part;
use super::{Heap, Id, Object};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

#[derive(Default)]
pub struct Type {
    /// Its name, summary and details.
    pub about: [Value; 3],
    pub supertypes: Vec<Value>,
    /// Those that it declares itself.
    pub fields: Entries<Field>,
    /// Where its instances keep each field. It only grows, so an edit leaves them as they are.
    pub layout: IndexSet<Key, foldhash::fast::RandomState>,
    /// What each numbered name has been found to mean, as of an edition.
    pub cache: Vec<Option<Access>>,
    pub edition: u64,
}

pub struct Field {
    pub mode: Mode,
    pub default: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Val,
    Var,
    One,
    Dyn,
}

impl Mode {
    pub fn named(name: &str) -> Option<Mode> {
        Some(match name {
            "val" => Mode::Val,
            "var" | "weak" => Mode::Var,
            "one" => Mode::One,
            "dyn" => Mode::Dyn,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Mode::Val => "val",
            Mode::Var => "var",
            Mode::One => "one",
            Mode::Dyn => "dyn",
        }
    }
}

/// How the instances of one type keep one field.
#[derive(Clone, Copy)]
pub struct Access {
    pub mode: Mode,
    pub slot: u32,
    /// The nearest type that gives it a default, and its position among that type's fields.
    default: Option<(Id, u32)>,
}

impl Heap {
    #[inline(always)]
    pub(super) fn type_at(&self, id: Id) -> &Type {
        let Object::Type(found) = self.at(id) else {
            unreachable!("{id} was checked to be a type")
        };
        found
    }

    fn type_at_mut(&mut self, id: Id) -> &mut Type {
        let Object::Type(found) = self.at_mut(id) else {
            unreachable!("it was checked to be a type")
        };
        found
    }

    fn as_type(&self, value: &Value) -> Option<Id> {
        self.find(value).filter(|(_, object)| matches!(object, Object::Type(_))).map(|(id, _)| id)
    }

    /// Reopens `existing` if it is a type, and otherwise makes one.
    pub(super) fn declare_type(
        &mut self,
        existing: &Value,
        about: [Value; 3],
        supertypes: Vec<Value>,
    ) -> Outcome {
        let reopened = self.as_type(existing);
        for supertype in &supertypes {
            let id = self.as_type(supertype);
            let id = id.ok_or_else(|| wrong_kind("a supertype must be a type", supertype))?;
            if reopened.is_some_and(|it| self.lineage(id).contains(&it)) {
                let message = format!("`{}` cannot be a subtype of itself", about[0]);
                return Err(Fault::new(Code::R004, message));
            }
        }
        let Some(id) = reopened else {
            let made = Type { about, supertypes, ..Type::default() };
            return Ok(self.allocate(Object::Type(Box::new(made))));
        };
        if !about[1].is_nil() {
            self.type_at_mut(id).about = about;
        }
        if !supertypes.is_empty() {
            self.type_at_mut(id).supertypes = supertypes;
            self.note_edit(Part::WHOLE);
        }
        Ok(existing.clone())
    }

    pub(super) fn declare_field(&mut self, [of, mode, name, default]: [Value; 4]) -> Outcome {
        let id = self.as_type(&of).ok_or_else(|| wrong_kind("only a type has fields", &of))?;
        let Some(mode) = mode.as_text().and_then(Mode::named) else {
            let message = format!("{} is not a field's mode", described(&mode));
            return Err(
                Fault::argument(message).suggest("use 'val', 'var', 'one', 'weak' or 'dyn'")
            );
        };
        if !name.is_text() {
            return Err(wrong_kind("a field's name is text", &name));
        }
        self.note_edit(Part::key(&name));
        self.type_at_mut(id).fields.insert(Key(name), Field { mode, default });
        Ok(Value::NIL)
    }

    /// An edit of a type reaches all its subtypes, so watches take it as a write to the root of all.
    fn note_edit(&mut self, part: Part) {
        self.edition += 1;
        if let Some(root) = self.built_in("Object").as_object() {
            self.note_write(root, || [part]);
        }
    }

    /// Makes the watch under way depend on how types declare a name, and on their supertypes.
    #[inline]
    pub(super) fn note_read_of_types(&mut self, name: Option<usize>) {
        if !self.tracking.is_empty()
            && let Some(root) = self.built_in("Object").as_object()
        {
            let part = name.map(|name| Part::key(&self.constants[name]));
            part.into_iter().chain([Part::WHOLE]).for_each(|part| self.note_read(root, || part));
        }
    }

    /// A type and all above it, the nearest first.
    pub(super) fn lineage(&self, id: Id) -> IndexSet<Id> {
        self.above([id])
    }

    fn above(&self, types: impl IntoIterator<Item = Id>) -> IndexSet<Id> {
        let (mut found, mut next) = (IndexSet::from_iter(types), 0);
        while let Some(&id) = found.get_index(next) {
            found.extend(self.supertypes(id));
            next += 1;
        }
        found.extend(self.built_in("Object").as_object());
        found
    }

    fn supertypes(&self, id: Id) -> impl Iterator<Item = Id> {
        self.type_at(id).supertypes.iter().filter_map(Value::as_object)
    }

    /// Whether the value is an instance or a subtype of the type.
    pub(super) fn is_in_type(&mut self, value: &Value, of: Id) -> bool {
        self.note_read_of_types(None);
        let candidates = self.as_type(value).into_iter().chain(self.type_of(value).as_object());
        value.as_object().is_some() && self.above(candidates).contains(&of)
    }

    pub(super) fn type_of(&self, value: &Value) -> Value {
        self.built_in(match self.find(value).map(|(_, object)| object) {
            Some(Object::Instance(instance)) => return instance.of.clone(),
            Some(Object::List(_)) => "List",
            Some(Object::Tuple(_)) => "Tuple",
            Some(Object::Map(_) | Object::Module(_)) => "Map",
            Some(Object::Set(_)) => "Set",
            Some(Object::Type(_)) => "Type",
            Some(Object::Function(_) | Object::Curried(_)) => "Function",
            Some(_) => "Iterator",
            None => return Value::NIL,
        })
    }

    /// What a numbered name means in a type, if that has such a field.
    #[inline(always)]
    pub(super) fn access(&mut self, of: Id, name: usize) -> Outcome<Option<Access>> {
        match self.cached_access(of, name) {
            Some(found) => Ok(Some(*found)),
            None => self.cache_access(of, name),
        }
    }

    #[inline(always)]
    pub(super) fn cached_access(&self, of: Id, name: usize) -> Option<&Access> {
        let known = self.type_at(of);
        known.cache.get(name)?.as_ref().filter(|_| known.edition == self.edition)
    }

    #[cold]
    fn cache_access(&mut self, of: Id, name: usize) -> Outcome<Option<Access>> {
        let (access, edition) = (self.resolve(of, self.constants[name].clone())?, self.edition);
        let known = self.type_at_mut(of);
        if std::mem::replace(&mut known.edition, edition) != edition {
            known.cache.clear();
        }
        known.cache.resize(known.cache.len().max(name + 1), None);
        known.cache[name] = access;
        Ok(access)
    }

    /// A declaration overrides those above it, and one must override all others.
    pub(super) fn resolve(&mut self, of: Id, name: Value) -> Outcome<Option<Access>> {
        let (name, lineage) = (Key(name), self.lineage(of));
        let declared = |&id: &Id| Some((id, self.type_at(id).fields.get_full(&name)?));
        let mut declarers: Vec<_> = lineage.iter().filter_map(declared).collect();
        let overridden = self.above(declarers.iter().flat_map(|(id, _)| self.supertypes(*id)));
        declarers.sort_by_key(|(id, _)| overridden.contains(id));
        let mode = match declarers[..] {
            [] => return Ok(None),
            [(a, _), (b, _), ..] if !overridden.contains(&b) => {
                let [a, b] = [a, b].map(|id| &self.type_at(id).about[0]);
                let message = format!("`{a}` and `{b}` both declare the field `{}`", name.0);
                let advice = "rename one, or declare it in a supertype of both";
                return Err(Fault::new(Code::R005, message).suggest(advice));
            }
            [(_, (_, _, field)), ..] => field.mode,
        };
        let default = declarers.iter().find(|(_, (_, _, field))| !field.default.is_nil());
        let default = default.map(|&(id, (position, ..))| (id, position as u32));
        // What a `dyn` field has cached is kept apart from what it held in another mode.
        let stored = if mode == Mode::Dyn { Key(format!("<{}>", name.0).into()) } else { name };
        let slot = self.type_at_mut(of).layout.insert_full(stored).0 as u32;
        Ok(Some(Access { mode, slot, default }))
    }

    pub(super) fn default_of(&self, access: Access) -> Value {
        let field = |(id, position)| &self.type_at(id).fields[position as usize];
        access.default.map(|place| field(place).default.clone()).into()
    }

    /// The names of a type's fields, with those that it inherits.
    pub(super) fn field_names(&self, of: Id) -> Vec<Value> {
        let names = self.lineage(of).into_iter().flat_map(|id| self.type_at(id).fields.keys());
        names.collect::<IndexSet<_>>().into_iter().map(|name| name.0.clone()).collect()
    }
}
