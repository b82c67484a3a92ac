//! Arithmetic on integers. Each has a known bound, which spares most tests for overflow.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use crate::builtins::primitive::Operator;
use crate::value::MAX_NATURAL;

/// Adding this to a natural number below it leaves that number in the low bits.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// A whole number from 0 to `most`, which is at most 2^53.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Natural {
    pub value: Value,
    pub most: u64,
}

impl Natural {
    pub fn up_to(most: u64, value: Value) -> Natural {
        Natural { value, most }
    }

    pub fn any(value: Value) -> Natural {
        Natural::up_to(MAX_NATURAL, value)
    }
}

impl Translator<'_> {
    pub(super) fn natural_constant(&mut self, natural: u64) -> Natural {
        Natural::up_to(natural, self.int(natural))
    }

    /// Goes on only if a number, which is known to be at most `most`, is at most `limit` too.
    pub(super) fn narrowed(&mut self, Natural { value, most }: Natural, limit: u64) -> Natural {
        if most > limit {
            let fits = self.is_below(value, limit + 1);
            self.guard(fits);
        }
        Natural::up_to(most.min(limit), value)
    }

    /// A float that must be a natural number. Anything boxed is a NaN, and fails.
    pub(super) fn checked_natural(&mut self, float: Value) -> Natural {
        if let Some(&natural) = self.conversions.naturals.get(&float) {
            return natural;
        }
        let natural = self.distance_from(0.0, float);
        self.conversions.floats.insert(natural.value, float);
        natural
    }

    /// A float that must be a whole number, of either sign.
    pub(super) fn checked_integer(&mut self, float: Value) -> Value {
        let least = -TWO_TO_52 / 2.0;
        let distance = self.distance_from(least, float);
        self.plus(distance.value, least as i64)
    }

    /// How far a float is above the least that it may be. That must be whole, and below 2^52.
    fn distance_from(&mut self, least: f64, float: Value) -> Natural {
        let shift = self.builder.ins().f64const(TWO_TO_52 - least);
        let shifted = self.builder.ins().fadd(float, shift);
        let shifted_bits = self.float_to_bits(shifted);
        let value = self.builder.ins().bxor_imm_u(shifted_bits, TWO_TO_52.to_bits() as i64);
        let distance = self.narrowed(Natural::up_to(u64::MAX, value), TWO_TO_52 as u64 - 1);
        // Bits are compared, since no integer is -0.
        let rounded = self.builder.ins().fsub(shifted, shift);
        let (rounded, given) = (self.float_to_bits(rounded), self.float_to_bits(float));
        let is_whole = self.builder.ins().icmp(IntCC::Equal, rounded, given);
        self.guard(is_whole);
        distance
    }

    /// A sum or difference of two integers, which must be natural.
    pub(super) fn natural_of_integers(
        &mut self,
        operator: Operator,
        [a, b]: [Value; 2],
    ) -> Natural {
        let result = match operator {
            Operator::Add => self.builder.ins().iadd(a, b),
            _ => self.builder.ins().isub(a, b),
        };
        self.narrowed(Natural::up_to(u64::MAX, result), MAX_NATURAL - 1)
    }

    /// A sum, difference or product that must be natural, or half of a number that must be even.
    pub(super) fn natural_arithmetic(
        &mut self,
        operator: Operator,
        [left, right]: [Natural; 2],
    ) -> Natural {
        let (a, b) = (left.value, right.value);
        let result = match (operator, left.most.checked_mul(right.most)) {
            (Operator::Add, _) => {
                Natural::up_to(left.most + right.most, self.builder.ins().iadd(a, b))
            }
            (Operator::Subtract, _) => {
                let is_enough = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, a, b);
                self.guard(is_enough);
                return Natural::up_to(left.most, self.builder.ins().isub(a, b));
            }
            (Operator::Divide, _) => {
                let odd = self.builder.ins().band_imm_u(a, 1);
                let is_even = self.is(odd, 0);
                self.guard(is_even);
                return Natural::up_to(left.most / 2, self.builder.ins().ushr_imm_u(a, 1));
            }
            (_, Some(most)) => Natural::up_to(most, self.builder.ins().imul(a, b)),
            (_, None) => {
                let high = self.builder.ins().umulhi(a, b);
                let fits = self.is(high, 0);
                self.guard(fits);
                Natural::up_to(u64::MAX, self.builder.ins().imul(a, b))
            }
        };
        self.narrowed(result, MAX_NATURAL - 1)
    }

    /// The quotient, rounded down. The divisor must not be zero.
    pub(super) fn quotient(&mut self, number: Natural, divisor: Natural) -> Natural {
        match self.as_constant(divisor.value) {
            Some(by @ 1..) if by.is_power_of_two() => {
                let value = self.builder.ins().ushr_imm_u(number.value, i64::from(by.ilog2()));
                Natural::up_to(number.most / by, value)
            }
            // The reciprocal, rounded up to 64 bits, gives the exact quotient of a number below 2^63.
            Some(by @ 1..) => {
                let reciprocal = self.int((1u128 << (64 + by.ilog2())).div_ceil(by.into()) as u64);
                let high = self.builder.ins().umulhi(number.value, reciprocal);
                let value = self.builder.ins().ushr_imm_u(high, i64::from(by.ilog2()));
                Natural::up_to(number.most / by, value)
            }
            _ => Natural::up_to(number.most, self.builder.ins().udiv(number.value, divisor.value)),
        }
    }

    /// The remainder. The divisor must not be zero.
    pub(super) fn rest(&mut self, number: Natural, divisor: Natural) -> Natural {
        let value = if self.as_constant(divisor.value).is_some_and(|by| !by.is_power_of_two()) {
            let quotient = self.quotient(number, divisor);
            let whole = self.builder.ins().imul(quotient.value, divisor.value);
            self.builder.ins().isub(number.value, whole)
        } else {
            self.builder.ins().urem(number.value, divisor.value)
        };
        Natural::up_to(number.most.min(divisor.most.saturating_sub(1)), value)
    }

    pub(super) fn guard_not_zero(&mut self, natural: Natural) {
        if self.as_constant(natural.value).is_none_or(|constant| constant == 0) {
            self.guard(natural.value);
        }
    }
}
