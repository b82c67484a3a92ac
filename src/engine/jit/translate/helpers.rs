//! Calls of Rust: small helpers, and the VM itself for a whole instruction.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, SigRef, StackSlotData, StackSlotKind, Value};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::registers::{Slot, offset};
use crate::compile::{Instruction, Opcode};
use crate::engine::jit::{HELPER_PARAMS, Stop, signature, stepped};

impl Translator<'_> {
    fn signature(&mut self, call_conv: CallConv, params: usize, returns: usize) -> SigRef {
        let import = || self.builder.import_signature(signature(call_conv, params, returns));
        *self.signatures.entry((call_conv, params)).or_insert_with(import)
    }

    /// Calls a function of up to three words, which gives one or none. If it changes memory that there
    /// may be facts about, the caller must forget those.
    pub(super) fn call_helper(&mut self, helper: usize, args: &[Value]) -> Value {
        let helper = self.int(helper as u64);
        if !self.is_cold() {
            self.last_call = Some(self.at);
        } else if self.is_in_loop_without_calls() {
            return self.call_preserving(helper, args);
        }
        let signature = self.signature(self.target.default_call_conv, args.len(), 1);
        let call = self.builder.ins().call_indirect(signature, helper, args);
        self.builder.inst_results(call)[0]
    }

    /// The first turn of a peeled loop has shown whether its usual path has calls.
    fn is_in_loop_without_calls(&self) -> bool {
        let mut loops = self.flattened.peeled.iter();
        loops.any(|it| it.second_copy.contains(&self.at) && self.last_call < Some(it.first_step))
    }

    /// A slower call that clobbers no machine register, so the usual path need spill none for its sake.
    fn call_preserving(&mut self, helper: Value, args: &[Value]) -> Value {
        let word = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
        let slot = *self.result.get_or_insert_with(|| self.builder.create_sized_stack_slot(word));
        let result = self.builder.ins().stack_addr(I64, slot, 0);
        let padded = args.iter().copied().chain([helper; HELPER_PARAMS]).take(HELPER_PARAMS);
        let all: Vec<_> = padded.chain([helper, result]).collect();
        let signature = self.signature(CallConv::PreserveAll, all.len(), 0);
        let trampoline = self.int(self.trampoline as u64);
        self.builder.ins().call_indirect(signature, trampoline, &all);
        self.load(result, 0)
    }

    /// Calls a helper that takes the current instruction and its frame.
    pub(super) fn call_vm(&mut self, helper: usize) -> Value {
        let (link, it) = (self.int(self.runtime.link as u64), self.address_of(self.original()));
        let frame = self.plus(self.frame, offset(self.body().base) as i64);
        self.forget_memory();
        self.call_helper(helper, &[link, it, frame])
    }

    /// Has the VM run the instruction. The block stays open for where it does not jump.
    pub(super) fn helper_step(&mut self, it: &Instruction) {
        self.own_borrowed();
        let window = self.code.window(it);
        for register in it.reads().chain(window.clone()) {
            self.spill(register);
            self.known.proofs.change(register, |proof| proof.is_unique = false);
        }
        let outcome = self.call_vm((self.runtime.step)(it.opcode));
        let is_fine = self.is_below(outcome, stepped::FAULT);
        self.unless(is_fine, |translator| translator.stop(Stop::Handover));
        self.finish_plain(it);
        let is_loop = matches!(
            it.opcode,
            Opcode::RangeStart | Opcode::RangeLoop | Opcode::EachStart | Opcode::EachLoop
        );
        window
            .for_each(|register| self.set(register, if is_loop { Slot::Any } else { Slot::Dead }));
        self.after_helper(it);
        if let Some(target) = it.target() {
            self.when(outcome, |translator| translator.repeat(target));
        }
    }

    /// Notes what a helper's result is sure to be.
    fn after_helper(&mut self, it: &Instruction) {
        use Opcode::*;
        if let Some(result) = it.writes() {
            self.set(result, Slot::Any);
        }
        match it.opcode {
            Len | CharLen | Ord => self.know_natural(it.a),
            EachStart | EachLoop => self.know_natural(it.b + 1),
            RangeStart => [it.a, it.b, it.b + 1, it.b + 2]
                .into_iter()
                .for_each(|register| self.set(register, Slot::Checked)),
            AddK | Subtract | SubtractK | Divide | DivideK | Modulo if !self.is_exact() => {
                self.set(it.a, Slot::Checked)
            }
            Sqrt | ModuloK | RemainderK => self.set(it.a, Slot::Checked),
            MapHas => {
                let truth = self.bits(it.a);
                self.set(it.a, Slot::Plain(truth))
            }
            _ => {}
        }
    }
}
