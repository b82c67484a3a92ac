//! Looking in maps. A whole number or short text is hashed and found here, as `value/map.rs` would.

use std::mem::ManuallyDrop;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::known::{Place, Region};
use super::registers::Slot;
use crate::compile::{Instruction, Opcode, Register};
use crate::value::{self, hash, layout};

/// What looking gives, where it does not give the address of a value.
const ABSENT: u64 = 0;
const NOT_PLAIN: u64 = 1;

static NIL: u64 = layout::NIL;

impl Translator<'_> {
    /// `MapGet`, `MapHas`, or an `Index` of a map.
    pub(super) fn look_up(&mut self, it: &Instruction) {
        if it.opcode == Opcode::MapHas {
            let truth = self.has_key(it.b, it.c);
            self.release_operands(it);
            return self.set(it.a, truth);
        }
        let found = self.find(it.b, it.c);
        let nil = self.int((&raw const NIL).expose_provenance() as u64);
        let base = self.builder.ins().select(found, found, nil);
        let value = self.inspect(it, Region::Entry.at(base, 0), self.at + 1);
        self.share_part(it, value);
    }

    pub(super) fn has_key(&mut self, map: Register, key: Register) -> Slot {
        let found = self.find(map, key);
        let is_found = self.is_not(found, ABSENT);
        Slot::Plain(self.bool_of(is_found))
    }

    /// The place of an entry that is there already, in a map that may be changed.
    pub(super) fn own_entry(&mut self, map: Register, key: Register) -> Place {
        self.unique_object(map, layout::MAP);
        let base = self.find(map, key);
        self.guard(base);
        Region::Entry.at(base, 0)
    }

    /// The same, but an entry that is absent is added, as nil. No guard may follow.
    pub(super) fn new_entry(&mut self, map: Register, key: Register) -> Place {
        let (object, found) = (self.unique_object(map, layout::MAP), self.find(map, key));
        let args = [self.bits(map), self.bits(key)];
        let [absent, done] = [(); 2].map(|()| self.next_block());
        self.builder.ins().brif(found, done, &[found.into()], absent, &[]);
        self.builder.switch_to_block(absent);
        let added = self.call_helper(add as *const () as usize, &args);
        self.builder.ins().jump(done, &[added.into()]);
        self.builder.switch_to_block(done);
        self.forget_place(Region::Header.at(object, layout::MAP_LEN));
        self.known.forget(|fact| matches!(fact.place.region, Region::Search | Region::Entry));
        Region::Entry.at(self.builder.append_block_param(done, I64), 0)
    }

    /// The address of the value of a key, which must be plain, in what must be a map; or else [`ABSENT`].
    fn find(&mut self, map: Register, key: Register) -> Value {
        let (map_bits, object, bits) =
            (self.bits(map), self.object(map, layout::MAP), self.bits(key));
        // Never computed: it only gives the two of them one value number.
        let pair = self.builder.ins().iconcat(map_bits, bits);
        self.read_with(Region::Search.at(pair, 0), |translator, _, _| {
            translator.search([map_bits, object], key, bits)
        })
    }

    fn search(&mut self, [map_bits, object]: [Value; 2], key: Register, bits: Value) -> Value {
        let [slow, done] = [(); 2].map(|()| self.next_block());
        let hash = match self.slot(key) {
            Slot::Natural(natural) => self.whole_hash(natural.value),
            _ => self.plain_hash(bits, slow),
        };
        self.probe(object, hash, bits, [slow, done]);
        if self.slot(key).is_plain() {
            self.builder.set_cold_block(slow);
        }
        self.builder.switch_to_block(slow);
        let found = self.call_helper(find as *const () as usize, &[map_bits, bits]);
        let is_plain = self.is_not(found, NOT_PLAIN);
        self.guard(is_plain);
        self.builder.ins().jump(done, &[found.into()]);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, I64)
    }

    /// The hash of short text or a small whole number. Any other key goes to `slow`.
    fn plain_hash(&mut self, bits: Value, slow: Block) -> Value {
        let [text, other, whole, hashed] = [(); 4].map(|()| self.next_block());
        let is_text = self.has_tag(bits, layout::SHORT_TEXT);
        self.builder.ins().brif(is_text, text, &[], other, &[]);
        self.builder.switch_to_block(text);
        let hash = self.mix(bits);
        self.builder.ins().jump(hashed, &[hash.into()]);

        let number = self.builder.create_block();
        self.builder.switch_to_block(other);
        let is_number = self.is_below(bits, layout::FIRST_NON_NUMBER);
        self.builder.ins().brif(is_number, number, &[], slow, &[]);
        self.builder.switch_to_block(number);
        let float = self.bits_to_float(bits);
        let small = self.builder.ins().fcvt_to_sint_sat(I32, float);
        let back = self.builder.ins().fcvt_from_sint(F64, small);
        let back = self.float_to_bits(back);
        let is_whole = self.builder.ins().icmp(IntCC::Equal, back, bits);
        self.builder.ins().brif(is_whole, whole, &[], slow, &[]);
        self.builder.switch_to_block(whole);
        let integer = self.builder.ins().sextend(I64, small);
        let hash = self.whole_hash(integer);
        self.builder.ins().jump(hashed, &[hash.into()]);
        self.builder.switch_to_block(hashed);
        self.builder.append_block_param(hashed, I64)
    }

    /// [`hash::mix`]
    fn mix(&mut self, bits: Value) -> Value {
        let seeded = self.builder.ins().bxor_imm_u(bits, hash::seed() as i64);
        let factor = self.int(hash::FACTOR);
        let (low, high) =
            (self.builder.ins().imul(seeded, factor), self.builder.ins().umulhi(seeded, factor));
        self.builder.ins().bxor(low, high)
    }

    /// [`hash::of_whole`]
    fn whole_hash(&mut self, whole: Value) -> Value {
        let within = self.builder.ins().band_imm_u(whole, hash::NEIGHBOURS as i64);
        let first = self.builder.ins().bxor(whole, within);
        let (mixed, apart) =
            (self.mix(first), self.builder.ins().imul_imm_u(within, hash::APART as i64));
        self.builder.ins().iadd(mixed, apart)
    }

    /// Ends the block by going to `done` with what it finds, or to `slow` at an entry that only may be the key's.
    fn probe(&mut self, map: Value, hash: Value, key: Value, [slow, done]: [Block; 2]) {
        let places = layout::Maps::get();
        let [look, taken, onwards, alike] = [(); 4].map(|()| self.next_block());
        let [slots, count, entries] =
            [places.slots, places.slot_count, places.entries].map(|offset| self.load(map, offset));
        let (mask, absent) = (self.plus(count, -1), self.int(ABSENT));
        let mark = self.builder.ins().ushr_imm_u(hash, 32);
        self.builder.ins().brif(count, look, &[hash.into()], done, &[absent.into()]);

        self.builder.switch_to_block(look);
        let next = self.builder.append_block_param(look, I64);
        let at = self.builder.ins().band(next, mask);
        let distance = self.builder.ins().ishl_imm_u(at, 2);
        let address = self.builder.ins().iadd(slots, distance);
        let slot = self.load_u32(address, 0);
        self.builder.ins().brif(slot, taken, &[], done, &[absent.into()]);

        self.builder.switch_to_block(taken);
        let difference = self.builder.ins().bxor(slot, mark);
        let is_alike = self.builder.ins().icmp(IntCC::UnsignedLessThan, difference, count);
        self.builder.ins().brif(is_alike, alike, &[], onwards, &[]);
        self.builder.switch_to_block(onwards);
        let next = self.plus(at, layout::MAP_STRIDE as i64);
        self.builder.ins().jump(look, &[next.into()]);

        self.builder.switch_to_block(alike);
        let ordinal = self.builder.ins().band(slot, mask);
        let distance = self.builder.ins().ishl_imm_u(ordinal, 4);
        let end = self.builder.ins().iadd(entries, distance);
        let (entry, value) = (self.plus(end, -16), self.plus(end, -8));
        let found = self.load(entry, 0);
        let is_key = self.builder.ins().icmp(IntCC::Equal, found, key);
        self.builder.ins().brif(is_key, done, &[value.into()], slow, &[]);
    }
}

extern "C" fn find(map: ManuallyDrop<value::Value>, key: ManuallyDrop<value::Value>) -> u64 {
    if !key.is_plain_key() {
        return NOT_PLAIN;
    }
    let found = map.as_map().and_then(|map| map.get(&key));
    found.map_or(ABSENT, |value| std::ptr::from_ref(value).expose_provenance() as u64)
}

extern "C" fn add(mut map: ManuallyDrop<value::Value>, key: ManuallyDrop<value::Value>) -> u64 {
    let map = map.unique_map().expect("a guard has shown that it is one");
    std::ptr::from_mut(map.entry(&key)).expose_provenance() as u64
}
