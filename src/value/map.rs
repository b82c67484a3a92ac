//! Maps: entries in the order in which they were added, and a hash table of their positions.

use super::{Fault, Outcome, Value, View, checkpoint, same_bytes};
use crate::runtime::sorting::sort_unstable_by;
use crate::runtime::stack::descend;

/// How far a search goes on from a slot that is taken: past a run of neighbours, and odd, so as to
/// reach every slot.
pub(super) const STRIDE: usize = 9;

const FEWEST_SLOTS: usize = 8;

/// Keys are bools, numbers, text and lists of those: see [`Value::into_key`].
#[derive(Clone, Default)]
pub struct Map {
    pub(super) entries: Vec<Entry>,
    /// None or a power of two of them, at most half of them taken. A free one is zero. In one that is
    /// taken, the bits that can number a slot count an entry from one, and the rest are from its hash.
    pub(super) slots: Box<[u32]>,
    pub(super) len: usize,
}

#[derive(Clone)]
#[repr(C)]
pub(super) struct Entry {
    /// One that was removed is [`Value::UNSET`], and keeps its slot until the table is rebuilt.
    key: Value,
    value: Value,
}

#[allow(clippy::len_without_is_empty, reason = "nothing asks")]
impl Map {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The slot and position of an entry with such a hash whose key `is_wanted`, or else a free slot.
    #[inline(always)]
    fn search(&self, hash: u64, is_wanted: impl Fn(&Value) -> bool) -> (usize, Option<usize>) {
        let (mask, mut at) = (self.slots.len().wrapping_sub(1), hash as usize);
        while let Some(&slot) = self.slots.get(at & mask).filter(|slot| **slot != 0) {
            let position = (slot as usize & mask) - 1;
            if (slot ^ (hash >> 32) as u32) as usize <= mask
                && is_wanted(&self.entries[position].key)
            {
                return (at & mask, Some(position));
            }
            at = at.wrapping_add(STRIDE);
        }
        (at & mask, None)
    }

    #[inline(always)]
    fn position(&self, hash: u64, key: &Value) -> Option<usize> {
        let text = key.as_text().filter(|_| key.is_heap());
        let is_key = |known: &Value| match text {
            Some(text) => {
                known.is(key)
                    || known
                        .as_text()
                        .is_some_and(|known| same_bytes(known.as_bytes(), text.as_bytes()))
            }
            None => known == key,
        };
        self.search(hash, is_key).1
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        self.position(key.content_hash(), key).map(|at| &self.entries[at].value)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        self.position(key.content_hash(), key).map(|at| &mut self.entries[at].value)
    }

    /// The value at `key`, added as nil if it is absent.
    #[inline]
    pub fn entry(&mut self, key: &Value) -> &mut Value {
        let hash = key.content_hash();
        let at = self.position(hash, key).unwrap_or_else(|| self.add(hash, key));
        &mut self.entries[at].value
    }

    fn add(&mut self, hash: u64, key: &Value) -> usize {
        if 2 * self.entries.len() == self.slots.len() {
            self.rebuild();
        }
        // A key that comes and goes takes the same slot each time.
        let (slot, _) = self.search(hash, Value::is_unset);
        self.entries.push(Entry { key: key.clone(), value: Value::NIL });
        self.len += 1;
        self.fill(slot, hash, self.entries.len() - 1);
        self.entries.len() - 1
    }

    #[inline(always)]
    fn fill(&mut self, slot: usize, hash: u64, position: usize) {
        let mask = (self.slots.len() - 1) as u32;
        self.slots[slot] = (hash >> 32) as u32 & !mask | (position as u32 + 1);
    }

    /// Closes the gaps, and makes room for half as many entries again, at least. It reads the keys in
    /// order, which spares the cache.
    #[cold]
    fn rebuild(&mut self) {
        let slots = (3 * self.len).next_power_of_two().max(FEWEST_SLOTS);
        assert!(u32::try_from(slots).is_ok(), "2^30 entries do not fit in memory");
        self.entries.retain(|entry| !entry.key.is_unset());
        self.slots = Box::default();
        self.slots = vec![0; slots].into();
        self.entries.shrink_to(slots / 2);
        self.entries.reserve_exact(slots / 2 - self.len);
        for position in 0..self.len {
            let hash = self.entries[position].key.content_hash();
            self.fill(self.search(hash, |_| false).0, hash, position);
        }
    }

    /// A key that is there already keeps its place in the order.
    #[inline]
    pub fn insert(&mut self, key: Value, value: Value) {
        *self.entry(&key) = value;
    }

    pub fn remove(&mut self, key: &Value) {
        let Some(position) = self.position(key.content_hash(), key) else { return };
        self.entries[position] = Entry { key: Value::UNSET, value: Value::NIL };
        self.len -= 1;
        // Walking a map costs its gaps too.
        if self.entries.len() > 4 * self.len.max(8) {
            self.rebuild();
        }
    }

    /// Entries in written order: that in which their keys were added.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Value, &Value)> {
        self.entries.iter().filter(|it| !it.key.is_unset()).map(|it| (&it.key, &it.value))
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
        super::census::count_parts(map.len);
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
            View::List(items) if items.iter().all(Value::is_plain_key) => Ok(()),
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
