//! Reading and updating parts of lists, text and records.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::ir::Place;
use super::known::Fact;
use super::registers::{Inspected, Slot};
use crate::builtins::primitive::Operator;
use crate::compile::flag::{LAST_A, LAST_B, LAST_C};
use crate::compile::instruction::SLOT_BITS;
use crate::compile::{Instruction, Opcode, Register, feedback};
use crate::value::layout;

impl Translator<'_> {
    pub(super) fn object(&mut self, register: Register, tag: u64) -> Value {
        if let Some(object) = self.known.get(register, Fact::Object(tag)) {
            return object;
        }
        let bits = self.bits(register);
        let object = self.untag(bits, tag);
        self.known.add(register, Fact::Object(tag), object);
        object
    }

    pub(super) fn nth(&mut self, base: Value, index: Value, offset: usize) -> Place {
        let distance = self.builder.ins().ishl_imm_u(index, 3);
        Place { base: self.builder.ins().iadd(base, distance), offset }
    }

    fn item_place(&mut self, list: Value, index: Value) -> Place {
        let len = self.load(list, layout::LIST_LEN);
        self.guard_below(index, len);
        let start = self.load(list, layout::LIST_START);
        self.nth(start, index, 0)
    }

    /// The place of an item of a list that may be changed.
    fn own_item_place(&mut self, list: Value, key: Register) -> Place {
        let index = self.natural(key);
        self.guard_unique(list);
        let room = self.load(list, layout::LIST_ROOM);
        self.guard(room);
        self.item_place(list, index)
    }

    /// Gives `a` a part of the object in `b`, and ends the lives of the operands that die here.
    fn share_part(&mut self, it: &Instruction, object: Value, part: Inspected) {
        if !self.frees_b(it) {
            self.finish_plain(it);
            return self.borrow(it.a, part);
        }
        self.keep(part);
        self.finish_object(it, object);
        self.put_inspected(it.a, part);
    }

    fn frees_b(&self, it: &Instruction) -> bool {
        it.has(LAST_B) && self.slot(it.b).may_own()
    }

    fn finish_object(&mut self, it: &Instruction, object: Value) {
        if self.frees_b(it) {
            let bits = self.bits(it.b);
            self.forget(it.b);
            self.release_object(bits, object);
        }
        self.finish_plain(it);
    }

    pub(super) fn item(&mut self, it: &Instruction) {
        let list = self.object(it.b, layout::LIST);
        let index =
            if it.opcode == Opcode::Position { self.int(it.c.into()) } else { self.natural(it.c) };
        let place = self.item_place(list, index);
        let item = self.inspect(it, place, self.pc + 1);
        self.share_part(it, list, item);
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
        self.finish_object(it, text);
        self.set(it.a, Slot::Borrowed(character));
    }

    pub(super) fn len(&mut self, it: &Instruction) {
        let (object, offset) = match it.has_feedback(feedback::TEXT) {
            true => (self.ascii_text(it), layout::TEXT_LEN),
            false => (self.object(it.b, layout::LIST), layout::LIST_LEN),
        };
        let len = self.load(object, offset);
        self.finish_object(it, object);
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
    fn field_place(&mut self, it: &Instruction, register: Register) -> Place {
        let record = self.object(register, layout::RECORD);
        if it.cache.get() != 0 && !it.has_feedback(feedback::FRACTION) {
            let (shape, slot) = it.cached_field();
            if self.known.get(register, Fact::Shape(shape)).is_none() {
                let id = self.shape_id(record);
                let is_known = self.is(id, shape);
                self.guard(is_known);
                self.known.add(register, Fact::Shape(shape), record);
            }
            return Place { base: record, offset: layout::RECORD_VALUES + slot * size_of::<u64>() };
        }
        let id = self.shape_id(record);
        let cache = self.int(it.cache.as_ptr().addr() as u64);
        let cache = self.load(cache, 0);
        let known = self.builder.ins().ushr_imm_u(cache, i64::from(SLOT_BITS));
        let is_known = self.builder.ins().icmp(IntCC::Equal, id, known);
        self.guard(is_known);
        let slot = self.builder.ins().band_imm_u(cache, (1 << SLOT_BITS) - 1);
        self.nth(record, slot, layout::RECORD_VALUES)
    }

    fn shape_id(&mut self, record: Value) -> Value {
        let shape = self.load(record, layout::RECORD_SHAPE);
        self.load(shape, layout::shape_id())
    }

    pub(super) fn field(&mut self, it: &Instruction) {
        let record = self.object(it.b, layout::RECORD);
        let place = self.field_place(it, it.b);
        let value = self.inspect(it, place, self.pc + 1);
        let (Inspected::Bits(bits), true) = (value, it.steals()) else {
            return self.share_part(it, record, value);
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

    fn empty(&mut self, place: Place) {
        let nil = self.int(layout::bits(&crate::value::Value::NIL));
        self.store(nil, place.base, place.offset);
    }

    pub(super) fn set_item(&mut self, it: &Instruction) {
        if it.a == it.c {
            return self.helper_step(it);
        }
        let list = self.object(it.a, layout::LIST);
        let place = self.own_item_place(list, it.b);
        self.store_part(it, place, it.c, it.has(LAST_C));
        self.finish_plain(it);
    }

    pub(super) fn set_field(&mut self, it: &Instruction) {
        let record = self.object(it.a, layout::RECORD);
        let place = self.field_place(it, it.a);
        self.guard_unique(record);
        self.store_part(it, place, it.b, it.has(LAST_B));
    }

    /// A number most often takes the place of another, and then there is no call to free anything.
    fn store_part(&mut self, it: &Instruction, place: Place, value: Register, is_last_use: bool) {
        if !self.slot(value).is_number() || it.has_feedback(feedback::FRACTION) {
            return self.replace(place, value, is_last_use);
        }
        let old = self.load(place.base, place.offset);
        let is_plain = self.is_below(old, layout::FIRST_HEAP);
        self.guard(is_plain);
        let number = self.float(value);
        self.store(number, place.base, place.offset);
        if is_last_use {
            self.forget(value);
        }
    }

    pub(super) fn push(&mut self, it: &Instruction) {
        if it.a == it.b {
            return self.helper_step(it);
        }
        let list = self.bits(it.a);
        self.push_onto(list, it.b, it.has(LAST_B));
    }

    fn push_onto(&mut self, list: Value, item: Register, is_last_use: bool) {
        let list = self.untag(list, layout::LIST);
        self.guard_unique(list);
        let [start, len, room] = [layout::LIST_START, layout::LIST_LEN, layout::LIST_ROOM]
            .map(|offset| self.load(list, offset));
        self.guard_below(len, room);
        let (place, item, longer) =
            (self.nth(start, len, 0), self.fetch(item, is_last_use), self.plus(len, 1));
        self.store(item, place.base, place.offset);
        self.store(longer, list, layout::LIST_LEN);
    }

    pub(super) fn vacate(&mut self, it: &Instruction) {
        let list = self.object(it.a, layout::LIST);
        let place = self.own_item_place(list, it.b);
        let old = self.load(place.base, place.offset);
        self.empty(place);
        self.release_bits(old);
    }

    /// An update whose path is all lists.
    pub(super) fn update(&mut self, it: &Instruction) {
        let operator = self.code.sites[self.pc].operation().map(|it| it.operator);
        let value = it.b + it.c - 1;
        if !matches!(operator, None | Some(Operator::Add | Operator::Subtract | Operator::Multiply))
        {
            return self.helper_step(it);
        }
        let mut place = self.variable(it.opcode, it.a);
        for key in it.b..value {
            let whole = self.load(place.base, place.offset);
            let list = self.untag(whole, layout::LIST);
            place = self.own_item_place(list, key);
        }
        let old = self.load(place.base, place.offset);
        match operator {
            None => self.replace(place, value, true),
            Some(Operator::Add) if it.has_feedback(feedback::LIST) => {
                self.push_onto(old, value, true)
            }
            Some(operator) => {
                let sides = [self.checked_float(old), self.float(value)];
                let new = self.float_arithmetic(it, operator, sides);
                self.store(new, place.base, place.offset);
            }
        }
        (it.b..=value).for_each(|register| self.set(register, Slot::Dead));
        if it.has(LAST_A) {
            self.release(it.a);
        }
    }
}
