//! Reading and writing registers and variables, in whatever form they are kept.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::ir::Place;
use super::known::Fact;
use super::{Representation, Speculation, Translator};
use crate::compile::{Instruction, Opcode, Register, Role, feedback, flag};
use crate::value::{self, layout};

/// Adding this to a natural number below it leaves that number in the low bits.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// Instructions that are looked at to find what a value is wanted for.
const LOOKAHEAD: usize = 24;

/// A register's [`Representation`], with the machine value if there is one. The frame then holds stale bits,
/// which are never those of a heap value.
#[derive(Clone, Copy)]
pub enum Slot {
    Natural(Value),
    Number(Value),
    /// The bits of a part of something else, not yet counted. Most are looked at and never need to be.
    Borrowed(Value),
    /// An exact whole number in 128 bits, not yet boxed. Only arithmetic and moves see one.
    Wide(Value),
    Checked,
    Any,
    Dead,
}

impl Slot {
    pub fn representation(self) -> Representation {
        match self {
            Slot::Natural(_) => Representation::Natural,
            Slot::Number(_) => Representation::Number,
            Slot::Checked => Representation::Checked,
            Slot::Any | Slot::Borrowed(_) | Slot::Wide(_) => Representation::Any,
            Slot::Dead => Representation::Dead,
        }
    }

    /// Whether it is an unboxed number.
    pub fn is_number(self) -> bool {
        matches!(self, Slot::Natural(_) | Slot::Number(_) | Slot::Checked)
    }

