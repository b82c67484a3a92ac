//! Results that are made an item at a time, for a pipeline that holds no list.
//!
//! A fault in such a pipeline is never seen. It is then run as it was written, which gives the real
//! one. So whatever is unusual may be refused.

use super::Context;
use crate::runtime::{Fault, check_size, checkpoint};
use crate::value::{Map, Outcome, Value, Variant};

/// The tag of the variant that stands for a group, and holds its totals. No program can spell it.
pub const TOTALLED: &str = "#total";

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
pub struct Groups {
    numbers: Map,
    rule: fn(Value) -> Outcome,
}

impl Groups {
    pub fn start(rule: fn(Value) -> Outcome) -> Outcome {
        Ok(Value::opaque(Groups { numbers: Map::default(), rule }))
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

/// The number of the group with a key.
pub fn group_number(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut key = args[1].take();
    let mut groups = args[0].as_opaque::<Groups>().ok_or_else(unsuited)?;
    if !key.is_plain_key() {
        key = (groups.rule)(key)?;
    }
    let count = groups.numbers.len();
    let number = groups.numbers.entry(&key);
    if number.is_nil() {
        *number = count.into();
    }
    Ok(number.clone())
}

/// From groups and any number of totals, the map of each key to a [`TOTALLED`] list of its results.
pub fn totalled_groups(_: &mut Context, args: &mut [Value]) -> Outcome {
    let groups = args[0].as_opaque::<Groups>().ok_or_else(unsuited)?;
    let entry = |(number, (key, _)): (usize, (&Value, &Value))| {
        let finish = |it: &Value| it.as_opaque::<Totals>().ok_or_else(unsuited)?.0.finish(number);
        let payload = Some(args[1..].iter().map(finish).collect::<Outcome>()?);
        Ok((key.clone(), Variant { tag: TOTALLED.into(), payload }.into()))
    };
    groups.numbers.iter().enumerate().map(entry).collect::<Outcome<Map>>().map(Value::from)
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
