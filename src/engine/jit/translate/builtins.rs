//! The builtins and primitives that machine code does itself, or with a helper of their own.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::{I32, I64};

use super::known::Proof;
use super::naturals::Natural;
use super::registers::Slot;
use super::{Speculation, Translator};
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::builtins::{BitOperator, Shortcut};
use crate::compile::{Detail, Instruction, Opcode, Side, feedback, flag};
use crate::value::{self, Variant, layout};

impl Translator<'_> {
    pub(super) fn native(&mut self, it: &Instruction) {
        if let Some(shortcut) = self.shortcut(it) {
            return self.take_shortcut(it, shortcut);
        }
        let passes = match self.primitive() {
            Some(Primitive::RequireBool) => self.passes(it.b, Test::Bool),
            Some(Primitive::Unpacked) => self.constant_natural(it.b + 1).map(|count| {
                let list = self.object(it.b, layout::LIST);
                let len = self.header(list, layout::LIST_LEN);
                self.is(len, count)
            }),
            Some(Primitive::Variant) if it.c == 2 => {
                let args = [it.b, it.b + 1].map(|register| self.fetch(register, true));
                let variant = self.call_helper(variant as *const () as usize, &args);
                return self.put(it.a, variant);
            }
            _ => None,
        };
        let Some(passes) = passes else { return self.helper_step(it) };
        self.guard(passes);
        (it.b + 1..it.b + it.c).for_each(|register| self.set(register, Slot::Dead));
        self.copy(it.a, it.b, true);
    }

    /// The builtin's, if the instruction has met only arguments that suit it.
    fn shortcut(&self, it: &Instruction) -> Option<Shortcut> {
        let Detail::Native(callable) = &self.site().detail else { return None };
        let may_speculate = self.unit.speculation != Speculation::None
            && !it.has_feedback(feedback::DEOPTIMISED | feedback::OTHER);
        callable.shortcut.filter(|shortcut| may_speculate && it.c == shortcut.arity())
    }

    fn take_shortcut(&mut self, it: &Instruction, shortcut: Shortcut) {
        let second = Side::Register { register: it.b + 1, is_last_use: true };
        let result = match shortcut {
            Shortcut::Bits(operator) => {
                let naturals = [self.natural(it.b), self.natural(it.b + 1)];
                self.bitwise(operator, naturals).into()
            }
            Shortcut::Quotient => {
                let (number, divisor) = (self.natural(it.b), self.divisor(second));
                self.quotient(number, divisor).into()
            }
            Shortcut::Remainder => {
                let (number, divisor) = (self.natural(it.b), self.divisor(second));
                self.rest(number, divisor).into()
            }
            Shortcut::Float(function) => {
                let number = self.float(it.b);
                let args = [self.int(function as usize as u64), self.float_to_bits(number)];
                let bits = self.call_helper(apply as *const () as usize, &args);
                Slot::Number(self.bits_to_float(bits))
            }
            Shortcut::HasKey => self.has_key(it.b, it.b + 1),
            Shortcut::SameList => {
                self.object(it.b, layout::LIST);
                return self.copy(it.a, it.b, true);
            }
        };
        let window = self.code.window(it);
        if window.clone().any(|register| self.slot(register).may_own()) {
            self.own_borrowed_but(|register| window.contains(&register));
        }
        window.for_each(|register| self.release(register));
        self.set(it.a, result);
    }

    fn bitwise(&mut self, operator: BitOperator, [left, right]: [Natural; 2]) -> Natural {
        let [a, b] = [left, right].map(|side| self.builder.ins().ireduce(I32, side.value));
        let (word, most) = match operator {
            BitOperator::And => (self.builder.ins().band(a, b), left.most.min(right.most)),
            BitOperator::Or => (self.builder.ins().bor(a, b), u64::MAX),
            BitOperator::Xor => (self.builder.ins().bxor(a, b), u64::MAX),
            BitOperator::ShiftLeft => (self.builder.ins().ishl(a, b), u64::MAX),
            BitOperator::ShiftRight => (self.builder.ins().ushr(a, b), left.most),
        };
        Natural::up_to(most.min(u32::MAX.into()), self.builder.ins().uextend(I64, word))
    }

    /// `Ok` or `Err`.
    pub(super) fn wrap(&mut self, it: &Instruction) {
        let (inner, is_err) = (self.fetch(it.b, it.has(flag::LAST_B)), it.opcode == Opcode::Err);
        let helper = if is_err { err as *const () } else { ok as *const () };
        let result = self.call_helper(helper as usize, &[inner]);
        self.give(it.a, (Slot::Owned(result), Proof { is_err, ..Proof::default() }));
    }
}

#[allow(improper_ctypes_definitions, reason = "machine code only passes the function on")]
extern "C" fn apply(function: fn(f64) -> f64, number: value::Value) -> value::Value {
    function(number.as_float()).into()
}

extern "C" fn variant(tag: value::Value, payload: value::Value) -> value::Value {
    Variant { tag, payload: Some(payload) }.into()
}

pub extern "C" fn ok(value: value::Value) -> value::Value {
    value::Value::ok(value)
}

extern "C" fn err(value: value::Value) -> value::Value {
    value::Value::err(value)
}
