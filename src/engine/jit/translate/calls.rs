//! Calls and returns, real and inlined. A callee's frame and its arguments are where the VM would put them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::builtins::ok;
use super::known::{Proof, Region};
use super::registers::{Slot, offset};
use super::{Stop, Translator, native_signature};
use crate::builtins::primitive::control::Test;
use crate::compile::{Detail, Instruction, Opcode, Register, flag};
use crate::engine::jit::inline::{Body, Step};
use crate::engine::jit::status;
use crate::value::layout;

impl Translator<'_> {
    /// Leaves the instruction to the VM unless the condition holds.
    fn hand_over_unless(&mut self, condition: Value) {
        self.unless(condition, |translator| translator.stop(Stop::Handover));
    }

    /// Leaves the instruction to the VM unless this many more calls may nest.
    pub(super) fn require_depth(&mut self, calls: usize) {
        let condition = IntCC::UnsignedGreaterThanOrEqual;
        let has_room = self.builder.ins().icmp_imm_u(condition, self.depth, calls as i64);
        self.hand_over_unless(has_room);
    }

    pub(super) fn call(&mut self, it: &Instruction) {
        let step = &self.flattened.steps[self.at];
        let is_direct = matches!(it.opcode, Opcode::Call | Opcode::TailCall);
        let mut known = None;
        for (position, &callee) in step.callees.iter().enumerate() {
            let callee = self.flattened.bodies[callee];
            if is_direct {
                return self.enter(it, callee, None);
            }
            let (closure, found) =
                *known.get_or_insert_with(|| self.closure(it.b - 1, step.is_closed));
            let is_callee = self.is(found, callee.function.0.into());
            if step.is_closed && position + 1 == step.callees.len() {
                self.guard(is_callee);
                return self.enter(it, callee, Some(closure));
            }
            self.when(is_callee, |translator| translator.enter(it, callee, Some(closure)));
        }
        if it.opcode.waits() {
            self.require_depth(self.body().depth + 1);
        }
        let code = self.prepare(it, is_direct);
        match (it.opcode.waits(), self.body().call) {
            (true, _) => self.wait_for(code, self.at),
            (false, Some(call)) => self.wait_for(code, call),
            (false, None) => {
                let signature = self.builder.import_signature(native_signature());
                self.builder.ins().return_call_indirect(signature, code, &[self.frame, self.depth]);
                self.is_open = false;
            }
        }
    }

    /// The register's closure and the number of its function. Unless it `is_expected`, anything else
    /// gives the number of none.
    fn closure(&mut self, register: Register, is_expected: bool) -> (Value, Value) {
        let places = layout::Boxes::get();
        if is_expected {
            let object = self.boxed_object(register, places.closure);
            return (
                object,
                self.read_with(Region::Constant.at(object, places.function), Self::load_u32),
            );
        }
        let (is_closure, object) = self.is_boxed(register, places.closure);
        let function = self.read_with(Region::Constant.at(object, places.function), Self::load_u32);
        let none = self.int(u64::MAX);
        (object, self.builder.ins().select(is_closure, function, none))
    }

    /// Starts an inlined call.
    fn enter(&mut self, it: &Instruction, callee: Body, closure: Option<Value>) {
        let routine = self.code.routine(callee.function);
        if let Some(closure) = closure {
            // One of another program may have the same number.
            let captures =
                self.read(Region::Constant.at(closure, layout::Boxes::get().capture_count));
            let has_captures = self.is(captures, routine.captures.into());
            self.hand_over_unless(has_captures);
        }
        // A closure that dies here may take with it all that is borrowed from it.
        let frees_closure = closure.is_some() && self.slot(it.b - 1).may_own();
        if frees_closure {
            self.own_borrowed();
        }
        let mut given: Vec<_> = (it.b..it.b + routine.params).map(|it| self.take(it)).collect();
        if let Some(closure) = closure {
            for capture in 0..routine.captures {
                let captures =
                    self.read(Region::Constant.at(closure, layout::Boxes::get().captures));
                let bits = self.read(Region::Constant.at(captures, offset(capture)));
                let slot = match self.borrowed(bits) {
                    Slot::Borrowed(_) if frees_closure => {
                        self.retain(bits);
                        Slot::Owned(bits)
                    }
                    slot => slot,
                };
                given.push((slot, Proof::default()));
            }
            self.release(it.b - 1);
        }
        self.end_frames_from(callee.base);
        (callee.base..).zip(given).for_each(|(register, value)| self.give(register, value));
        self.repeat(callee.top.unwrap_or_default());
    }

    /// What is left in these registers is dead, and so holds nothing.
    fn end_frames_from(&mut self, first: Register) {
        (first..self.flattened.registers).for_each(|register| self.set(register, Slot::Dead));
    }

    /// The callee's machine code, with its arguments in its frame.
    fn prepare(&mut self, it: &Instruction, is_direct: bool) -> Value {
        let (is_clear, window) = (self.is_uninterrupted(), self.code.window(it));
        self.hand_over_unless(is_clear);
        self.make_all();
        self.own_borrowed();
        if !is_direct {
            window.clone().for_each(|register| self.spill(register));
            let code = self.call_vm(self.runtime.prepare_call);
            window.for_each(|register| self.set(register, Slot::Any));
            self.hand_over_unless(code);
            return code;
        }
        let entry = self.int((self.runtime.entry)(it.c) as u64);
        let code = self.load(entry, 0);
        self.hand_over_unless(code);
        let base = if it.opcode.waits() { it.b } else { self.body().base };
        for (from, to) in window.zip(base..) {
            if from != to {
                self.copy(to, from, true);
            }
            self.spill(to);
        }
        code
    }

    /// Runs machine code for the call at a step, and goes on from there.
    fn wait_for(&mut self, code: Value, call: usize) {
        let (step, depth) = (&self.flattened.steps[call], self.flattened.body_of(call).depth + 1);
        self.end_frames_from(self.code.window(&step.instruction).start);
        let frame = self.plus(self.frame, offset(step.instruction.b) as i64);
        let depth = self.plus(self.depth, -(depth as i64));
        let signature = self.builder.import_signature(native_signature());
        let called = self.builder.ins().call_indirect(signature, code, &[frame, depth]);
        let &[ending, mut value] = self.builder.inst_results(called) else { return };
        self.forget_memory();
        self.last_call = Some(self.at);

        let has_returned = self.is_below(ending, status::STOPPED);
        self.unless(has_returned, |translator| translator.stop_at(call, Stop::Waiting));
        if let Some((register, after)) = self.unwrapping(call) {
            self.when(ending, |translator| {
                translator.put(register, value);
                translator.go_to(after);
            });
        } else {
            let is_plain = self.is(ending, status::RETURNED);
            value = self.usually(is_plain, value, |translator| translator.wrap_ok(value));
        }
        self.put(step.instruction.a, value);
        self.go_to(step.next);
    }

    /// If an Ok from the call at a step would at once be opened and dropped: the register that is given
    /// what it holds, and the step after that.
    fn unwrapping(&self, call: usize) -> Option<(Register, usize)> {
        let steps = &self.flattened.steps;
        let (result, mut at) = (steps[call].instruction.a, steps[call].next);
        loop {
            let Step { instruction: it, pc, next, is_outside: false, .. } = &steps[at] else {
                return None;
            };
            match (it.opcode, &self.code.sites[*pc].detail) {
                (Opcode::Unwrap, _) if it.unwraps(&steps[call].instruction) => {
                    return Some((it.a, it.c as usize));
                }
                (Opcode::Payload, _) if it.b == result && it.has(flag::LAST_B) => {
                    return Some((it.a, *next));
                }
                (Opcode::IfKind, Detail::Test(test)) if it.a == result && !it.has(flag::LAST_A) => {
                    let jumps = (*test == Test::Ok) != it.has(flag::UNLESS);
                    at = if jumps { it.c as usize } else { *next };
                }
                _ => return None,
            }
        }
    }

    fn wrap_ok(&mut self, value: Value) -> Value {
        self.call_helper(ok as *const () as usize, &[value])
    }

    pub(super) fn return_(&mut self, it: &Instruction) {
        let (is_ok, is_last_use) = (it.opcode == Opcode::ReturnOk, it.has(flag::LAST_A));
        let Some(call) = self.body().call else {
            self.make(it.a);
            let value = self.fetch(it.a, is_last_use);
            let ending = self.int(if is_ok { status::RETURNED_OK } else { status::RETURNED });
            self.builder.ins().return_(&[ending, value]);
            self.is_open = false;
            return;
        };
        let step = &self.flattened.steps[call];
        let unwrapping = self.unwrapping(call).filter(|_| is_ok);
        let value = if is_ok && unwrapping.is_none() {
            self.make(it.a);
            let inner = self.fetch(it.a, is_last_use);
            (Slot::Owned(self.wrap_ok(inner)), Proof::default())
        } else if is_last_use {
            self.take(it.a)
        } else {
            self.share(it.a)
        };
        self.end_frames_from(self.code.window(&step.instruction).start);
        let (register, after) = unwrapping.unwrap_or((step.instruction.a, step.next));
        self.give(register, value);
        self.go_to(after);
    }
}
