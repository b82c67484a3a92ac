//! Numbers that a float cannot stand for: whole ones past 2^53, and those that print as written.
//!
//! A whole number up to 2^53 in size is always an unboxed float, and an exact one past that is always
//! on the heap. So an unboxed number past 2^53 is a float, and is never taken for an exact one.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{Boxed, MAX_NATURAL, Value, truncate};
use crate::runtime::limits::WHOLE_DIGITS;

/// A number with no more bits than this has no more than [`WHOLE_DIGITS`] digits.
const WHOLE_BITS: u64 = (WHOLE_DIGITS as f64 * std::f64::consts::LOG2_10) as u64;

#[derive(Clone)]
pub enum BoxedNumber {
    /// Past 2^53 in size.
    Big(BigInt),
    /// A float and its spelling, such as `3.10`.
    Spelled(f64, Box<str>),
}

impl BoxedNumber {
    pub(super) fn nearest(&self) -> f64 {
        match self {
            BoxedNumber::Big(whole) => whole.to_f64().unwrap_or(f64::NAN),
            BoxedNumber::Spelled(number, _) => *number,
        }
    }
}

impl Value {
    /// The number, or the float nearest to it, which past 10^308 is infinite.
    #[inline(always)]
    pub fn as_number(&self) -> Option<f64> {
        self.as_unboxed_number().or_else(|| self.as_boxed_number().map(BoxedNumber::nearest))
    }

    #[inline(always)]
    pub fn is_number(&self) -> bool {
        self.as_unboxed_number().is_some() || self.as_boxed_number().is_some()
    }

    #[inline(always)]
    pub(super) fn as_boxed_number(&self) -> Option<&BoxedNumber> {
        match self.as_boxed()? {
            Boxed::Number(number) => Some(number),
            _ => None,
        }
    }

    /// An exact whole number past 2^53 in size: the only kind that [`Value::as_number`] may round.
    #[inline(always)]
    pub fn as_big(&self) -> Option<&BigInt> {
        match self.as_boxed_number()? {
            BoxedNumber::Big(whole) => Some(whole),
            BoxedNumber::Spelled(..) => None,
        }
    }

    #[inline(always)]
    pub fn is_big(&self) -> bool {
        self.as_big().is_some()
    }

    /// An exact whole number of any size. A float past 2^53 is not one.
    pub fn as_integer(&self) -> Option<Cow<'_, BigInt>> {
        match self.as_big() {
            Some(whole) => Some(Cow::Borrowed(whole)),
            None => self.as_i64().map(|whole| Cow::Owned(whole.into())),
        }
    }

    /// An exact whole number, if it fits.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        self.as_i128()?.try_into().ok()
    }

    /// An exact whole number, if it fits.
    #[inline(always)]
    pub fn as_i128(&self) -> Option<i128> {
        let number = match self.as_boxed_number() {
            Some(BoxedNumber::Big(whole)) => return whole.to_i128(),
            Some(BoxedNumber::Spelled(number, _)) => *number,
            None => self.as_float(),
        };
        let whole = truncate(number);
        (whole as f64 == number && whole.unsigned_abs() <= MAX_NATURAL).then_some(whole as i128)
    }

    /// A whole number from an optional sign and decimal digits. With too many it is infinite.
    pub fn from_digits(text: &str) -> Option<Value> {
        if let Ok(whole) = text.parse::<i128>() {
            return Some(whole.into());
        }
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let digits = digits.trim_start_matches('0');
        if digits.len() > WHOLE_DIGITS {
            return Some(infinity(text.starts_with('-')));
        }
        let size = BigInt::parse_bytes(digits.as_bytes(), 10)?;
        Some(if text.starts_with('-') { -size } else { size }.into())
    }

    /// A number as Rust reads a float, but exact if it is only digits. `inf` and `nan` are numbers too.
    #[inline]
    pub fn parse_number(text: &str) -> Option<Value> {
        let number = text.parse::<f64>().ok()?;
        let exact = (number.abs() >= MAX_NATURAL as f64).then(|| Value::from_digits(text));
        Some(exact.flatten().unwrap_or_else(|| number.into()))
    }

    /// A float that prints as `spelling`. In all else it is the float, and arithmetic forgets the spelling.
    pub fn spelled(number: f64, spelling: &str) -> Value {
        let plain = Value::from(number);
        if !number.is_finite() || plain.to_string() == spelling {
            return plain;
        }
        BoxedNumber::Spelled(number, spelling.into()).into()
    }

    /// What [`Value::spelled`] kept.
    pub fn spelling(&self) -> Option<&str> {
        match self.as_boxed_number()? {
            BoxedNumber::Spelled(_, spelling) => Some(spelling),
            BoxedNumber::Big(_) => None,
        }
    }

    /// The same value, but a spelled float is the plain one.
    pub fn unspelled(&self) -> Value {
        self.spelling().and(self.as_number()).map_or_else(|| self.clone(), Value::from)
    }

    /// The exact order of two numbers; `None` if either is NaN or no number.
    #[inline]
    pub fn number_order(&self, other: &Value) -> Option<Ordering> {
        match (self.as_big(), other.as_big()) {
            (None, None) => self.as_number()?.partial_cmp(&other.as_number()?),
            (Some(a), Some(b)) => Some(a.cmp(b)),
            (Some(a), None) => order_against_float(a, other.as_number()?),
            (None, Some(b)) => order_against_float(b, self.as_number()?).map(Ordering::reverse),
        }
    }
}

