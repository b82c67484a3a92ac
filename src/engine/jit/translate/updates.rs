//! Changing lists, maps and records in place.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::known::{Place, Region};
use super::parts::field_at;
use super::registers::Slot;
use crate::builtins::primitive::Operator;
use crate::compile::flag::{LAST_A, LAST_B, LAST_C};
use crate::compile::{Instruction, Opcode, Register, Side, feedback};
use crate::value::{self, layout};

impl Translator<'_> {
    /// The object, which must be one that can be changed with nobody seeing.
    pub(super) fn unique_object(&mut self, register: Register, tag: u64) -> Value {
        let object = self.object(register, tag);
        if !self.known.proofs.get(register).is_unique {
            let count = self.load(object, 0);
            let is_unique = self.is(count, 1);
            self.guard(is_unique);
            if tag == layout::LIST {
                let owner = self.header(object, layout::LIST_OWNER);
                let owns_items = self.is(owner, layout::NIL);
                self.guard(owns_items);
            }
            self.known.proofs.change(register, |proof| proof.is_unique = true);
        }
        object
    }

    /// Copies the register's record, list or map if another value holds it.
    pub(super) fn unshare(&mut self, register: Register) {
        let proof = self.known.proofs.get(register);
        if proof.is_unique || !self.slot(register).may_own() {
            return;
        }
        let bits = self.bits(register);
        let is_heap = self.is_heap(bits);
        let object = self.object_or_blank(bits, is_heap);
        let count = self.load(object, 0);
        let is_unique = self.is(count, 1);
        let own = self.usually(is_unique, bits, |translator| {
            translator.call_helper(unshared as *const () as usize, &[bits])
        });
        self.forget(register);
        self.give(register, (Slot::Owned(own), proof));
    }

    /// The place that a key names in the register's list, map or record.
    fn own_part(&mut self, it: &Instruction, whole: Register, key: Register) -> Place {
        if let Some((shape, slot)) = self.expected_field(it, key) {
            self.record_of_shape(whole, shape);
            return field_at(self.unique_object(whole, layout::RECORD), slot);
        }
        if it.has_feedback(feedback::MAP) {
            return self.own_entry(whole, key);
        }
        let (index, list) = (self.natural(key), self.unique_object(whole, layout::LIST));
        self.item_place(list, index.value)
    }

    /// The id of one of the program's shapes, and a slot, if the key is a constant that names its field.
    fn expected_field(&self, it: &Instruction, key: Register) -> Option<(u64, usize)> {
        let bits = self.constant_bits(key).filter(|_| it.has_feedback(feedback::RECORD))?;
        let instructions = || self.flattened.steps.iter().map(|step| &step.instruction);
        let name = &instructions().find(|it| layout::bits(&it.constant) == bits)?.constant;
        let shapes = self.code.shapes.iter();
        let fields = shapes.filter_map(|shape| Some((shape.id(), shape.slot(name)?)));
        fields.min_by_key(|(shape, _)| *shape != it.cached_field().0)
    }

    /// `SetItem`, `SetIndex` or `MapSet`.
    pub(super) fn set_part(&mut self, it: &Instruction) {
        if it.a == it.c || it.a == it.b {
            return self.helper_step(it);
        }
        let is_map = it.has_feedback(feedback::MAP) && self.expected_field(it, it.b).is_none();
        if it.opcode == Opcode::MapSet || it.opcode == Opcode::SetIndex && is_map {
            let place = self.new_entry(it.a, it.b);
            self.replace(place, it.c, it.has(LAST_C));
        } else {
            let place = self.own_part(it, it.a, it.b);
            self.store_part(it, place, it.c, it.has(LAST_C));
        }
        if it.has(LAST_B) {
            self.release(it.b);
        }
    }

    pub(super) fn set_field(&mut self, it: &Instruction) {
        let place = self.field_place(it, it.a);
        self.unique_object(it.a, layout::RECORD);
        self.store_part(it, place, it.b, it.has(LAST_B));
    }

    /// Whether a `Vacate` seems to have emptied the place that this instruction stores to.
    fn follows_vacate(&self) -> bool {
        const LOOKBEHIND: usize = 96;
        let (it, earlier) = (self.original(), &self.code.instructions[..self.pc()]);
        let mut updates =
            earlier.iter().rev().take(LOOKBEHIND).filter(|other| other.opcode.updates());
        let last = updates.find(|other| other.a == it.a);
        last.is_some_and(|last| last.opcode == Opcode::Vacate && last.b == it.b)
    }

    /// A number most often takes the place of another, and then there is no call to free anything.
    fn store_part(&mut self, it: &Instruction, place: Place, value: Register, is_last_use: bool) {
        let frees_nothing = self.slot(value).is_plain() || self.follows_vacate();
        if !frees_nothing || it.has_feedback(feedback::DEOPTIMISED) {
            return self.replace(place, value, is_last_use);
        }
        let old = self.read(place);
        if !self.borrowed(old).is_plain() {
            let is_plain = self.is_below(old, layout::FIRST_HEAP);
            self.guard(is_plain);
        }
        let new = self.fetch(value, is_last_use);
        self.write(place, new);
    }

    pub(super) fn push(&mut self, it: &Instruction) {
        if it.a == it.b {
            return self.helper_step(it);
        }
        self.push_onto(it.a, it.b, it.has(LAST_B));
    }

    fn push_onto(&mut self, register: Register, item: Register, is_last_use: bool) {
        let (bits, list) = (self.bits(register), self.unique_object(register, layout::LIST));
        let (len, room) = (self.header(list, layout::LIST_LEN), self.load(list, layout::LIST_ROOM));
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThan, len, room);
        self.usually(has_room, bits, |translator| {
            let has_grown = translator.call_helper(make_room as *const () as usize, &[bits]);
            translator.guard(has_grown);
            bits
        });
        self.forget_place(Region::Header.at(list, layout::LIST_START));
        let (place, longer) = (self.unchecked_item_place(list, len), self.plus(len, 1));
        let item = self.fetch(item, is_last_use);
        self.write(place, item);
        self.write(Region::Header.at(list, layout::LIST_LEN), longer);
    }

    /// The register that is still borrowing the item that a `Vacate` releases, and so can have its count.
    pub(super) fn heir(&mut self, it: &Instruction) -> Option<Register> {
        if it.opcode != Opcode::Vacate || it.has_feedback(feedback::MAP | feedback::RECORD) {
            return None;
        }
        let (Slot::Natural(index), bits) = (self.slot(it.b), self.bits(it.a)) else { return None };
        let list = self.untagged(bits);
        let start = self.recall(Region::Header.at(list, layout::LIST_START))?;
        let place = Region::Item.at(self.nth(start, index.value), 0);
        let item = self.recall(place)?;
        self.borrower(item)
    }

    fn borrower(&self, bits: Value) -> Option<Register> {
        self.slots.iter().position(|slot| *slot == Slot::Borrowed(bits)).map(|it| it as Register)
    }

    pub(super) fn vacate(&mut self, it: &Instruction) {
        let place = self.own_part(it, it.a, it.b);
        let (old, nil) = (self.read(place), self.int(layout::NIL));
        self.write(place, nil);
        if let Some(heir) = self.borrower(old) {
            self.slots[heir as usize] = Slot::Owned(old);
        } else {
            self.own_borrowed();
            self.release_read(old);
        }
    }

    pub(super) fn update(&mut self, it: &Instruction) {
        let operator = self.site().operation().map(|it| it.operator);
        let value = it.b + it.c - 1;
        if operator.is_some_and(|operator| !operator.is_arithmetic()) {
            return self.helper_step(it);
        }
        let mut keys = it.b..value;
        let mut place = match keys.clone().next().filter(|_| it.opcode == Opcode::Update) {
            Some(key) => {
                keys.next();
                self.own_part(it, it.a, key)
            }
            None => self.variable(it.opcode, it.a),
        };
        for key in keys {
            let whole = self.look_at(place);
            place = self.own_part(it, whole, key);
        }
        match operator {
            None => self.replace(place, value, true),
            Some(Operator::Add) if it.has_feedback(feedback::LIST) => {
                let list = self.look_at(place);
                self.push_onto(list, value, true)
            }
            Some(Operator::Add) if it.has_feedback(feedback::TEXT) => {
                let text = self.read(place);
                let joined = self.joined(text, value, true);
                self.write(place, joined);
            }
            Some(operator) => {
                let sides = [self.look_at(place), value]
                    .map(|register| Side::Register { register, is_last_use: false });
                let new = self.calculate(it, operator, sides);
                self.set(self.scratch(), new);
                let bits = self.bits(self.scratch());
                self.write(place, bits);
            }
        }
        self.set(self.scratch(), Slot::Dead);
        (it.b..=value).for_each(|register| self.release(register));
        if it.has(LAST_A) {
            self.release(it.a);
        }
    }

    /// A register that shows what is at the place, for the length of one instruction.
    fn look_at(&mut self, place: Place) -> Register {
        let bits = self.read(place);
        let slot = self.borrowed(bits);
        self.set(self.scratch(), slot);
        self.scratch()
    }
}

extern "C" fn unshared(mut whole: value::Value) -> value::Value {
    if whole.as_held_list().is_some() {
        whole.list_mut();
    }
    whole.map_mut();
    whole.fields_mut();
    whole
}

extern "C" fn make_room(mut list: ManuallyDrop<value::Value>) -> u64 {
    list.unique_list().is_some_and(|list| list.make_room().is_ok()).into()
}
