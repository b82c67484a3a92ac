//! Lists, Tuples, Maps and Sets: making, reading and changing them.

use super::display::{described, wrong_kind};
use super::key::{Entries, Key, is_same};
use super::object::{Table, weight_of};
use super::watch::Part;
use super::{Heap, Id, Object, taken};
use crate::diagnostic::{Code, counted};
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value, truncate};

impl Heap {
    pub(super) fn new_list(&mut self, items: Vec<Value>) -> Value {
        self.allocate(Object::List(items))
    }

    /// From keys and values in turn.
    pub(super) fn new_map(&mut self, parts: &mut [Value]) -> Outcome {
        let mut entries = Entries::default();
        for [key, value] in parts.as_chunks_mut().0 {
            store(&mut entries, Key::known(key.take())?, value.take());
        }
        Ok(self.allocate(Object::Map(Box::new(Table { entries, is_frozen: false }))))
    }

    pub(super) fn new_set(&mut self, members: &mut [Value]) -> Outcome {
        let members = taken(members).into_iter().map(|it| Ok((Key::known(it)?, Value::TRUE)));
        let entries = members.collect::<Outcome<_>>()?;
        Ok(self.allocate(Object::Set(Box::new(Table { entries, is_frozen: false }))))
    }

    /// What a collection has at a key. It is `None` for anything that has no keys.
    #[inline]
    pub(super) fn item(&mut self, whole: &Value, key: &Value) -> Option<Outcome> {
        let (id, item) = match self.find(whole)? {
            (id, Object::List(items) | Object::Tuple(items)) => {
                let index = match whole_number(key) {
                    Ok(index) => index,
                    Err(fault) => return Some(Err(fault)),
                };
                let position = if index < 0 { index + items.len() as i64 } else { index };
                let item = items.get(position as usize).cloned();
                if index < 0 {
                    self.note_read(id, || Part::LENGTH);
                }
                self.note_read(id, || Part::position(position as usize));
                return Some(Ok(item.into()));
            }
            (id, Object::Map(table)) => (id, table.entries.get(&Key(key.clone())).cloned()),
            (id, Object::Module(_)) => return Some(Ok(self.module_item(id, key))),
            _ => return None,
        };
        self.note_read(id, || Part::key(key));
        Some(Ok(item.into()))
    }

    #[inline]
    pub(super) fn set_item(&mut self, whole: &Value, key: &Value, value: Value) -> Outcome<()> {
        self.growth += weight_of(&value) - 1;
        match self.find_mut(whole) {
            Some((id, Object::List(items))) => {
                let (index, len) = (whole_number(key)?, items.len());
                *items.get_mut(index as usize).ok_or_else(|| out_of_range(index, len))? = value;
                self.note_write(id, || [Part::position(index as usize), Part::WHOLE]);
            }
            Some((id, Object::Map(_))) => self.set_entry(id, key, value)?,
            Some((id, Object::Module(_))) => self.set_module_item(id, key, value)?,
            _ => return Err(wrong_kind("only a List or a Map has items to assign", whole)),
        }
        Ok(())
    }

    fn set_entry(&mut self, id: Id, key: &Value, value: Value) -> Outcome<()> {
        let (Object::Map(table) | Object::Set(table)) = self.at_mut(id) else { return Ok(()) };
        if table.is_frozen {
            return Err(Fault::new(Code::R004, "what is made with `#` cannot be changed"));
        }
        let len = table.entries.len();
        check_room(len, table.entries.capacity(), size_of::<[Value; 4]>())?;
        store(&mut table.entries, Key::known(key.clone())?, value);
        if table.entries.len() == len {
            self.note_write(id, || [Part::key(key), Part::WHOLE]);
        } else {
            self.growth += 2 + weight_of(key);
            self.note_write(id, || [Part::key(key), Part::WHOLE, Part::LENGTH]);
        }
        Ok(())
    }

    pub(super) fn append(&mut self, whole: &Value, item: Value) -> Outcome {
        self.growth += weight_of(&item);
        match self.find_mut(whole) {
            Some((id, Object::List(items))) => {
                let len = items.len();
                check_room(len, items.capacity(), size_of::<Value>())?;
                items.push(item);
                self.note_write(id, || [Part::position(len), Part::WHOLE, Part::LENGTH]);
            }
            Some((id, Object::Set(_))) => self.set_entry(id, &item, Value::TRUE)?,
            _ => return Err(wrong_kind("`append` needs a List or a Set", whole)),
        }
        Ok(Value::NIL)
    }

    pub(super) fn truncate(&mut self, list: &Value, len: &Value) -> Outcome {
        let Some((id, Object::List(items))) = self.find_mut(list) else {
            return Err(wrong_kind("`truncate` needs a List", list));
        };
        let (old, new) = (items.len(), wanted_length(len, items.len())?);
        check_size(new, size_of::<Value>())?;
        items.resize(new, Value::NIL);
        self.growth += new.saturating_sub(old);
        let changed = (old.min(new)..old.max(new)).map(Part::position);
        self.note_write(id, || changed.chain([Part::WHOLE, Part::LENGTH]));
        Ok(Value::NIL)
    }

