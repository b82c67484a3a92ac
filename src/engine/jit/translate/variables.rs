//! Values in memory: globals, shared variables, and what is loaded from the parts of others.

use cranelift_codegen::ir::Value;

use super::known::{Place, Region};
use super::registers::{Slot, offset};
use super::uses::is_wanted_as_number;
use super::{Speculation, Translator};
use crate::compile::{Instruction, Opcode, Register, feedback, flag};

use crate::value::{self, layout};

impl Translator<'_> {
    /// Looks at a value that is to be shared with `a`, and speculates from its next use whether it is a
    /// number. Nothing has changed yet when this returns.
    pub(super) fn inspect(&mut self, it: &Instruction, place: Place, next: usize) -> Slot {
        let bits = self.read(place);
        let may_speculate =
            self.unit.speculation != Speculation::None && !it.has_feedback(feedback::DEOPTIMISED);
        if may_speculate && is_wanted_as_number(self.flattened, next, it.a) {
            self.checked_float(bits);
        }
        self.borrowed(bits)
    }

    /// Gives `a` what an operand holds, and ends the lives of the operands that die here.
    pub(super) fn share_part(&mut self, it: &Instruction, part: Slot) {
        let (true, Slot::Borrowed(bits)) = (self.frees_operand(it), part) else {
            self.release_operands(it);
            return self.set(it.a, part);
        };
        self.retain(bits);
        self.release_operands(it);
        self.put(it.a, bits);
    }

    pub(super) fn check(&mut self, it: &Instruction) {
        if !self.slot(it.a).is_number() && !matches!(self.slot(it.a), Slot::Virtual(_)) {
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

    /// Where the global or shared variable that an operand names is.
    pub(super) fn variable(&mut self, opcode: Opcode, operand: u32) -> Place {
        match opcode {
            Opcode::GetGlobal | Opcode::SetGlobal | Opcode::UpdateGlobal => {
                Region::Variable.at(self.int(self.runtime.globals.addr() as u64), offset(operand))
            }
            _ => {
                let places = layout::Boxes::get();
                Region::Variable.at(self.boxed_object(operand, places.shared), places.shared_value)
            }
        }
    }

    pub(super) fn get_variable(&mut self, it: &Instruction) {
        let place = self.variable(it.opcode, it.b);
        let value = self.inspect(it, place, self.at + 1);
        if let Slot::Plain(bits) | Slot::Borrowed(bits) = value {
            self.guard_set(bits);
        }
        self.share_part(it, value);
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
        let (new, old) = (self.fetch(register, is_last_use), self.read(place));
        self.write(place, new);
        self.release_read(old);
    }

    /// Releases bits that were read from a place, which no longer holds them.
    pub(super) fn release_read(&mut self, bits: Value) {
        if !self.borrowed(bits).is_plain() {
            self.release_bits(bits);
        }
    }
}
