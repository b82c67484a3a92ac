//! Reading, comparing and joining text.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::known::Region;
use super::naturals::Natural;
use super::registers::Slot;
use crate::compile::{Instruction, Opcode, Register, Side};
use crate::value::{self, layout};

impl Translator<'_> {
    /// The register's text, which must be long and all ASCII.
    pub(super) fn ascii_text(&mut self, register: Register) -> Value {
        let text = self.object(register, layout::LONG_TEXT);
        let place = Region::Header.at(text, layout::TEXT_IS_ASCII);
        let is_ascii = self.read_with(place, Self::load_byte);
        self.guard(is_ascii);
        text
    }

    pub(super) fn character(&mut self, it: &Instruction) {
        let (text, index) = (self.ascii_text(it.b), self.natural(it.c).value);
        let len = self.header(text, layout::TEXT_LEN);
        self.guard_below(index, len);
        let bytes = self.header(text, layout::TEXT_BYTES);
        let address = self.builder.ins().iadd(bytes, index);
        let byte = self.load_byte(address, 0);
        let character = self.builder.ins().bor_imm_u(byte, layout::bits(&'\0'.into()) as i64);
        let is_short = self.has_tag(character, layout::SHORT_TEXT);
        self.assume(is_short);
        self.release_operands(it);
        self.set(it.a, Slot::Plain(character));
    }

    pub(super) fn ord(&mut self, it: &Instruction) {
        let bytes = self.object(it.b, layout::SHORT_TEXT);
        let first = self.builder.ins().band_imm_u(bytes, 0xFF);
        let is_ascii = self.is_below(first, 0x80);
        self.guard(is_ascii);
        self.finish_plain(it);
        self.set(it.a, Natural::up_to(0x7F, first));
    }

    /// [`value::Value::short_text_rank`] of a register that must hold short text.
    pub(super) fn text_rank(&mut self, register: Register) -> Value {
        self.object(register, layout::SHORT_TEXT);
        let bits = self.bits(register);
        let raised = self.plus(bits, value::EACH_BYTE as i64);
        self.builder.ins().bswap(raised)
    }

    /// Whether `a`, which must be text, nil or a bool, equals `b`, which must be that or a number.
    pub(super) fn are_same(&mut self, it: &Instruction) -> Value {
        let [left, right] = [it.a, it.b].map(|register| self.bits(register));
        let is_short = self.has_tag(left, layout::SHORT_TEXT);
        if !self.holds(is_short) {
            let above_numbers = self.plus(left, (layout::FIRST_NON_NUMBER as i64).wrapping_neg());
            let suits = self.is_below(above_numbers, layout::LIST - layout::FIRST_NON_NUMBER);
            self.guard(suits);
        }
        let are_same = self.builder.ins().icmp(IntCC::Equal, left, right);
        if self.slot(it.a).is_plain() {
            return are_same;
        }
        let suits = self.is_below(right, layout::LIST);
        self.guard(suits);
        if self.slot(it.b).is_plain() {
            return are_same;
        }
        let [apart, long, alike, done] = [(); 4].map(|()| self.next_block());
        let (yes, no) = (self.int(1), self.int(0));
        self.builder.ins().brif(are_same, done, &[yes.into()], apart, &[]);
        self.builder.switch_to_block(apart);
        let lower = self.builder.ins().umin(left, right);
        let has_plain_side = self.is_below(lower, layout::FIRST_HEAP);
        self.builder.ins().brif(has_plain_side, done, &[no.into()], long, &[]);
        self.builder.switch_to_block(long);
        let [left_len, right_len] = [left, right].map(|bits| {
            let text = self.untagged(bits);
            self.load(text, layout::TEXT_LEN)
        });
        let are_as_long = self.builder.ins().icmp(IntCC::Equal, left_len, right_len);
        self.builder.ins().brif(are_as_long, alike, &[], done, &[no.into()]);
        self.builder.switch_to_block(alike);
        let are_equal = self.call_helper(equal as *const () as usize, &[left, right]);
        self.builder.ins().jump(done, &[are_equal.into()]);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, I64)
    }

    /// An `Add` or a `Gain` of two texts.
    pub(super) fn join_texts(&mut self, it: &Instruction) {
        let [
            Side::Register { register: left, is_last_use },
            Side::Register { register: right, is_last_use: ends_right },
        ] = it.sides()
        else {
            return self.helper_step(it);
        };
        if left == right {
            return self.helper_step(it);
        }
        let (takes_left, bits) = (is_last_use || it.opcode == Opcode::Gain, self.bits(left));
        let joined = self.joined(bits, right, takes_left);
        if takes_left {
            self.forget(left);
        }
        if ends_right {
            self.release(right);
        }
        self.put(it.a, joined);
    }

    /// Bits and a register that must be texts, joined. Nothing may be borrowed. A text that
    /// grows in place comes back as another machine value, so no fact about it as it was is found again.
    pub(super) fn joined(&mut self, left: Value, right: Register, takes_left: bool) -> Value {
        let helper =
            if takes_left { join::<true> as *const () } else { join::<false> as *const () };
        let args = [left, self.bits(right)];
        let joined = self.call_helper(helper as usize, &args);
        self.guard(joined);
        joined
    }
}

extern "C" fn equal(left: ManuallyDrop<value::Value>, right: ManuallyDrop<value::Value>) -> u64 {
    (left == right).into()
}

/// The bits of the joined text, or else zero, with nothing changed or taken.
extern "C" fn join<const TAKES_LEFT: bool>(
    mut left: ManuallyDrop<value::Value>,
    right: ManuallyDrop<value::Value>,
) -> u64 {
    let mut copy = (!TAKES_LEFT).then(|| (*left).clone());
    let text = copy.as_mut().unwrap_or(&mut left);
    if !text.is_text() || !right.is_text() || text.join_text(&right).is_err() {
        return 0;
    }
    let bits = layout::bits(text);
    std::mem::forget(copy);
    bits
}
