//! Calls and returns. A callee's frame and its arguments are where the VM would put them.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::registers::{Slot, offset};
use super::{Known, Stop, Translator, native_signature, status};
use crate::compile::{Instruction, Opcode, flag};

impl Translator<'_> {
    /// Leaves the instruction to the VM unless the condition holds.
    fn hand_over_unless(&mut self, condition: Value) {
        self.unless(condition, |translator| translator.stop(Stop::Handover));
    }

    fn hand_over_if_interrupted(&mut self) {
        let is_clear = self.is_uninterrupted();
        self.hand_over_unless(is_clear);
    }

    /// The callee's machine code, with its arguments in the frame.
    fn callee(&mut self, it: &Instruction) -> Value {
        self.hand_over_if_interrupted();
        self.code.window(it).for_each(|register| self.spill(register));
        let code = if matches!(it.opcode, Opcode::Call | Opcode::TailCall) {
            let entry = self.int((self.runtime.entry)(it.c) as u64);
            self.load(entry, 0)
        } else {
            let args = [
                self.int(self.runtime.link as u64),
                self.int(std::ptr::from_ref(it).addr() as u64),
                self.frame,
            ];
            self.known = Known::default();
            self.call_helper(self.runtime.prepare_call, &args, 1)[0]
        };
        self.code.window(it).for_each(|register| self.set(register, Slot::Any));
        self.hand_over_unless(code);
        code
    }

    pub(super) fn call(&mut self, it: &Instruction) {
        self.hand_over_unless(self.depth);
        let code = self.callee(it);
        let first = self.code.window(it).start as usize;
        self.slots[first..].fill(Slot::Dead);
        let (frame, depth) =
            (self.plus(self.frame, offset(it.b) as i64), self.plus(self.depth, -1));
        let signature = self.builder.import_signature(native_signature());
        let call = self.builder.ins().call_indirect(signature, code, &[frame, depth]);
        let &[ending, value] = self.builder.inst_results(call) else { return };
        self.known = Known::default();

        let has_returned = self.is_below(ending, status::STOPPED);
        self.unless(has_returned, |translator| translator.stop(Stop::Waiting));
        if it.has(flag::UNWRAPPED) {
            let unwrap = &self.code.instructions[self.pc + 1];
            self.when(ending, |translator| {
                translator.put(unwrap.a, value);
                translator.go_to(unwrap.c as usize);
            });
            return self.put(it.a, value);
        }
        self.put(it.a, value);
        let (wrap, done) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(ending, wrap, &[], done, &[]);
        self.switch_to_cold(wrap);
        let wrapped = self.call_helper(self.runtime.wrap_ok, &[value], 1)[0];
        self.store(wrapped, self.frame, offset(it.a));
        self.known.forget(it.a);
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    pub(super) fn tail_call(&mut self, it: &Instruction) {
        let params = self.code.window(it);
        if it.opcode == Opcode::TailCall
            && self.code.routines[it.c as usize].start as usize == self.unit.start
            && self.unit.region.start == self.unit.start
        {
            return self.restart(it, params.len() as u32);
        }
        let code = self.callee(it);
        // For a call through a value, the helper has moved them.
        for (from, to) in params.zip(0..).filter(|_| it.opcode == Opcode::TailCall) {
            let bits = self.fetch(from, true);
            self.put(to, bits);
        }
        let signature = self.builder.import_signature(native_signature());
        self.builder.ins().return_call_indirect(signature, code, &[self.frame, self.depth]);
        self.is_open = false;
    }

    /// A function's tail call of itself is a loop.
    fn restart(&mut self, it: &Instruction, params: u32) {
        for param in 0..params {
            self.move_(&Instruction {
                flags: flag::LAST_B,
                ..Instruction::new(Opcode::Move, param, it.b + param, 0)
            });
        }
        self.slots[params as usize..].fill(Slot::Dead);
        self.repeat(self.unit.start);
    }

    pub(super) fn return_(&mut self, it: &Instruction) {
        let value = self.fetch(it.a, it.has(flag::LAST_A));
        let ending = self.int(if it.opcode == Opcode::ReturnOk {
            status::RETURNED_OK
        } else {
            status::RETURNED
        });
        self.builder.ins().return_(&[ending, value]);
        self.is_open = false;
    }
}
