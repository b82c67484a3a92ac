//! Text: UTF-8, held in the value itself when short, and indexed by character in constant time.

mod widen;

use std::alloc::{self, Layout};
use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;

use super::{
    End, LONG_TEXT, Outcome, PAYLOAD, SHORT_TEXT, Value, census, check_size, worth_sharing,
};

/// Text of this many bytes or fewer is always short, so equal short texts have equal bits.
pub(super) const SHORT_BYTES: usize = 6;
/// A one in each byte of a short text.
pub const EACH_BYTE: u64 = PAYLOAD / 0xFF;
/// Characters between the remembered offsets of text that is not ASCII.
const STRIDE: usize = 32;

/// The head of a long text. Its bytes follow it, unless it is a window on another.
#[repr(C)]
pub struct LongText {
    count: Cell<usize>,
    pub(super) bytes: *const u8,
    pub(super) len: usize,
    /// Bytes allocated after the head: none for a window.
    room: u32,
    /// True only if every byte is ASCII.
    pub(super) ascii: bool,
    extra: OnceCell<Box<Extra>>,
}

#[derive(Default)]
struct Extra {
    /// The text that a window's bytes belong to.
    owner: Value,
    /// The bounds of what its windows may show of its room, once that is more than its own bytes.
    shown: Cell<Option<(usize, usize)>>,
    chars: Cell<Option<usize>>,
    /// The offset of every `STRIDE`th character, as far as anyone has asked.
    offsets: RefCell<Vec<usize>>,
}

fn layout(room: usize) -> Layout {
    Layout::from_size_align(size_of::<LongText>() + room, align_of::<LongText>())
        .expect("text is no larger than the memory it came from")
}

/// # Safety
/// `text` must be the last reference to a long text.
pub(super) unsafe fn free(text: *mut LongText) {
    // SAFETY: it was allocated with this layout.
    unsafe {
        let room = text.read().room;
        alloc::dealloc(text.cast(), layout(room as usize));
    }
}

/// A long text that is a copy of `text`, with room for `room` bytes.
///
/// # Safety
/// `ascii` may be true only if all of `text` is ASCII.
unsafe fn allocate(text: &str, room: usize, ascii: bool) -> Value {
    let (len, layout) = (text.len(), layout(room));
    assert!(len <= room);
    census::count_parts(len);
    let Ok(room) = u32::try_from(room) else { alloc::handle_alloc_error(layout) };
    // SAFETY: the allocation holds a head and `room` bytes, and `len` is at most `room`.
    unsafe {
        let head = alloc::alloc(layout).cast::<LongText>();
        if head.is_null() {
            alloc::handle_alloc_error(layout);
        }
        let bytes = head.add(1).cast::<u8>();
        bytes.copy_from_nonoverlapping(text.as_ptr(), len);
        head.write(LongText {
            count: Cell::new(1),
            bytes,
            len,
            room,
            ascii,
            extra: OnceCell::new(),
        });
        Value::from_pointer(LONG_TEXT, head)
    }
}

/// A text that shows bytes of the owner in `extra`, which keeps them alive and unchanged.
///
/// # Safety
/// They must be the owner's, whole UTF-8, and all ASCII if `ascii` says so.
unsafe fn window(bytes: *const u8, len: usize, ascii: bool, extra: Extra) -> Value {
    // SAFETY: it is empty, and then new, so nothing else sees its head.
    unsafe {
        let window = allocate("", 0, ascii);
        let head = &mut *window.pointer::<LongText>();
        (head.bytes, head.len, head.extra) = (bytes, len, Box::new(extra).into());
        window
    }
}

impl LongText {
    #[inline(always)]
    fn as_str(&self) -> &str {
        // SAFETY: the bytes are whole UTF-8, kept alive by this text or its owner.
        unsafe { std::str::from_utf8_unchecked(std::slice::from_raw_parts(self.bytes, self.len)) }
    }

    fn extra(&self) -> &Extra {
        self.extra.get_or_init(Box::default)
    }

    fn char_count(&self) -> usize {
        let chars = &self.extra().chars;
        let count = chars.get().unwrap_or_else(|| self.as_str().chars().count());
        chars.set(Some(count));
        count
    }

    fn offset_of(&self, index: usize) -> usize {
        let text = self.as_str();
        let mut offsets = self.extra().offsets.borrow_mut();
        while offsets.len() <= index / STRIDE {
            let next = offsets.last().map_or(0, |&last| last + scan(&text[last..], STRIDE));
            if next == text.len() {
                return next;
            }
            offsets.push(next);
        }
        let near = offsets[index / STRIDE];
        near + scan(&text[near..], index % STRIDE)
    }
}

