//! The heap as one of ilo's own values, for a checkpoint, and back.
//!
//! Files hold this, so a kind's name and the order of its parts never change. Garbage is kept and
//! slots keep their numbers, so that a resumed run goes on exactly as the first would have.

use super::calls::{Curried, Function};
use super::fields::Instance;
use super::iterate::{Cursor, Range, Source};
use super::key::{Entries, Key};
use super::modules::{Module, Variable};
use super::object::Table;
use super::types::{Field, Mode, Type};
use super::watch::{Part, Watch};
use super::{Heap, Id, Object, Slot};
use crate::value::Value;

macro_rules! list {
    ($($part:expr),* $(,)?) => { Value::from(vec![$(Value::from($part)),*]) };
}

impl Heap {
    /// There is none if the program has no objects.
    pub fn saved(&self) -> Option<Value> {
        let slots = self.slots.iter().flat_map(|slot| [slot.handle.clone(), slot.object.saved()]);
        let variables = self.variables.iter().map(|it| list![it.id as usize, it.built_in.clone()]);
        let tracking = self
            .tracking
            .iter()
            .map(|reads| saved_places(reads.iter().map(|((_, part), owner)| (owner, *part))));
        (!self.slots.is_empty()).then(|| {
            list![
                Value::from_iter(slots),
                self.constants.clone(),
                Value::from_iter(variables),
                self.modules.clone(),
                Value::from_iter(tracking),
                self.growth,
                self.allowance,
                self.watches_made,
            ]
        })
    }

    pub fn restored(saved: &Value) -> Option<Heap> {
        let [slots, constants, variables, modules, tracking, growth, allowance, watches_made] =
            parts(saved)?;
        let slot = |(id, [handle, object]): (Id, &[Value; 2])| {
            let object = Object::restored(object).filter(|_| handle.as_object() == Some(id))?;
            handle.name_object(object.noun());
            Some(Slot { handle: handle.clone(), object, watchers: None })
        };
        let variable = |saved| {
            let [id, built_in] = parts(saved)?;
            Some(Variable { id: natural(id)?, built_in: built_in.clone() })
        };
        let reads = |saved| {
            let read = |(owner, part): (Value, Part)| Some(((owner.as_object()?, part), owner));
            places(saved)?.into_iter().map(read).collect()
        };
        let mut heap = Heap {
            slots: (0..).zip(slots.as_list()?.as_chunks().0).map(slot).collect::<Option<_>>()?,
            constants: values(constants)?,
            variables: each(variables, variable)?,
            modules: values(modules)?,
            tracking: each(tracking, reads)?,
            growth: natural(growth)?,
            allowance: natural(allowance)?,
            watches_made: natural(watches_made)?,
            ..Heap::default()
        };
        (0..heap.slots.len() as Id).rev().for_each(|id| heap.list_again(id));
        Some(heap)
    }

    /// Puts an object in the lists that are not saved, since they follow from the objects.
    fn list_again(&mut self, id: Id) {
        match self.at_mut(id) {
            Object::Free => self.free.push(id),
            Object::Tuple(_) => self.list_as_frozen(id),
            Object::Map(table) | Object::Set(table) if table.is_frozen => self.list_as_frozen(id),
            Object::Watch(watch) => {
                let places = std::mem::take(&mut watch.places);
                self.subscribe(id, places);
            }
            _ => {}
        }
    }
}

impl Object {
    fn saved(&self) -> Value {
        match self {
            Object::Free => Value::NIL,
            Object::List(items) => list!["list", items.clone()],
            Object::Tuple(items) => list!["tuple", items.clone()],
            Object::Map(it) => list!["map", saved_entries(&it.entries), it.is_frozen],
            Object::Set(it) => list!["set", saved_entries(&it.entries), it.is_frozen],
            Object::Module(it) => {
                list!["module", it.uuid.clone(), it.version.clone(), saved_entries(&it.variables)]
            }
            Object::Variable(value) => list!["var", value.clone()],
            Object::Instance(it) => list!["object", it.of.clone(), it.fields.clone()],
            Object::Type(it) => {
                let field = |(name, it): (&Key, &Field)| {
                    list![name.0.clone(), it.mode.name(), it.default.clone()]
                };
                let fields = Value::from_iter(it.fields.iter().map(field));
                let layout = Value::from_iter(it.layout.iter().map(|name| name.0.clone()));
                list!["type", it.about.to_vec(), it.supertypes.clone(), fields, layout]
            }
            Object::Function(it) => {
                list![
                    "def",
                    it.code.clone(),
                    it.signature as usize,
                    it.arity as usize,
                    it.captures.to_vec()
                ]
            }
            Object::Curried(it) => {
                list!["curry", it.callee.clone(), it.positional.clone(), it.keywords.clone()]
            }
            Object::Iterator(it) => list!["iter", it.source.saved(), it.position, it.gives_pairs],
            Object::Watch(it) => list![
                "watch",
                it.function.clone(),
                it.last.clone(),
                it.age,
                list![it.is_cache, it.is_stale, it.is_running],
                saved_places(it.places.iter().map(|(owner, part)| (owner, *part))),
                Value::from_iter(it.sleepers.iter().copied()),
            ],
        }
    }

