//! Results that are made an item at a time, for a pipeline that holds no list.
//!
//! A fault in such a pipeline is never seen. It is then run as it was written, which gives the real
//! one. So whatever is unusual may be refused.

use hashbrown::HashTable;

use super::Context;
use crate::runtime::{Fault, check_size, checkpoint};
use crate::value::{Map, Outcome, Value, Variant};

/// The tag of the variant that stands for a group, and holds its totals. No program can spell it.
pub const TOTALLED: &str = "#total";

/// An odd number whose products have their bits well mixed.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

pub trait Running: Clone + 'static {
    /// The key is what the builtin's function gave, or else the item. It is given in parts if it
    /// was written as a list of several.
    fn add(&mut self, item: &Value, key: &[Value]) -> Outcome<()>;

    fn finish(self) -> Outcome;

    /// The result for a whole list, each of whose items is its own key.
    fn of_list(mut self, list: &Value) -> Outcome {
        for item in list.list()? {
            checkpoint()?;
            self.add(item, std::slice::from_ref(item))?;
        }
        self.finish()
    }

    /// The [`Totals`] in which each group starts as this.
    fn start(self) -> Outcome {
        Ok(Value::opaque(Totals(Box::new(PerGroup { blank: self, groups: Vec::new() }))))
    }
}

/// One running result for each group, by its number.
pub struct Totals(Box<dyn ByGroup>);

trait ByGroup {
    fn add(&mut self, group: usize, item: &Value, key: &[Value]) -> Outcome<()>;

    fn finish(&mut self, group: usize) -> Outcome;
}

struct PerGroup<R> {
    blank: R,
    groups: Vec<R>,
}

impl<R: Running> ByGroup for PerGroup<R> {
    fn add(&mut self, group: usize, item: &Value, key: &[Value]) -> Outcome<()> {
        if group >= self.groups.len() {
            check_size(group, size_of::<R>())?;
            self.groups.resize(group + 1, self.blank.clone());
        }
        self.groups[group].add(item, key)
    }

    fn finish(&mut self, group: usize) -> Outcome {
        let blank = || self.blank.clone();
        self.groups.get_mut(group).map_or_else(blank, |it| std::mem::replace(it, blank())).finish()
    }
}

/// The number of each key that has been met.
#[derive(Clone)]
pub struct Groups {
    /// With the hash of each one's key.
    numbers: HashTable<(u32, u32)>,
    /// The parts of every key in turn. All have as many.
    parts: Vec<Value>,
    rule: fn(Value) -> Outcome,
}

impl Groups {
    pub fn new(rule: fn(Value) -> Outcome) -> Groups {
        Groups { numbers: HashTable::new(), parts: Vec::new(), rule }
    }

    pub fn start(rule: fn(Value) -> Outcome) -> Outcome {
        Ok(Value::opaque(Groups::new(rule)))
    }

    /// Whether a key is met for the first time.
    #[inline]
    pub fn is_new(&mut self, key: &[Value]) -> Outcome<bool> {
        let known = self.numbers.len();
        Ok(self.number(key)? as usize == known)
    }

    #[inline]
    fn number(&mut self, key: &[Value]) -> Outcome<u32> {
        let mix = |hash: u64, part: &Value| hash.wrapping_mul(SPREAD) ^ part.content_hash();
        let hash = key.iter().fold(0, mix) as u32;
        let spread = |hash: u32| u64::from(hash).wrapping_mul(SPREAD);
        let is_it = |&(known, number): &(u32, u32)| {
            let parts = || &self.parts[number as usize * key.len()..];
            known == hash
                && parts().iter().zip(key).all(|(a, b)| (a.is(b) && a.is_text()) || a == b)
        };
        if let Some(&(_, number)) = self.numbers.find(spread(hash), is_it) {
            return Ok(number);
        }
        key.iter().try_for_each(Value::check_key)?;
        check_size(self.parts.len() + key.len(), size_of::<Value>())?;
        let number = self.numbers.len() as u32;
        self.numbers.insert_unique(spread(hash), (hash, number), |entry| spread(entry.0));
        self.parts.extend_from_slice(key);
        Ok(number)
    }
}

#[cold]
pub fn unsuited() -> Fault {
    Fault::argument("the pipeline cannot be run in one pass")
}

/// A key as one value.
#[inline]
pub fn whole_key(key: &[Value]) -> Value {
    if let [whole] = key { whole.clone() } else { key.to_vec().into() }
}

/// The arguments are the totals, a group's number, an item, and its key if that is another value.
pub fn accumulate(_: &mut Context, args: &mut [Value]) -> Outcome {
    let [totals, group, item, key @ ..] = &*args else { return Err(unsuited()) };
    let key = if key.is_empty() { std::slice::from_ref(item) } else { key };
    let mut totals = totals.as_opaque::<Totals>().ok_or_else(unsuited)?;
    totals.0.add(group.as_float() as u32 as usize, item, key).map(|()| Value::NIL)
}

/// The result of totals that have only the group 0.
pub fn total(_: &mut Context, args: &mut [Value]) -> Outcome {
    args[0].as_opaque::<Totals>().ok_or_else(unsuited)?.0.finish(0)
}

/// The number of the group with a key, which may be given in parts.
pub fn group_number(_: &mut Context, args: &mut [Value]) -> Outcome {
    let [groups, key @ ..] = args else { return Err(unsuited()) };
    let mut groups = groups.as_opaque::<Groups>().ok_or_else(unsuited)?;
    if let [whole] = key
        && !whole.is_plain_key()
    {
        *whole = (groups.rule)(whole.take())?;
    }
    groups.number(key).map(|number| f64::from(number).into())
}

/// From groups and any number of totals, the map of each key to a [`TOTALLED`] list of its results.
pub fn totalled_groups(_: &mut Context, args: &mut [Value]) -> Outcome {
    let groups = args[0].as_opaque::<Groups>().ok_or_else(unsuited)?;
    let entry = |(number, key): (usize, &[Value])| {
        checkpoint()?;
        let finish = |it: &Value| it.as_opaque::<Totals>().ok_or_else(unsuited)?.0.finish(number);
        let payload = Some(args[1..].iter().map(finish).collect::<Outcome>()?);
        Ok((whole_key(key), Variant { tag: TOTALLED.into(), payload }.into()))
    };
    let width = groups.parts.len().checked_div(groups.numbers.len()).unwrap_or(1);
    groups.parts.chunks(width).enumerate().map(entry).collect::<Outcome<Map>>().map(Value::from)
}

#[derive(Clone)]
struct Count(usize);

impl Running for Count {
    fn add(&mut self, _: &Value, _: &[Value]) -> Outcome<()> {
        self.0 += 1;
        Ok(())
    }

    fn finish(self) -> Outcome {
        Ok(self.0.into())
    }
}

pub fn start_count(_: &mut Context, _: &mut [Value]) -> Outcome {
    Count(0).start()
}

#[derive(Clone)]
struct Collected {
    items: Vec<Value>,
    most: usize,
}

impl Running for Collected {
    fn add(&mut self, item: &Value, _: &[Value]) -> Outcome<()> {
        if self.items.len() < self.most {
            check_size(self.items.len() + 1, size_of::<Value>())?;
            self.items.push(item.clone());
        }
        Ok(())
    }

    fn finish(self) -> Outcome {
        Ok(self.items.into())
    }
}

/// For a list of all the items, or of as many as an argument says.
pub fn start_list(_: &mut Context, args: &mut [Value]) -> Outcome {
    let most = args.first().map_or(Ok(usize::MAX), Value::size)?;
    Collected { items: Vec::new(), most }.start()
}
