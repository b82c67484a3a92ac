//! Equality by content: `===`, and the collections made with `#`, of which there is one per content.

use std::mem::take;

use foldhash::HashSet;

use super::key::{hash_of, is_same};
use super::object::Table;
use super::watch::Part;
use super::{Heap, Id, Object};
use crate::runtime::checkpoint;
use crate::value::{Outcome, Value};

impl Heap {
    /// The frozen twin of a List, Map or Set that nothing else holds.
    pub(super) fn freeze(&mut self, whole: &Value) -> Value {
        let frozen = |table: &mut Table| Box::new(Table { is_frozen: true, ..take(table) });
        let object = match self.find_mut(whole) {
            Some((_, Object::Map(table))) => Object::Map(frozen(table)),
            Some((_, Object::Set(table))) => Object::Set(frozen(table)),
            _ => Object::Tuple(self.take_items(whole)),
        };
        self.intern(object)
    }

    pub(super) fn intern(&mut self, object: Object) -> Value {
        let is_twin = |id: &Id| pair_parts(self.at(*id), &object, is_same);
        if let Some(&id) = self.frozen.find(content_hash(&object), is_twin) {
            return self.handle(id);
        }
        let handle = self.allocate(object);
        handle.as_object().into_iter().for_each(|id| self.list_as_frozen(id));
        handle
    }

    pub(super) fn list_as_frozen(&mut self, id: Id) {
        let hash = |id: &Id| content_hash(&self.slots[*id as usize].object);
        self.frozen.insert_unique(hash(&id), id, hash);
    }

    /// `a === b`. Collections may hold themselves.
    pub(super) fn has_same_content(&mut self, a: &Value, b: &Value) -> Outcome<bool> {
        let (mut pending, mut met) = (vec![(a.clone(), b.clone())], HashSet::default());
        while let Some((a, b)) = pending.pop() {
            checkpoint()?;
            let Some((first, second)) = a.as_object().zip(b.as_object()) else {
                if is_same(&a, &b) { continue } else { return Ok(false) }
            };
            if first == second || !met.insert((first, second)) {
                continue;
            }
            [first, second].into_iter().for_each(|id| self.note_read(id, || Part::WHOLE));
            let compare_later = |a: &Value, b: &Value| {
                pending.push((a.clone(), b.clone()));
                true
            };
            if !pair_parts(self.at(first), self.at(second), compare_later) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether two are collections of one kind with the same keys, whose parts all `agree`.
fn pair_parts(a: &Object, b: &Object, mut agree: impl FnMut(&Value, &Value) -> bool) -> bool {
    match (a, b) {
        (Object::List(a), Object::List(b)) | (Object::Tuple(a), Object::Tuple(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b))
        }
        (Object::Map(a), Object::Map(b)) | (Object::Set(a), Object::Set(b)) => {
            let (a, b) = (&a.entries, &b.entries);
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| agree(a, b)))
        }
        _ => false,
    }
}

fn content_hash(object: &Object) -> u64 {
    let mix = |hash: u64, value: &Value| {
        (hash.rotate_left(23) ^ hash_of(value)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    match object {
        Object::Tuple(items) => items.iter().fold(1, mix),
        Object::Map(table) | Object::Set(table) => {
            let entries = table.entries.iter().map(|(key, value)| mix(mix(1, &key.0), value));
            entries.fold(0, u64::wrapping_add)
        }
        _ => 0,
    }
}
