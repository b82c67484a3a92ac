//! Hoisting: what every turn of a loop checks of a value that it does not replace is checked once, on
//! the way in. The first translation of a unit finds those checks, at the ends of the turns.

use foldhash::HashMap;

use super::known::{Proof, Proofs};
use super::registers::Slot;
use super::{Speculation, Stop, Translator};
use crate::compile::{Opcode, Register, Role, feedback};

/// Longer loops are left alone, since finding what they replace takes time.
const LOOP_STEPS: usize = 1000;

#[derive(Default)]
pub struct Hoisted {
    /// What is to be proved on the way to each step where a loop is entered.
    pub wanted: HashMap<usize, Proofs>,
    pub is_scouted: bool,
}

impl Translator<'_> {
    /// Notes or proves what is wanted at a join.
    pub(super) fn hoist_guards(&mut self, step: usize) {
        if !self.hoisted.is_scouted {
            return self.scout(step);
        }
        let Some(wanted) = self.hoisted.wanted.get(&step).cloned() else { return };
        // What is borrowed would make an object look unique.
        self.own_borrowed();
        let (outer_miss, before) = (self.miss.take(), self.state());
        for (register, proof) in wanted.iter() {
            if matches!(self.slot(register), Slot::Any | Slot::Owned(_)) {
                self.prove(register, proof);
            }
        }
        self.on_miss(before, |translator| translator.stop_at(step, Stop::FailedHoist));
        self.miss = outer_miss;
    }

    fn prove(&mut self, register: Register, proof: Proof) {
        let Some(tag) = proof.tag else { return };
        self.object(register, tag);
        if let Some(shape) = proof.shape {
            self.record_of_shape(register, shape);
        }
        if proof.is_unique {
            self.unique_object(register, tag);
        }
    }

    /// If going to the step ends a turn, keeps as wanted only what this turn has proved.
    fn scout(&mut self, step: usize) {
        let (steps, it) = (&self.flattened.steps, self.it());
        let there = &steps[step].instruction;
        let (top, end) = match (it.opcode, there.opcode) {
            _ if self.blocks.is_empty() => return,
            (Opcode::EachStart | Opcode::EachLoop, _) => return,
            (_, Opcode::EachLoop) => (there.c as usize, step),
            (Opcode::Loop | Opcode::RangeLoop, _) if step <= self.at => (step, self.at),
            _ => return,
        };
        let has_failed = |step: usize| steps[step].instruction.has_feedback(feedback::UNHOISTED);
        if self.unit.speculation == Speculation::None
            || end - top > LOOP_STEPS
            || has_failed(top)
            || has_failed(step)
        {
            return;
        }
        let lasting = self.known.proofs.iter().map(|(register, proof)| {
            let instructions = steps[top..=end].iter().map(|step| &step.instruction);
            let mut writers = instructions.filter(|it| it.writes() == Some(register));
            let proof = match writers.clone().any(|it| it.opcode.roles()[0] == Role::Out) {
                true => Proof::default(),
                false if writers.any(|it| it.has_feedback(feedback::SHARED)) => {
                    Proof { is_unique: false, ..proof }
                }
                false => proof,
            };
            (register, proof)
        });
        let lasting: Proofs = lasting.collect();
        for entry in [top, step] {
            let wanted = self.hoisted.wanted.entry(entry).or_insert_with(|| lasting.clone());
            *wanted = wanted.meet(&lasting);
        }
    }
}
