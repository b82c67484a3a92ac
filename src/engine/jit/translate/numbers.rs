//! Arithmetic, on integers while the numbers are natural and on floats otherwise.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::registers::Slot;
use super::{Speculation, Translator};
use crate::builtins::primitive::{Operator, Precision};
use crate::compile::{Instruction, Opcode, Side, feedback};
use crate::value::MAX_NATURAL;

impl Translator<'_> {
    /// Both sides as integers, if both are known to be natural.
    pub(super) fn naturals(&mut self, sides: [Side; 2]) -> Option<[Value; 2]> {
        let [left, right] = sides.map(|side| match side {
            Side::Register { register, .. } if let Slot::Natural(natural) = self.slot(register) => {
                Some(natural)
            }
            Side::Register { .. } => None,
            Side::Constant(constant) => constant.as_natural().map(|natural| self.int(natural)),
        });
        Some([left?, right?])
    }

    pub(super) fn floats(&mut self, sides: [Side; 2]) -> [Value; 2] {
        sides.map(|side| match side {
            Side::Register { register, .. } => self.float(register),
            Side::Constant(constant) => self.builder.ins().f64const(constant.as_float()),
        })
    }

    pub(super) fn expects_naturals(&self, it: &Instruction) -> bool {
        self.unit.speculation != Speculation::None
            && !it.has_feedback(feedback::FRACTION | feedback::OTHER)
    }

    pub(super) fn is_exact(&self) -> bool {
        self.site().operation().is_some_and(|it| it.precision == Precision::Exact)
    }

    pub(super) fn result(&mut self, it: &Instruction, slot: Slot) {
        for side in it.sides() {
            if let Side::Register { register, is_last_use: true } = side {
                self.set(register, Slot::Dead);
            }
        }
        self.set(it.a, slot);
    }

    pub(super) fn arithmetic(&mut self, it: &Instruction) {
        use Operator::*;
        let operator = match self.code.arithmetic(self.pc()).map(|operation| operation.operator) {
            Some(Modulo) => return self.remainder(it),
            Some(operator @ (Add | Subtract | Multiply | Divide)) => operator,
            _ => return self.helper_step(it),
        };
        let stays_natural = self.expects_naturals(it)
            && (operator != Divide || self.halves(it))
            && (operator == Add || self.unit.speculation == Speculation::Integers);
        let slot = match self.naturals(it.sides()).filter(|_| stays_natural) {
            Some(naturals) => Slot::Natural(self.natural_arithmetic(it, operator, naturals)),
            None => {
                let floats = self.floats(it.sides());
                Slot::Number(self.float_arithmetic(it, operator, floats))
            }
        };
        self.result(it, slot);
    }

    /// Whether it halves a number that is expected to be even, since the result is not rounded.
    fn halves(&self, it: &Instruction) -> bool {
        let is_rounded = self.flattened.steps[self.next()].instruction.opcode == Opcode::Floor;
        it.opcode == Opcode::DivideK && it.constant.as_float() == 2.0 && !is_rounded
    }

    fn natural_arithmetic(
        &mut self,
        it: &Instruction,
        operator: Operator,
        [left, right]: [Value; 2],
    ) -> Value {
        let result = match operator {
            Operator::Add => self.builder.ins().iadd(left, right),
            Operator::Subtract => self.builder.ins().isub(left, right),
            Operator::Divide => {
                let odd = self.builder.ins().band_imm_u(left, 1);
                let is_even = self.is(odd, 0);
                self.guard(is_even);
                return self.builder.ins().ushr_imm_u(left, 1);
            }
            _ if it.constant.as_float() < 1024.0 => self.builder.ins().imul(left, right),
            _ => {
                let (product, overflows) = self.builder.ins().umul_overflow(left, right);
                let fits = self.is(overflows, 0);
                self.guard(fits);
                product
            }
        };
        let high = self.builder.ins().ushr_imm_u(result, i64::from(MAX_NATURAL.ilog2()));
        let is_natural = self.is(high, 0);
        self.guard(is_natural);
        result
    }

    pub(super) fn float_arithmetic(
        &mut self,
        it: &Instruction,
        operator: Operator,
        [left, right]: [Value; 2],
    ) -> Value {
        let result = match operator {
            Operator::Add => self.builder.ins().fadd(left, right),
            Operator::Subtract => self.builder.ins().fsub(left, right),
            Operator::Multiply => self.builder.ins().fmul(left, right),
            _ => {
                if it.opcode != Opcode::DivideK {
                    self.guard_not_zero(right);
                }
                return self.builder.ins().fdiv(left, right);
            }
        };
        let has_float_constant = it.constant.is_number() && it.constant.as_i64().is_none();
        if self.is_exact() && !has_float_constant {
            self.guard_no_digits_lost(it, [left, right], result);
        }
        result
    }

    /// Exact arithmetic may use floats if its result is below 2^53, or a side is no exact whole number.
    fn guard_no_digits_lost(&mut self, it: &Instruction, sides: [Value; 2], result: Value) {
        // A square has no sign, and a loaded limit stays in a register, where a constant would not.
        static SQUARED_LIMIT: f64 = (1u128 << 106) as f64;
        let place = self.int((&raw const SQUARED_LIMIT).expose_provenance() as u64);
        let never_changes = MemFlagsData::trusted().with_readonly().with_can_move();
        let limit = self.builder.ins().load(F64, never_changes, place, 0);
        let square = self.builder.ins().fmul(result, result);
        let mut is_sound = self.builder.ins().fcmp(FloatCC::UnorderedOrLessThan, square, limit);
        for side in sides.into_iter().filter(|_| it.has_feedback(feedback::LARGE_FLOAT)) {
            let (square, whole) =
                (self.builder.ins().fmul(side, side), self.builder.ins().floor(side));
            let is_large = self.builder.ins().fcmp(FloatCC::GreaterThan, square, limit);
            let has_fraction = self.builder.ins().fcmp(FloatCC::LessThan, whole, side);
            let is_float = self.builder.ins().bor(is_large, has_fraction);
            is_sound = self.builder.ins().bor(is_sound, is_float);
        }
        self.guard(is_sound);
    }

    /// The right side of a remainder, which must be a natural number above zero.
    pub(super) fn divisor(&mut self, it: &Instruction) -> Value {
        let Some(register) = it.sides()[1].register() else { return self.int(it.c.into()) };
        let divisor = self.natural(register);
        self.guard(divisor);
        divisor
    }

    pub(super) fn remainder(&mut self, it: &Instruction) {
        let dividend = if it.opcode == Opcode::Update { it.a } else { it.b };
        let divisor = self.divisor(it);
        if matches!(self.slot(dividend), Slot::Natural(_)) || self.expects_naturals(it) {
            let natural = self.natural(dividend);
            let rest = self.builder.ins().urem(natural, divisor);
            return self.result(it, Slot::Natural(rest));
        }
        let number = self.float(dividend);
        let size = self.builder.ins().fabs(number);
        let size = self.checked_natural(size);
        let rest = self.builder.ins().urem(size, divisor);
        if matches!(it.opcode, Opcode::Remainder | Opcode::RemainderK) {
            let rest = self.builder.ins().fcvt_from_sint(F64, rest);
            let signed = self.builder.ins().fcopysign(rest, number);
            return self.result(it, Slot::Number(signed));
        }
        let zero = self.builder.ins().f64const(0.0);
        let is_negative = self.builder.ins().fcmp(FloatCC::LessThan, number, zero);
        let from_top = self.builder.ins().isub(divisor, rest);
        let of_negative = self.builder.ins().select(rest, from_top, rest);
        let floored = self.builder.ins().select(is_negative, of_negative, rest);
        self.result(it, Slot::Natural(floored));
    }

    pub(super) fn unary(&mut self, it: &Instruction) {
        if let (natural @ Slot::Natural(_), Opcode::Floor | Opcode::Abs) =
            (self.slot(it.b), it.opcode)
        {
            return self.result(it, natural);
        }
        let number = self.float(it.b);
        let result = match it.opcode {
            Opcode::Negate => self.builder.ins().fneg(number),
            Opcode::Sqrt => self.builder.ins().sqrt(number),
            Opcode::Abs => self.builder.ins().fabs(number),
            _ => self.builder.ins().floor(number),
        };
        let is_natural = it.opcode == Opcode::Floor
            && self.expects_naturals(it)
            && self.unit.speculation == Speculation::Integers;
        let slot = if is_natural {
            Slot::Natural(self.checked_natural(result))
        } else {
            Slot::Number(result)
        };
        self.result(it, slot);
    }

    /// `min` or `max`.
    pub(super) fn extreme(&mut self, it: &Instruction) {
        let is_min = it.opcode == Opcode::Min;
        if let Some([left, right]) = self.naturals(it.sides()) {
            let chosen = if is_min {
                self.builder.ins().umin(left, right)
            } else {
                self.builder.ins().umax(left, right)
            };
            return self.result(it, Slot::Natural(chosen));
        }
        let [left, right] = self.floats(it.sides());
        // NaN, and zeros of two signs, are left to the builtin.
        let differ = self.builder.ins().fcmp(FloatCC::OrderedNotEqual, left, right);
        let (left_bits, right_bits) = (self.float_to_bits(left), self.float_to_bits(right));
        let are_same = self.builder.ins().icmp(IntCC::Equal, left_bits, right_bits);
        let is_decided = self.builder.ins().bor(differ, are_same);
        self.guard(is_decided);
        // Cranelift makes one instruction of each of these.
        let (low, high) = if is_min { (left, right) } else { (right, left) };
        let is_left = self.builder.ins().fcmp(FloatCC::LessThan, low, high);
        let chosen = self.builder.ins().select(is_left, left, right);
        self.result(it, Slot::Number(chosen));
    }
}
