//! Arithmetic, on integers while the numbers are natural and on floats otherwise.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::registers::Slot;
use super::{Daring, Translator};
use crate::compile::{Instruction, Opcode, Register, Role, seen};
use crate::value::MAX_NATURAL;

/// One side of an operator.
#[derive(Clone, Copy)]
pub enum Side<'a> {
    Register(Register),
    Constant(&'a crate::value::Value),
}

/// The two values that an instruction works on.
pub fn sides(it: &Instruction) -> [Side<'_>; 2] {
    let mut read = it.operands().filter(|(_, role, _)| matches!(role, Role::In | Role::Both));
    [(); 2].map(|()| {
        read.next().map_or(Side::Constant(&it.constant), |(register, ..)| Side::Register(register))
    })
}

impl Translator<'_> {
    /// Both sides as integers, if both are known to be natural.
    pub(super) fn naturals(&mut self, sides: [Side; 2]) -> Option<[Value; 2]> {
        let [left, right] = sides.map(|side| match side {
            Side::Register(register) if let Slot::Natural(natural) = self.slot(register) => {
                Some(natural)
            }
            Side::Register(_) => None,
            Side::Constant(constant) => constant.as_natural().map(|natural| self.int(natural)),
        });
        Some([left?, right?])
    }

    pub(super) fn floats(&mut self, sides: [Side; 2]) -> [Value; 2] {
        sides.map(|side| match side {
            Side::Register(register) => self.float(register),
            Side::Constant(constant) => self.builder.ins().f64const(constant.as_float()),
        })
    }

    pub(super) fn expects_naturals(&self, it: &Instruction) -> bool {
        self.unit.daring != Daring::None && !it.has_seen(seen::FRACTION | seen::OTHER)
    }

    fn result(&mut self, it: &Instruction, slot: Slot) {
        self.finish_plain(it);
        self.set(it.a, slot);
    }

    /// Adding, subtracting and multiplying.
    pub(super) fn arithmetic(&mut self, it: &Instruction) {
        use Opcode::*;
        let only_grows = matches!(it.opcode, Add | AddK | Gain);
        let stays_natural =
            self.expects_naturals(it) && (only_grows || self.unit.daring == Daring::Wholeness);
        if let Some([left, right]) = self.naturals(sides(it)).filter(|_| stays_natural) {
            let result = match it.opcode {
                Subtract | SubtractK => self.builder.ins().isub(left, right),
                MultiplyK if it.constant.as_float() < 1024.0 => {
                    self.builder.ins().imul(left, right)
                }
                Multiply | MultiplyK => {
                    let (product, overflows) = self.builder.ins().umul_overflow(left, right);
                    let fits = self.is(overflows, 0);
                    self.guard(fits);
                    product
                }
                _ => self.builder.ins().iadd(left, right),
            };
            let high = self.builder.ins().ushr_imm_u(result, i64::from(MAX_NATURAL.ilog2()));
            let is_natural = self.is(high, 0);
            self.guard(is_natural);
            return self.result(it, Slot::Natural(result));
        }
        let [left, right] = self.floats(sides(it));
        let result = match it.opcode {
            Subtract | SubtractK => self.builder.ins().fsub(left, right),
            Multiply | MultiplyK => self.builder.ins().fmul(left, right),
            _ => self.builder.ins().fadd(left, right),
        };
        self.result(it, Slot::Number(result));
    }

    pub(super) fn divide(&mut self, it: &Instruction) {
        let [left, right] = self.floats(sides(it));
        if it.opcode == Opcode::Divide {
            self.guard_not_zero(right);
        }
        let quotient = self.builder.ins().fdiv(left, right);
        self.result(it, Slot::Number(quotient));
    }

    pub(super) fn remainder(&mut self, it: &Instruction) {
        let divisor = match sides(it)[1] {
            Side::Constant(_) => self.int(it.c.into()),
            Side::Register(register) => {
                let divisor = self.natural(register);
                self.guard(divisor);
                divisor
            }
        };
        if matches!(self.slot(it.b), Slot::Natural(_)) || self.expects_naturals(it) {
            let natural = self.natural(it.b);
            let rest = self.builder.ins().urem(natural, divisor);
            return self.result(it, Slot::Natural(rest));
        }
        let number = self.float(it.b);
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
            && self.unit.daring == Daring::Wholeness;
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
        if let Some([left, right]) = self.naturals(sides(it)) {
            let chosen = if is_min {
                self.builder.ins().umin(left, right)
            } else {
                self.builder.ins().umax(left, right)
            };
            return self.result(it, Slot::Natural(chosen));
        }
        let [left, right] = self.floats(sides(it));
        // NaN, and zeros of two signs, are left to the builtin.
        let differ = self.builder.ins().fcmp(FloatCC::OrderedNotEqual, left, right);
        let (left_bits, right_bits) = (self.float_to_bits(left), self.float_to_bits(right));
        let are_same = self.builder.ins().icmp(IntCC::Equal, left_bits, right_bits);
        let is_decided = self.builder.ins().bor(differ, are_same);
        self.guard(is_decided);
        let is_less = self.builder.ins().fcmp(FloatCC::LessThan, left, right);
        let (if_less, otherwise) =
            if is_min { (left_bits, right_bits) } else { (right_bits, left_bits) };
        let chosen = self.builder.ins().select(is_less, if_less, otherwise);
        let chosen = self.bits_to_float(chosen);
        self.result(it, Slot::Number(chosen));
    }
}