    fn restored(saved: &Value) -> Option<Object> {
        let Some([kind, rest @ ..]) = saved.as_list() else { return Some(Object::Free) };
        let table = |saved, is_frozen: &Value| {
            Some(Box::new(Table { entries: entries(saved)?, is_frozen: is_frozen.as_bool()? }))
        };
        Some(match (kind.as_text()?, rest) {
            ("list", [items]) => Object::List(values(items)?),
            ("tuple", [items]) => Object::Tuple(values(items)?),
            ("map", [saved, is_frozen]) => Object::Map(table(saved, is_frozen)?),
            ("set", [saved, is_frozen]) => Object::Set(table(saved, is_frozen)?),
            ("module", [uuid, version, variables]) => Object::Module(Box::new(Module {
                uuid: uuid.clone(),
                version: version.clone(),
                variables: entries(variables)?,
            })),
            ("var", [value]) => Object::Variable(value.clone()),
            ("object", [of, fields]) => {
                Object::Instance(Instance { of: of.clone(), fields: values(fields)? })
            }
            ("type", [about, supertypes, fields, layout]) => Object::Type(Box::new(Type {
                about: parts(about)?.clone(),
                supertypes: values(supertypes)?,
                fields: each(fields, field)?,
                layout: each(layout, |name| Some(Key(name.clone())))?,
                ..Type::default()
            })),
            ("def", [code, signature, arity, captures]) => Object::Function(Function {
                code: code.clone(),
                signature: natural(signature)?,
                arity: natural(arity)?,
                captures: values(captures)?.into(),
            }),
            ("curry", [callee, positional, keywords]) => Object::Curried(Box::new(Curried {
                callee: callee.clone(),
                positional: values(positional)?,
                keywords: values(keywords)?,
            })),
            ("iter", [source, position, gives_pairs]) => Object::Iterator(Box::new(Cursor {
                source: Source::restored(source)?,
                position: natural(position)?,
                gives_pairs: gives_pairs.as_bool()?,
            })),
            ("watch", [function, last, age, flags, read, sleepers]) => {
                let [is_cache, is_stale, is_running] =
                    parts(flags)?.each_ref().map(Value::is_truthy);
                Object::Watch(Box::new(Watch {
                    function: function.clone(),
                    last: last.clone(),
                    age: natural(age)?,
                    is_cache,
                    is_stale,
                    is_running,
                    places: places(read)?,
                    sleepers: each(sleepers, natural)?,
                }))
            }
            _ => return None,
        })
    }
}

impl Source {
    fn saved(&self) -> Value {
        match self {
            Source::Watch(watch) => list![watch.clone()],
            Source::Items { keys, values } => list![keys.clone(), values.clone()],
            Source::Range(it) => list![it.start.clone(), it.stop.clone(), it.step.clone()],
        }
    }

    fn restored(saved: &Value) -> Option<Source> {
        Some(match saved.as_list()? {
            [watch] => Source::Watch(watch.clone()),
            [keys, items] => Source::Items { keys: values(keys)?, values: values(items)? },
            [start, stop, step] => Source::Range(Range {
                start: start.clone(),
                stop: stop.clone(),
                step: step.clone(),
            }),
            _ => return None,
        })
    }
}

fn saved_entries(entries: &Entries) -> Value {
    entries.iter().flat_map(|(key, value)| [key.0.clone(), value.clone()]).collect()
}

fn entries(saved: &Value) -> Option<Entries> {
    let pairs = saved.as_list()?.as_chunks().0.iter();
    Some(pairs.map(|[key, value]| (Key(key.clone()), value.clone())).collect())
}

fn saved_places<'a>(places: impl Iterator<Item = (&'a Value, Part)>) -> Value {
    places.flat_map(|(owner, part)| [owner.clone(), (part.0 as i64).into()]).collect()
}

fn places(saved: &Value) -> Option<Vec<(Value, Part)>> {
    let pairs = saved.as_list()?.as_chunks().0.iter();
    pairs.map(|[owner, part]| Some((owner.clone(), Part(part.as_i64()? as u64)))).collect()
}

fn field(saved: &Value) -> Option<(Key, Field)> {
    let [name, mode, default] = parts(saved)?;
    Some((
        Key(name.clone()),
        Field { mode: Mode::named(mode.as_text()?)?, default: default.clone() },
    ))
}

fn parts<const N: usize>(saved: &Value) -> Option<&[Value; N]> {
    saved.as_list()?.try_into().ok()
}

fn values(saved: &Value) -> Option<Vec<Value>> {
    saved.as_list().map(<[Value]>::to_vec)
}

fn each<'a, T, C: FromIterator<T>>(
    saved: &'a Value,
    read: impl Fn(&'a Value) -> Option<T>,
) -> Option<C> {
    saved.as_list()?.iter().map(read).collect()
}

fn natural<T: TryFrom<u64>>(saved: &Value) -> Option<T> {
    saved.as_natural()?.try_into().ok()
}
