//! Equality, hashing and order, all by content.
//!
//! A small value may hold one part countless times over, so each walk gives up once the run is stopped.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::SharedSeed;
use foldhash::fast::SeedableRandomState;

use super::number::equal_float;
use super::{BOXED, Record, ShapeKind, Value, View, hash, is_stopping, same_bytes, truncate};
use crate::runtime::stack::descend;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equality {
    /// In a declared function: a map never equals a record, nor one declared type another.
    Strict,
    /// In a script: maps and records are equal when their entries are.
    Loose,
    /// Among the objects of a heap, whose operators take over where ilo's would refuse.
    Identity,
}

/// Strict equality. As for floats, NaN equals nothing.
impl PartialEq for Value {
    #[inline(always)]
    fn eq(&self, other: &Value) -> bool {
        self.equals(other, Equality::Strict)
    }
}

impl Value {
    #[inline(always)]
    pub fn equals(&self, other: &Value, equality: Equality) -> bool {
        if let Some(number) = self.as_unboxed_number() {
            number == other.as_float() || (other.has_tag(BOXED) && self.is_same_number(other))
        } else if self.is_heap() && other.is_heap() {
            self.heap_equals(other, equality)
        } else {
            self.0 == other.0 || (self.has_tag(BOXED) && self.is_same_number(other))
        }
    }

    #[cold]
    fn is_same_number(&self, other: &Value) -> bool {
        self.number_order(other) == Some(Ordering::Equal)
    }

    fn heap_equals(&self, other: &Value, equality: Equality) -> bool {
        if let (Some(a), Some(b)) = (self.as_text(), other.as_text()) {
            return self.is(other) || (!gives_up_on(a) && same_bytes(a.as_bytes(), b.as_bytes()));
        }
        if self.is_number() {
            return self.is_same_number(other);
        }
        if is_stopping() {
            return false;
        }
        let same = |a: &Value, b: &Value| a.equals(b, equality);
        let all_same = |a: &[Value], b: &[Value]| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        };
        let holds = |found: Option<&Value>, value| found.is_some_and(|found| same(found, value));
        descend(|| match (self.view(), other.view()) {
            (View::List(a), View::List(b)) => all_same(a, b),
            (View::Map(a), View::Map(b)) => {
                a.len() == b.len() && a.iter().all(|(key, value)| holds(b.get(key), value))
            }
            (View::Record(a), View::Record(b)) => {
                (equality == Equality::Loose || !of_different_types(a, b))
                    && a.values.len() == b.values.len()
                    && a.entries().all(|(name, value)| holds(b.get(name), value))
            }
            (View::Record(record), View::Map(map)) | (View::Map(map), View::Record(record)) => {
                equality == Equality::Loose
                    && record.values.len() == map.len()
                    && record.entries().all(|(name, value)| holds(map.get(name), value))
            }
            (View::Ok(a), View::Ok(b)) | (View::Err(a), View::Err(b)) => same(a, b),
            (View::Variant(a), View::Variant(b)) => {
                a.tag == b.tag && all_same(a.payload.as_slice(), b.payload.as_slice())
            }
            (View::Function(a), View::Function(b)) => {
                (a.function == b.function || (a.name.is_some() && a.name == b.name))
                    && all_same(&a.captures, &b.captures)
            }
            _ => self.0 == other.0,
        })
    }

    /// A hash on which equal values agree, under either equality. It differs from run to run.
    #[inline(always)]
    pub fn content_hash(&self) -> u64 {
        match self.as_unboxed_number() {
            Some(number) => number_hash(number),
            None if self.is_heap() => self.heap_hash(),
            None => hash::mix(self.0),
        }
    }

    #[inline]
    fn heap_hash(&self) -> u64 {
        match self.as_text().filter(|text| !gives_up_on(text)) {
            Some(text) => hash_of(text),
            None => self.hash_of_parts(),
        }
    }

    fn hash_of_parts(&self) -> u64 {
        if let Some(whole) = self.as_big() {
            return equal_float(whole).map_or_else(|| hash_of(whole), number_hash);
        }
        if is_stopping() {
            return hash_of(self.0);
        }
        let entry =
            |(key, value): (&Value, &Value)| hash_of((key.content_hash(), value.content_hash()));
        descend(|| match self.view() {
            View::Number(number) => number_hash(number),
            View::List(items) => {
                items.iter().fold(1, |hash, item| hash_of((hash, item.content_hash())))
            }
            View::Map(map) => map.iter().map(entry).fold(2, u64::wrapping_add),
            View::Record(record) => record.entries().map(entry).fold(2, u64::wrapping_add),
            View::Ok(value) | View::Err(value) => hash_of(value.content_hash()),
            View::Variant(variant) => {
                entry((&variant.tag, variant.payload.as_ref().unwrap_or(&variant.tag)))
            }
            View::Handle(handle) => hash_of(handle.number),
            _ => 3,
        })
    }

    /// The order of two numbers, texts, bools or lists, with NaN last; `None` if they have none.
    #[inline]
    pub fn order(&self, other: &Value) -> Option<Ordering> {
        self.quick_order(other).or_else(|| self.any_order(other))
    }

    /// The order of two values or lists, if unboxed numbers and short texts decide it.
    #[inline(always)]
    fn quick_order(&self, other: &Value) -> Option<Ordering> {
        let plain_order = |a: &Value, b: &Value| {
            let of_texts = || Some(a.short_text_rank()?.cmp(&b.short_text_rank()?));
            a.as_float().partial_cmp(&b.as_float()).or_else(of_texts)
        };
        let (Some(a), Some(b)) = (self.as_held_list(), other.as_held_list()) else {
            return plain_order(self, other);
        };
        let mut orders = a.iter().zip(b).map(|(a, b)| plain_order(a, b));
        orders.find(|order| *order != Some(Ordering::Equal)).unwrap_or(Some(a.len().cmp(&b.len())))
    }

    fn any_order(&self, other: &Value) -> Option<Ordering> {
        match (self.view(), other.view()) {
            (View::Number(a), View::Number(b)) => {
                Some(self.number_order(other).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan())))
            }
            (View::Text(a), View::Text(b)) => Some(a.cmp(b)),
            (View::Bool(a), View::Bool(b)) => Some(a.cmp(&b)),
            (View::List(a), View::List(b)) => list_order(a, b),
            _ => None,
        }
    }

    /// A total order on map keys: by kind (bool, number, text, list), then by value.
    pub fn key_order(&self, other: &Value) -> Ordering {
        if let Some(order) = self.quick_order(other) {
            return order;
        }
        if let (Some(a), Some(b)) = (self.as_list(), other.as_list()) {
            let differing =
                descend(|| a.iter().zip(b).map(|(a, b)| a.key_order(b)).find(|o| o.is_ne()));
            return differing.unwrap_or(a.len().cmp(&b.len()));
        }
        let rank = |value: &Value| match value.view() {
            View::Bool(_) => 0,
            View::Number(_) => 1,
            View::Text(_) => 2,
            View::List(_) => 3,
            _ => 4,
        };
        self.order(other).unwrap_or_else(|| rank(self).cmp(&rank(other)))
    }
}

