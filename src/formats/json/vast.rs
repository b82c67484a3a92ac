//! Integers past 64 bits, which serde_json rounds or refuses before a visitor sees them.

use std::ops::Range;

use crate::runtime::limits::WHOLE_DIGITS;
use crate::value::Value;

/// The least size of a float that serde_json may have made from an integer.
pub const LEAST: f64 = i64::MAX as f64;
/// A float past [`LEAST`].
const STAND_IN: &str = "1e19";

/// Where each number is in a JSON text.
fn numbers(text: &str) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut at, mut in_text) = (text.as_bytes(), 0, false);
    std::iter::from_fn(move || {
        loop {
            match bytes.get(at)? {
                b'"' => in_text = !in_text,
                b'\\' => at += 1,
                b'-' | b'0'..=b'9' if !in_text => break,
                _ => {}
            }
            at += 1;
        }
        let start = at;
        at += bytes[at..].iter().take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
        Some(start..at)
    })
}

fn is_vast(number: &str) -> bool {
    let digits = number.strip_prefix('-').unwrap_or(number);
    (19..=WHOLE_DIGITS).contains(&digits.len())
        && !digits.starts_with('0')
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && number.parse::<i64>().is_err()
        && number.parse::<u64>().is_err()
}

/// If the text has vast integers: the text with a float of the same width in the place of each, and
/// what each of its floats from [`LEAST`] up stands for, last first.
#[cold]
pub fn set_aside(text: &str, read: fn(&str) -> Value) -> Option<(String, Vec<Value>)> {
    numbers(text).find(|span| is_vast(&text[span.clone()]))?;
    let (mut rewritten, mut meant) = (text.to_owned(), Vec::new());
    for span in numbers(text) {
        let number = &text[span.clone()];
        if is_vast(number) {
            meant.push(read(number));
            rewritten.replace_range(span, &(" ".repeat(number.len() - STAND_IN.len()) + STAND_IN));
        } else if number.contains(['.', 'e', 'E']) {
            meant
                .extend(number.parse::<f64>().ok().filter(|it| it.abs() >= LEAST).map(Value::from));
        }
    }
    meant.reverse();
    Some((rewritten, meant))
}
