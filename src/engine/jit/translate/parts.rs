//! Reading parts of lists, text, records and variants.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::known::{Place, Region};
use super::naturals::Natural;
use super::registers::Slot;
use crate::builtins::primitive::control;
use crate::compile::instruction::SLOT_BITS;
use crate::compile::{Instruction, Opcode, Register, feedback};
use crate::value::{self, layout};

impl Translator<'_> {
    /// The payload of the register's value, which must have this tag.
    pub(super) fn object(&mut self, register: Register, tag: u64) -> Value {
        let bits = self.bits(register);
        if self.known.proofs.get(register).tag != Some(tag) {
            let has_tag = self.has_tag(bits, tag);
            self.guard(has_tag);
            self.known.proofs.change(register, |proof| proof.tag = Some(tag));
        }
        self.untagged(bits)
    }

    /// The register's object, which must be a boxed one of this kind.
    pub(super) fn boxed_object(&mut self, register: Register, kind: u8) -> Value {
        let object = self.object(register, layout::BOXED);
        let is_kind = self.is_of_kind(object, kind);
        self.guard(is_kind);
        object
    }

    /// Whether the register holds a boxed object of this kind, and that object if so.
    pub(super) fn is_boxed(&mut self, register: Register, kind: u8) -> (Value, Value) {
        let bits = self.bits(register);
        let is_boxed = self.has_tag(bits, layout::BOXED);
        let object = self.object_or_blank(bits, is_boxed);
        (self.is_of_kind(object, kind), object)
    }

    fn is_of_kind(&mut self, boxed: Value, kind: u8) -> Value {
        let found = self.read_with(Region::Constant.at(boxed, layout::BOXED_TAG), Self::load_byte);
        self.is(found, kind.into())
    }

    pub(super) fn nth(&mut self, base: Value, index: Value) -> Value {
        let distance = self.builder.ins().ishl_imm_u(index, 3);
        self.builder.ins().iadd(base, distance)
    }

    pub(super) fn item_place(&mut self, list: Value, index: Value) -> Place {
        let len = self.header(list, layout::LIST_LEN);
        self.guard_below(index, len);
        self.unchecked_item_place(list, index)
    }

    pub(super) fn unchecked_item_place(&mut self, list: Value, index: Value) -> Place {
        let start = self.header(list, layout::LIST_START);
        Region::Item.at(self.nth(start, index), 0)
    }

    pub(super) fn item(&mut self, it: &Instruction) {
        let list = self.object(it.b, layout::LIST);
        let index = if it.opcode == Opcode::Position {
            self.int(it.c.into())
        } else {
            self.natural(it.c).value
        };
        let place = self.item_place(list, index);
        let item = self.inspect(it, place, self.at + 1);
        self.share_part(it, item);
    }

    pub(super) fn len(&mut self, it: &Instruction) {
        let (object, offset) = match it.has_feedback(feedback::TEXT) {
            true => (self.ascii_text(it.b), layout::TEXT_LEN),
            _ if it.has_feedback(feedback::MAP) => {
                (self.object(it.b, layout::MAP), layout::MAP_LEN)
            }
            false => (self.object(it.b, layout::LIST), layout::LIST_LEN),
        };
        let len = self.header(object, offset);
        self.release_operands(it);
        self.set(it.a, Natural::up_to(layout::POINTER_MASK, len));
    }

    /// The place of the field in a record of the shape that the instruction last met.
    pub(super) fn field_place(&mut self, it: &Instruction, register: Register) -> Place {
        let record = self.object(register, layout::RECORD);
        if it.cache.get() != 0 && !it.has_feedback(feedback::DEOPTIMISED) {
            let (shape, slot) = it.cached_field();
            self.record_of_shape(register, shape);
            return field_at(record, slot);
        }
        let id = self.shape_id(record);
        let cache = self.int(self.original().cache.as_ptr().addr() as u64);
        let cache = self.load(cache, 0);
        let known = self.builder.ins().ushr_imm_u(cache, i64::from(SLOT_BITS));
        let is_known = self.builder.ins().icmp(IntCC::Equal, id, known);
        self.guard(is_known);
        let slot = self.builder.ins().band_imm_u(cache, (1 << SLOT_BITS) - 1);
        Region::AnyField.at(self.nth(record, slot), layout::RECORD_VALUES)
    }

    /// Goes on only if the register holds a record of the shape with this id.
    pub(super) fn record_of_shape(&mut self, register: Register, shape: u64) {
        let record = self.object(register, layout::RECORD);
        if self.known.proofs.get(register).shape != Some(shape) {
            // The code holds its own shapes, so their addresses tell them apart.
            let (found, wanted) = match self.code.shapes.iter().find(|own| own.id() == shape) {
                Some(own) => {
                    (self.header(record, layout::RECORD_SHAPE), layout::shape_address(own) as u64)
                }
                None => (self.shape_id(record), shape),
            };
            let is_known = self.is(found, wanted);
            self.guard(is_known);
            self.known.proofs.change(register, |proof| proof.shape = Some(shape));
        }
    }

    fn shape_id(&mut self, record: Value) -> Value {
        let shape = self.header(record, layout::RECORD_SHAPE);
        self.header(shape, layout::shape_id())
    }

    pub(super) fn field(&mut self, it: &Instruction) {
        let record = self.object(it.b, layout::RECORD);
        let place = self.field_place(it, it.b);
        let value = self.inspect(it, place, self.at + 1);
        let (Slot::Borrowed(bits), true) = (value, it.steals()) else {
            return self.share_part(it, value);
        };
        let [unique, shared, done] = [(); 3].map(|()| self.next_block());
        let count = self.load(record, 0);
        let is_unique = self.is(count, 1);
        self.builder.ins().brif(is_unique, unique, &[], shared, &[]);
        self.builder.switch_to_block(unique);
        let nil = self.int(layout::NIL);
        self.store(nil, place.base, place.offset);
        self.forget_place(place);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(shared);
        self.retain(bits);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
        self.put(it.a, bits);
    }

    pub(super) fn payload(&mut self, it: &Instruction) {
        let places = layout::Boxes::get();
        for kind in [places.ok, places.err] {
            let (is_result, object) = self.is_boxed(it.b, kind);
            if self.holds(is_result) {
                let inner =
                    self.inspect(it, Region::Constant.at(object, places.inner), self.at + 1);
                return self.share_part(it, inner);
            }
        }
        let whole = self.bits(it.b);
        let (is_variant, object) = self.is_boxed(it.b, places.variant);
        let mark = self.load_byte(object, places.payload_mark.0);
        let has_payload = self.is(mark, places.payload_mark.1.into());
        let is_usual = self.builder.ins().band(is_variant, has_payload);
        let usual = self.load(object, places.payload);
        let bits = self.usually(is_usual, usual, |translator| {
            translator.call_helper(payload as *const () as usize, &[whole])
        });
        self.share_part(it, Slot::Borrowed(bits));
    }
}

pub fn field_at(record: Value, slot: usize) -> Place {
    Region::Field.at(record, layout::RECORD_VALUES + slot * size_of::<u64>())
}

/// The bits of what a Result or a variant holds, not counted.
extern "C" fn payload(whole: ManuallyDrop<value::Value>) -> u64 {
    layout::bits(&control::payload(&whole))
}
