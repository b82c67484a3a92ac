//! Iterators, and Ranges.

use std::cmp::Ordering;

use super::display::{described, wrong_kind};
use super::watch::Part;
use super::{Heap, Object, unfinished};
use crate::builtins::primitive::Precision::Exact;
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value};

pub struct Cursor {
    pub source: Source,
    /// How many items it has given.
    pub position: usize,
    /// Each item is a List of a key and a value.
    pub gives_pairs: bool,
}

pub enum Source {
    /// A copy of a collection. If there are no keys, they are the positions.
    Items {
        keys: Vec<Value>,
        values: Vec<Value>,
    },
    /// What is left of it.
    Range(Range),
    Watch(Value),
}

pub struct Range {
    pub start: Value,
    /// Infinite if there is none.
    pub stop: Value,
    pub step: Value,
}

impl Range {
    fn is_before_stop(&self, number: &Value) -> bool {
        let before = if self.step.as_float() < 0.0 { Ordering::Greater } else { Ordering::Less };
        number.number_order(&self.stop) == Some(before)
    }

    pub fn contains(&self, item: &Value) -> Outcome<bool> {
        if !self.is_before_stop(item) {
            return Ok(false);
        }
        let distance = Exact.subtract(item, &self.start)?;
        Ok(distance.number()? * self.step.number()? >= 0.0
            && Exact.modulo(&distance, &self.step)?.as_float() == 0.0)
    }

    #[inline]
    fn next(&mut self) -> Outcome {
        if !self.is_before_stop(&self.start) {
            return Ok(Value::UNSET);
        }
        let next = Exact.add(&self.start, &self.step)?;
        Ok(std::mem::replace(&mut self.start, next))
    }
}

impl Cursor {
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let (first, second): (&[Value], &[Value]) = match &self.source {
            Source::Items { keys, values } => (keys, values),
            Source::Range(_) => (&[], &[]),
            Source::Watch(watch) => (std::slice::from_ref(watch), &[]),
        };
        first.iter().chain(second)
    }

    /// That of the last item.
    fn key(&self) -> Value {
        match &self.source {
            Source::Items { keys, .. } if let Some(key) = keys.get(self.position - 1) => {
                key.clone()
            }
            _ => (self.position - 1).into(),
        }
    }
}

pub fn bound(given: Value) -> Outcome {
    if given.is_number() { Ok(given) } else { Err(wrong_kind("a Range counts in numbers", &given)) }
}

impl Heap {
    pub(super) fn range_of(&mut self, value: &Value) -> Outcome<Option<Range>> {
        let (Some((id, of)), Some(range)) =
            (self.as_instance(value), self.built_in("Range").as_object())
        else {
            return Ok(None);
        };
        if of != range && !self.lineage(of).contains(&range) {
            return Ok(None);
        }
        let mut field = |name: &str, default: f64| {
            let access = self.resolve(of, name.into())?;
            let given = access.map(|access| self.value_or_default(id, access));
            given.filter(|given| !given.is_nil()).map_or(Ok(default.into()), bound)
        };
        let (start, step) = (field("start", 0.0)?, field("step", 1.0)?);
        if step.as_float() == 0.0 {
            return Err(Fault::new(Code::R007, "a Range's step cannot be 0"));
        }
        let stop = field("stop", f64::INFINITY.copysign(step.number()?))?;
        Ok(Some(Range { start, stop, step }))
    }

    pub(super) fn iterate(&mut self, items: &Value, gives_pairs: bool) -> Outcome {
        let plain = |values| Source::Items { keys: Vec::new(), values };
        let source = match self.find(items) {
            Some((_, Object::Iterator(_) | Object::Function(_) | Object::Curried(_)))
                if gives_pairs =>
            {
                return Err(wrong_kind("`kiter` needs a collection", items));
            }
            Some((_, Object::Iterator(_))) => return Ok(items.clone()),
            Some((_, Object::Function(_) | Object::Curried(_))) => {
                Source::Watch(self.new_watch(items.clone(), false))
            }
            Some((id, Object::List(values) | Object::Tuple(values))) => {
                let copy = values.clone();
                self.note_read(id, || Part::WHOLE);
                plain(copy)
            }
            Some((id, Object::Set(_))) => {
                plain(self.sorted_entries(id).into_iter().map(|(member, _)| member).collect())
            }
            Some((id, Object::Map(_) | Object::Module(_))) => {
                let (keys, values) = self.sorted_entries(id).into_iter().unzip();
                Source::Items { keys, values }
            }
            None if let Some(text) = items.as_text() => {
                check_size(text.len(), size_of::<Value>())?;
                plain(text.chars().map(Value::from).collect())
            }
            _ => Source::Range(self.range_of(items)?.ok_or_else(|| no_items(items))?),
        };
        Ok(self.allocate(Object::Iterator(Box::new(Cursor { source, position: 0, gives_pairs }))))
    }

    /// The next item. It is unset at the end, and unfinished if a watch must give it.
    #[inline]
    pub(super) fn next(&mut self, iterator: &Value) -> Outcome {
        let Some((_, Object::Iterator(cursor))) = self.find_mut(iterator) else {
            return Ok(Value::UNSET);
        };
        let item = match &mut cursor.source {
            Source::Items { values, .. } => {
                values.get_mut(cursor.position).map_or(Value::UNSET, Value::take)
            }
            Source::Range(range) => range.next()?,
            Source::Watch(watch) => unfinished(watch.clone()),
        };
        cursor.position += 1;
        if cursor.gives_pairs && !item.is_unset() {
            let pair = vec![cursor.key(), item];
            return Ok(self.new_list(pair));
        }
        Ok(item)
    }

    /// The key or position of the item that an iterator gave last.
    pub(super) fn last_key(&self, iterator: &Value) -> Value {
        match self.find(iterator) {
            Some((_, Object::Iterator(cursor))) => cursor.key(),
            _ => Value::NIL,
        }
    }
}

#[cold]
fn no_items(value: &Value) -> Fault {
    let fault = Fault::new(Code::R007, format!("cannot loop over {}", described(value)));
    if value.is_number() { fault.suggest("to count, write `for i in 0..n`") } else { fault }
}
