//! Maps: hash tables that are sorted only when someone walks them.

use hashbrown::HashTable;

use super::{Fault, MAP, Outcome, Value, View, checkpoint};
use crate::runtime::stack::descend;

/// Keys are bools, numbers, text and lists of those: see [`Value::into_key`].
#[derive(Clone, Default)]
pub struct Map {
    table: HashTable<(Value, Value)>,
}

#[allow(clippy::len_without_is_empty, reason = "nothing asks")]
impl Map {
    #[inline]
    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.table.find(key.content_hash(), |(known, _)| known == key).map(|(_, value)| value)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        self.table.find_mut(key.content_hash(), |(known, _)| known == key).map(|(_, value)| value)
    }

    /// The value at `key`, added as nil if it is absent.
    #[inline]
    pub fn entry(&mut self, key: &Value) -> &mut Value {
        let is_key = |(known, _): &(Value, Value)| known == key;
        let entry = self.table.entry(key.content_hash(), is_key, |(known, _)| known.content_hash());
        &mut entry.or_insert_with(|| (key.clone(), Value::NIL)).into_mut().1
    }

    #[inline]
    pub fn insert(&mut self, key: Value, value: Value) {
        *self.entry(&key) = value;
    }

    pub fn remove(&mut self, key: &Value) {
        if let Ok(entry) = self.table.find_entry(key.content_hash(), |(known, _)| known == key) {
            entry.remove();
        }
        // Walking a table costs its capacity, so one that has emptied gives the room back.
        if self.table.capacity() > 8 * self.len().max(8) {
            self.table.shrink_to(2 * self.len(), |(known, _)| known.content_hash());
        }
    }

    /// Entries in no particular order, which must never show in a result.
    pub fn unordered(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> {
        self.table.iter().map(|(key, value)| (key, value))
    }

    /// Entries in key order: by kind (bool, number, text, list), then by value.
    pub fn sorted(&self) -> Vec<(&Value, &Value)> {
        let mut entries: Vec<_> = self.unordered().collect();
        entries.sort_unstable_by(|(a, _), (b, _)| a.key_order(b));
        entries
    }
}

impl FromIterator<(Value, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (Value, Value)>>(entries: I) -> Self {
        let mut map = Map::default();
        entries.into_iter().for_each(|(key, value)| map.insert(key, value));
        map
    }
}

impl From<Map> for Value {
    fn from(map: Map) -> Self {
        Value::allocate(MAP, map)
    }
}

impl Value {
    #[inline(always)]
    pub fn as_map(&self) -> Option<&Map> {
        // SAFETY: `MAP` values hold a `Map`.
        unsafe { self.object(MAP) }
    }

    /// The map, if it can be changed with nobody seeing.
    #[inline(always)]
    pub fn unique_map(&mut self) -> Option<&mut Map> {
        // SAFETY: `MAP` values hold a `Map`.
        unsafe { self.unique_object(MAP) }
    }

    /// The map for changing, copied first if another value holds it.
    #[inline]
    pub fn map_mut(&mut self) -> Option<&mut Map> {
        if self.unique_map().is_none() {
            *self = self.as_map()?.clone().into();
        }
        self.unique_map()
    }

    /// The entries of a map or a record, in key order.
    pub fn entries(&self) -> Option<Vec<(&Value, &Value)>> {
        self.as_map().map(Map::sorted).or_else(|| Some(self.as_record()?.sorted()))
    }

    /// Whether the value is a key as it stands, in a script and in a function alike.
    #[inline(always)]
    pub fn is_plain_key(&self) -> bool {
        let number = self.as_float();
        self.is_text() || (number as i32 as f64) == number
    }

    /// Refuses what cannot be a map's key.
    pub fn check_key(&self) -> Outcome<()> {
        match self.view() {
            View::Bool(_) | View::Text(_) => Ok(()),
            View::Number(number) if number.is_finite() => Ok(()),
            View::List(items) => {
                checkpoint()?;
                descend(|| items.iter().try_for_each(Value::check_key))
            }
            _ => Err(Fault::expected("a map key (text, a finite number, a bool or a list)", self)),
        }
    }

    /// The key that a declared function means by this value: numbers are floored.
    pub fn into_key(self) -> Outcome {
        self.check_key()?;
        match self.as_number() {
            Some(number) if number.abs() > i64::MAX as f64 => {
                Err(Fault::expected("a number key that fits in 64 bits", &self))
            }
            Some(number) => Ok(number.floor().into()),
            None => Ok(self),
        }
    }
}
