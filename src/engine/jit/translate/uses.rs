//! Looking ahead to what a value is wanted for, to speculate on it where it is made.

use crate::compile::{Instruction, Opcode, Register, feedback};
use crate::engine::jit::inline::Flattened;

/// Steps that one search looks at.
const LOOKAHEAD: usize = 24;

/// The step that first reads the register from this one on, through any moves, and the register
/// that it finds the value in.
fn first_reader(
    unit: &Flattened,
    from: usize,
    mut register: Register,
) -> Option<(usize, Register)> {
    for (at, step) in unit.steps.iter().enumerate().skip(from).take(LOOKAHEAD) {
        let it = &step.instruction;
        if it.reads().any(|read| read == register) {
            if it.opcode != Opcode::Move {
                return Some((at, register));
            }
            register = it.a;
        } else if !it.opcode.falls_through() || it.writes() == Some(register) {
            break;
        }
    }
    None
}

/// Whether the first instruction to read the register has only ever had numbers.
pub fn is_wanted_as_number(unit: &Flattened, from: usize, register: Register) -> bool {
    first_reader(unit, from, register).is_some_and(|(at, register)| {
        let it = &unit.steps[at].instruction;
        does_arithmetic(it) || is_position(it, register)
    })
}

/// Whether the instruction has only ever found an item of a list at the register's value.
fn is_position(it: &Instruction, register: Register) -> bool {
    matches!(it.opcode, Opcode::At | Opcode::Index) && it.c == register && it.feedback.get() == 0
}

/// Whether the step's result is first read as a position in a list.
pub fn feeds_position(unit: &Flattened, step: usize) -> bool {
    let reader = first_reader(unit, step + 1, unit.steps[step].instruction.a);
    reader.is_some_and(|(at, register)| is_position(&unit.steps[at].instruction, register))
}

/// Whether the step's result goes, through sums and products, to a remainder that has had only naturals.
pub fn feeds_remainder(unit: &Flattened, step: usize) -> bool {
    use Opcode::*;
    let next = |&at: &usize| Some(first_reader(unit, at + 1, unit.steps[at].instruction.a)?.0);
    let readers = std::iter::successors(next(&step), next).map(|at| &unit.steps[at].instruction);
    let last =
        readers.take(LOOKAHEAD).find(|it| !matches!(it.opcode, Add | AddK | Multiply | MultiplyK));
    last.is_some_and(|it| {
        matches!(it.opcode, Modulo | ModuloK | Remainder | RemainderK) && it.feedback.get() == 0
    })
}

/// Whether the instruction has only ever had numbers, and needs them.
pub fn does_arithmetic(it: &Instruction) -> bool {
    use Opcode::*;
    let needs_numbers = matches!(
        it.opcode,
        Add | Subtract | Multiply | Divide | Modulo | Remainder | Gain | Min | Max
    ) || matches!(
        it.opcode,
        AddK | SubtractK | MultiplyK | DivideK | ModuloK | RemainderK | Negate | Floor | Sqrt | Abs
    ) || matches!(it.opcode, IfLess | IfLessEqual | IfGreater | IfGreaterEqual)
        || matches!(it.opcode, IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK);
    needs_numbers && !it.has_feedback(feedback::OTHER | feedback::LIST | feedback::TEXT)
}