    /// The first items of a List or Tuple, which is itself if it has no more.
    pub(super) fn first_items(&mut self, list: &Value, len: &Value) -> Outcome {
        let Some((id, Object::List(items) | Object::Tuple(items))) = self.find(list) else {
            return Err(wrong_kind("`trunc` needs a List", list));
        };
        let len = wanted_length(len, items.len())?;
        let first = (len < items.len()).then(|| items[..len].to_vec());
        self.note_read(id, || Part::WHOLE);
        Ok(first.map_or_else(|| list.clone(), |first| self.new_list(first)))
    }

    /// Moves the items out of a List that nothing else holds.
    pub(super) fn take_items(&mut self, list: &Value) -> Vec<Value> {
        match self.find_mut(list) {
            Some((_, Object::List(items))) => std::mem::take(items),
            _ => Vec::new(),
        }
    }

    pub(super) fn length(&mut self, whole: &Value) -> Outcome {
        let (id, len) = match self.find(whole) {
            Some((id, Object::List(items) | Object::Tuple(items))) => (id, items.len()),
            Some((id, Object::Map(table) | Object::Set(table))) => (id, table.entries.len()),
            _ if whole.is_nil() => return Ok(Value::NIL),
            _ if whole.is_text() => {
                let fault = wrong_kind("`length` needs a collection", whole);
                return Err(fault.suggest("count its characters: `length(list(text))`"));
            }
            _ => return Err(wrong_kind("`length` needs a collection", whole)),
        };
        self.note_read(id, || Part::LENGTH);
        Ok(len.into())
    }

    /// `item in whole`
    pub(super) fn contains(&mut self, item: &Value, whole: &Value) -> Outcome<bool> {
        Ok(match self.find(whole) {
            Some((id, Object::List(items) | Object::Tuple(items))) => {
                let is_found = items.iter().any(|it| is_same(it, item));
                self.note_read(id, || Part::WHOLE);
                is_found
            }
            Some((id, Object::Map(table) | Object::Set(table))) => {
                let is_found = table.entries.contains_key(&Key(item.clone()));
                self.note_read(id, || Part::key(item));
                is_found
            }
            Some((id, Object::Module(_))) => !self.module_item(id, item).is_nil(),
            Some((id, Object::Type(_))) => self.is_in_type(item, id),
            _ => match self.range_of(whole)? {
                Some(range) => range.contains(item)?,
                None => return Err(wrong_kind("`in` needs a collection, Range or type", whole)),
            },
        })
    }

    /// A copy of the keys and values of a Map, Set or module, in order.
    pub(super) fn sorted_entries(&mut self, id: Id) -> Vec<(Value, Value)> {
        self.note_read(id, || Part::WHOLE);
        let mut entries = match self.at(id) {
            Object::Map(table) | Object::Set(table) => {
                table.entries.iter().map(|(key, value)| (key.0.clone(), value.clone())).collect()
            }
            _ => self.module_entries(id),
        };
        self.sort(&mut entries);
        entries
    }
}

/// Storing unknown deletes the key.
fn store(entries: &mut Entries, key: Key, value: Value) {
    match value.is_nil() {
        true => entries.swap_remove(&key),
        false => entries.insert(key, value),
    };
}

/// Refuses one more item if the room that it would take is past a limit.
#[inline(always)]
fn check_room(len: usize, capacity: usize, item_bytes: usize) -> Outcome<()> {
    if len == capacity { check_size(len + 1, item_bytes) } else { Ok(()) }
}

#[inline(always)]
fn whole_number(value: &Value) -> Outcome<i64> {
    let whole = truncate(value.as_float());
    if whole as f64 == value.as_float() { Ok(whole) } else { large_whole_number(value) }
}

#[cold]
fn large_whole_number(value: &Value) -> Outcome<i64> {
    let whole = value.as_number().filter(|number| number.fract() == 0.0);
    whole.map(|whole| whole as i64).ok_or_else(|| {
        let message = format!("an index or length is a whole number, not {}", described(value));
        Fault::new(Code::R006, message)
    })
}

/// A negative length counts from the end.
fn wanted_length(wanted: &Value, len: usize) -> Outcome<usize> {
    let wanted = whole_number(wanted)?;
    Ok(if wanted < 0 { (wanted + len as i64).max(0) } else { wanted } as usize)
}

#[cold]
fn out_of_range(index: i64, len: usize) -> Fault {
    let message = format!("cannot assign item {index} of a List of {}", counted(len, "item"));
    Fault::new(Code::R006, message).suggest("count from 0; `append` adds an item")
}
