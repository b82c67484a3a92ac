//! Arithmetic, on integers while the numbers are natural and on floats otherwise.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, Value};

use super::ir::load_static;
use super::naturals::Natural;
use super::registers::Slot;
use super::uses::{feeds_position, feeds_remainder};
use super::{Speculation, Translator};
use crate::builtins::primitive::{Operator, Precision};
use crate::compile::{Instruction, Opcode, Side, feedback};
use crate::value::MAX_NATURAL;

impl Translator<'_> {
    fn known_natural(&mut self, side: Side) -> Option<Natural> {
        match side {
            Side::Register { register, .. } if let Slot::Natural(natural) = self.slot(register) => {
                Some(natural)
            }
            Side::Register { .. } => None,
            Side::Constant(constant) => Some(self.natural_constant(constant.as_natural()?)),
        }
    }

    /// Both sides as integers, if both are known to be natural.
    pub(super) fn naturals(&mut self, [left, right]: [Side; 2]) -> Option<[Natural; 2]> {
        Some([self.known_natural(left)?, self.known_natural(right)?])
    }

    fn float_of(&mut self, side: Side) -> Value {
        match side {
            Side::Register { register, .. } => self.float(register),
            Side::Constant(constant) => self.builder.ins().f64const(constant.as_float()),
        }
    }

    pub(super) fn floats(&mut self, sides: [Side; 2]) -> [Value; 2] {
        sides.map(|side| self.float_of(side))
    }

    /// A side that must be natural.
    fn natural_of(&mut self, side: Side) -> Natural {
        match side {
            Side::Register { register, .. } => self.natural(register),
            Side::Constant(_) => self.known_natural(side).expect("such a constant is natural"),
        }
    }

    /// A side that must be whole, of either sign.
    fn integer_of(&mut self, side: Side) -> Value {
        if let Some(natural) = self.known_natural(side) {
            return natural.value;
        }
        let float = self.float_of(side);
        self.checked_integer(float)
    }

    pub(super) fn expects_naturals(&self, it: &Instruction) -> bool {
        self.unit.speculation != Speculation::None
            && !it.has_feedback(feedback::FRACTION | feedback::OTHER)
    }

    pub(super) fn is_exact(&self) -> bool {
        self.site().operation().is_some_and(|it| it.precision == Precision::Exact)
    }

    pub(super) fn result(&mut self, it: &Instruction, slot: impl Into<Slot>) {
        for side in it.sides() {
            if let Side::Register { register, is_last_use: true } = side {
                self.set(register, Slot::Dead);
            }
        }
        self.set(it.a, slot);
    }

    pub(super) fn arithmetic(&mut self, it: &Instruction) {
        let operator = match it.opcode {
            Opcode::Remainder | Opcode::RemainderK => Some(Operator::Modulo),
            _ => self.code.arithmetic(self.pc()).map(|operation| operation.operator),
        };
        match operator.filter(|operator| operator.is_arithmetic()) {
            Some(operator) => {
                let slot = self.calculate(it, operator, it.sides());
                self.result(it, slot);
            }
            None => self.helper_step(it),
        }
    }

    pub(super) fn calculate(
        &mut self,
        it: &Instruction,
        operator: Operator,
        sides: [Side; 2],
    ) -> Slot {
        use Operator::*;
        if operator == Modulo {
            return self.remainder(it, sides);
        }
        let stays_natural = self.expects_naturals(it)
            && (operator != Divide || self.halves(it))
            && (operator == Add || self.unit.speculation == Speculation::Integers);
        // An offset from a position, or what is mixed into a hash, is converted, so those stay integers.
        let (unit, at) = (self.flattened, self.at);
        let is_wanted_whole = || {
            matches!(it.opcode, Opcode::Add | Opcode::Subtract)
                && (feeds_position(unit, at) || feeds_remainder(unit, at))
        };
        match sides.map(|side| self.known_natural(side).filter(|_| stays_natural)) {
            [Some(left), Some(right)] => self.natural_arithmetic(operator, [left, right]).into(),
            [Some(_), None] | [None, Some(_)] if is_wanted_whole() => {
                let integers = sides.map(|side| self.integer_of(side));
                self.natural_of_integers(operator, integers).into()
            }
            _ => {
                let floats = self.floats(sides);
                Slot::Number(self.float_arithmetic(it, operator, floats))
            }
        }
    }

    /// Whether it halves a number that is expected to be even, since the result is not rounded.
    fn halves(&self, it: &Instruction) -> bool {
        let is_rounded = self.flattened.steps[self.next()].instruction.opcode == Opcode::Floor;
        it.opcode == Opcode::DivideK && it.constant.as_float() == 2.0 && !is_rounded
    }

    fn float_arithmetic(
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
                if let Some(&natural) = self.conversions.naturals.get(&right) {
                    self.guard_not_zero(natural);
                } else if it.opcode != Opcode::DivideK {
                    // Doubling the bits drops the sign, and takes one branch where comparing takes two.
                    let bits = self.float_to_bits(right);
                    let size = self.builder.ins().ishl_imm_u(bits, 1);
                    self.guard(size);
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
        // A square has no sign.
        static SQUARED_LIMIT: f64 = (1u128 << 106) as f64;
        let limit = load_static(&mut self.builder, F64, &SQUARED_LIMIT);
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
    pub(super) fn divisor(&mut self, side: Side) -> Natural {
        let divisor = self.natural_of(side);
        self.guard_not_zero(divisor);
        divisor
    }

    fn remainder(&mut self, it: &Instruction, [dividend, divisor]: [Side; 2]) -> Slot {
        let divisor = self.divisor(divisor);
        if self.known_natural(dividend).is_some() || self.expects_naturals(it) {
            let natural = self.natural_of(dividend);
            return self.rest(natural, divisor).into();
        }
        let number = self.float_of(dividend);
        let size = self.builder.ins().fabs(number);
        let size = self.checked_natural(size);
        let rest = self.rest(size, divisor).value;
        if matches!(it.opcode, Opcode::Remainder | Opcode::RemainderK) {
            let rest = self.builder.ins().fcvt_from_sint(F64, rest);
            return Slot::Number(self.builder.ins().fcopysign(rest, number));
        }
        let zero = self.builder.ins().f64const(0.0);
        let is_negative = self.builder.ins().fcmp(FloatCC::LessThan, number, zero);
        let from_top = self.builder.ins().isub(divisor.value, rest);
        let of_negative = self.builder.ins().select(rest, from_top, rest);
        let floored = self.builder.ins().select(is_negative, of_negative, rest);
        Natural::up_to(divisor.most, floored).into()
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
            _ if let Some(quotient) = self.whole_quotient(number) => {
                return self.result(it, quotient);
            }
            _ => self.builder.ins().floor(number),
        };
        let is_natural = it.opcode == Opcode::Floor
            && self.expects_naturals(it)
            && self.unit.speculation == Speculation::Integers;
        let slot =
            if is_natural { self.checked_natural(result).into() } else { Slot::Number(result) };
        self.result(it, slot);
    }

    /// The floor of a float that is a natural number over a natural constant. Below 2^53, such a ratio
    /// never rounds up to a whole number.
    fn whole_quotient(&mut self, ratio: Value) -> Option<Natural> {
        let InstructionData::Binary { opcode: ir::Opcode::Fdiv, args: [number, by] } =
            self.definition(ratio)?
        else {
            return None;
        };
        let InstructionData::UnaryIeee64 { imm, .. } = self.definition(by)? else { return None };
        let by = crate::value::Value::from(f64::from_bits(imm.bits())).as_natural()?;
        let number = *self.conversions.naturals.get(&number)?;
        let (number, by) = (self.narrowed(number, MAX_NATURAL - 1), self.natural_constant(by));
        Some(self.quotient(number, by))
    }

    /// `min` or `max`.
    pub(super) fn extreme(&mut self, it: &Instruction) {
        let is_min = it.opcode == Opcode::Min;
        if let Some([left, right]) = self.naturals(it.sides()) {
            let (a, b) = (left.value, right.value);
            let chosen = match is_min {
                true => Natural::up_to(left.most.min(right.most), self.builder.ins().umin(a, b)),
                false => Natural::up_to(left.most.max(right.most), self.builder.ins().umax(a, b)),
            };
            return self.result(it, chosen);
        }
        let [left, right] = self.floats(it.sides());
        // Cranelift makes one instruction of each of these.
        let [chosen, reversed] = [(left, right), (right, left)].map(|(first, second)| {
            let (low, high) = if is_min { (first, second) } else { (second, first) };
            let is_first = self.builder.ins().fcmp(FloatCC::LessThan, low, high);
            self.builder.ins().select(is_first, first, second)
        });
        // The order matters only to NaN, and to zeros of two signs. Those are left to the builtin.
        let (one_way, other_way) = (self.float_to_bits(chosen), self.float_to_bits(reversed));
        let is_decided = self.builder.ins().icmp(IntCC::Equal, one_way, other_way);
        self.guard(is_decided);
        self.result(it, Slot::Number(chosen));
    }
}
