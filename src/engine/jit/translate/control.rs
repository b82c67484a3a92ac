//! Tests and loops.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::known::Region;
use super::naturals::Natural;
use super::registers::Slot;
use super::{Speculation, Translator};
use crate::builtins::primitive::control::Test;
use crate::compile::{Detail, Instruction, Opcode, Register, Side, feedback, flag};
use crate::engine::jit::MAX_SMALL;
use crate::value::{self, layout};

impl Translator<'_> {
    /// Ends the block with the two ways on from a test.
    fn decide(&mut self, it: &Instruction, holds: Value) {
        if let Some(constant) = self.as_constant(holds) {
            let jumps = (constant != 0) != it.has(flag::UNLESS);
            return self.go_to(if jumps { it.c as usize } else { self.next() });
        }
        let jumps = if it.has(flag::UNLESS) { self.negated(holds) } else { holds };
        self.when(jumps, |translator| translator.go_to(it.c as usize));
        if it.has(flag::UNLESS) {
            self.assume(holds);
        }
        self.go_to(self.next());
    }

    /// 0 for false, 1 for true, and more for anything else.
    fn truth_of(&mut self, bits: Value) -> Value {
        self.plus(bits, (layout::bits(&value::Value::FALSE) as i64).wrapping_neg())
    }

    pub(super) fn if_true(&mut self, it: &Instruction) {
        if let Slot::Natural(natural) = self.slot(it.a) {
            self.finish_plain(it);
            return self.decide(it, natural.value);
        }
        let bits = self.bits(it.a);
        if let Some(truth) = self.conversions.conditions.get(&bits).copied() {
            self.finish_plain(it);
            return self.decide(it, truth);
        }
        let truth = self.truth_of(bits);
        let is_bool = self.is_below(truth, 2);
        self.guard(is_bool);
        self.finish_plain(it);
        self.decide(it, truth);
    }

    pub(super) fn compare(&mut self, it: &Instruction) {
        use Opcode::*;
        let (of_naturals, of_floats) = match it.opcode {
            IfLess | IfLessK => (IntCC::UnsignedLessThan, FloatCC::LessThan),
            IfLessEqual | IfLessEqualK => {
                (IntCC::UnsignedLessThanOrEqual, FloatCC::LessThanOrEqual)
            }
            IfGreater | IfGreaterK => (IntCC::UnsignedGreaterThan, FloatCC::GreaterThan),
            IfGreaterEqual | IfGreaterEqualK => {
                (IntCC::UnsignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
            }
            _ => (IntCC::Equal, FloatCC::Equal),
        };
        let holds = match self.naturals(it.sides()) {
            _ if it.has_feedback(feedback::TEXT) => {
                let [left, right] = [it.a, it.b].map(|register| self.text_rank(register));
                self.builder.ins().icmp(of_naturals, left, right)
            }
            Some([left, right]) => self.builder.ins().icmp(of_naturals, left.value, right.value),
            None => {
                let [left, right] = self.floats(it.sides());
                self.builder.ins().fcmp(of_floats, left, right)
            }
        };
        self.finish_plain(it);
        self.decide(it, holds);
    }

    /// Equality with a constant that equals only its own bits, or of texts, nils and bools.
    pub(super) fn if_same(&mut self, it: &Instruction) {
        let holds = match it.opcode {
            Opcode::IfEqual => self.are_same(it),
            _ if self.slot(it.a).is_number() => self.int(0),
            _ => {
                let bits = self.bits(it.a);
                self.is(bits, layout::bits(&it.constant))
            }
        };
        self.release_operands(it);
        self.decide(it, holds);
    }

    pub(super) fn if_variant(&mut self, it: &Instruction) {
        if it.constant.is_heap() {
            return self.helper_step(it);
        }
        let places = layout::Boxes::get();
        let (is_variant, object) = self.is_boxed(it.a, places.variant);
        let tag = self.read(Region::Constant.at(object, places.variant_tag));
        let has_tag = self.is(tag, layout::bits(&it.constant));
        let holds = self.builder.ins().band(is_variant, has_tag);
        self.release_operands(it);
        self.decide(it, holds);
    }

    pub(super) fn if_kind(&mut self, it: &Instruction) {
        let Detail::Test(test) = self.site().detail else { return self.helper_step(it) };
        let Some(holds) = self.passes(it.a, test) else { return self.helper_step(it) };
        self.release_operands(it);
        self.decide(it, holds);
    }

    /// Whether the register's value passes the test, if that takes no helper.
    pub(super) fn passes(&mut self, register: Register, test: Test) -> Option<Value> {
        let bits = self.bits(register);
        Some(match test {
            _ if self.slot(register).is_number() => self.int((test == Test::Number).into()),
            Test::Ok => self.is_boxed(register, layout::Boxes::get().ok).0,
            Test::Err => self.is_boxed(register, layout::Boxes::get().err).0,
            Test::List => self.has_tag(bits, layout::LIST),
            Test::Bool => {
                let truth = self.truth_of(bits);
                self.is_below(truth, 2)
            }
            _ => return None,
        })
    }

    /// A value that is no Result, nor nil, passes with no helper.
    pub(super) fn unwrap(&mut self, it: &Instruction) {
        let pass = |translator: &mut Self| {
            translator.copy(it.a, it.b, it.has(flag::LAST_B));
            translator.go_to(it.c as usize);
        };
        if self.slot(it.b).is_number() || matches!(self.slot(it.b), Slot::Virtual(_)) {
            return pass(self);
        }
        if self.known.proofs.get(it.b).is_err {
            return self.copy(it.a, it.b, it.has(flag::LAST_B));
        }
        let bits = self.bits(it.b);
        let (is_unboxed, is_not_nil) = (
            self.is_below(bits, layout::BOXED),
            self.is_not(bits, layout::bits(&value::Value::NIL)),
        );
        let passes = self.builder.ins().band(is_unboxed, is_not_nil);
        self.when(passes, pass);
        self.helper_step(it);
    }

    pub(super) fn range_start(&mut self, it: &Instruction) {
        let window = [it.b, it.b + 1, it.b + 2];
        let slots = if self.expects_naturals(it) {
            let [start, mut end, step] = window.map(|register| self.natural(register));
            self.guard_not_zero(step);
            if self.unit.speculation == Speculation::Integers
                && !it.has_feedback(feedback::OVERFLOW)
            {
                end = self.narrowed(end, MAX_SMALL);
            }
            [start, end, step].map(Slot::Natural)
        } else {
            let floats = window.map(|register| self.float(register));
            let zero = self.builder.ins().f64const(0.0);
            self.guard_floats(FloatCC::GreaterThan, floats[2], zero);
            floats.map(Slot::Number)
        };
        window.into_iter().zip(slots).for_each(|(register, slot)| self.set(register, slot));
        if self.code.instructions[self.original().c as usize - 1].literal_step().is_some() {
            // The loop knows it, so it need take no machine register.
            self.spill(it.b + 2);
            self.set(it.b + 2, Slot::Checked);
        }
        self.turn_or_end(it, self.next(), it.c as usize);
    }

    pub(super) fn range_loop(&mut self, it: &Instruction) {
        let step = it
            .literal_step()
            .map_or(self.slot(it.b + 2), |step| self.natural_constant(step).into());
        let count = match [self.slot(it.b), self.slot(it.b + 1), step] {
            // A sum that is too large to be natural is past the end, and is never seen.
            [Slot::Natural(count), Slot::Natural(_), Slot::Natural(step)] => {
                Natural::any(self.builder.ins().iadd(count.value, step.value)).into()
            }
            _ => {
                let [count, _, step] =
                    [it.b, it.b + 1, it.b + 2].map(|register| self.known_float(register));
                Slot::Number(self.builder.ins().fadd(count, step))
            }
        };
        self.set(it.b, count);
        self.turn_or_end(it, it.c as usize, self.next());
    }

    /// A register that only a loop writes, and only with numbers.
    fn known_float(&mut self, register: u32) -> Value {
        if self.slot(register).is_in_frame() {
            self.set(register, Slot::Checked);
        }
        self.float(register)
    }

    /// Takes a turn of a range if its count is below its end.
    fn turn_or_end(&mut self, it: &Instruction, top: usize, after: usize) {
        let bounds =
            [it.b, it.b + 1].map(|register| Side::Register { register, is_last_use: false });
        let goes_on = match self.naturals(bounds) {
            Some([count, end]) => {
                self.set(it.b, Natural::up_to(end.most, count.value));
                self.builder.ins().icmp(IntCC::UnsignedLessThan, count.value, end.value)
            }
            None => {
                let [count, end] = self.floats(bounds);
                self.builder.ins().fcmp(FloatCC::LessThan, count, end)
            }
        };
        let has_ended = self.negated(goes_on);
        self.when(has_ended, |translator| {
            [it.a, it.b, it.b + 1, it.b + 2]
                .into_iter()
                .for_each(|register| translator.set(register, Slot::Dead));
            translator.go_to(after);
        });
        self.copy(it.a, it.b, false);
        self.repeat(top);
    }

    /// It takes the first turn itself, so that a peeled loop has checked its list too.
    pub(super) fn each_start(&mut self, it: &Instruction) {
        self.object(it.b, layout::LIST);
        self.constant(it.b + 1, &0.0.into());
        let end = &self.flattened.steps[it.c as usize];
        if end.is_outside
            || end.instruction.has_feedback(feedback::DEOPTIMISED)
            || it.has_feedback(feedback::DEOPTIMISED)
        {
            return self.go_to(it.c as usize);
        }
        self.each_turn(&end.instruction, self.at + 1, end.next);
    }

    pub(super) fn each_loop(&mut self, it: &Instruction) {
        self.each_turn(it, it.c as usize, self.next());
    }

    /// Takes a turn of the loop that the instruction ends, if its list has another item.
    fn each_turn(&mut self, it: &Instruction, top: usize, after: usize) {
        let (list, position) = (self.object(it.b, layout::LIST), self.natural(it.b + 1).value);
        let len = self.header(list, layout::LIST_LEN);
        let has_ended = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, position, len);
        self.when(has_ended, |translator| {
            if translator.slot(it.b).may_own() {
                translator.own_borrowed();
            }
            translator.release(it.b);
            [it.a, it.b + 1].into_iter().for_each(|register| translator.set(register, Slot::Dead));
            translator.go_to(after);
        });
        let place = self.unchecked_item_place(list, position);
        let (item, next) = (self.inspect(it, place, top), self.plus(position, 1));
        self.set(it.a, item);
        self.set(it.b + 1, Natural::up_to(layout::POINTER_MASK, next));
        self.repeat(top);
    }
}