/// Equality, with no call for the short texts that names and labels are.
#[inline(always)]
pub fn same_bytes(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    a.len() == b.len()
        && match a.len() {
            0 => true,
            1 => a[0] == b[0],
            2..4 => same_ends::<2>(a, b),
            4..8 => same_ends::<4>(a, b),
            8..16 => same_ends::<8>(a, b),
            16..=32 => same_ends::<16>(a, b),
            _ => a == b,
        }
}

/// The offset of a character, or the length if there are too few.
fn scan(text: &str, index: usize) -> usize {
    text.char_indices().nth(index).map_or(text.len(), |(offset, _)| offset)
}

impl Value {
    #[inline(always)]
    fn long_text(&self) -> Option<&LongText> {
        // SAFETY: `LONG_TEXT` values point to a `LongText`, which `self` keeps alive.
        self.has_tag(LONG_TEXT).then(|| unsafe { &*self.pointer() })
    }

    #[inline(always)]
    pub fn is_text(&self) -> bool {
        self.has_tag(SHORT_TEXT) || self.has_tag(LONG_TEXT)
    }

    #[inline(always)]
    pub fn as_text(&self) -> Option<&str> {
        if !self.has_tag(SHORT_TEXT) {
            return self.long_text().map(LongText::as_str);
        }
        let len = self.short_len();
        // SAFETY: on a little-endian target the low bytes come first, and they are whole UTF-8.
        Some(unsafe {
            let bytes = std::slice::from_raw_parts((&raw const self.0).cast(), len);
            std::str::from_utf8_unchecked(bytes)
        })
    }

    #[inline(always)]
    fn short_len(&self) -> usize {
        // No byte of UTF-8 has five leading ones, so whole bytes of ones are padding.
        SHORT_BYTES - (self.0 << 16).leading_ones() as usize / 8
    }

    /// An integer that sorts as a short text does. Adding one to each byte makes its padding the least.
    #[inline(always)]
    pub fn short_text_rank(&self) -> Option<u64> {
        self.has_tag(SHORT_TEXT).then(|| (self.0 + EACH_BYTE).swap_bytes())
    }

    /// Appends a short text to a long one with a single store, if nothing else holds that and it has room.
    #[inline(always)]
    fn push_short(&mut self, more: &Value) -> bool {
        let has_room = |text: &LongText| {
            text.len + size_of::<Value>() <= text.room as usize && text.extra.get().is_none()
        };
        if !(more.has_tag(SHORT_TEXT) && self.is_unique() && self.long_text().is_some_and(has_room))
        {
            return false;
        }
        let (head, len) = (self.pointer::<LongText>(), more.short_len());
        // SAFETY: the text is unique, its bytes follow its head, and a whole word fits after them.
        let text = unsafe {
            head.add(1).byte_add((*head).len).cast::<u64>().write_unaligned(more.0);
            &mut *head
        };
        text.len += len;
        text.ascii &= more.0 & !(u64::MAX << (8 * len)) & (0x80 * EACH_BYTE) == 0;
        true
    }

    #[inline(always)]
    pub fn is_long_ascii(&self) -> bool {
        self.long_text().is_some_and(|text| text.ascii)
    }

    /// The character at `index`, if that takes no search: the text is all ASCII.
    #[inline(always)]
    pub fn ascii_char(&self, index: usize) -> Option<Value> {
        let text = match self.long_text() {
            Some(text) => text.ascii.then(|| text.as_str()),
            None => self.as_text().filter(|text| text.is_ascii()),
        };
        let byte = *text?.as_bytes().get(index)?;
        // SAFETY: an ASCII byte is whole UTF-8.
        Some(unsafe { Value::from_bits(SHORT_TEXT | (PAYLOAD & !0xFF) | u64::from(byte)) })
    }

    /// The first character of a short text, if it is ASCII.
    #[inline(always)]
    pub fn first_ascii(&self) -> Option<u8> {
        Some(self.0 as u8).filter(|byte| self.has_tag(SHORT_TEXT) && byte.is_ascii())
    }

    /// How many characters a text has. Anything else has none.
    pub fn char_count(&self) -> usize {
        match self.long_text() {
            Some(text) if text.ascii => text.len,
            Some(text) if text.len > STRIDE => text.char_count(),
            _ => self.as_text().map_or(0, |text| text.chars().count()),
        }
    }

    /// The byte offset of the character at `index`, or the text's length if there is none.
    pub fn char_offset(&self, index: usize) -> usize {
        match self.long_text() {
            Some(text) if text.ascii => index.min(text.len),
            Some(text) if index > STRIDE && self.char_count() <= index => text.len,
            Some(text) if index > STRIDE && self.char_count() - index <= STRIDE => {
                let from_end = text.as_str().char_indices().nth_back(self.char_count() - index - 1);
                from_end.map_or(0, |(offset, _)| offset)
            }
            Some(text) if index > STRIDE => text.offset_of(index),
            _ => scan(self.as_text().unwrap_or_default(), index),
        }
    }

