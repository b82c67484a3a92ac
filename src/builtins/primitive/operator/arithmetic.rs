//! Arithmetic on two numbers, in floats or exactly.
//!
//! Each exact operation tries floats, then 128 bits, and only then integers of any size.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Operator, Precision};
use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::runtime::limits::WHOLE_DIGITS;
use crate::value::{Outcome, Value};

impl Operator {
    /// A sum, difference or product.
    #[inline]
    pub fn of_floats(self, a: f64, b: f64) -> Option<f64> {
        match self {
            Operator::Add => Some(a + b),
            Operator::Subtract => Some(a - b),
            Operator::Multiply => Some(a * b),
            _ => None,
        }
    }

    /// A sum, difference or product that fits, or a remainder by a positive number.
    #[inline(always)]
    pub fn of_integers(self, a: i128, b: i128) -> Option<i128> {
        match self {
            Operator::Add => a.checked_add(b),
            Operator::Subtract => a.checked_sub(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::Modulo if b > 0 => Some(match (u64::try_from(a), u64::try_from(b)) {
                (Ok(a), Ok(b)) => (a % b).into(),
                _ => a.rem_euclid(b),
            }),
            _ => None,
        }
    }
}

impl Precision {
    pub fn add(self, a: &Value, b: &Value) -> Outcome {
        self.grow(Operator::Add, [a, b], a.number()? + b.number()?, |a, b| a + b)
    }

    pub fn subtract(self, a: &Value, b: &Value) -> Outcome {
        self.grow(Operator::Subtract, [a, b], a.number()? - b.number()?, |a, b| a - b)
    }

    pub fn multiply(self, a: &Value, b: &Value) -> Outcome {
        self.grow(Operator::Multiply, [a, b], a.number()? * b.number()?, |a, b| a * b)
    }

    /// Exact if it divides evenly, and otherwise the nearest float.
    pub fn divide(self, a: &Value, b: &Value) -> Outcome {
        let float = a.number()? / divisor(b)?;
        let exact = |a: &BigInt, b: &BigInt| match a.div_rem(b) {
            (quotient, rest) if rest.is_zero() => quotient.into(),
            _ => ratio(a, b).into(),
        };
        Ok(self.of_large([a, b], exact).unwrap_or(float.into()))
    }

    /// The remainder with the sign of `b`.
    pub fn modulo(self, a: &Value, b: &Value) -> Outcome {
        let floats = (a.number()?, divisor(b)?);
        let narrow = || Some(Operator::Modulo.of_integers(a.as_i128()?, b.as_i128()?)?.into());
        let exact = (self == Precision::Exact).then(narrow).flatten();
        let exact = exact.or_else(|| self.of_large([a, b], |a, b| a.mod_floor(b).into()));
        Ok(exact.unwrap_or_else(|| floored_remainder(floats.0, floats.1).into()))
    }

    /// The remainder with the sign of `a`.
    pub fn remainder(self, a: &Value, b: &Value) -> Outcome {
        let floats = (a.number()?, divisor(b)?);
        let exact = self.of_large([a, b], |a, b| (a % b).into());
        Ok(exact.unwrap_or_else(|| (floats.0 % floats.1).into()))
    }

    /// The quotient that goes with [`Precision::modulo`].
    pub fn quotient(self, a: &Value, b: &Value) -> Outcome {
        let (number, by) = (a.number()?, divisor(b)?);
        let narrow = || Some(Integer::div_floor(&i128::from(a.as_i64()?), &b.as_i128()?).into());
        let exact = (self == Precision::Exact).then(narrow).flatten();
        if let Some(exact) = exact.or_else(|| self.of_large([a, b], |a, b| a.div_floor(b).into())) {
            return Ok(exact);
        }
        // Flooring `a / b` could disagree with the remainder, where it rounds up to a whole number.
        let rest = floored_remainder(number, by);
        Ok(if rest.is_finite() { ((number - rest) / by).round() } else { (number / by).floor() }
            .into())
    }

    pub fn power(self, base: &Value, exponent: &Value) -> Outcome {
        let float = base.number()?.powf(exponent.number()?);
        if let Some(small) = Value::if_small(float).filter(|_| exponent.as_big().is_none()) {
            return Ok(small);
        }
        let exact = self.of_integers([base, exponent], |base, exponent| {
            // The float has forgotten whether a large exponent is odd.
            let is_negative = base.is_negative() && exponent.is_odd();
            let fits = |exponent: &u32| {
                let least_bits = base.bits().saturating_sub(1) * u64::from(*exponent);
                least_bits as f64 * std::f64::consts::LOG10_2 <= WHOLE_DIGITS as f64
            };
            match exponent.to_u32().filter(fits) {
                Some(exponent) => base.pow(exponent).into(),
                None => if is_negative { -float.abs() } else { float.abs() }.into(),
            }
        });
        Ok(exact.unwrap_or(float.into()))
    }

    #[inline]
    fn grow(
        self,
        operator: Operator,
        [a, b]: [&Value; 2],
        float: f64,
        exact: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Outcome {
        let is_large = a.is_heap() || b.is_heap() || Value::if_small(float).is_none();
        let narrow = || Some(operator.of_integers(a.as_i128()?, b.as_i128()?)?.into());
        let exact = || narrow().or_else(|| self.of_large([a, b], |a, b| exact(a, b).into()));
        Ok((self == Precision::Exact && is_large).then(exact).flatten().unwrap_or(float.into()))
    }

    /// The exact result, if that is wanted, both are exact whole numbers and one is past 2^53.
    fn of_large(
        self,
        sides: [&Value; 2],
        exact: impl Fn(&BigInt, &BigInt) -> Value,
    ) -> Option<Value> {
        let is_large = sides.iter().any(|side| side.as_big().is_some());
        is_large.then(|| self.of_integers(sides, exact)).flatten()
    }

    fn of_integers(
        self,
        [a, b]: [&Value; 2],
        exact: impl Fn(&BigInt, &BigInt) -> Value,
    ) -> Option<Value> {
        (self == Precision::Exact).then_some(())?;
        Some(exact(&*a.as_integer()?, &*b.as_integer()?))
    }
}

fn divisor(value: &Value) -> Outcome<f64> {
    let divisor = Some(value.number()?).filter(|divisor| *divisor != 0.0);
    divisor.ok_or_else(|| Fault::new(Code::R003, "division by zero"))
}

fn floored_remainder(a: f64, b: f64) -> f64 {
    // The remainder of floats is worked out a bit at a time.
    let of_naturals =
        || Value::from(a.abs()).as_natural()?.checked_rem(Value::from(b.abs()).as_natural()?);
    let rest = of_naturals().map_or_else(|| a % b, |size| (size as f64).copysign(a));
    if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest.abs().copysign(b) }
}

/// The float nearest to `a / b`, though either may be past the range of floats.
fn ratio(a: &BigInt, b: &BigInt) -> f64 {
    // A quotient of some 64 bits, whose last says whether anything is left, rounds as the true one.
    let shift = 64 + b.bits() as i64 - a.bits() as i64;
    let (quotient, rest) =
        (a.magnitude() << shift.max(0)).div_rem(&(b.magnitude() << (-shift).max(0)));
    let scaled = (quotient.to_u128().unwrap_or_default() | u128::from(!rest.is_zero())) as f64;
    // In two steps, since the whole scale may be out of range where the result is not.
    let halves = [shift / 2, shift - shift / 2].map(|half| (-half as f64).exp2());
    (scaled * halves[0] * halves[1]).copysign(if a.sign() == b.sign() { 1.0 } else { -1.0 })
}
