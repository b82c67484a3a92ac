//! The keys of Maps and members of Sets: when two are the same, and their order.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use indexmap::IndexMap;

use super::{Heap, Object};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::runtime::stack::descend;
use crate::value::{Outcome, Value, View};

/// Objects are the same by identity, and all else by content.
#[derive(Clone)]
pub struct Key(pub Value);

pub type Entries<T = Value> = IndexMap<Key, T, foldhash::fast::RandomState>;

impl Key {
    /// A key that is to be stored.
    pub fn known(value: Value) -> Outcome<Key> {
        if value.is_nil() {
            let fault = Fault::new(Code::R006, "unknown cannot be a key or a member of a Set");
            return Err(fault.suggest("give it a default: `key \\ ''`"));
        }
        Ok(Key(value))
    }
}

#[inline]
pub fn is_same(a: &Value, b: &Value) -> bool {
    a.is(b) || (a.as_object().is_none() && a == b)
}

#[inline]
pub fn hash_of(value: &Value) -> u64 {
    match value.as_object() {
        Some(id) => Value::from(id as usize).content_hash(),
        None => value.content_hash(),
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Key) -> bool {
        is_same(&self.0, &other.0)
    }
}

impl Eq for Key {}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(hash_of(&self.0));
    }
}

impl Heap {
    pub(super) fn sort(&self, entries: &mut [(Value, Value)]) {
        entries.sort_by(|(a, _), (b, _)| self.key_order(a, b));
    }

    /// Numbers, text, Booleans, Tuples by their items, and then the other objects.
    fn key_order(&self, a: &Value, b: &Value) -> Ordering {
        let rank = |value: &Value| match (self.find(value), value.view()) {
            (Some((_, Object::Tuple(_))), _) => 3,
            (Some(_), _) => 4,
            (_, View::Number(_)) => 0,
            (_, View::Text(_)) => 1,
            (_, View::Bool(_)) => 2,
            _ => 5,
        };
        match (self.find(a), self.find(b)) {
            (Some((_, Object::Tuple(a))), Some((_, Object::Tuple(b)))) => {
                match a.iter().zip(b).find(|(a, b)| !is_same(a, b)) {
                    Some((a, b)) => descend(|| self.key_order(a, b)),
                    None => a.len().cmp(&b.len()),
                }
            }
            _ => (a.order(b))
                .unwrap_or_else(|| (rank(a), a.as_object()).cmp(&(rank(b), b.as_object()))),
        }
    }
}
