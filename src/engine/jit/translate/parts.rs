//! Reading parts of lists, text, records and variants.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::ir::Place;
use super::registers::Slot;
use super::variables::Inspected;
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
        self.untag(bits, tag)
    }

    /// The register's object, which must be a boxed one of this kind.
    pub(super) fn boxed_object(&mut self, register: Register, kind: u8) -> Value {
        let object = self.object(register, layout::BOXED);
        let found = self.load_byte(object, layout::BOXED_TAG);
        let is_kind = self.is(found, kind.into());
        self.guard(is_kind);
        object
    }

    /// Whether the register holds a boxed object of this kind, and that object if so.
    pub(super) fn is_boxed(&mut self, register: Register, kind: u8) -> (Value, Value) {
        let bits = self.bits(register);
        let (_, object) = self.object_or_blank(bits, layout::BOXED);
        let found = self.load_byte(object, layout::BOXED_TAG);
        (self.is(found, kind.into()), object)
    }

    pub(super) fn nth(&mut self, base: Value, index: Value, offset: usize) -> Place {
        let distance = self.builder.ins().ishl_imm_u(index, 3);
        Place { base: self.builder.ins().iadd(base, distance), offset }
    }

    pub(super) fn item_place(&mut self, list: Value, index: Value) -> Place {
        let len = self.load(list, layout::LIST_LEN);
        self.guard_below(index, len);
        let start = self.load(list, layout::LIST_START);
        self.nth(start, index, 0)
    }

    pub(super) fn item(&mut self, it: &Instruction) {
        let list = self.object(it.b, layout::LIST);
        let index =
            if it.opcode == Opcode::Position { self.int(it.c.into()) } else { self.natural(it.c) };
        let place = self.item_place(list, index);
        let item = self.inspect(it, place, self.at + 1);
        if let Inspected::Bits(bits) = item {
            self.known.add_item(it.b, index, bits);
        }
        self.share_part(it, item);
    }

    /// The text in `b`, which must be long and all ASCII.
    fn ascii_text(&mut self, it: &Instruction) -> Value {
        let text = self.object(it.b, layout::LONG_TEXT);
        let is_ascii = self.load_byte(text, layout::TEXT_IS_ASCII);
        self.guard(is_ascii);
        text
    }

    pub(super) fn character(&mut self, it: &Instruction) {
        let (text, index) = (self.ascii_text(it), self.natural(it.c));
        let len = self.load(text, layout::TEXT_LEN);
        self.guard_below(index, len);
        let bytes = self.load(text, layout::TEXT_BYTES);
        let address = self.builder.ins().iadd(bytes, index);
        let byte = self.load_byte(address, 0);
        let character = self.builder.ins().bor_imm_u(byte, layout::bits(&'\0'.into()) as i64);
        self.release_operands(it);
        self.set(it.a, Slot::Plain(character));
    }

    pub(super) fn len(&mut self, it: &Instruction) {
        let (object, offset) = match it.has_feedback(feedback::TEXT) {
            true => (self.ascii_text(it), layout::TEXT_LEN),
            _ if it.has_feedback(feedback::MAP) => {
                (self.object(it.b, layout::MAP), layout::MAP_LEN)
            }
            false => (self.object(it.b, layout::LIST), layout::LIST_LEN),
        };
        let len = self.load(object, offset);
        self.release_operands(it);
        self.set(it.a, Slot::Natural(len));
    }

    pub(super) fn ord(&mut self, it: &Instruction) {
        let bytes = self.object(it.b, layout::SHORT_TEXT);
        let first = self.builder.ins().band_imm_u(bytes, 0xFF);
        let is_ascii = self.is_below(first, 0x80);
        self.guard(is_ascii);
        self.finish_plain(it);
        self.set(it.a, Slot::Natural(first));
    }

    /// The place of the field in a record of the shape that the instruction last met.
    pub(super) fn field_place(&mut self, it: &Instruction, register: Register) -> Place {
        let record = self.object(register, layout::RECORD);
        if it.cache.get() != 0 && !it.has_feedback(feedback::FRACTION) {
            let (shape, slot) = it.cached_field();
            self.record_of_shape(register, shape);
            return Place { base: record, offset: layout::RECORD_VALUES + slot * size_of::<u64>() };
        }
        let id = self.shape_id(record);
        let cache = self.int(self.original().cache.as_ptr().addr() as u64);
        let cache = self.load(cache, 0);
        let known = self.builder.ins().ushr_imm_u(cache, i64::from(SLOT_BITS));
        let is_known = self.builder.ins().icmp(IntCC::Equal, id, known);
        self.guard(is_known);
        let slot = self.builder.ins().band_imm_u(cache, (1 << SLOT_BITS) - 1);
        self.nth(record, slot, layout::RECORD_VALUES)
    }

    /// Goes on only if the register holds a record of the shape with this id.
    pub(super) fn record_of_shape(&mut self, register: Register, shape: u64) {
        let record = self.object(register, layout::RECORD);
        if self.known.proofs.get(register).shape != Some(shape) {
            // The code holds its own shapes, so their addresses tell them apart.
            let (found, wanted) = match self.code.shapes.iter().find(|own| own.id() == shape) {
                Some(own) => {
                    (self.load(record, layout::RECORD_SHAPE), layout::shape_address(own) as u64)
                }
                None => (self.shape_id(record), shape),
            };
            let is_known = self.is(found, wanted);
            self.guard(is_known);
            self.known.proofs.change(register, |proof| proof.shape = Some(shape));
        }
    }

    fn shape_id(&mut self, record: Value) -> Value {
        let shape = self.load(record, layout::RECORD_SHAPE);
        self.load(shape, layout::shape_id())
    }

    pub(super) fn field(&mut self, it: &Instruction) {
        let record = self.object(it.b, layout::RECORD);
        let place = self.field_place(it, it.b);
        let value = self.inspect(it, place, self.at + 1);
        let (Inspected::Bits(bits), true) = (value, it.steals()) else {
            return self.share_part(it, value);
        };
        let [unique, shared, done] = [(); 3].map(|()| self.builder.create_block());
        let count = self.load(record, 0);
        let is_unique = self.is(count, 1);
        self.builder.ins().brif(is_unique, unique, &[], shared, &[]);
        self.builder.switch_to_block(unique);
        self.empty(place);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(shared);
        self.retain(bits);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
        self.put(it.a, bits);
    }

    pub(super) fn payload(&mut self, it: &Instruction) {
        let whole = self.bits(it.b);
        let bits = self.call_helper(payload as *const () as usize, &[whole], 1)[0];
        self.share_part(it, Inspected::Bits(bits));
    }

    pub(super) fn empty(&mut self, place: Place) {
        let nil = self.int(layout::NIL);
        self.store(nil, place.base, place.offset);
    }
}

/// The bits of what a Result or a variant holds, not counted.
extern "C" fn payload(whole: ManuallyDrop<value::Value>) -> u64 {
    layout::bits(&control::payload(&whole))
}
