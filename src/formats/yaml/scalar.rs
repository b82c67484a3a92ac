//! What a scalar means, and how to write one so that it means the same to every reader.

use num_bigint::BigInt;
use saphyr_parser::ScalarStyle;

use crate::formats::document::data::number_text;
use crate::value::{Value, View};

/// More digits than this, in another base than ten, are text: converting them takes too long.
const MOST_DIGITS: usize = 10_000;

/// The value of a plain scalar by the core schema, unless that is text.
pub fn resolve(plain: &str) -> Option<Value> {
    match plain {
        "" | "~" | "null" | "Null" | "NULL" => Some(Value::NIL),
        "true" | "True" | "TRUE" => Some(Value::TRUE),
        "false" | "False" | "FALSE" => Some(Value::FALSE),
        ".nan" | ".NaN" | ".NAN" => Some(f64::NAN.into()),
        _ if plain.starts_with(|c| matches!(c, '0'..='9' | '-' | '+' | '.')) => number(plain),
        _ => None,
    }
}

fn number(plain: &str) -> Option<Value> {
    for (prefix, radix) in [("0x", 16), ("0o", 8)] {
        if let Some(digits) = plain.strip_prefix(prefix) {
            let fits = digits.len() <= MOST_DIGITS && digits.chars().all(|c| c.is_digit(radix));
            return fits.then(|| BigInt::parse_bytes(digits.as_bytes(), radix))?.map(Value::from);
        }
    }
    let unsigned = plain.strip_prefix(['-', '+']).unwrap_or(plain);
    if matches!(unsigned, ".inf" | ".Inf" | ".INF") {
        return Some(if plain.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY }.into());
    }
    if unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return Value::from_digits(plain.strip_prefix('+').unwrap_or(plain));
    }
    // Without the words that it also takes, Rust's grammar of floats is the schema's.
    let is_numeral = unsigned.starts_with(|c| matches!(c, '0'..='9' | '.'));
    Some(Value::spelled(plain.parse().ok().filter(|_| is_numeral)?, plain))
}

/// Whether YAML 1.1, which many programs still read, takes this plain text for something else.
pub fn misleads_old_readers(text: &str) -> bool {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_number = unsigned.starts_with(|c: char| c.is_ascii_digit())
        && (unsigned.contains(['_', ':'])
            || unsigned.starts_with("0b")
            || unsigned.starts_with("0x"))
        && unsigned.chars().all(|c| c.is_ascii_hexdigit() || "_:.x".contains(c));
    let is_date = matches!(text.as_bytes(), [a, b, c, d, b'-', e, ..]
        if [a, b, c, d, e].iter().all(|byte| byte.is_ascii_digit()));
    is_number
        || is_date
        || ["yes", "no", "on", "off", "="].iter().any(|it| text.eq_ignore_ascii_case(it))
}

/// Whether the character can be written as itself.
pub fn is_printable(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}

fn can_be_plain(text: &str, in_flow: bool) -> bool {
    let opens_badly = match text.as_bytes() {
        [b'-'] | [b'-', b' ', ..] | [b'-', b'-', b'-', ..] | [b'.', b'.', b'.', ..] => true,
        bytes => bytes.first().is_none_or(|first| b" ?:,[]{}#&*!|>'\"%@`".contains(first)),
    };
    let closes_badly = text.ends_with([' ', ':']) || (in_flow && text.ends_with(" -"));
    let has_indicator = text.contains(": ")
        || text.contains(" #")
        || (in_flow && text.contains([',', '[', ']', '{', '}', '?']));
    !(opens_badly || closes_badly || has_indicator || text == "<<")
        && text.chars().all(is_printable)
        && resolve(text).is_none()
}

/// How to write a scalar on one line.
#[derive(Clone, Copy)]
pub struct Spelling {
    /// The quotes to use, if the text allows them.
    pub style: ScalarStyle,
    pub in_flow: bool,
    /// The scalar that it replaces was a `no` or a date without quotes, and so may this be.
    pub is_for_old_readers: bool,
}

impl Spelling {
    pub const BLOCK: Spelling =
        Spelling { style: ScalarStyle::Plain, in_flow: false, is_for_old_readers: false };
    pub const FLOW: Spelling = Spelling { in_flow: true, ..Spelling::BLOCK };

    pub fn allows_block(self) -> bool {
        self.style != ScalarStyle::DoubleQuoted
    }

    pub fn write(self, value: &Value, out: &mut String) {
        match value.view() {
            View::Text(text) => self.text(text, out),
            View::Number(_) if let Some(spelling) = value.spelling() => *out += spelling,
            View::Number(number) if number.is_finite() || value.as_big().is_some() => {
                *out += &number_text(value, number);
            }
            View::Number(number) if number.is_nan() => *out += ".nan",
            View::Number(number) => *out += if number < 0.0 { "-.inf" } else { ".inf" },
            View::Bool(truth) => *out += if truth { "true" } else { "false" },
            _ => *out += "null",
        }
    }

    fn text(self, text: &str, out: &mut String) {
        let is_plain = || {
            can_be_plain(text, self.in_flow)
                && (self.is_for_old_readers || !misleads_old_readers(text))
        };
        match self.style {
            ScalarStyle::SingleQuoted if text.chars().all(is_printable) => {
                out.extend(["'", &text.replace('\'', "''"), "'"]);
            }
            ScalarStyle::DoubleQuoted => double_quoted(text, out),
            _ if is_plain() => *out += text,
            _ => double_quoted(text, out),
        }
    }
}

fn double_quoted(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => *out += "\\n",
            '\r' => *out += "\\r",
            '\t' => *out += "\\t",
            _ if is_printable(c) => out.push(c),
            _ => *out += &format!("\\u{:04X}", u32::from(c)),
        }
    }
    out.push('"');
}
