//! Numbers by their digits: other bases, and rounding to decimal places.

use num_bigint::{BigInt, Sign};
use num_traits::{FromPrimitive, Signed};

use super::arithmetic::exact;
use super::bounded::list_of;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::{Fault, limits};
use crate::value::{Outcome, Value};

/// Of a float's digits, those that arithmetic on decimal fractions leaves right.
const TRUSTED_DIGITS: usize = 15;

pub static ROWS: &[Builtin] = &[
    open("int", &[native("value:_>R n t", whole_part)])
        .long_forms(&[native("digits:_ base:n>R n t", from_base)])
        .doc("A number, text or bool as a whole number, cut toward zero; or digits in a base.")
        .example(r#"[(int!! "-2.7"),int!!("ff",16)]"#, "[-2, 255]"),
    open("tobase", &[native("n:n base:n>t", |_, args| in_base(&args[0], base(&args[1], 36)?))])
        .doc("A whole number's digits in a base from 2 to 36, as text.")
        .example("tobase 255 16", "ff"),
    open("bin", &[native("n:n>t", |_, args| in_base(&args[0], 2))])
        .doc("A whole number in binary, with no prefix.")
        .example("bin 5", "101"),
    open("digits", &[native("n:n>L n", |_, args| digits(&args[0], 10))])
        .long_forms(&[native("n:n base:n>L n", |_, args| digits(&args[0], base(&args[1], 256)?))])
        .doc("A whole number's digits as numbers, without its sign.")
        .example("digits -120", "[1, 2, 0]"),
];

fn base(value: &Value, most: u32) -> Outcome<u32> {
    let base = u32::try_from(value.whole()?).ok().filter(|base| (2..=most).contains(base));
    base.ok_or_else(|| Fault::expected(&format!("a base from 2 to {most}"), value))
}

fn in_base(number: &Value, base: u32) -> Outcome {
    Ok(exact(number)?.to_str_radix(base).into())
}

fn digits(number: &Value, base: u32) -> Outcome {
    list_of(exact(number)?.to_radix_be(base).1.into_iter().map(usize::from))
}

fn whole_part(_: &mut Context, args: &mut [Value]) -> Outcome {
    let given = &args[0];
    let number = match (given.as_text(), given.as_bool()) {
        (Some(text), _) => Value::parse_number(text.trim()),
        (_, Some(truth)) => Some(usize::from(truth).into()),
        _ if given.is_number() => Some(given.clone()),
        _ => return Err(Fault::expected("a number, text or bool", given)),
    };
    let whole = number.and_then(|number| match number.as_big() {
        Some(_) => Some(number),
        None => BigInt::from_f64(number.as_number()?).map(Value::from),
    });
    Ok(whole.ok_or_else(|| format!("{} is not a finite number", given.quoted())).into())
}

/// From text, or from a list of digits such as bytes.
fn from_base(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (given, is_list) = (&args[0], args[0].as_list().is_some());
    let base = base(&args[1], if is_list { 256 } else { 36 })?;
    let (sign, digits): (_, Option<Vec<u8>>) = if is_list {
        let digit = |item: &Value| item.as_natural()?.try_into().ok();
        (Sign::Plus, given.list()?.iter().map(digit).collect())
    } else {
        let text = super::text::text_or_digits(given)?.trim().to_ascii_lowercase();
        let (sign, digits) = unsigned(&text, base);
        (sign, digits.chars().map(|digit| Some(digit.to_digit(base)? as u8)).collect())
    };
    let digits = digits.filter(|digits| !digits.is_empty());
    let most = limits::WHOLE_DIGITS;
    if digits.as_ref().is_some_and(|it| it.len() as f64 * f64::from(base).log10() > most as f64) {
        return Err(Fault::argument(format!("a whole number may have {most} decimal digits")));
    }
    let number = digits.and_then(|digits| BigInt::from_radix_be(sign, &digits, base));
    Ok(number.ok_or_else(|| format!("{} is not a number in base {base}", given.quoted())).into())
}

/// The sign, and what follows it and any prefix of this base.
fn unsigned(text: &str, base: u32) -> (Sign, &str) {
    let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let prefix = match base {
        2 => "0b",
        8 => "0o",
        16 => "0x",
        _ => "",
    };
    (sign, digits.strip_prefix(prefix).unwrap_or(digits))
}

/// Rounds in decimal, a tie away from zero, as on an invoice: 2.675 is 2.68 though its float is less.
pub fn round_to_places(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (number, places) = (args[0].number()?, args[1].whole()?);
    let (mantissa, exponent) = match args[0].as_integer() {
        Some(whole) => (whole.into_owned(), 0),
        None if number.is_finite() => decimal(number, places),
        None => return Ok(number.into()),
    };
    let dropped = places.saturating_neg().saturating_sub(exponent);
    if dropped <= 0 {
        return Ok(if args[0].as_big().is_some() { args[0].take() } else { number.into() });
    }
    if dropped as u64 > mantissa.bits() {
        return Ok(0.0.into());
    }
    let unit = BigInt::from(10).pow(dropped as u32);
    let rounded: BigInt = (mantissa.abs() + &unit / 2) / unit * mantissa.signum();
    Ok(match places {
        ..=0 => (rounded * BigInt::from(10).pow(places.unsigned_abs() as u32)).into(),
        _ => format!("{rounded}e-{places}").parse().unwrap_or(number).into(),
    })
}

/// A float as a whole number and a power of ten: its trusted digits, if they reach past `places`.
fn decimal(number: f64, places: i64) -> (BigInt, i64) {
    let parts = |text: String| {
        let (digits, exponent) = text.split_once('e')?;
        let decimals = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        Some((
            digits.replace('.', "").parse().ok()?,
            exponent.parse::<i64>().ok()? - decimals as i64,
        ))
    };
    parts(format!("{number:.*e}", TRUSTED_DIGITS - 1))
        .filter(|(_, exponent)| -exponent > places)
        .or_else(|| parts(format!("{number:e}")))
        .unwrap_or_default()
}
