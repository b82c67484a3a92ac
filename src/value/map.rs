//! Maps: entries in the order in which they were added, and a hash table of their positions.

use hashbrown::HashTable;

use super::{Fault, Outcome, Value, View, checkpoint};
use crate::runtime::sorting::sort_unstable_by;
use crate::runtime::stack::descend;

/// Keys are bools, numbers, text and lists of those: see [`Value::into_key`].
#[derive(Clone, Default)]
pub struct Map {
    /// One that was removed leaves [`Value::UNSET`] as its key, until the table is rebuilt.
    entries: Vec<(Value, Value)>,
    positions: HashTable<u32>,
}

#[allow(clippy::len_without_is_empty, reason = "nothing asks")]
impl Map {
    #[inline]
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    fn position(&self, hash: u64, key: &Value) -> Option<usize> {
        let found = self.positions.find(hash, |&at| self.entries[at as usize].0 == *key);
        found.map(|&at| at as usize)
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.position(key.content_hash(), key).map(|at| &self.entries[at].1)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        self.position(key.content_hash(), key).map(|at| &mut self.entries[at].1)
    }

    /// The value at `key`, added as nil if it is absent.
    #[inline]
    pub fn entry(&mut self, key: &Value) -> &mut Value {
        let hash = key.content_hash();
        let at = self.position(hash, key).unwrap_or_else(|| self.add(hash, key));
        &mut self.entries[at].1
    }

    fn add(&mut self, hash: u64, key: &Value) -> usize {
        if self.len() == self.positions.capacity() {
            self.rebuild(2 * self.len().max(1));
        }
        self.entries.push((key.clone(), Value::NIL));
        self.index(hash, self.entries.len() - 1);
        self.entries.len() - 1
    }

    #[inline(always)]
    fn index(&mut self, hash: u64, at: usize) {
        let at = u32::try_from(at).expect("2^32 entries do not fit in memory");
        self.positions.insert_unique(hash, at, |&at| self.entries[at as usize].0.content_hash());
    }

    /// Closes the gaps, and makes room for this many entries. It reads the keys in order, which
    /// spares the cache as the table's own growth would not.
    #[cold]
    fn rebuild(&mut self, room: usize) {
        self.entries.retain(|(key, _)| !key.is_unset());
        self.positions = HashTable::new();
        self.positions = HashTable::with_capacity(room);
        self.entries.shrink_to(self.positions.capacity());
        self.entries.reserve_exact(self.positions.capacity() - self.entries.len());
        (0..self.entries.len()).for_each(|at| self.index(self.entries[at].0.content_hash(), at));
    }

    /// A key that is there already keeps its place in the order.
    #[inline]
    pub fn insert(&mut self, key: Value, value: Value) {
        *self.entry(&key) = value;
    }

    pub fn remove(&mut self, key: &Value) {
        let is_key = |&at: &u32| self.entries[at as usize].0 == *key;
        let Ok(found) = self.positions.find_entry(key.content_hash(), is_key) else { return };
        self.entries[found.remove().0 as usize] = (Value::UNSET, Value::NIL);
        // Walking a map costs its gaps too.
        if self.entries.len() > 4 * self.len().max(8) {
            self.rebuild(2 * self.len());
        }
    }

    /// Entries in written order: that in which their keys were added.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Value, &Value)> {
        self.entries.iter().filter(|(key, _)| !key.is_unset()).map(|(key, value)| (key, value))
    }

    /// Entries in key order: by kind (bool, number, text, list), then by value.
    pub fn sorted(&self) -> Vec<(&Value, &Value)> {
        let mut entries = Vec::with_capacity(self.len());
        entries.extend(self.iter());
        sort_unstable_by(&mut entries, |(a, _), (b, _)| a.key_order(b));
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
        Value::allocate(map)
    }
}

impl Value {
    #[inline(always)]
    pub fn as_map(&self) -> Option<&Map> {
        self.object()
    }

    /// The map, if it can be changed with nobody seeing.
    #[inline(always)]
    pub fn unique_map(&mut self) -> Option<&mut Map> {
        self.unique_object()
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

    /// The entries of a map or a record, in the order in which their keys were read, written or added.
    pub fn written_entries(&self) -> Option<Vec<(&Value, &Value)>> {
        let of_map = self.as_map().map(|map| map.iter().collect());
        of_map.or_else(|| Some(self.as_record()?.entries().collect()))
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
            View::Number(number) if number.is_finite() || self.is_heap() => Ok(()),
            View::List(items) => {
                checkpoint()?;
                descend(|| items.iter().try_for_each(Value::check_key))
            }
            _ => Err(Fault::expected("a map key (text, a finite number, a bool or a list)", self)),
        }
    }

    /// The key that a declared function means by this value: floats are floored.
    pub fn into_key(self) -> Outcome {
        self.check_key()?;
        match self.as_number() {
            Some(_) if self.as_big().is_some() => Ok(self),
            Some(number) if number.abs() > i64::MAX as f64 => {
                Err(Fault::expected("a number key that fits in 64 bits", &self))
            }
            Some(number) => Ok(number.floor().into()),
            None => Ok(self),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn written_order_survives_any_run_of_changes() {
        let (mut map, mut model) = (Map::default(), indexmap::IndexMap::new());
        let mut random = StdRng::seed_from_u64(13);
        for step in 0..6000usize {
            let key = random.random_range(0..200usize);
            if random.random_bool(if step / 1000 % 2 == 0 { 0.2 } else { 0.95 }) {
                map.remove(&key.into());
                model.shift_remove(&key);
            } else {
                map.insert(key.into(), step.into());
                model.insert(key, step);
            }
            let plain = |value: &Value| value.as_float() as usize;
            let entries = map.iter().map(|(key, value)| (plain(key), plain(value)));
            assert!(entries.eq(model.iter().map(|(key, value)| (*key, *value))));
            assert_eq!(map.get(&key.into()).map(plain), model.get(&key).copied());
            assert_eq!(map.len(), model.len());
        }
    }
}