/// A float with a fraction is smaller in size than `big`, so dropping the fraction changes nothing.
fn order_against_float(big: &BigInt, float: f64) -> Option<Ordering> {
    match BigInt::from_f64(float) {
        Some(whole) => Some(big.cmp(&whole)),
        None => 0.0.partial_cmp(&float),
    }
}

/// The float that equals `whole`, if there is one.
pub(super) fn equal_float(whole: &BigInt) -> Option<f64> {
    let significant = whole.bits() - whole.trailing_zeros().unwrap_or(0);
    let fits = significant <= f64::MANTISSA_DIGITS.into();
    fits.then(|| whole.to_f64()).flatten().filter(|float| float.is_finite())
}

fn infinity(is_negative: bool) -> Value {
    if is_negative { f64::NEG_INFINITY } else { f64::INFINITY }.into()
}

fn has_too_many_digits(whole: &BigInt) -> bool {
    let least_too_long = || num_bigint::BigUint::from(10u8).pow(WHOLE_DIGITS as u32);
    whole.bits() > WHOLE_BITS
        && (whole.bits() > WHOLE_BITS + 1 || *whole.magnitude() >= least_too_long())
}

impl From<BoxedNumber> for Value {
    fn from(number: BoxedNumber) -> Self {
        Value::allocate(Boxed::Number(number))
    }
}

/// Infinite if it has more than [`WHOLE_DIGITS`] digits.
impl From<BigInt> for Value {
    fn from(whole: BigInt) -> Self {
        match whole.to_i64() {
            Some(small) if small.unsigned_abs() <= MAX_NATURAL => (small as f64).into(),
            _ if has_too_many_digits(&whole) => infinity(whole < BigInt::ZERO),
            _ => BoxedNumber::Big(whole).into(),
        }
    }
}

impl From<i128> for Value {
    #[inline]
    fn from(whole: i128) -> Self {
        match whole.unsigned_abs() <= MAX_NATURAL.into() {
            true => (whole as i64 as f64).into(),
            false => BoxedNumber::Big(whole.into()).into(),
        }
    }
}

impl From<i64> for Value {
    #[inline]
    fn from(whole: i64) -> Self {
        i128::from(whole).into()
    }
}

impl From<u64> for Value {
    #[inline]
    fn from(whole: u64) -> Self {
        i128::from(whole).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Map;

    fn number(text: &str) -> Value {
        Value::parse_number(text).unwrap()
    }

    #[test]
    fn digits_are_kept_and_only_large_numbers_are_boxed() {
        for (text, is_boxed) in [
            ("9007199254740992", false),
            ("-9007199254740992", false),
            ("9007199254740993", true),
            ("-340282366920938463463374607431768211457", true),
        ] {
            assert_eq!((&*number(text).to_string(), number(text).is_heap()), (text, is_boxed));
        }
        assert!(!number("9007199254740993.0").is_heap());
        for text in ["", "-", "1_000", "1.0", "--1", " 1"] {
            assert!(Value::from_digits(text).is_none(), "{text}");
        }
    }

    #[test]
    fn past_the_limit_a_number_is_infinite() {
        let longest = number(&"9".repeat(WHOLE_DIGITS));
        assert_eq!(Value::from(longest.as_big().unwrap() + 1).as_float(), f64::INFINITY);
        assert_eq!(number(&format!("-1{longest}")).as_float(), f64::NEG_INFINITY);
    }

    #[test]
    fn order_equality_and_keys_are_exact_against_floats() {
        let vast = "1".repeat(400);
        let ascending = [
            vec![number("-inf")],
            vec![number("-9007199254740993")],
            vec![number("3.1"), Value::spelled(3.1, "3.10")],
            vec![number("9007199254740992"), number("9007199254740993.0")],
            vec![number("9007199254740993")],
            vec![number("18446744073709551616"), number("18446744073709551616.0")],
            vec![number("18446744073709551617")],
            vec![number("1e308")],
            vec![number(&vast), number(&vast)],
            vec![number("inf")],
        ];
        let ranked = || {
            let groups = ascending.iter().enumerate();
            groups.flat_map(|(rank, group)| group.iter().map(move |number| (rank, number)))
        };
        let ranks: Map = ranked().map(|(rank, number)| (number.clone(), rank.into())).collect();
        assert_eq!(ranks.len(), ascending.len());
        for (rank, a) in ranked() {
            assert_eq!(ranks.get(a), Some(&rank.into()));
            for (other, b) in ranked() {
                assert_eq!(
                    (a.order(b), a == b),
                    (Some(rank.cmp(&other)), rank == other),
                    "{a} {b}"
                );
            }
        }
    }

    #[test]
    fn a_spelling_is_kept_only_if_it_differs() {
        assert_eq!(Value::spelled(3.1, "3.10").to_string(), "3.10");
        assert!(!Value::spelled(3.9, "3.9").is_heap());
    }
}
