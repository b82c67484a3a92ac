//! Short ways to write the IR that translation keeps needing.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{
    Block, InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value,
};
use cranelift_frontend::FunctionBuilder;

use super::Translator;
use crate::value::layout;

/// A word that never changes. Unlike a constant, it stays in a register.
pub fn load_static<T>(builder: &mut FunctionBuilder, width: Type, word: &'static T) -> Value {
    let address = builder.ins().iconst(I64, std::ptr::from_ref(word).expose_provenance() as i64);
    let never_changes = MemFlagsData::trusted().with_readonly().with_can_move();
    builder.ins().load(width, never_changes, address, 0)
}

impl Translator<'_> {
    pub(super) fn int(&mut self, bits: u64) -> Value {
        self.builder.ins().iconst(I64, bits as i64)
    }

    pub(super) fn load(&mut self, base: Value, offset: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), base, offset as i32)
    }

    pub(super) fn load_byte(&mut self, base: Value, offset: usize) -> Value {
        self.builder.ins().uload8(I64, MemFlagsData::trusted(), base, offset as i32)
    }

    pub(super) fn load_u32(&mut self, base: Value, offset: usize) -> Value {
        self.builder.ins().uload32(MemFlagsData::trusted(), base, offset as i32)
    }

    pub(super) fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.builder.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    pub(super) fn plus(&mut self, value: Value, amount: i64) -> Value {
        self.builder.ins().iadd_imm_s(value, amount)
    }

    pub(super) fn is(&mut self, value: Value, bits: u64) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::Equal, value, bits as i64)
    }

    pub(super) fn is_not(&mut self, value: Value, bits: u64) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::NotEqual, value, bits as i64)
    }

    pub(super) fn is_below(&mut self, value: Value, limit: u64) -> Value {
        self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, value, limit as i64)
    }

    pub(super) fn guard_below(&mut self, value: Value, limit: Value) {
        let is_below = self.builder.ins().icmp(IntCC::UnsignedLessThan, value, limit);
        self.guard(is_below);
    }

    pub(super) fn guard_floats(&mut self, condition: FloatCC, left: Value, right: Value) {
        let holds = self.builder.ins().fcmp(condition, left, right);
        self.guard(holds);
    }

    /// The bits of a bool.
    pub(super) fn bool_of(&mut self, condition: Value) -> Value {
        let truth = self.builder.ins().uextend(I64, condition);
        let bits = self.plus(truth, layout::bits(&crate::value::Value::FALSE) as i64);
        self.conversions.conditions.insert(bits, condition);
        bits
    }

    pub(super) fn definition(&self, value: Value) -> Option<InstructionData> {
        let graph = &self.builder.func.dfg;
        Some(graph.insts[graph.value_def(value).inst()?])
    }

    /// The machine value, if it is a constant.
    pub(super) fn as_constant(&self, value: Value) -> Option<u64> {
        match self.definition(value)? {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits() as u64),
            _ => None,
        }
    }

    pub(super) fn negated(&mut self, condition: Value) -> Value {
        match self.definition(condition) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().icmp(cond.complement(), a, b)
            }
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().fcmp(cond.complement(), a, b)
            }
            _ => self.is(condition, 0),
        }
    }

    pub(super) fn is_cold(&self) -> bool {
        self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block))
    }

    /// A new block, which is cold if the current one is.
    pub(super) fn next_block(&mut self) -> Block {
        let block = self.builder.create_block();
        if self.is_cold() {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// The bits without their tag. Cranelift would repeat a mask by a constant in every block.
    pub(super) fn untagged(&mut self, bits: Value) -> Value {
        self.builder.ins().band(bits, self.pointer_mask)
    }

    pub(super) fn has_tag(&mut self, bits: Value, tag: u64) -> Value {
        let high = self.builder.ins().ushr_imm_u(bits, 48);
        self.is(high, tag >> 48)
    }

    pub(super) fn is_heap(&mut self, bits: Value) -> Value {
        self.builder.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThanOrEqual,
            bits,
            layout::FIRST_HEAP as i64,
        )
    }

    /// The object of the bits if the condition holds, and otherwise one that is safe to read.
    pub(super) fn object_or_blank(&mut self, bits: Value, condition: Value) -> Value {
        static BLANK: [u64; 16] = [u64::MAX; 16];
        let object = self.untagged(bits);
        if self.holds(condition) {
            return object;
        }
        let blank = self.int(BLANK.as_ptr().expose_provenance() as u64);
        self.builder.ins().select(condition, object, blank)
    }

    /// Runs `emit` on the object if the bits point to one.
    fn if_heap(&mut self, bits: Value, emit: impl FnOnce(&mut Self, Value)) {
        let (heap, done) = (self.next_block(), self.next_block());
        let is_plain = self.is_below(bits, layout::FIRST_HEAP);
        self.builder.ins().brif(is_plain, done, &[], heap, &[]);
        self.builder.switch_to_block(heap);
        let object = self.untagged(bits);
        emit(self, object);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    pub(super) fn retain(&mut self, bits: Value) {
        self.if_heap(bits, |translator, object| translator.add_to_count(object, 1));
    }

    pub(super) fn add_to_count(&mut self, object: Value, amount: i64) {
        let count = self.load(object, 0);
        let count = self.plus(count, amount);
        self.store(count, object, 0);
    }

    pub(super) fn release_bits(&mut self, bits: Value) {
        self.if_heap(bits, |translator, object| translator.release_object(bits, object));
    }

    pub(super) fn release_object(&mut self, bits: Value, object: Value) {
        let [last, shared, done] = [(); 3].map(|()| self.next_block());
        let count = self.load(object, 0);
        let is_last = self.is(count, 1);
        self.builder.ins().brif(is_last, last, &[], shared, &[]);
        self.switch_to_cold(last);
        self.call_helper(layout::destroy as *const () as usize, &[bits]);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(shared);
        let count = self.plus(count, -1);
        self.store(count, object, 0);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    pub(super) fn is_uninterrupted(&mut self) -> Value {
        let flag = self.int(self.runtime.interrupt.as_ptr().addr() as u64);
        let is_raised = self.builder.ins().atomic_load(I8, MemFlagsData::trusted(), flag);
        self.is(is_raised, 0)
    }
}
