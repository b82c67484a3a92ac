//! The ways off the fast path: guards and branches.

use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::joins::State;

impl Translator<'_> {
    /// Goes on only if the condition holds. It must come before all that the instruction changes.
    pub(super) fn guard(&mut self, condition: Value) {
        if self.holds(condition) {
            return;
        }
        let miss = *self.miss.get_or_insert_with(|| self.builder.create_block());
        let passed = self.next_block();
        self.builder.ins().brif(condition, passed, &[], miss, &[]);
        self.builder.switch_to_block(passed);
        self.assume(condition);
    }

    /// If there have been guards since the state was `before`, emits where they go when they fail.
    pub(super) fn on_miss(&mut self, before: State, leave: impl FnOnce(&mut Self)) {
        let Some(miss) = self.miss.take() else { return };
        // The fast path is left at the end of a block, to be taken up again after the slow one.
        let rest = self.is_open.then(|| (self.next_block(), self.state()));
        if let Some((block, _)) = rest {
            self.builder.ins().jump(block, &[]);
        }
        self.switch_to_cold(miss);
        self.resume(before);
        leave(self);
        if let Some((block, after)) = rest {
            self.builder.switch_to_block(block);
            self.resume(after);
        }
    }

    pub(super) fn switch_to_cold(&mut self, block: Block) {
        self.builder.set_cold_block(block);
        self.builder.switch_to_block(block);
    }

    /// Takes the way out that `leave` emits if the condition holds. The other way is laid out first.
    pub(super) fn when(&mut self, condition: Value, leave: impl FnOnce(&mut Self)) {
        let (aside, on) = (self.next_block(), self.next_block());
        self.builder.ins().brif(condition, aside, &[], on, &[]);
        self.aside(aside, on, |translator| {
            translator.assume(condition);
            leave(translator);
        });
    }

    /// The same if it does not hold, which is rare.
    pub(super) fn unless(&mut self, condition: Value, leave: impl FnOnce(&mut Self)) {
        if self.holds(condition) {
            return;
        }
        let (aside, on) = (self.builder.create_block(), self.next_block());
        self.builder.ins().brif(condition, on, &[], aside, &[]);
        self.builder.set_cold_block(aside);
        self.aside(aside, on, leave);
        self.assume(condition);
    }

    fn aside(&mut self, aside: Block, on: Block, leave: impl FnOnce(&mut Self)) {
        let state = self.state();
        self.builder.switch_to_block(aside);
        leave(self);
        self.builder.switch_to_block(on);
        self.resume(state);
    }

    /// `usual` if the condition holds, and otherwise what `rare` gives, which must change no register,
    /// and whose facts must be only about values of its own.
    pub(super) fn usually(
        &mut self,
        condition: Value,
        usual: Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (aside, done) = (self.builder.create_block(), self.next_block());
        self.builder.ins().brif(condition, done, &[usual.into()], aside, &[]);
        self.switch_to_cold(aside);
        let other = rare(self);
        self.builder.ins().jump(done, &[other.into()]);
        self.builder.switch_to_block(done);
        let width = self.builder.func.dfg.value_type(usual);
        self.builder.append_block_param(done, width)
    }
}
