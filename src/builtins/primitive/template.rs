//! The slots of a text, and their formats: `[[fill]<>^][+][0][width][,][.Nf|.N%|%|d|x]`.

use crate::builtins::{Context, fixed};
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
    Hex,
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
            ("x", None) => Style::Hex,
            _ => return None,
        };
        Some(Format { fill, align, signed, zero_padded, width, grouped, precision, style })
    }

    fn number(&self, number: f64, value: &Value) -> Outcome<String> {
        let mut text = match (self.style, self.precision) {
            (Style::Fixed, decimals) => fixed(number, decimals.unwrap_or(0)),
            (Style::Percent, Some(decimals)) => fixed(number * 100.0, decimals) + "%",
            // Twelve decimals hide the error of the multiplication: 0.07 is 7%.
            (Style::Percent, None) => {
                format!("{}%", Value::from(fixed(number * 100.0, 12).parse().unwrap_or(number)))
            }
            (Style::Hex, _) if number.abs() >= i64::MAX as f64 => {
                return Err(Fault::expected("a number that fits in 64 bits", value));
            }
            (Style::Hex, _) => format!(
                "{}{:x}",
                if number < 0.0 { "-" } else { "" },
                value.whole()?.unsigned_abs()
            ),
            (Style::Whole, _) => value.whole().map(|_| value.to_string())?,
            (Style::Plain, _) => value.to_string(),
        };
        if self.grouped && self.style != Style::Hex {
            let start = usize::from(text.starts_with('-'));
            let end = text[start..]
                .find(|c: char| !c.is_ascii_digit())
                .map_or(text.len(), |len| start + len);
            (start + 1..end).rev().skip(2).step_by(3).for_each(|at| text.insert(at, ','));
        }
        if self.signed && !text.starts_with('-') {
            text.insert(0, '+');
        }
        Ok(text)
    }

    fn apply(&self, value: &Value) -> Outcome {
        let mut text = String::new();
        match value.as_number() {
            Some(number) => text = self.number(number, value)?,
            None if self.style != Style::Plain || self.signed || self.grouped => {
                return Err(Fault::expected("a number for this format", value));
            }
            None => value.print_to(&mut text)?,
        }
        let missing = self.width.saturating_sub(text.chars().count());
        check_size(missing, size_of::<char>())?;
        let is_number = value.as_number().is_some();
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

/// The values as they print, joined. A first one that is text is extended in place.
pub fn joined(_: &mut Context, args: &mut [Value]) -> Outcome {
    let extends = args.first().is_some_and(|first| first.is_text() && first.is_heap());
    let mut text = String::with_capacity(64);
    args[usize::from(extends)..].iter().try_for_each(|value| value.print_to(&mut text))?;
    if !extends {
        return Ok(text.into());
    }
    args[0].push_text(&text)?;
    Ok(args[0].take())
}
