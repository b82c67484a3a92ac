//! The slots of a text, and their formats: `[[fill]<>^][+][0][width][,][.Nf|.N%|%|d|x|o|b]`.

use num_bigint::BigInt;

use super::{Joiner, Precision};
use crate::builtins::Context;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Spec {
    /// As written, which is also how it reaches the running program.
    pub text: String,
}

impl Spec {
    pub fn parse(text: &str) -> Option<Spec> {
        Format::parse(text).map(|_| Spec { text: text.to_owned() })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Plain,
    Fixed,
    Percent,
    Whole,
    Radix(u32),
}

struct Format {
    fill: Option<char>,
    align: Option<char>,
    signed: bool,
    zero_padded: bool,
    width: usize,
    grouped: bool,
    precision: Option<usize>,
    style: Style,
}

fn strip(rest: &mut &str, prefix: char) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

fn digits(rest: &mut &str) -> Option<usize> {
    let (digits, after) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    *rest = after;
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
}

impl Format {
    fn parse(mut rest: &str) -> Option<Format> {
        let is_align = |c: &char| "<>^".contains(*c);
        let mut chars = rest.chars();
        let (first, second) = (chars.next(), chars.next().filter(is_align));
        let (fill, align) =
            if second.is_some() { (first, second) } else { (None, first.filter(is_align)) };
        rest = &rest[fill.map_or(0, char::len_utf8) + usize::from(align.is_some())..];
        let (signed, zero_padded) = (strip(&mut rest, '+'), strip(&mut rest, '0'));
        let width = digits(&mut rest).unwrap_or(0);
        let grouped = strip(&mut rest, ',');
        let precision = if strip(&mut rest, '.') { Some(digits(&mut rest)?) } else { None };
        let style = match (rest, precision) {
            ("" | "s", None) => Style::Plain,
            ("f", Some(_)) => Style::Fixed,
            ("%", _) => Style::Percent,
            ("d", None) => Style::Whole,
            ("x", None) => Style::Radix(16),
            ("o", None) => Style::Radix(8),
            ("b", None) => Style::Radix(2),
            _ => return None,
        };
        Some(Format { fill, align, signed, zero_padded, width, grouped, precision, style })
    }

    fn number(&self, value: &Value) -> Outcome<String> {
        let hundredfold = || match value.is_big() {
            true => Precision::Exact.multiply(value, &100.0.into()),
            false => value.number().map(|number| (number * 100.0).into()),
        };
        let mut text = match (self.style, self.precision) {
            (Style::Fixed, decimals) => value.with_decimals(decimals.unwrap_or(0))?,
            (Style::Percent, Some(decimals)) => hundredfold()?.with_decimals(decimals)? + "%",
            (Style::Percent, None) if value.is_big() => format!("{}%", hundredfold()?),
            // Twelve decimals hide the error of the multiplication: 0.07 is 7%.
            (Style::Percent, None) => {
                format!("{}%", Value::from(hundredfold()?.with_decimals(12)?.parse::<f64>().ok()))
            }
            (Style::Radix(radix), _) => in_radix(value, radix)?,
            (Style::Whole, _) => value.whole().map(|_| value.unspelled().to_string())?,
            (Style::Plain, _) => value.to_string(),
        };
        if self.grouped && !matches!(self.style, Style::Radix(_)) {
            text = grouped(&text);
        }
        if self.signed && !text.starts_with('-') {
            text.insert(0, '+');
        }
        Ok(text)
    }

    fn apply(&self, value: &Value) -> Outcome {
        let mut text = String::new();
        let is_number = value.is_number();
        match is_number {
            true => text = self.number(value)?,
            false if self.style != Style::Plain || self.signed || self.grouped => {
                return Err(Fault::expected("a number for this format", value));
            }
            false => value.print_to(&mut text)?,
        }
        let missing = self.width.saturating_sub(text.chars().count());
        check_size(missing, size_of::<char>())?;
        let before = match self.align {
            Some('^') => missing / 2,
            Some('>') => missing,
            None if is_number || self.zero_padded => missing,
            _ => 0,
        };
        let fill = self.fill.unwrap_or(if self.zero_padded { '0' } else { ' ' });
        let has_sign =
            self.zero_padded && self.align.is_none() && is_number && text.starts_with(['+', '-']);
        text.insert_str(usize::from(has_sign), &String::from(fill).repeat(before));
        text.extend(std::iter::repeat_n(fill, missing - before));
        Ok(text.into())
    }
}

fn in_radix(value: &Value, radix: u32) -> Outcome<String> {
    match value.as_big() {
        Some(whole) => Ok(whole.to_str_radix(radix)),
        None if value.number()?.abs() >= i64::MAX as f64 => {
            Err(Fault::expected("an exact whole number, or one that fits in 64 bits", value))
        }
        None => Ok(BigInt::from(value.whole()?).to_str_radix(radix)),
    }
}

/// A number's text, with a comma between each three digits of its whole part.
fn grouped(number: &str) -> String {
    let start = usize::from(number.starts_with('-'));
    let end = start + number[start..].bytes().take_while(u8::is_ascii_digit).count();
    let with_comma = |(at, mark): (usize, char)| {
        let starts_group = start < at && at < end && (end - at) % 3 == 0;
        starts_group.then_some(',').into_iter().chain([mark])
    };
    number.char_indices().flat_map(with_comma).collect()
}

/// A value in a format. The last two arguments are a width and a precision from slots, or unset.
pub fn formatted(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut format =
        Format::parse(args[1].text()?).ok_or_else(|| Fault::expected("a format", &args[1]))?;
    if !args[2].is_unset() {
        format.width = usize::try_from(args[2].whole()?).unwrap_or(0);
    }
    if !args[3].is_unset() {
        format.precision = Some(args[3].size()?);
    }
    format.apply(&args[0])
}

/// The values as they print, joined.
pub fn joined(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mut joiner = Joiner::new();
    args.iter_mut().try_for_each(|value| joiner.add(value))?;
    joiner.finish()
}
