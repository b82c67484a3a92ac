//! Which registers are proved to hold a number, a bool or nil, and so never need releasing.

use super::draft::{Flow, Step};
use super::registers::Registers;
use super::{Instruction, Opcode, Role};

/// The plain registers before each step.
pub fn before_each(steps: &[Step], flow: &Flow) -> Vec<Registers> {
    let mut plain = vec![Registers::ALL; steps.len()];
    plain[0] = Registers::default();
    let mut again = true;
    while std::mem::take(&mut again) {
        for (at, step) in steps.iter().enumerate() {
            let (before, after) = (plain[at], after(&step.instruction, plain[at]));
            let on_fault = flow.handler(step).map(|handler| (handler, before & after));
            for (next, known) in
                flow.successors(steps, at).map(|next| (next, after)).chain(on_fault)
            {
                let met = plain[next] & known;
                again |= next <= at && met != plain[next];
                plain[next] = met;
            }
        }
    }
    plain
}

/// The plain registers once the instruction has run without a fault.
pub fn after(instruction: &Instruction, mut plain: Registers) -> Registers {
    use Opcode::*;
    let &Instruction { opcode, a, b, c, .. } = instruction;
    let (is_plain_b, is_plain_c) = (plain.contains(b), plain.contains(c));
    let takes_only_numbers = match opcode {
        Subtract | Divide | Modulo | Remainder | Negate | Floor | Sqrt | Abs => true,
        AddK | SubtractK | DivideK | ModuloK | RemainderK => true,
        IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK => true,
        Add => is_plain_b || is_plain_c,
        IfLess | IfLessEqual | IfGreater | IfGreaterEqual => plain.contains(a) || is_plain_b,
        _ => false,
    };
    let gives_plain = match opcode {
        Len | CharLen | Ord | MapHas | RangeStart | RangeLoop => true,
        Const => !instruction.constant.is_heap() && !instruction.constant.is_text(),
        Move | MultiplyK => is_plain_b,
        Multiply | Min | Max => is_plain_b && is_plain_c,
        Gain => plain.contains(a) && is_plain_b,
        _ => takes_only_numbers,
    };
    if takes_only_numbers {
        instruction
            .operands()
            .filter(|(_, role, _)| *role == Role::In)
            .for_each(|(register, ..)| plain.set(register, true));
    }
    if let Some(written) = instruction.writes() {
        plain.set(written, gives_plain);
    }
    plain
}
