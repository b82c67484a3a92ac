//! Putting new rows where old ones were: which stands for which, and what lies between them.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use crate::formats::text::first_line;

/// Old rows that are weighed against each other for one that has changed.
const MOST_CANDIDATES: usize = 4;

/// The hashes of a row's cells. A clash can only make a worse pairing.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(Vec<u64>);

impl Fingerprint {
    pub fn add(&mut self, cell: impl Hash) {
        self.0.push(FixedState::default().hash_one(cell));
    }

    /// For each new row, the old row that it most likely is.
    pub fn pair(old: &[Fingerprint], new: &[Fingerprint]) -> Vec<Option<usize>> {
        let mut partners = vec![None; new.len()];
        let prefix = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let (old_rest, new_rest) = (prefix..old.len(), prefix..new.len());
        let from_end = old_rest.rev().zip(new_rest.rev()).take_while(|&(i, j)| old[i] == new[j]);
        let mut is_taken = vec![false; old.len()];
        for (i, j) in (0..prefix).zip(0..prefix).chain(from_end) {
            (partners[j], is_taken[i]) = (Some(i), true);
        }
        let mut equals = HashMap::<_, VecDeque<usize>>::default();
        for (i, row) in old.iter().enumerate().filter(|&(i, _)| !is_taken[i]) {
            equals.entry(row).or_default().push_back(i);
        }
        for (partner, row) in partners.iter_mut().zip(new).filter(|(partner, _)| partner.is_none())
        {
            *partner = equals.get_mut(row).and_then(VecDeque::pop_front);
            partner.inspect(|&i| is_taken[i] = true);
        }
        if partners.contains(&None) {
            pair_changed(old, new, &is_taken, &mut partners);
        }
        partners
    }

    fn likeness(&self, other: &Fingerprint) -> usize {
        self.0.iter().zip(&other.0).filter(|(own, other)| own == other).count()
    }
}

/// A changed row is the old one after its neighbour's, or one that alone shares a cell with it.
fn pair_changed(
    old: &[Fingerprint],
    new: &[Fingerprint],
    is_taken: &[bool],
    partners: &mut [Option<usize>],
) {
    let mut owners = HashMap::<u64, Option<usize>>::default();
    for (i, row) in old.iter().enumerate().filter(|&(i, _)| !is_taken[i]) {
        for &cell in &row.0 {
            owners.entry(cell).and_modify(|owner| *owner = None).or_insert(Some(i));
        }
    }
    let mut next = 0;
    for (partner, row) in partners.iter_mut().zip(new) {
        if partner.is_none() {
            let sharers = row.0.iter().filter_map(|cell| *owners.get(cell)?).take(MOST_CANDIDATES);
            let neighbour = (is_taken.get(next) == Some(&false)).then_some(next);
            *partner = sharers.chain(neighbour).max_by_key(|&i| old[i].likeness(row));
        }
        next = partner.map_or(next, |i| i + 1);
    }
}

/// How a text's lines end.
pub fn line_end_of(text: &str) -> &'static str {
    let (line, length) = first_line(text);
    ["\r\n", "\r"].into_iter().find(|end| text[line.len()..length] == **end).unwrap_or("\n")
}

/// Hands out the line ends, blank lines and empty rows that lie around an old text's rows.
pub struct Splicer<'a> {
    /// What comes before each row, until it is handed out.
    gaps: Vec<Option<&'a str>>,
    tail: &'a str,
    line_end: &'static str,
}

impl<'a> Splicer<'a> {
    /// The rows are at `spans`, and all before `start` is the caller's.
    pub fn new(text: &'a str, mut start: usize, spans: Vec<Range<usize>>) -> Self {
        let gap =
            |span: Range<usize>| Some(&text[std::mem::replace(&mut start, span.end)..span.start]);
        let gaps = spans.into_iter().map(gap).collect();
        Splicer { gaps, tail: &text[start..], line_end: line_end_of(text) }
    }

    /// Starts with the end of the line before.
    pub fn gap_before(&mut self, old_row: Option<usize>) -> &'a str {
        let gap = old_row.and_then(|row| self.gaps[row].take());
        gap.filter(|gap| gap.starts_with(['\n', '\r'])).unwrap_or(self.line_end)
    }

    pub fn tail(&self) -> &'a str {
        self.tail
    }
}
