//! Loads, stores and conditions, each done only if the way here has not done it already.
//!
//! Facts are filed under value numbers, so that two ways to compute one address or test agree.
//! A branch within one instruction has no state of its own, so it must use plain loads and stores.

use cranelift_codegen::ir::{InstructionData, Opcode, Type, Value};
use foldhash::HashMap;

use super::Translator;
use super::known::{Fact, Place, Region};
use crate::runtime::stack::descend;

/// For each machine value, the first that is computed in the same way from the same values.
#[derive(Default)]
pub struct ValueNumbers {
    by_value: HashMap<Value, Value>,
    by_computation: HashMap<(InstructionData, Type), Value>,
}

impl Translator<'_> {
    /// It is only a name, since it need not have been computed on the way here.
    fn value_number(&mut self, value: Value) -> Value {
        if let Some(&number) = self.numbers.by_value.get(&value) {
            return number;
        }
        let graph = &self.builder.func.dfg;
        let is_pure = |opcode: Opcode| !opcode.can_load() && !opcode.is_call();
        let Some(inst) = graph.value_def(value).inst().filter(|&inst| {
            is_pure(graph.insts[inst].opcode()) && graph.inst_results(inst).len() == 1
        }) else {
            return value;
        };
        let (mut computation, width) = (graph.insts[inst], graph.value_type(value));
        for position in 0..graph.inst_args(inst).len() {
            let operand = self.builder.func.dfg.inst_args(inst)[position];
            let number = descend(|| self.value_number(operand));
            computation.arguments_mut(&mut self.builder.func.dfg.value_lists)[position] = number;
        }
        let number = *self.numbers.by_computation.entry((computation, width)).or_insert(value);
        self.numbers.by_value.insert(value, number);
        number
    }

    /// What the place is known to hold.
    pub(super) fn recall(&mut self, place: Place) -> Option<Value> {
        let base = self.value_number(place.base);
        self.known.get(Place { base, ..place })
    }

    pub(super) fn remember(&mut self, place: Place, value: Value) {
        let place = Place { base: self.value_number(place.base), ..place };
        self.known.add(Fact { place, value, origin: (self.at as u32, self.learned) });
        self.learned += 1;
    }

    /// What the place is known to hold, or else what `load` gives.
    pub(super) fn read_with(
        &mut self,
        place: Place,
        load: impl FnOnce(&mut Self, Value, usize) -> Value,
    ) -> Value {
        self.recall(place).unwrap_or_else(|| {
            let value = load(self, place.base, place.offset);
            self.remember(place, value);
            value
        })
    }

    pub(super) fn read(&mut self, place: Place) -> Value {
        self.read_with(place, Self::load)
    }

    pub(super) fn header(&mut self, object: Value, offset: usize) -> Value {
        self.read(Region::Header.at(object, offset))
    }

    pub(super) fn write(&mut self, place: Place, bits: Value) {
        if self.recall(place) != Some(bits) {
            self.store(self.uncast(bits).unwrap_or(bits), place.base, place.offset);
            self.forget_place(place);
            self.remember(place, bits);
        }
    }

    /// Forgets all that a store to the place may have changed.
    pub(super) fn forget_place(&mut self, place: Place) {
        self.known.forget(|fact| fact.place.may_overlap(place));
    }

    /// After a call that may change anything. What cannot change costs less to load than to keep.
    pub(super) fn forget_memory(&mut self) {
        self.known.forget(|fact| fact.place.region != Region::Condition);
    }

    pub(super) fn holds(&mut self, condition: Value) -> bool {
        self.recall(Region::Condition.at(condition, 0)).is_some()
    }

    pub(super) fn assume(&mut self, condition: Value) {
        let number = self.value_number(condition);
        self.remember(Region::Condition.at(number, 0), number);
    }
}
