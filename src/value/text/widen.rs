//! Adding to either end of a long text that something else holds too, without copying it.
//!
//! As for a list, what is added goes in the spare room of the text that owns the bytes, where older
//! windows do not look, and the result is a wider window.

use std::cell::Cell;

use super::{Extra, LongText, allocate};
use crate::value::{End, Outcome, Value, check_size};

/// A shorter text is copied.
const SHORTEST: usize = 1024;

pub(super) fn is_worth_widening(len: usize, more: usize) -> bool {
    len >= SHORTEST && more <= len / 4
}

impl Value {
    /// Whether it is a text that had better be added to than copied into another.
    #[inline]
    pub fn is_large_text(&self) -> bool {
        self.long_text().is_some_and(|text| text.len >= SHORTEST)
    }

    /// `self + other`, of two texts.
    #[inline(always)]
    pub fn join_text(&mut self, other: &Value) -> Outcome<()> {
        if self.push_short(other) { Ok(()) } else { self.join_any_text(other) }
    }

    fn join_any_text(&mut self, other: &Value) -> Outcome<()> {
        let (front, back) =
            (self.as_text().unwrap_or_default(), other.as_text().unwrap_or_default());
        if !is_worth_widening(back.len(), front.len()) {
            return self.push_text(back);
        }
        *self = other.prefixed(front)?;
        Ok(())
    }

    /// A text with more at both its ends.
    pub fn surrounded(self, before: &str, after: &str) -> Outcome {
        let mut text = if before.is_empty() { self } else { self.prefixed(before)? };
        text.push_text(after)?;
        Ok(text)
    }

    fn prefixed(&self, more: &str) -> Outcome {
        if let Some(wider) = self.widened_text(End::Front, more) {
            return Ok(wider);
        }
        let text = self.as_text().unwrap_or_default();
        let len = more.len() + text.len();
        check_size(len, 1)?;
        // SAFETY: it is empty.
        let store = unsafe { allocate("", len + len / 2, true) };
        // SAFETY: it is new, and this is within its room.
        let head = unsafe { &mut *store.pointer::<LongText>() };
        let middle = len / 4 + more.len();
        head.bytes = head.bytes.wrapping_add(middle);
        head.extra().shown.set(Some((middle, middle)));
        let wider =
            store.widened_text(End::Back, text).and_then(|it| it.widened_text(End::Front, more));
        Ok(wider.expect("the store has room for both"))
    }

    /// A window on this text and `more`, if there is spare room right at that end.
    pub(super) fn widened_text(&self, end: End, more: &str) -> Option<Value> {
        let text = self.long_text()?;
        let owner = if text.room == 0 { &text.extra().owner } else { self };
        let (whole, room) =
            (owner.long_text()?, owner.pointer::<LongText>().wrapping_add(1).cast::<u8>());
        let (low, high) = whole.extra().shown.get().unwrap_or((0, whole.len));
        let (start, added) = (text.bytes.addr() - room.addr(), more.len());
        let place = match end {
            End::Front if start == low => low.checked_sub(added)?,
            End::Back if start + text.len == high && high + added <= whole.room as usize => high,
            _ => return None,
        };
        // SAFETY: the place is in the owner's room, and no text shows it.
        unsafe { room.add(place).copy_from_nonoverlapping(more.as_ptr(), added) };
        whole.extra().shown.set(Some((low.min(place), high.max(place + added))));
        let ascii = text.ascii && more.is_ascii();
        let chars = Cell::new((!ascii).then(|| self.char_count() + more.chars().count()));
        let extra = Extra { owner: owner.clone(), chars, ..Extra::default() };
        // SAFETY: these bytes are the two texts, side by side in the owner's room.
        Some(unsafe { super::window(room.add(place.min(start)), text.len + added, ascii, extra) })
    }
}
