//! Exact arithmetic that has passed 2^53, in 128 bits. A product on its way to a `%` is never boxed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64, I128};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::naturals::Natural;
use super::registers::Slot;
use super::{Speculation, Translator};
use crate::builtins::primitive::{Operation, Operator, Precision};
use crate::compile::{Instruction, Side, feedback};
use crate::value::{self, MAX_NATURAL};

impl Translator<'_> {
    fn is_wide(&self, side: Side) -> bool {
        side.register().is_some_and(|register| matches!(self.slot(register), Slot::Wide(_)))
    }

    /// The operator, if the instruction is to be done in 128 bits.
    pub(super) fn wide_operator(&self, it: &Instruction) -> Option<Operator> {
        let Operation { operator, precision, .. } = self.code.arithmetic(self.pc())?;
        let [left, right] = it.sides();
        let is_wanted = match operator {
            Operator::Modulo => self.is_wide(left) && !self.is_wide(right),
            Operator::Add | Operator::Subtract | Operator::Multiply => {
                it.has_feedback(feedback::OVERFLOW) || self.is_wide(left) || self.is_wide(right)
            }
            _ => false,
        };
        let may_speculate = self.unit.speculation != Speculation::None
            && !it.has_feedback(feedback::OTHER | feedback::LARGE_FLOAT)
            && (right.register().is_some() || integer_constant(&it.constant).is_some());
        (is_wanted && may_speculate && precision == Precision::Exact).then_some(operator)
    }

    pub(super) fn wide_arithmetic(&mut self, it: &Instruction, operator: Operator) {
        let sides = it.sides();
        let slot = match operator {
            Operator::Modulo => self.wide_remainder(it).into(),
            Operator::Multiply => Slot::Wide(self.wide_product(sides)),
            _ => {
                let [left, right] = sides.map(|side| self.wide(side));
                let (result, overflows) = match operator {
                    Operator::Add => self.builder.ins().sadd_overflow(left, right),
                    _ => self.builder.ins().ssub_overflow(left, right),
                };
                let fits = self.is(overflows, 0);
                self.guard(fits);
                Slot::Wide(result)
            }
        };
        self.result(it, slot);
    }

    fn wide_product(&mut self, sides: [Side; 2]) -> Value {
        if let Some(naturals) = self.naturals(sides) {
            let [left, right] =
                naturals.map(|natural| self.builder.ins().uextend(I128, natural.value));
            return self.builder.ins().imul(left, right);
        }
        let [left, right] = sides.map(|side| self.integer(side));
        // Zero times a negative number is -0, which only a float can be.
        let (least, nearest_zero) =
            (self.builder.ins().smin(left, right), self.builder.ins().umin(left, right));
        let is_not_negative = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, least, -1);
        let is_not_zero = self.is_not(nearest_zero, 0);
        let is_integer = self.builder.ins().bor(is_not_negative, is_not_zero);
        self.guard(is_integer);
        let [left, right] = [left, right].map(|side| self.builder.ins().sextend(I128, side));
        self.builder.ins().imul(left, right)
    }

    fn wide_remainder(&mut self, it: &Instruction) -> Natural {
        let Natural { value: divisor, most } = self.divisor(it.sides()[1]);
        let number = self.wide(it.sides()[0]);
        let (low, high) = self.builder.ins().isplit(number);
        let [short, long, done] = [(); 3].map(|()| self.next_block());
        self.builder.ins().brif(high, long, &[], short, &[]);
        self.builder.switch_to_block(short);
        let rest = self.builder.ins().urem(low, divisor);
        self.builder.ins().jump(done, &[rest.into()]);
        self.builder.switch_to_block(long);
        let rest = self.call_helper(remainder as *const () as usize, &[low, high, divisor]);
        self.builder.ins().jump(done, &[rest.into()]);
        self.builder.switch_to_block(done);
        Natural::up_to(most, self.builder.append_block_param(done, I64))
    }

    fn wide(&mut self, side: Side) -> Value {
        if let Some(Slot::Wide(wide)) = side.register().map(|register| self.slot(register)) {
            return wide;
        }
        let integer = self.integer(side);
        self.builder.ins().sextend(I128, integer)
    }

    /// A side that must be an exact whole number of 64 bits.
    fn integer(&mut self, side: Side) -> Value {
        let register = match side {
            Side::Register { register, .. } => register,
            Side::Constant(constant) => {
                return self.int(integer_constant(constant).unwrap_or_default() as u64);
            }
        };
        let (integer, is_sound) = match self.slot(register) {
            Slot::Natural(natural) => return natural.value,
            Slot::Wide(wide) => {
                let (low, high) = self.builder.ins().isplit(wide);
                let sign = self.builder.ins().sshr_imm_u(low, 63);
                (low, self.builder.ins().icmp(IntCC::Equal, high, sign))
            }
            _ => {
                let float = self.float(register);
                let integer = self.builder.ins().fcvt_to_sint_sat(I64, float);
                let from_least = self.plus(integer, MAX_NATURAL as i64);
                let is_in_range = self.is_below(from_least, 2 * MAX_NATURAL + 1);
                self.guard(is_in_range);
                // Bits are compared, so that -0 fails.
                let back = self.builder.ins().fcvt_from_sint(F64, integer);
                let (back, given) = (self.float_to_bits(back), self.float_to_bits(float));
                (integer, self.builder.ins().icmp(IntCC::Equal, back, given))
            }
        };
        self.guard(is_sound);
        integer
    }

    /// The bits of a value that the caller owns.
    pub(super) fn boxed(&mut self, wide: Value) -> Value {
        let (low, high) = self.builder.ins().isplit(wide);
        self.call_helper(boxed as *const () as usize, &[low, high])
    }
}

fn integer_constant(constant: &value::Value) -> Option<i64> {
    constant.as_i64().filter(|&integer| constant.is(&integer.into()))
}

fn joined(low: u64, high: i64) -> i128 {
    i128::from(high) << 64 | i128::from(low)
}

extern "C" fn boxed(low: u64, high: i64) -> value::Value {
    joined(low, high).into()
}

extern "C" fn remainder(low: u64, high: i64, divisor: u64) -> u64 {
    joined(low, high).rem_euclid(divisor.into()) as u64
}
