//! Moving, sharing and releasing values, with as little counting as can be.
//!
//! A value is borrowed for as long as nothing is freed or changed, and is counted only then.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::known::Proof;
use super::registers::Slot;
use super::uses::does_arithmetic;
use crate::compile::{Instruction, Opcode, Register, Role, feedback, masked};
use crate::value::{self, layout};

impl Translator<'_> {
    /// Brings the frame up to date with a value that is kept elsewhere.
    pub(super) fn spill(&mut self, register: Register) {
        self.make(register);
        self.box_if_wide(register);
        self.own(register);
        if !self.slot(register).is_in_frame() {
            let bits = self.bits(register);
            self.write(self.home(register), bits);
        }
        if let Slot::Owned(_) = self.slot(register) {
            self.slots[register as usize] = Slot::Any;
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
        self.own_borrowed_but(|_| false);
    }

    pub(super) fn own_borrowed_but(&mut self, is_spared: impl Fn(Register) -> bool) {
        let others = (0..self.slots.len() as Register).filter(|it| !is_spared(*it));
        others.for_each(|register| self.own(register));
    }

    /// Counts the register's value if it is borrowed.
    pub(super) fn own(&mut self, register: Register) {
        if let Slot::Borrowed(bits) = self.slot(register) {
            self.count(register, bits);
            self.slots[register as usize] = Slot::Owned(bits);
        }
    }

    /// The object of the register's bits, if they are proved to have one.
    fn proved_object(&mut self, register: Register, bits: Value) -> Option<Value> {
        self.known.proofs.get(register).tag.filter(|tag| *tag >= layout::FIRST_HEAP)?;
        Some(self.untagged(bits))
    }

    fn count(&mut self, register: Register, bits: Value) {
        match self.proved_object(register, bits) {
            Some(object) => self.add_to_count(object, 1),
            None => self.retain(bits),
        }
    }

    /// Whether an operand that dies in the instruction may be freed.
    pub(super) fn frees_operand(&self, it: &Instruction) -> bool {
        last_uses(it).any(|register| self.slot(register).may_own())
    }

    /// Whether the instruction's fast path frees and changes nothing, or itself sees to what is borrowed.
    pub(super) fn only_looks(&self, it: &Instruction) -> bool {
        use Opcode::*;
        match it.opcode {
            IfEqual if it.has_feedback(feedback::TEXT) => !self.frees_operand(it),
            Move | Const | Ord | Unwrap | Native | IfTrue | IfEqual | IfEqualK | Ok | Err => true,
            IfLess | IfLessEqual | IfGreater | IfGreaterEqual => true,
            Jump | Loop | RangeStart | RangeLoop | EachStart | EachLoop => true,
            Call | CallValue | TailCall | TailCallValue | Return | ReturnOk => true,
            Drop => !masked(it.a, it.b).any(|register| self.slot(register).may_own()),
            Field if it.steals() => false,
            GetGlobal | GetCell | Check | IfSameK | IfKind | IfVariant => !self.frees_operand(it),
            At | Index | Position | Field | Payload | Len | CharLen | MapGet | MapHas => {
                !self.frees_operand(it)
            }
            _ => does_arithmetic(it),
        }
    }

    /// Gives a dead register bits that it now owns.
    pub(super) fn put(&mut self, register: Register, bits: Value) {
        self.set(register, Slot::Owned(bits));
    }

    pub(super) fn give(&mut self, register: Register, (slot, proof): (Slot, Proof)) {
        self.set(register, slot);
        self.known.proofs.set(register, proof);
    }

    /// Moves the value out of a register, for [`Translator::give`].
    pub(super) fn take(&mut self, register: Register) -> (Slot, Proof) {
        let proof = self.known.proofs.get(register);
        let slot = match self.slot(register) {
            Slot::Any | Slot::Dying | Slot::Dead => Slot::Owned(self.bits(register)),
            Slot::Checked => Slot::Number(self.float(register)),
            slot => slot,
        };
        self.forget(register);
        (slot, proof)
    }

    /// The same, but the register keeps it too.
    pub(super) fn share(&mut self, register: Register) -> (Slot, Proof) {
        self.known.proofs.change(register, |proof| proof.is_unique = false);
        let slot = match self.slot(register) {
            Slot::Any | Slot::Dying | Slot::Dead | Slot::Owned(_) => {
                Slot::Borrowed(self.bits(register))
            }
            Slot::Checked => Slot::Number(self.float(register)),
            slot => slot,
        };
        (slot, self.known.proofs.get(register))
    }

    pub(super) fn copy(&mut self, to: Register, from: Register, is_last_use: bool) {
        let value = if is_last_use { self.take(from) } else { self.share(from) };
        self.give(to, value);
    }

    /// The operand's value, owned: moved out at its last use, and otherwise shared.
    pub(super) fn fetch(&mut self, register: Register, is_last_use: bool) -> Value {
        let (bits, slot) = (self.bits(register), self.slot(register));
        if !(slot.is_plain() || is_last_use && slot.may_own()) {
            self.count(register, bits);
            self.known.proofs.change(register, |proof| proof.is_unique = false);
        }
        if is_last_use {
            self.forget(register);
        }
        bits
    }

    /// Ends the life of a register whose value has been moved or released.
    pub(super) fn forget(&mut self, register: Register) {
        if matches!(self.slot(register), Slot::Any | Slot::Dying) {
            let nothing = self.int(0);
            self.write(self.home(register), nothing);
        }
        self.set(register, Slot::Dead);
    }

    pub(super) fn release(&mut self, register: Register) {
        match self.slot(register) {
            Slot::Virtual(site) => return self.release_virtual(register, site),
            slot if slot.may_own() => {
                let bits = self.bits(register);
                match self.proved_object(register, bits) {
                    Some(object) => self.release_object(bits, object),
                    None => self.release_bits(bits),
                }
            }
            _ => {}
        }
        self.forget(register);
    }

    /// Ends the lives of the operands that are at their last use.
    pub(super) fn release_operands(&mut self, it: &Instruction) {
        last_uses(it).for_each(|register| self.release(register));
    }

    /// The same, where guards have shown that they hold nothing.
    pub(super) fn finish_plain(&mut self, it: &Instruction) {
        last_uses(it).for_each(|register| self.set(register, Slot::Dead));
    }

    pub(super) fn clear(&mut self, register: Register) {
        self.release(register);
        self.constant(register, &value::Value::NIL);
    }

    /// The code holds its constants, so one on the heap can be borrowed.
    pub(super) fn constant(&mut self, register: Register, constant: &value::Value) {
        let bits = layout::bits(constant);
        let slot = match (constant.as_natural(), constant.as_unboxed_number()) {
            (Some(natural), _) => self.natural_constant(natural).into(),
            (_, Some(number)) => Slot::Number(self.builder.ins().f64const(number)),
            _ if constant.is_heap() => Slot::Borrowed(self.int(bits)),
            _ => Slot::Plain(self.int(bits)),
        };
        let tag = constant.is_heap().then_some(bits & !layout::POINTER_MASK);
        self.give(register, (slot, Proof { tag, ..Proof::default() }));
    }
}

pub fn last_uses(it: &Instruction) -> impl Iterator<Item = Register> {
    let dying = it.operands().filter(|&(_, role, last_use)| role == Role::In && it.has(last_use));
    dying.map(|(register, ..)| register)
}
