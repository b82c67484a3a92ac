//! Sharing the texts that a data file repeats, such as a column of cities or dates.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use foldhash::fast::FixedState;

use super::Value;
use super::text::SHORT_BYTES;

/// Shorter texts take no memory of their own, and longer ones seldom repeat.
const SHARED_BYTES: RangeInclusive<usize> = SHORT_BYTES + 1..=64;
const SLOTS: usize = 4096;

/// The latest text with each hash. A clash only costs a copy.
#[derive(Default)]
pub struct RecentTexts {
    /// It grows by one with each text, so that a small input sets up little.
    slots: Vec<(u64, Value)>,
}

impl RecentTexts {
    #[inline]
    pub fn get(&mut self, text: &str) -> Value {
        if !SHARED_BYTES.contains(&text.len()) {
            return text.into();
        }
        if self.slots.len() < SLOTS {
            self.slots.push((0, Value::NIL));
            return text.into();
        }
        let hash = FixedState::default().hash_one(text);
        let slot = &mut self.slots[hash as usize % SLOTS];
        if slot.0 != hash || slot.1.as_text() != Some(text) {
            *slot = (hash, text.into());
        }
        slot.1.clone()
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