    /// The characters of a text in `range`, which is cut to fit. A large part shares the text's memory.
    pub fn subtext(&self, range: Range<usize>) -> Value {
        let start = self.char_offset(range.start);
        let end = self.char_offset(range.end).max(start);
        let part = &self.as_text().unwrap_or_default()[start..end];
        let Some(whole) = self.long_text().filter(|whole| worth_sharing(part.len(), whole.len))
        else {
            return part.into();
        };
        let owner = if whole.room == 0 { &whole.extra().owner } else { self };
        let chars = Cell::new(Some(range.end.min(self.char_count()) - range.start));
        let extra = Extra { owner: owner.clone(), chars, ..Extra::default() };
        // SAFETY: it is a part of `whole`, and so of the owner.
        unsafe { window(part.as_ptr(), part.len(), whole.ascii, extra) }
    }

    /// Appends to a text, in place if nothing else holds it.
    #[inline]
    pub fn push_text(&mut self, more: &str) -> Outcome<()> {
        let spare = self.long_text().filter(|_| self.is_unique());
        if spare.is_none_or(|text| text.len + more.len() > text.room as usize) {
            let text = self.as_text().unwrap_or_default();
            let len = text.len() + more.len();
            if len <= SHORT_BYTES {
                // SAFETY: these are the two texts, side by side.
                *self = unsafe { short(packed(text) | packed(more) << (8 * text.len()), len) };
                return Ok(());
            }
            check_size(len, 1)?;
            let may_widen = widen::is_worth_widening(text.len(), more.len());
            if may_widen && let Some(wider) = self.widened_text(End::Back, more) {
                *self = wider;
                return Ok(());
            }
            // Only a text that is being built up is given room to grow.
            let room = if spare.is_some() || may_widen { len + len / 2 } else { len };
            let ascii = self.long_text().map_or_else(|| text.is_ascii(), |text| text.ascii);
            // SAFETY: `ascii` is the text's own.
            *self = unsafe { allocate(text, room, ascii) };
        }
        let head = self.pointer::<LongText>();
        // SAFETY: the text is now unique and has room for `more`, which therefore lies elsewhere.
        let text = unsafe {
            let end = head.add(1).cast::<u8>().add((*head).len);
            end.copy_from_nonoverlapping(more.as_ptr(), more.len());
            &mut *head
        };
        text.len += more.len();
        text.ascii &= more.is_ascii();
        if let Some(Extra { chars, shown, .. }) = text.extra.get().map(Box::as_ref) {
            shown.set(None);
            chars.set(chars.get().map(|count| count + more.chars().count()));
        }
        Ok(())
    }
}

/// The bytes of a text that fits in a value, from the lowest. Two loads that overlap need no loop.
#[inline(always)]
fn packed(text: &str) -> u64 {
    let (bytes, len) = (text.as_bytes(), text.len());
    assert!(len <= SHORT_BYTES);
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&low), Some(&high)) => {
            u64::from(u32::from_le_bytes(low))
                | u64::from(u32::from_le_bytes(high)) << (8 * (len - 4))
        }
        _ if len == 0 => 0,
        _ => [0, len / 2, len - 1]
            .iter()
            .fold(0, |word, &at| word | u64::from(bytes[at]) << (8 * at)),
    }
}

/// # Safety
/// The word must be `len` bytes of whole UTF-8, which fit in a value, and then zeros.
#[inline(always)]
unsafe fn short(word: u64, len: usize) -> Value {
    // SAFETY: the payload is that text, and then padding.
    unsafe { Value::from_bits(SHORT_TEXT | (word | u64::MAX << (8 * len)) & PAYLOAD) }
}

impl From<&str> for Value {
    #[inline]
    fn from(text: &str) -> Self {
        match text.len() {
            // SAFETY: it is that text.
            len @ ..=SHORT_BYTES => unsafe { short(packed(text), len) },
            // SAFETY: it has been looked at.
            len => unsafe { allocate(text, len, text.is_ascii()) },
        }
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<char> for Value {
    #[inline]
    fn from(character: char) -> Self {
        (&*character.encode_utf8(&mut [0; 4])).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_differ_wherever_one_does() {
        for length in 0..40 {
            let same = vec![7; length];
            assert!(same_bytes(&same, &same.clone()) && !same_bytes(&same, &vec![7; length + 1]));
            for position in 0..length {
                let mut other = same.clone();
                other[position] = 8;
                assert!(!same_bytes(&same, &other));
            }
        }
    }
}
