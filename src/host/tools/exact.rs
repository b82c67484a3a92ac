//! Whole numbers past 64 bits, which a `serde_json` tree would round. In a tree they are strings with
//! a mark that no data has, and in text they are numbers again.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::LazyLock;

use serde::Serialize;

/// A number that has fewer digits fits 64 bits.
const DIGITS: usize = 19;

static MARK: LazyLock<String> =
    LazyLock::new(|| format!("\"{:016x}#", std::hash::RandomState::new().hash_one(0)));

/// JSON text that is safe to read as a tree.
pub fn wrapped(text: &str) -> Cow<'_, str> {
    let (bytes, mut out, mut copied, mut at) = (text.as_bytes(), String::new(), 0, 0);
    while let Some(&byte) = bytes.get(at) {
        let rest = &bytes[at..];
        let length = match byte {
            b'"' => string_length(rest),
            b'-' | b'0'..=b'9' => {
                rest.iter().take_while(|it| b"0123456789+-.eE".contains(it)).count()
            }
            _ => 1,
        };
        if byte != b'"' && length >= DIGITS && is_vast(&text[at..at + length]) {
            out.extend([&text[copied..at], &MARK, &text[at..at + length], "\""]);
            copied = at + length;
        }
        at += length;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(out + &text[copied..]) }
}

fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        match bytes[at + found] {
            b'"' => return at + found + 1,
            _ => at += found + 2,
        }
    }
    bytes.len()
}

fn is_vast(number: &str) -> bool {
    number.strip_prefix('-').unwrap_or(number).bytes().all(|byte| byte.is_ascii_digit())
        && number.parse::<i64>().is_err()
        && number.parse::<u64>().is_err()
}

/// The text of a tree that was read from [`wrapped`] text.
pub fn to_string(tree: &impl Serialize) -> String {
    let text = serde_json::to_string(tree).unwrap_or_default();
    if !text.contains(&*MARK) {
        return text;
    }
    let mut pieces = text.split(&*MARK);
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |out, piece| out + &piece.replacen('"', "", 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_any_length_survive_a_tree() {
        let text = r#"[-9223372036854775809,{"a\"1":123456789012345678901234567890},"\\","99999999999999999999999",18446744073709551615,0.5]"#;
        let tree: serde_json::Value = serde_json::from_str(&wrapped(text)).unwrap();
        assert_eq!(to_string(&tree), text);
        assert!(tree[4].is_u64());
    }

    #[test]
    fn other_text_is_left_alone() {
        for text in ["0.12345678901234567890123", "1234567890123456789012e5", "\"é\\", "\"\\é", ""]
        {
            assert_eq!(wrapped(text), text);
        }
    }
}
