//! Which item of an old list each item of a new one is. It takes O(n log n), whatever has changed.

use std::collections::VecDeque;
use std::iter;

use foldhash::HashMap;

use crate::formats::document::data::{are_alike, member, members, same};
use crate::value::Value;

/// How far ahead to look for the item that a changed one was.
const LOOKAHEAD: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It stays where it is, changed or not. These positions rise.
    Kept(usize),
    Moved(usize),
    New,
}

pub fn align(old: &[&Value], new: &[Value]) -> Vec<Origin> {
    if old.len() == 1 && new.len() == 1 {
        return vec![Origin::Kept(0)];
    }
    let before: Vec<_> = old.iter().map(|item| item.content_hash()).collect();
    let after: Vec<_> = new.iter().map(Value::content_hash).collect();
    let mut origins = match_equals(&before, &after);
    let displaced = origins.iter().filter(|origin| !matches!(origin, Origin::Kept(_))).count();
    let differing = iter::zip(&before, &after).filter(|(a, b)| a != b).count();
    // Assigning to a few items may look like a shuffle, if equal ones lie between them.
    if old.len() == new.len() && differing < 2 * displaced && origins.contains(&Origin::New) {
        return (0..new.len()).map(Origin::Kept).collect();
    }
    match_changed(old, new, &mut origins);
    origins
}

fn match_equals(old: &[u64], new: &[u64]) -> Vec<Origin> {
    let head = iter::zip(old, new).take_while(|(a, b)| a == b).count();
    let (old_rest, new_rest) = (old[head..].iter().rev(), new[head..].iter().rev());
    let tail = old_rest.zip(new_rest).take_while(|(a, b)| a == b).count();

    let mut unused: HashMap<u64, VecDeque<usize>> = HashMap::default();
    for (position, &hash) in old.iter().enumerate().take(old.len() - tail).skip(head) {
        unused.entry(hash).or_default().push_back(position);
    }
    let middle = new[head..new.len() - tail].iter().map(|hash| {
        unused.get_mut(hash).and_then(VecDeque::pop_front).map_or(Origin::New, Origin::Moved)
    });
    let mut middle: Vec<_> = middle.collect();
    keep_longest_rise(&mut middle);
    let kept = |positions: std::ops::Range<usize>| positions.map(Origin::Kept);
    kept(0..head).chain(middle).chain(kept(old.len() - tail..old.len())).collect()
}

/// Keeps as many moved items as are still in order, by patience sorting.
fn keep_longest_rise(origins: &mut [Origin]) {
    // For each length, the rise that ends lowest: that end, and where it is among the origins.
    let mut ends: Vec<(usize, usize)> = Vec::new();
    let mut previous = vec![None; origins.len()];
    for (index, origin) in origins.iter().enumerate() {
        if let Origin::Moved(position) = *origin {
            let length = ends.partition_point(|&(end, _)| end < position);
            previous[index] = ends[..length].last().copied();
            match ends.get_mut(length) {
                Some(end) => *end = (position, index),
                None => ends.push((position, index)),
            }
        }
    }
    for (position, index) in iter::successors(ends.last().copied(), |&(_, index)| previous[index]) {
        origins[index] = Origin::Kept(position);
    }
}

/// Pairs the old and new items that are left between each two kept ones.
fn match_changed(old: &[&Value], new: &[Value], origins: &mut [Origin]) {
    let mut is_taken = vec![false; old.len()];
    let mut gap_ends = Vec::new();
    for (index, &origin) in origins.iter().enumerate() {
        match origin {
            Origin::Kept(position) => gap_ends.push((position, index)),
            Origin::Moved(position) => is_taken[position] = true,
            Origin::New => {}
        }
    }
    let mut start = (0, 0);
    for end in gap_ends.into_iter().chain([(old.len(), new.len())]) {
        let lost: Vec<_> = (start.0..end.0).filter(|&position| !is_taken[position]).collect();
        let found: Vec<_> = (start.1..end.1).filter(|&it| origins[it] == Origin::New).collect();
        let score = |position: usize, index: usize| likeness(old[position], &new[index]);
        if lost.len() <= found.len() {
            pair(&lost, &found, score, |position, index| origins[index] = Origin::Kept(position));
        } else {
            let keep = |index: usize, position| origins[index] = Origin::Kept(position);
            pair(&found, &lost, |index, position| score(position, index), keep);
        }
        start = (end.0 + 1, end.1 + 1);
    }
}

/// Gives each of the few, in order, the likest of the many that leaves enough for the rest.
fn pair(
    few: &[usize],
    mut many: &[usize],
    score: impl Fn(usize, usize) -> usize,
    mut join: impl FnMut(usize, usize),
) {
    for (done, &one) in few.iter().enumerate() {
        let best = match (many.len() - (few.len() - done)).min(LOOKAHEAD) {
            0 => 0,
            spare => (0..=spare).rev().max_by_key(|&at| score(one, many[at])).unwrap_or(0),
        };
        join(one, many[best]);
        many = &many[best + 1..];
    }
}

fn likeness(old: &Value, new: &Value) -> usize {
    if let (Some(old), Some(new)) = (old.as_text(), new.as_text()) {
        return iter::zip(old.bytes(), new.bytes()).take_while(|(a, b)| a == b).count();
    }
    let shared = members(old).into_iter().enumerate().filter(|&(position, (key, value))| {
        let other = key.map_or_else(|| new.as_list()?.get(position), |key| member(new, key));
        other.is_some_and(|other| same(value, other))
    });
    usize::from(are_alike(old, new)) + shared.count()
}

#[cfg(test)]
mod tests {
    use super::Origin::{Kept, Moved, New};
    use super::*;

    fn origins(old: &str, new: &str) -> Vec<Origin> {
        let words = |text: &str| text.split(' ').map(Value::from).collect::<Vec<_>>();
        align(&words(old).iter().collect::<Vec<_>>(), &words(new))
    }

    #[test]
    fn items_are_followed_through_each_kind_of_change() {
        assert_eq!(origins("a b c", "a x b c"), [Kept(0), New, Kept(1), Kept(2)]);
        assert_eq!(origins("a b c", "b c d"), [Kept(1), Kept(2), New]);
        assert_eq!(origins("a b c", "c a b"), [Moved(2), Kept(0), Kept(1)]);
        assert_eq!(origins("a v1 w1 z", "a w2 z"), [Kept(0), Kept(2), Kept(3)]);
        assert_eq!(origins("a b a b a", "x b a b y"), (0..5).map(Kept).collect::<Vec<_>>());
    }
}
