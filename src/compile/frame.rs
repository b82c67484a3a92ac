//! Which register each of a function's variables has.
//!
//! A frame is the parameters, the captures, the other variables with the busiest first, and then the
//! temporaries. A variable past the followed registers is *pinned*: it keeps its value until it is
//! set again or the function ends.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::registers::FOLLOWED;
use super::{Register, Style};
use crate::ir::{Function, Node, Op, Program, Storage, Var};
use crate::runtime::stack::descend;

/// How much more a use inside a loop counts than one outside it.
const LOOP_WEIGHT: u64 = 8;

pub struct FrameLayout {
    registers: HashMap<Var, Register>,
    /// The registers that have values when the function starts.
    pub given: Register,
    pub first_temporary: Register,
}

impl FrameLayout {
    pub fn lay_out(program: &Program, function: &Function, style: Style) -> FrameLayout {
        let given = function.params.iter().chain(&function.captures);
        let mut registers: HashMap<Var, Register> = given.copied().zip(0..).collect();
        let given = (function.params.len() + function.captures.len()) as Register;
        let mut uses = HashMap::default();
        count_uses(program, &function.body, 1, &mut uses);
        uses.retain(|var, _| {
            !registers.contains_key(var) && program.variable(*var).storage != Storage::Global
        });
        let mut others: Vec<(Var, u64)> = uses.into_iter().collect();
        others.sort_unstable_by_key(|&(var, uses)| (Reverse(uses), var.0));
        if style == Style::Plain {
            others.reverse();
        }
        let first_temporary = given + others.len() as Register;
        registers.extend(others.into_iter().map(|(var, _)| var).zip(given..));
        FrameLayout { registers, given, first_temporary }
    }

    pub fn register(&self, var: Var) -> Register {
        self.registers[&var]
    }

    pub fn variables(&self) -> impl Iterator<Item = (Var, Register)> {
        self.registers.iter().map(|(&var, &register)| (var, register))
    }

    pub fn pinned(&self) -> Range<Register> {
        FOLLOWED.min(self.first_temporary)..self.first_temporary
    }
}

fn count_uses(program: &Program, node: &Node, mut weight: u64, uses: &mut HashMap<Var, u64>) {
    if matches!(node.op, Op::While { .. } | Op::Range { .. } | Op::Each { .. }) {
        weight = weight.saturating_mul(LOOP_WEIGHT);
    }
    let captured = match node.op {
        Op::Closure(function) => &program.function(function).captures[..],
        _ => &[],
    };
    for var in node.op.variable().into_iter().chain(captured.iter().copied()) {
        let count = uses.entry(var).or_default();
        *count = count.saturating_add(weight);
    }
    descend(|| node.op.for_each_child(&mut |child| count_uses(program, child, weight, uses)));
}
