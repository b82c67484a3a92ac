//! Ends the life of each variable at its last use, so that dead registers hold nothing.
//!
//! Temporaries need none of this: each is used once, and the emitter marks that use.

use super::draft::{Draft, Flow, Step};
use super::frame::FrameLayout;
use super::registers::{Registers, masked};
use super::scalars::{self, Scalars};
use super::{Instruction, Opcode, Role};

/// The variables that die with no last use, and may hold something.
struct Deaths {
    /// On reaching each step from the one before it.
    on_arrival: Vec<Registers>,
    /// At each label, on a jump to it.
    at_label: Vec<Registers>,
}

struct Liveness<'a> {
    flow: &'a Flow,
    variables: Registers,
    given: Registers,
    /// Before each step.
    live: Vec<Registers>,
    scalars: Vec<Scalars>,
}

/// Marks last uses, drops what dies without one, and gives nil to what may be read before it is set.
pub fn end_lives(draft: &mut Draft, frame: &FrameLayout) {
    let (flow, variables) = (Flow::of(draft), Registers::below(frame.first_temporary));
    let liveness = Liveness {
        flow: &flow,
        variables,
        given: Registers::below(frame.given),
        live: live_before_each(&draft.steps, &flow, variables),
        scalars: scalars::before_each(&draft.steps, &flow),
    };
    for (step, &live) in draft.steps.iter().zip(&liveness.live) {
        step.stop.into_iter().for_each(|stop| draft.stops.all[stop].live = live);
    }
    let moved = liveness.mark_last_uses(&mut draft.steps);
    let deaths = |holds_nothing| liveness.deaths(&draft.steps, &moved, holds_nothing);
    let drops = deaths(|scalars| scalars.all).placed(&draft.steps);
    let number_drops = deaths(|scalars| scalars.unboxed).placed(&draft.steps);

    let unset = (liveness.live[0] - liveness.given).masks();
    let mut additions: Vec<_> = (unset.flat_map(|(first, mask)| masked(first, mask)))
        .map(|register| (0, draft.steps[0].beside(Instruction::new(Opcode::Const, register, 0, 0))))
        .collect();
    for (index, (&(place, dying), (_, all_dying))) in drops.iter().zip(number_drops).enumerate() {
        let step = &draft.steps[index / 2];
        additions.extend(dying.drops().map(|drop| (place, step.beside(drop))));
        if let Some(next) = draft.steps.get_mut(place) {
            next.dead_numbers = next.dead_numbers | (all_dying - dying);
        }
    }
    draft.insert(additions);
}

impl Liveness<'_> {
    fn written(&self, step: &Step) -> Registers {
        step.instruction.writes().into_iter().collect::<Registers>() & self.variables
    }

    /// Gives the variables that each step moves out.
    fn mark_last_uses(&self, steps: &mut [Step]) -> Vec<Registers> {
        let mark = |at: usize| {
            let live_after = (self.flow.successors(steps, at))
                .fold(Registers::default(), |all, next| all | self.live[next]);
            let on_fault = self.flow.handler(&steps[at]).map(|handler| self.live[handler]);
            let kept = (live_after - self.written(&steps[at])) | on_fault.unwrap_or_default();
            mark_last_uses(&mut steps[at].instruction, self.variables - kept)
        };
        (0..self.live.len()).map(mark).collect()
    }

    fn deaths(
        &self,
        steps: &[Step],
        moved: &[Registers],
        holds_nothing: fn(Scalars) -> Registers,
    ) -> Deaths {
        let live = &self.live;
        let mut on_arrival = vec![Registers::default(); steps.len()];
        let mut at_label = on_arrival.clone();
        on_arrival[0] = self.given - live[0];
        for (at, step) in steps.iter().enumerate() {
            let (written, scalars) = (self.written(step), self.scalars[at]);
            let held = ((live[at] - moved[at]) | written) - holds_nothing(scalars.after(step));
            if step.instruction.opcode.falls_through() && at + 1 < steps.len() {
                let is_loop_end = step.instruction.opcode == Opcode::EachLoop;
                let unwritten = if is_loop_end { written } else { Registers::default() };
                on_arrival[at + 1] = held - live[at + 1] - unwritten;
            }
            if let Some(target) = self.flow.jump(step) {
                at_label[target] = at_label[target] | (held - live[target]);
            }
            if let Some(handler) = self.flow.handler(step) {
                let held = live[at] - holds_nothing(scalars);
                at_label[handler] = at_label[handler] | (held - live[handler]);
            }
        }
        Deaths { on_arrival, at_label }
    }
}

impl Deaths {
    /// Two sets for each step, each with the position of the step that it is to be dropped before.
    fn placed(&self, steps: &[Step]) -> Vec<(usize, Registers)> {
        let around = |at: usize| {
            let is_rescue =
                steps.get(at + 1).is_some_and(|next| next.instruction.opcode == Opcode::Rescue);
            // A drop at a label serves every way there, since it does nothing to a dead register.
            [
                (at, self.on_arrival[at] - self.at_label[at]),
                (at + 1 + usize::from(is_rescue), self.at_label[at]),
            ]
        };
        (0..steps.len()).flat_map(around).collect()
    }
}

fn live_before_each(steps: &[Step], flow: &Flow, variables: Registers) -> Vec<Registers> {
    let mut live = vec![Registers::default(); steps.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (at, step) in steps.iter().enumerate().rev() {
            let mut before =
                flow.successors(steps, at).fold(Registers::default(), |all, next| all | live[next]);
            step.instruction.writes().into_iter().for_each(|written| before.set(written, false));
            step.instruction.reads().for_each(|read| before.set(read, variables.contains(read)));
            before = flow.handler(step).map_or(before, |handler| before | live[handler]);
            changed |= before != live[at];
            live[at] = before;
        }
    }
    live
}

/// Flags each operand that is in `dying`, and gives those. Operands are fetched in order, so a
/// register that is read twice is flagged the second time.
fn mark_last_uses(instruction: &mut Instruction, dying: Registers) -> Registers {
    let updated = instruction.opcode.updates().then_some(instruction.a);
    let mut moved = Registers::default();
    for (register, role, last_use) in instruction.operands().rev() {
        if role == Role::In && (dying - moved).contains(register) && updated != Some(register) {
            instruction.flags |= last_use;
            moved.set(register, true);
        }
    }
    moved
}
