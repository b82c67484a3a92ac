//! Ends the life of each variable at its last use, so that dead registers hold nothing.
//!
//! Temporaries need none of this: each is used once, and the emitter marks that use.

use super::draft::{Draft, Flow, Step};
use super::frame::Frame;
use super::registers::{Registers, masked};
use super::{Instruction, Opcode, Role, plain};

/// Marks last uses, drops what dies without one, and gives nil to what may be read before it is set.
pub fn end_lives(draft: &mut Draft, frame: &Frame) {
    let (flow, variables) = (Flow::of(draft), Registers::below(frame.first_temporary));
    let live = live_before_each(&draft.steps, &flow, variables);
    let plain = plain::before_each(&draft.steps, &flow);
    // What to drop on reaching each step from the one before it, and at each label on a jump to it.
    let mut on_arrival = vec![Registers::default(); draft.steps.len()];
    let mut at_label = on_arrival.clone();
    let given = Registers::below(frame.given);
    on_arrival[0] = given - live[0];
    for at in 0..draft.steps.len() {
        let handler = flow.handler(&draft.steps[at]);
        let live_after = flow
            .successors(&draft.steps, at)
            .fold(Registers::default(), |all, next| all | live[next]);
        let written =
            draft.steps[at].instruction.writes().into_iter().collect::<Registers>() & variables;
        let kept =
            (live_after - written) | handler.map_or(Registers::default(), |handler| live[handler]);
        let moved = mark_last_uses(&mut draft.steps[at].instruction, variables - kept);
        let step = &draft.steps[at];
        let held = ((live[at] - moved) | written) - plain::after(&step.instruction, plain[at]);
        if step.instruction.opcode.falls_through() && at + 1 < live.len() {
            let unwritten = if step.instruction.opcode == Opcode::EachLoop {
                written
            } else {
                Registers::default()
            };
            on_arrival[at + 1] = held - live[at + 1] - unwritten;
        }
        if let Some(target) = flow.jump(step) {
            at_label[target] = at_label[target] | (held - live[target]);
        }
        if let Some(handler) = handler {
            at_label[handler] = at_label[handler] | (live[at] - plain[at] - live[handler]);
        }
    }

    let mut additions = Vec::new();
    for register in (live[0] - given).masks().flat_map(|(first, mask)| masked(first, mask)) {
        additions.push((0, draft.steps[0].beside(Instruction::new(Opcode::Const, register, 0, 0))));
    }
    for (at, step) in draft.steps.iter().enumerate() {
        // A drop at a label serves every way there, since it does nothing to a dead register.
        let is_rescue =
            draft.steps.get(at + 1).is_some_and(|next| next.instruction.opcode == Opcode::Rescue);
        for (place, dying) in
            [(at, on_arrival[at] - at_label[at]), (at + 1 + usize::from(is_rescue), at_label[at])]
        {
            additions.extend(dying.masks().map(|(first, mask)| {
                (place, step.beside(Instruction::new(Opcode::Drop, first, mask, 0)))
            }));
        }
    }
    draft.insert(additions);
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
    let updated = (instruction.opcode.roles()[0] == Role::Both).then_some(instruction.a);
    let mut moved = Registers::default();
    for (register, role, last_use) in instruction.operands().rev() {
        if role == Role::In && (dying - moved).contains(register) && updated != Some(register) {
            instruction.flags |= last_use;
            moved.set(register, true);
        }
    }
    moved
}
