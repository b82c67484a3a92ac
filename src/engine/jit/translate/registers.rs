//! Reading registers, in whatever form they are kept.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Representation, Translator};
use crate::compile::Register;
use crate::value::{self, layout};

/// Adding this to a natural number below it leaves that number in the low bits.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// A register's [`Representation`], with the machine value if there is one. The frame then holds stale bits,
/// which are never those of a heap value.
#[derive(Clone, Copy)]
pub enum Slot {
    Natural(Value),
    Number(Value),
    Plain(Value),
    /// The bits of what something else holds, not yet counted. Most are looked at and never need to be.
    Borrowed(Value),
    /// The bits of any value, counted.
    Owned(Value),
    /// An exact whole number in 128 bits, not yet boxed. Only arithmetic and moves see one.
    Wide(Value),
    Unmade(u32),
    Checked,
    Any,
    Dying,
    Dead,
}

impl Slot {
    pub fn representation(self) -> Representation {
        match self {
            Slot::Natural(_) => Representation::Natural,
            Slot::Number(_) => Representation::Number,
            Slot::Plain(_) => Representation::Plain,
            Slot::Unmade(site) => Representation::Unmade(site),
            Slot::Checked => Representation::Checked,
            Slot::Any | Slot::Borrowed(_) | Slot::Owned(_) | Slot::Wide(_) => Representation::Any,
            Slot::Dying => Representation::Dying,
            Slot::Dead => Representation::Dead,
        }
    }

    /// Whether it is an unboxed number.
    pub fn is_number(self) -> bool {
        matches!(self, Slot::Natural(_) | Slot::Number(_) | Slot::Checked)
    }

    /// Whether it is sure not to be on the heap.
    pub fn is_plain(self) -> bool {
        self.is_number() || matches!(self, Slot::Plain(_))
    }

    /// Whether it may hold one of an object's counts.
    pub fn may_own(self) -> bool {
        matches!(self, Slot::Owned(_) | Slot::Any | Slot::Dying)
    }
}

pub fn offset(register: Register) -> usize {
    register as usize * size_of::<value::Value>()
}

impl Translator<'_> {
    pub(super) fn slot(&self, register: Register) -> Slot {
        self.slots[register as usize]
    }

    pub(super) fn set(&mut self, register: Register, slot: Slot) {
        self.slots[register as usize] = slot;
        self.known.forget(register);
    }

    /// A register that is in no frame, for use within one instruction.
    pub(super) fn scratch(&self) -> Register {
        self.slots.len() as Register - 1
    }

    /// The register's value as the VM would hold it, borrowed.
    pub(super) fn bits(&mut self, register: Register) -> Value {
        match self.slot(register) {
            Slot::Natural(_) | Slot::Number(_) => {
                let float = self.float(register);
                self.float_to_bits(float)
            }
            Slot::Plain(bits) | Slot::Borrowed(bits) | Slot::Owned(bits) => bits,
            Slot::Wide(_) | Slot::Unmade(_) => unreachable!("an operand is made before it is read"),
            _ => self.known.bits(register).unwrap_or_else(|| {
                let bits = self.load(self.frame, offset(register));
                self.known.add_bits(register, bits);
                bits
            }),
        }
    }

    pub(super) fn constant_natural(&self, register: Register) -> Option<u64> {
        if let Slot::Natural(natural) = self.slot(register) {
            self.as_constant(natural)
        } else {
            None
        }
    }

    /// The bits of a constant that is no number.
    pub(super) fn constant_bits(&self, register: Register) -> Option<u64> {
        match self.slot(register) {
            Slot::Plain(bits) | Slot::Borrowed(bits) | Slot::Owned(bits) => self.as_constant(bits),
            _ => self.as_constant(self.known.bits(register)?),
        }
    }

    /// The register's value, which must be a number.
    pub(super) fn float(&mut self, register: Register) -> Value {
        match self.slot(register) {
            Slot::Natural(natural) => self.builder.ins().fcvt_from_sint(F64, natural),
            Slot::Number(float) => float,
            Slot::Plain(bits) | Slot::Borrowed(bits) | Slot::Owned(bits) => {
                let float = self.checked_float(bits);
                self.set(register, Slot::Number(float));
                float
            }
            slot => {
                let bits = self.bits(register);
                self.slots[register as usize] = Slot::Checked;
                if slot.is_number() { self.bits_to_float(bits) } else { self.checked_float(bits) }
            }
        }
    }

    /// Bits that must be a number.
    pub(super) fn checked_float(&mut self, bits: Value) -> Value {
        let is_number = self.is_below(bits, layout::FIRST_NON_NUMBER);
        self.guard(is_number);
        self.bits_to_float(bits)
    }

    /// The register's value, which must be a natural number.
    pub(super) fn natural(&mut self, register: Register) -> Value {
        if let Slot::Natural(natural) = self.slot(register) {
            return natural;
        }
        let bits = self.bits(register);
        let float = self.bits_to_float(bits);
        let natural = self.checked_natural(float);
        match self.slot(register) {
            Slot::Borrowed(_) | Slot::Owned(_) => self.set(register, Slot::Natural(natural)),
            Slot::Any => self.slots[register as usize] = Slot::Checked,
            _ => {}
        }
        natural
    }

    /// A float that must be a natural number. Anything boxed is a NaN, and fails.
    pub(super) fn checked_natural(&mut self, float: Value) -> Value {
        let shift = self.builder.ins().f64const(TWO_TO_52);
        let shifted = self.builder.ins().fadd(float, shift);
        let shifted_bits = self.float_to_bits(shifted);
        let natural = self.plus(shifted_bits, -(TWO_TO_52.to_bits() as i64));
        let high = self.builder.ins().ushr_imm_u(natural, 52);
        let is_in_range = self.is(high, 0);
        self.guard(is_in_range);
        // Bits are compared, since -0 is not natural.
        let rounded = self.builder.ins().fsub(shifted, shift);
        let (rounded, given) = (self.float_to_bits(rounded), self.float_to_bits(float));
        let is_whole = self.builder.ins().icmp(IntCC::Equal, rounded, given);
        self.guard(is_whole);
        natural
    }

    /// Takes up a natural number that a helper left in the frame.
    pub(super) fn know_natural(&mut self, register: Register) {
        let bits = self.load(self.frame, offset(register));
        let float = self.bits_to_float(bits);
        let natural = self.builder.ins().fcvt_to_sint_sat(I64, float);
        self.set(register, Slot::Natural(natural));
    }

    pub(super) fn guard_not_zero(&mut self, float: Value) {
        let zero = self.builder.ins().f64const(0.0);
        self.guard_floats(FloatCC::NotEqual, float, zero);
    }
}