    /// Whether the frame may hold a heap value for it.
    pub fn may_own(self) -> bool {
        matches!(self, Slot::Any | Slot::Dead)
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

    /// The register's value as the VM would hold it, borrowed.
    pub(super) fn bits(&mut self, register: Register) -> Value {
        if matches!(self.slot(register), Slot::Natural(_) | Slot::Number(_)) {
            let float = self.float(register);
            return self.float_to_bits(float);
        }
        if let Slot::Borrowed(bits) = self.slot(register) {
            return bits;
        }
        if let Some(bits) = self.known.get(register, Fact::Bits) {
            return bits;
        }
        let bits = self.load(self.frame, offset(register));
        self.known.add(register, Fact::Bits, bits);
        bits
    }

    /// The register's value, which must be a number.
    pub(super) fn float(&mut self, register: Register) -> Value {
        match self.slot(register) {
            Slot::Natural(natural) => self.builder.ins().fcvt_from_sint(F64, natural),
            Slot::Number(float) => float,
            Slot::Borrowed(bits) => {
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
            Slot::Borrowed(_) => self.set(register, Slot::Natural(natural)),
            Slot::Any | Slot::Dead => self.slots[register as usize] = Slot::Checked,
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

    /// Brings the frame up to date with a value that is kept elsewhere.
    pub(super) fn spill(&mut self, register: Register) {
        match self.slot(register) {
            Slot::Natural(_) | Slot::Number(_) => {
                let float = self.float(register);
                self.store(float, self.frame, offset(register));
            }
            Slot::Borrowed(bits) => {
                self.retain(bits);
                self.store(bits, self.frame, offset(register));
                self.slots[register as usize] = Slot::Any;
                self.known.add(register, Fact::Bits, bits);
            }
            _ => self.box_if_wide(register),
        }
    }

    pub(super) fn box_if_wide(&mut self, register: Register) {
        if let Slot::Wide(wide) = self.slot(register) {
            let bits = self.boxed(wide);
            self.put(register, bits);
        }
    }

    /// Counts all that is borrowed, before something that could free or change it.
    pub(super) fn own_borrowed(&mut self) {
        for register in 0..self.slots.len() as Register {
            if let Slot::Borrowed(_) = self.slot(register) {
                self.spill(register);
            }
        }
    }

    /// Whether the instruction's fast path frees nothing, and changes nothing but registers.
    pub(super) fn only_looks(&self, it: &Instruction) -> bool {
        use Opcode::*;
        let frees_operand = |(register, role, last_use)| {
            role == Role::In && it.has(last_use) && self.slot(register).may_own()
        };
        match it.opcode {
            Move | Const | Jump | Ord | IfTrue | IfEqual | IfEqualK => true,
            Field if it.steals() => false,
            GetGlobal | GetCell | At | Index | Position | Field | Len | CharLen | Check
            | IfSameK => !it.operands().any(frees_operand),
            _ => does_arithmetic(it),
        }
    }

    /// Gives a dead register bits that it now owns.
    pub(super) fn put(&mut self, register: Register, bits: Value) {
        self.store(bits, self.frame, offset(register));
        self.set(register, Slot::Any);
        self.known.add(register, Fact::Bits, bits);
    }

    /// The operand's value, owned: moved out at its last use, and otherwise shared.
    pub(super) fn fetch(&mut self, register: Register, is_last_use: bool) -> Value {
        let bits = self.bits(register);
        let slot = self.slot(register);
        if !(slot.is_number() || is_last_use && slot.may_own()) {
            self.retain(bits);
        }
        if is_last_use {
            self.forget(register);
        }
        bits
    }

    /// Ends the life of a register whose value has been moved or released.
    pub(super) fn forget(&mut self, register: Register) {
        if self.slot(register).may_own() {
            let nothing = self.int(0);
            self.store(nothing, self.frame, offset(register));
        }
        self.set(register, Slot::Dead);
    }

    pub(super) fn release(&mut self, register: Register) {
        let held = self.slot(register).may_own().then(|| self.bits(register));
        self.forget(register);
        held.into_iter().for_each(|bits| self.release_bits(bits));
    }

    pub(super) fn clear(&mut self, register: Register) {
        self.release(register);
        self.constant(register, &value::Value::NIL);
    }

    /// Ends the lives of the operands that are at their last use, and known to hold nothing.
    pub(super) fn finish_plain(&mut self, it: &Instruction) {
        for (register, role, last_use) in it.operands() {
            if role == Role::In && it.has(last_use) {
                self.set(register, Slot::Dead);
            }
        }
    }

    pub(super) fn constant(&mut self, register: Register, constant: &value::Value) {
        let slot = match (constant.as_natural(), constant.as_unboxed_number()) {
            (Some(natural), _) => Slot::Natural(self.int(natural)),
            (_, Some(number)) => Slot::Number(self.builder.ins().f64const(number)),
            _ => {
                if constant.is_heap() {
                    let object = self.int(layout::bits(constant) & layout::POINTER_MASK);
                    self.add_to_count(object, 1);
                }
                let bits = self.int(layout::bits(constant));
                return self.put(register, bits);
            }
        };
        self.set(register, slot);
    }

    pub(super) fn move_(&mut self, it: &Instruction) {
        let slot = match self.slot(it.b) {
            Slot::Any | Slot::Dead => {
                let bits = self.fetch(it.b, it.has(flag::LAST_B));
                return self.put(it.a, bits);
            }
            Slot::Checked => Slot::Number(self.float(it.b)),
            unboxed => unboxed,
        };
        self.finish_plain(it);
        self.set(it.a, slot);
    }

    /// Looks at a value that is to be shared with `a`, and speculates from its next use whether it is a
    /// number. Nothing has changed yet when this returns.
    pub(super) fn inspect(&mut self, it: &Instruction, place: Place, next: usize) -> Inspected {
        let bits = self.load(place.base, place.offset);
        let may_speculate =
            self.unit.speculation != Speculation::None && !it.has_feedback(feedback::FRACTION);
        if may_speculate
            && is_wanted_as_number(
                &self.code.instructions[next..self.unit.region.end.max(next)],
                it.a,
            )
        {
            Inspected::Number(self.checked_float(bits))
        } else {
            Inspected::Bits(bits)
        }
    }

    pub(super) fn keep(&mut self, inspected: Inspected) {
        if let Inspected::Bits(bits) = inspected {
            self.retain(bits);
        }
    }

    pub(super) fn borrow(&mut self, register: Register, inspected: Inspected) {
        match inspected {
            Inspected::Number(float) => self.set(register, Slot::Number(float)),
            Inspected::Bits(bits) => self.set(register, Slot::Borrowed(bits)),
        }
    }

    pub(super) fn put_inspected(&mut self, register: Register, inspected: Inspected) {
        match inspected {
            Inspected::Number(float) => self.set(register, Slot::Number(float)),
            Inspected::Bits(bits) => self.put(register, bits),
        }
    }

    pub(super) fn check(&mut self, it: &Instruction) {
        if !self.slot(it.a).is_number() {
            let bits = self.bits(it.a);
            self.guard_set(bits);
        }
        if it.has(flag::LAST_A) {
            self.release(it.a);
        }
    }

    fn guard_set(&mut self, bits: Value) {
        let is_set = self.is_not(bits, layout::bits(&value::Value::UNSET));
        self.guard(is_set);
    }

    /// Where the variable that an operand names is.
    pub(super) fn variable(&mut self, opcode: Opcode, operand: u32) -> Place {
        match opcode {
            Opcode::GetGlobal | Opcode::SetGlobal | Opcode::UpdateGlobal => Place {
                base: self.int(self.runtime.globals.addr() as u64),
                offset: offset(operand),
            },
            Opcode::GetCell | Opcode::SetCell | Opcode::UpdateCell => {
                let cell = self.bits(operand);
                let base = self.untag(cell, layout::BOXED);
                let tag = self.load_byte(base, layout::BOXED_TAG);
                let is_shared = self.is(tag, layout::SHARED.into());
                self.guard(is_shared);
                Place { base, offset: layout::shared_value() }
            }
            _ => Place { base: self.frame, offset: offset(operand) },
        }
    }

    pub(super) fn get_variable(&mut self, it: &Instruction) {
        let place = self.variable(it.opcode, it.b);
        let value = self.inspect(it, place, self.pc + 1);
        if let Inspected::Bits(bits) = value {
            self.guard_set(bits);
        }
        if !it.has(flag::LAST_B) {
            return self.borrow(it.a, value);
        }
        self.keep(value);
        self.release(it.b);
        self.put_inspected(it.a, value);
    }

    pub(super) fn set_variable(&mut self, it: &Instruction) {
        let place = self.variable(it.opcode, it.a);
        self.replace(place, it.b, it.has(flag::LAST_B));
        if it.has(flag::LAST_A) {
            self.release(it.a);
        }
    }

    /// Stores an operand in place of a value, which is released.
    pub(super) fn replace(&mut self, place: Place, register: Register, is_last_use: bool) {
        let (new, old) = (self.fetch(register, is_last_use), self.load(place.base, place.offset));
        self.store(new, place.base, place.offset);
        self.release_bits(old);
    }
}

#[derive(Clone, Copy)]
pub enum Inspected {
    Number(Value),
    Bits(Value),
}

/// Whether the first instruction to read the register has only ever had numbers.
fn is_wanted_as_number(code: &[Instruction], register: Register) -> bool {
    let mut straight = code.iter().take(LOOKAHEAD).take_while(|it| it.opcode.falls_through());
    let Some(reader) =
        straight.find(|it| it.reads().chain(it.writes()).any(|used| used == register))
    else {
        return false;
    };
    does_arithmetic(reader) && reader.reads().any(|read| read == register)
}

/// Whether the instruction has only ever had numbers, and needs them.
fn does_arithmetic(it: &Instruction) -> bool {
    use Opcode::*;
    let needs_numbers = matches!(
        it.opcode,
        Add | Subtract | Multiply | Divide | Modulo | Remainder | Gain | Min | Max
    ) || matches!(
        it.opcode,
        AddK | SubtractK | MultiplyK | DivideK | ModuloK | RemainderK | Negate | Floor | Sqrt | Abs
    ) || matches!(it.opcode, IfLess | IfLessEqual | IfGreater | IfGreaterEqual)
        || matches!(it.opcode, IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK);
    needs_numbers && !it.has_feedback(feedback::OTHER)
}