/// Names, which may outlive a run in its tables, are short and always get the right answer.
#[inline(always)]
fn gives_up_on(text: &str) -> bool {
    text.len() > 256 && is_stopping()
}

/// Items that have no order of their own, such as records, are passed over if they are equal.
fn list_order(a: &[Value], b: &[Value]) -> Option<Ordering> {
    descend(|| {
        for (a, b) in a.iter().zip(b) {
            match a.order(b) {
                _ if is_stopping() => return None,
                Some(Ordering::Equal) => {}
                None if a.as_list().is_none() && a == b => {}
                decided => return decided,
            }
        }
        Some(a.len().cmp(&b.len()))
    })
}

fn of_different_types(a: Record, b: Record) -> bool {
    matches!((a.shape.kind(), b.shape.kind()), (ShapeKind::Named(a), ShapeKind::Named(b)) if a != b)
}

#[inline(always)]
fn number_hash(number: f64) -> u64 {
    let whole = truncate(number);
    if whole as f64 == number { hash::of_whole(whole) } else { hash_of(number.to_bits()) }
}

#[inline(always)]
fn hash_of(item: impl Hash) -> u64 {
    SeedableRandomState::with_seed(0, SharedSeed::global_random()).hash_one(item)
}

/// A value as a member of a standard hash set.
pub struct Hashed<'a>(pub &'a Value, pub Equality);

impl Hash for Hashed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.content_hash());
    }
}

impl PartialEq for Hashed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(other.0, self.1)
    }
}

impl Eq for Hashed<'_> {}
