//! Finding a table's separators, quotes and line ends, 64 bytes at a time.

const WINDOW: usize = u64::BITS as usize;

/// Their positions, in order.
pub struct Marks<'a> {
    text: &'a [u8],
    separator: u8,
    /// The end of the last window, and a bit for each of its marks that has not been given.
    end: usize,
    bits: u64,
}

impl<'a> Marks<'a> {
    pub fn new(text: &'a [u8], separator: u8) -> Self {
        Marks { text, separator, end: 0, bits: 0 }
    }
}

impl Iterator for Marks<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            let rest = self.text.get(self.end..)?;
            self.bits = match rest.first_chunk() {
                Some(window) => of_window(window, self.separator),
                None => one_by_one(rest, self.separator),
            };
            self.end += WINDOW;
        }
        let position = self.end - WINDOW + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(position)
    }
}

fn one_by_one(bytes: &[u8], separator: u8) -> u64 {
    let is_mark = |byte| byte == separator || matches!(byte, b'"' | b'\n' | b'\r');
    bytes.iter().rfold(0, |bits, &byte| bits << 1 | u64::from(is_mark(byte)))
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn of_window(window: &[u8; WINDOW], separator: u8) -> u64 {
    use std::arch::x86_64::{
        _mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8, _mm_or_si128, _mm_set1_epi8,
    };
    window.as_chunks::<16>().0.iter().rfold(0, |bits, lane| {
        // SAFETY: every x86-64 processor has SSE2, and the load is of the lane's 16 bytes.
        let found = unsafe {
            let lane = _mm_loadu_si128(lane.as_ptr().cast());
            let is = |mark: u8| _mm_cmpeq_epi8(lane, _mm_set1_epi8(mark.cast_signed()));
            let ends = _mm_or_si128(is(b'\n'), is(b'\r'));
            _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(is(separator), is(b'"')), ends))
        };
        bits << 16 | u64::from(found as u16)
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn of_window(window: &[u8; WINDOW], separator: u8) -> u64 {
    one_by_one(window, separator)
}
