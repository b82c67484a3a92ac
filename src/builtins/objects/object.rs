//! The kinds of object, and what each holds.

use super::calls::{Curried, Function};
use super::fields::Instance;
use super::iterate::Cursor;
use super::key::Entries;
use super::modules::Module;
use super::types::Type;
use super::watch::Watch;
use crate::value::Value;

/// What a slot and its handle count for, in words.
const SLOT_WEIGHT: usize = 8;

pub enum Object {
    Free,
    List(Vec<Value>),
    Tuple(Vec<Value>),
    Map(Box<Table>),
    /// Its members are the keys.
    Set(Box<Table>),
    Module(Box<Module>),
    /// One of a module's, which no program holds as a value. It is unset until it is assigned.
    Variable(Value),
    Instance(Instance),
    Type(Box<Type>),
    Function(Function),
    Curried(Box<Curried>),
    Iterator(Box<Cursor>),
    Watch(Box<Watch>),
}

#[derive(Default)]
pub struct Table {
    pub entries: Entries,
    pub is_frozen: bool,
}

impl Object {
    /// Its kind, as a message names it.
    pub fn noun(&self) -> &'static str {
        match self {
            Object::List(_) => "a List",
            Object::Tuple(_) => "a Tuple",
            Object::Map(_) => "a Map",
            Object::Set(_) => "a Set",
            Object::Module(_) => "a module",
            Object::Type(_) => "a type",
            Object::Function(_) | Object::Curried(_) => "a function",
            Object::Iterator(_) => "an iterator",
            _ => "an object",
        }
    }

    /// Visits each value that it holds a count of, once for each count.
    #[inline]
    pub fn for_each_value(&self, mut visit: impl FnMut(&Value)) {
        let mut entries = |entries: &Entries| {
            entries.iter().flat_map(|(key, value)| [&key.0, value]).for_each(&mut visit)
        };
        match self {
            Object::Free => {}
            Object::List(items) | Object::Tuple(items) => items.iter().for_each(visit),
            Object::Map(table) | Object::Set(table) => entries(&table.entries),
            Object::Module(module) => entries(&module.variables),
            Object::Variable(value) => visit(value),
            Object::Instance(it) => it.fields.iter().chain([&it.of]).for_each(visit),
            Object::Type(it) => {
                let defaults = it.fields.values().map(|field| &field.default);
                it.supertypes.iter().chain(defaults).for_each(visit)
            }
            Object::Function(function) => function.captures.iter().for_each(visit),
            Object::Curried(it) => {
                it.positional.iter().chain(&it.keywords).chain([&it.callee]).for_each(visit)
            }
            Object::Iterator(cursor) => cursor.values().for_each(visit),
            Object::Watch(watch) => {
                let owners = watch.places.iter().map(|(owner, _)| owner);
                owners.chain([&watch.function, &watch.last]).for_each(visit)
            }
        }
    }

    /// About how many words it keeps alive, apart from other objects.
    #[inline]
    pub fn weight(&self) -> usize {
        let mut weight = SLOT_WEIGHT;
        self.for_each_value(|value| weight += weight_of(value));
        weight
    }
}

#[inline(always)]
pub fn weight_of(value: &Value) -> usize {
    1 + value.as_text().map_or(0, |text| text.len() / size_of::<Value>())
}
