//! Sorting by keys that are given in parts, and keeping only the first few of a sort.

use std::cmp::Ordering;
use std::mem::discriminant;

use super::sorting::{UP, directed, is_unboxed_number, number_code, reordered, sorted_order};
use crate::builtins::Context;
use crate::builtins::running::{Running, unsuited, whole_key};
use crate::runtime::sorting::{sort_by, sort_unstable_by};
use crate::runtime::{check_size, checkpoint};
use crate::value::{Map, Outcome, Value, View};

/// Entries that are gathered past those that are wanted, at least, before the worse are dropped.
const SPARE_ENTRIES: usize = 32;

/// Whether each part is of the same kind as the model's, and of one whose order is total.
#[inline]
fn is_like(model: &[Value], parts: &[Value]) -> bool {
    let is_like = |(model, part): (&Value, &Value)| match part.view() {
        View::Number(number) => model.is_number() && !number.is_nan(),
        part @ (View::Text(_) | View::Bool(_)) => {
            discriminant(&part) == discriminant(&model.view())
        }
        _ => false,
    };
    model.len() == parts.len() && model.iter().zip(parts).all(is_like)
}

#[inline]
fn order_of<const DESCENDING: bool>(a: &[Value], b: &[Value]) -> Ordering {
    let of_parts = |(a, b): (&Value, &Value)| {
        a.as_float().partial_cmp(&b.as_float()).unwrap_or_else(|| a.key_order(b))
    };
    let differing = a.iter().zip(b).map(of_parts).find(|order| order.is_ne());
    directed::<DESCENDING>(differing.unwrap_or(Ordering::Equal))
}

/// The items that sort first so far.
#[derive(Clone, Default)]
struct Top<const DESCENDING: bool> {
    wanted: usize,
    /// The parts of each one's key, and the item. Equal keys are in the order in which they came.
    entries: Vec<(Box<[Value]>, Value)>,
    /// The first `wanted` are sorted, so what does not beat the last of them is of no use.
    is_full: bool,
    /// The parts of the first key, and whether it was a list.
    model: Option<(Box<[Value]>, bool)>,
}

impl<const DESCENDING: bool> Top<DESCENDING> {
    fn trim(&mut self) {
        sort_by(&mut self.entries, |a, b| order_of::<DESCENDING>(&a.0, &b.0));
        self.entries.truncate(self.wanted);
        self.is_full = true;
    }
}

impl<const DESCENDING: bool> Running for Top<DESCENDING> {
    fn add(&mut self, item: &Value, key: &[Value]) -> Outcome<()> {
        let (parts, is_list) = match key {
            [whole] => whole.as_list().map_or((key, false), |parts| (parts, true)),
            _ => (key, true),
        };
        let model = self.model.get_or_insert_with(|| (parts.into(), is_list));
        if model.1 != is_list || !is_like(&model.0, parts) {
            return Err(unsuited());
        }
        let beats = |last: usize| order_of::<DESCENDING>(parts, &self.entries[last].0).is_lt();
        if !self.is_full || self.wanted.checked_sub(1).is_some_and(beats) {
            self.entries.push((parts.into(), item.clone()));
            if self.entries.len() / 2 >= self.wanted.max(SPARE_ENTRIES) {
                self.trim();
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Outcome {
        self.trim();
        Ok(self.entries.into_iter().map(|(_, item)| item).collect())
    }
}

pub fn start_top<const DESCENDING: bool>(_: &mut Context, args: &mut [Value]) -> Outcome {
    Top::<DESCENDING> { wanted: args[0].size()?, ..Top::default() }.start()
}

/// See [`crate::builtins::Law::Sorts`]. It may give more items than are wanted.
pub fn sort_by_parts<const DESCENDING: bool>(_: &mut Context, args: &mut [Value]) -> Outcome {
    let [list, parts, width, wanted] = args else { return Err(unsuited()) };
    let (items, parts, width) = (list.list()?, parts.list()?, width.size()?);
    let keys = || parts.chunks(width);
    if let Some(wanted) = wanted.size().ok().filter(|wanted| *wanted < items.len() / 8) {
        let mut top = Top::<DESCENDING> { wanted, ..Top::default() };
        let add = |(item, key)| checkpoint().and_then(|()| top.add(item, key));
        if items.iter().zip(keys()).try_for_each(add).is_ok() {
            return top.finish();
        }
    }
    let order = match width > 1 && keys().all(|key| is_like(&parts[..width], key)) {
        true => order_by_codes::<DESCENDING>(parts, width)?,
        false => sorted_order::<DESCENDING>(&keys().map(whole_key).collect::<Vec<_>>())?,
    };
    reordered(list, &order)
}

/// The indices of keys of two or more parts in sorted order, equal keys keeping theirs.
fn order_by_codes<const DESCENDING: bool>(parts: &[Value], width: usize) -> Outcome<Vec<usize>> {
    check_size(parts.len(), 2 * size_of::<u64>())?;
    let column = |at| codes::<DESCENDING>(parts.iter().skip(at).step_by(width));
    let columns = (0..width).map(column).collect::<Outcome<Vec<_>>>()?;
    let leading = columns[0].iter().zip(&columns[1]);
    let mut entries: Vec<_> = leading.map(|(first, second)| (*first, *second)).zip(0..).collect();
    let rest = |index: usize| columns[2..].iter().map(move |column| column[index]);
    sort_unstable_by(&mut entries, |&(a_codes, a), &(b_codes, b)| {
        a_codes.cmp(&b_codes).then_with(|| rest(a).cmp(rest(b))).then(a.cmp(&b))
    });
    Ok(entries.into_iter().map(|(_, index)| index).collect())
}

/// Integers that sort just as the values do: a number's own, or else its rank among the others.
fn codes<'a, const DESCENDING: bool>(
    values: impl Iterator<Item = &'a Value> + Clone,
) -> Outcome<Vec<u64>> {
    if values.clone().all(is_unboxed_number) {
        return Ok(values.map(|number| number_code::<DESCENDING>(number.as_float())).collect());
    }
    let (mut places, mut distinct) = (Map::default(), Vec::new());
    let place = |value: &Value| {
        let place = places.entry(value);
        if place.is_nil() {
            *place = distinct.len().into();
            distinct.push(value.clone());
        }
        checkpoint().map(|()| place.as_float() as usize)
    };
    let places = values.map(place).collect::<Outcome<Vec<_>>>()?;
    let mut ranks = vec![0; distinct.len()];
    for (rank, place) in (0_u64..).zip(sorted_order::<UP>(&distinct)?) {
        ranks[place] = if DESCENDING { !rank } else { rank };
    }
    Ok(places.into_iter().map(|place| ranks[place]).collect())
}
