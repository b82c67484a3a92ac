//! Going from one block to another. Where only one path leads, all that is known goes along it. Where
//! paths meet, each register takes a form that suits them all, and only what all have proved still holds.

use std::collections::BTreeMap;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{BlockArg, InstBuilder};
use foldhash::{HashMap, HashSet};

use super::known::{Known, Proofs};
use super::registers::Slot;
use super::{Representation, Stop, Translator};
use crate::compile::Register;
use crate::engine::jit::inline::Flattened;

/// What one translation of a unit learns for the next.
#[derive(Default)]
pub struct Joins {
    /// The steps that several paths lead to.
    places: HashSet<usize>,
    pub representations: BTreeMap<usize, Vec<Representation>>,
    pub proofs: HashMap<usize, Proofs>,
    /// Whether nothing that a translated block assumed has changed.
    pub are_settled: bool,
}

/// All that is known at one place in the code.
#[derive(Clone)]
pub struct State {
    pub slots: Vec<Slot>,
    pub known: Known,
}

impl Joins {
    pub fn of(unit: &Flattened) -> Joins {
        let inside = (0..unit.steps.len()).filter(|&step| !unit.steps[step].is_outside);
        let mut reached = HashSet::from_iter([unit.start]);
        let places =
            inside.flat_map(|step| unit.successors(step)).filter(|&to| !reached.insert(to));
        Joins { places: places.collect(), ..Joins::default() }
    }

    pub fn is_at(&self, step: usize) -> bool {
        self.places.contains(&step)
    }
}

impl Translator<'_> {
    pub(super) fn state(&self) -> State {
        State { slots: self.slots.clone(), known: self.known.clone() }
    }

    pub(super) fn resume(&mut self, state: State) {
        (self.slots, self.known, self.is_open) = (state.slots, state.known, true);
    }

    /// Takes up the block of a step, with the state that its only path left, if it has just one.
    pub(super) fn open(&mut self, step: usize, inherited: Option<State>) {
        let block = self.blocks[&step];
        let state = inherited.unwrap_or_else(|| {
            let mut param = |width| self.builder.append_block_param(block, width);
            let slots = self.joins.representations[&step].iter().map(|it| match *it {
                Representation::Natural => Slot::Natural(param(I64)),
                Representation::Number => Slot::Number(param(F64)),
                Representation::Plain => Slot::Plain(param(I64)),
                Representation::Unmade(object) => Slot::Unmade(object),
                Representation::Checked => Slot::Checked,
                Representation::Any => Slot::Any,
                Representation::Dying => Slot::Dying,
                Representation::Dead => Slot::Dead,
            });
            let known = Known::proving(self.joins.proofs[&step].clone());
            State { slots: slots.collect(), known }
        });
        self.at = step;
        self.resume(state);
        self.builder.switch_to_block(block);
    }

    /// Ends the block with a jump back to the top of a loop.
    pub(super) fn repeat(&mut self, top: usize) {
        let is_clear = self.is_uninterrupted();
        self.unless(is_clear, |translator| translator.stop_at(top, Stop::Handover));
        self.go_to(top);
    }

    /// Ends the block with a jump to a step.
    pub(super) fn go_to(&mut self, step: usize) {
        if !self.is_open {
            return;
        }
        if self.flattened.steps[step].is_outside {
            return self.stop_at(step, Stop::Handover);
        }
        if self.blocks.contains_key(&step) && self.joins.places.insert(step) {
            self.joins.are_settled = false;
        }
        let (args, inherited) = match self.joins.is_at(step) {
            true => (self.conform(step), None),
            false => (Vec::new(), Some(self.state())),
        };
        let block = *self.blocks.entry(step).or_insert_with(|| {
            self.pending.insert(step, inherited);
            self.builder.create_block()
        });
        self.builder.ins().jump(block, &args);
        self.is_open = false;
    }

    /// Puts the registers in the forms that they have at a join, and gives its block's arguments.
    fn conform(&mut self, step: usize) -> Vec<BlockArg> {
        self.hoist_guards(step);
        let mut representations = self.widen(step);
        while let Some(register) = self.object_to_give_up(&representations) {
            self.own_borrowed();
            match representations[register as usize] {
                Representation::Any => self.spill(register),
                _ => self.release(register),
            }
            representations = self.widen(step);
        }
        let mut args = Vec::new();
        for (register, representation) in (0..).zip(representations) {
            match (representation, self.slot(register)) {
                (Representation::Natural, _) => args.push(self.natural(register).into()),
                (Representation::Number, _) => args.push(self.float(register).into()),
                (Representation::Plain, _) => args.push(self.bits(register).into()),
                (Representation::Checked | Representation::Any, _)
                | (Representation::Dying, Slot::Owned(_)) => self.spill(register),
                _ => {}
            }
        }
        let is_translated = self.is_translated(step);
        let proofs = self.joins.proofs.entry(step).or_insert_with(|| self.known.proofs.clone());
        let common = proofs.meet(&self.known.proofs);
        self.joins.are_settled &= common == *proofs || !is_translated;
        *proofs = common;
        args
    }

    /// A register whose object is unmade here, but not on every path to the join.
    fn object_to_give_up(&self, representations: &[Representation]) -> Option<Register> {
        let differs = |(slot, there): (&Slot, &Representation)| {
            matches!(slot, Slot::Unmade(_)) && slot.representation() != *there
        };
        self.slots.iter().zip(representations).position(differs).map(|it| it as Register)
    }

    /// Widens the representations at a join to take those here. The paths that have jumped there
    /// already gave it the old ones.
    fn widen(&mut self, step: usize) -> Vec<Representation> {
        let here = self.slots.iter().map(|slot| slot.representation());
        let there =
            self.joins.representations.entry(step).or_insert_with(|| here.clone().collect());
        for (representation, other) in there.iter_mut().zip(here) {
            let joined = representation.join(other);
            self.joins.are_settled &= joined == *representation || !self.blocks.contains_key(&step);
            *representation = joined;
        }
        there.clone()
    }

    fn is_translated(&self, step: usize) -> bool {
        self.blocks.contains_key(&step) && !self.pending.contains_key(&step)
    }
}
