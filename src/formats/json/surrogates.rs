//! Half of a surrogate pair, which JSON's grammar allows and no text can hold.

const ESCAPE_LEN: usize = r"\ud83d".len();

/// The text with U+FFFD in place of each lone half, if it has any.
#[cold]
pub fn replaced(text: &str) -> Option<String> {
    let unit = |at: usize| {
        let digits = text.get(at..at + ESCAPE_LEN)?.strip_prefix(r"\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let (mut mended, mut from) = (None, 0);
    while let Some(at) = text.as_bytes().get(from..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        let at = from + at;
        from = match (unit(at), unit(at + ESCAPE_LEN)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => at + 2 * ESCAPE_LEN,
            (Some(0xD800..0xE000), _) => {
                let mended: &mut String = mended.get_or_insert_with(|| text.to_owned());
                mended.replace_range(at..at + ESCAPE_LEN, r"\ufffd");
                at + ESCAPE_LEN
            }
            _ => at + 2,
        };
    }
    mended
}
