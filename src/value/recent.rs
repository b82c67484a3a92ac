//! Sharing the texts that a data file repeats, such as a column of cities or dates.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use foldhash::fast::FixedState;

use super::Value;
use super::text::{SHORT_BYTES, same_bytes};

/// Shorter texts take no memory of their own, and longer ones seldom repeat.
const SHARED_BYTES: RangeInclusive<usize> = SHORT_BYTES + 1..=64;
const FIRST_SLOTS: usize = 16;
const SLOTS: usize = 8192;

/// The latest two texts with each hash. A clash only costs a copy.
#[derive(Default)]
pub struct RecentTexts {
    /// It grows with the texts that it did not have, so that a small input sets up little.
    slots: Vec<[(u64, Value); 2]>,
    misses: usize,
}

impl RecentTexts {
    #[inline]
    pub fn get(&mut self, text: &str) -> Value {
        if !SHARED_BYTES.contains(&text.len()) {
            return text.into();
        }
        let hash = FixedState::default().hash_one(text);
        let is_it = |(known, value): &&(u64, Value)| {
            *known == hash
                && value.as_text().is_some_and(|it| same_bytes(it.as_bytes(), text.as_bytes()))
        };
        match self.slots.get(self.place(hash)).and_then(|pair| pair.iter().find(is_it)) {
            Some((_, value)) => value.clone(),
            None => self.add(hash, text.into()),
        }
    }

    #[inline(always)]
    fn place(&self, hash: u64) -> usize {
        hash as usize & self.slots.len().wrapping_sub(1)
    }

    fn add(&mut self, hash: u64, text: Value) -> Value {
        self.misses += 1;
        let size = 2 * self.slots.len();
        if size < SLOTS && 8 * self.misses > size {
            let larger = vec![Default::default(); size.max(FIRST_SLOTS / 2)];
            let kept = std::mem::replace(&mut self.slots, larger).into_iter().flatten();
            kept.filter(|(_, text)| !text.is_nil()).for_each(|entry| self.put(entry));
        }
        self.put((hash, text.clone()));
        text
    }

    fn put(&mut self, entry: (u64, Value)) {
        let place = self.place(entry.0);
        let [newer, older] = &mut self.slots[place];
        *older = std::mem::replace(newer, entry);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_text_comes_back_as_itself_and_a_repeated_one_is_shared() {
        let mut recent = RecentTexts::default();
        for text in (0..5 * SLOTS).map(|number| format!("text {}", number % 9000)) {
            assert_eq!(recent.get(&text).as_text(), Some(&*text));
        }
        let (mut first, second) = (recent.get("São Paulo"), recent.get("São Paulo"));
        assert_eq!(first.0, second.0);
        first.push_text("!").unwrap();
        assert_eq!(recent.get("São Paulo").as_text(), Some("São Paulo"));
    }
}
