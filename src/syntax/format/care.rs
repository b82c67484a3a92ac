//! How boldly each statement is spelt, and what to do when one is misread.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::diagnostic::Span;

/// The parser reports one error in each declaration. So that a long one does not take as many rounds
/// as it has statements, after this many all of it is treated alike, and after twice as many all
/// of the file.
const PRECISE_ROUNDS: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Care {
    /// The style's own spelling.
    #[default]
    Usual,
    /// Operators stay where they were, and operands are parted by spaces.
    Plain,
    /// Spaces are where the source had them. With no source, every operand is in parentheses.
    Utmost,
}

/// A statement or declaration in the printed text. Each comes before those inside it.
pub struct Part {
    /// The address of its node.
    pub key: usize,
    pub printed: Range<usize>,
    pub parent: Option<usize>,
    pub origin: Span,
}

#[derive(Default)]
pub struct Cares {
    raised: HashMap<usize, Care>,
    rounds: usize,
}

impl Cares {
    pub fn of(&self, key: usize) -> Care {
        self.raised.get(&key).copied().unwrap_or_default()
    }

    /// Takes more care at these places in the printed text. False if no more can be taken.
    pub fn raise(&mut self, parts: &[Part], places: &[usize]) -> bool {
        self.rounds += 1;
        let mut has_changed = false;
        if self.rounds <= 2 * PRECISE_ROUNDS {
            let is_precise = self.rounds <= PRECISE_ROUNDS;
            let blamed = places.iter().filter_map(|&at| match is_precise {
                true => innermost(parts, at),
                false => outwards(parts, innermost(parts, at)?).last(),
            });
            let mut seen = HashSet::default();
            for part in blamed.filter(|&part| seen.insert(part)) {
                has_changed |= (is_precise && self.step(&parts[part..=part]))
                    || outwards(parts, part).any(|part| self.step(with_inner(parts, part)));
            }
        }
        has_changed || self.step(parts)
    }

    fn step(&mut self, parts: &[Part]) -> bool {
        let mut has_changed = false;
        for part in parts {
            let care = self.raised.entry(part.key).or_default();
            has_changed |= *care != Care::Utmost;
            *care = if *care == Care::Usual { Care::Plain } else { Care::Utmost };
        }
        has_changed
    }
}

/// Where the source has the statement that was printed at `at`.
pub fn origin(parts: &[Part], at: usize) -> Option<Span> {
    innermost(parts, at).map(|part| parts[part].origin)
}

fn innermost(parts: &[Part], at: usize) -> Option<usize> {
    let last = parts.partition_point(|part| part.printed.start <= at).checked_sub(1)?;
    outwards(parts, last).find(|&part| at <= parts[part].printed.end)
}

fn outwards(parts: &[Part], part: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(part), |&part| parts[part].parent)
}

fn with_inner(parts: &[Part], part: usize) -> &[Part] {
    let inner = parts[part + 1..].iter().take_while(|it| it.parent.is_some_and(|up| up >= part));
    &parts[part..=part + inner.count()]
}
