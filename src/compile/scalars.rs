//! Which registers are proved to hold a number, a bool or nil, and which of those are not on the heap.

use std::ops::BitAnd;

use super::draft::{Flow, Step};
use super::registers::Registers;
use super::{Opcode, Role};
use crate::builtins::primitive::Precision;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Scalars {
    pub all: Registers,
    /// These never need releasing. The others may be boxed numbers.
    pub unboxed: Registers,
}

impl BitAnd for Scalars {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Scalars { all: self.all & other.all, unboxed: self.unboxed & other.unboxed }
    }
}

pub fn before_each(steps: &[Step], flow: &Flow) -> Vec<Scalars> {
    let mut scalars = vec![Scalars { all: Registers::ALL, unboxed: Registers::ALL }; steps.len()];
    scalars[0] = Scalars::default();
    let mut again = true;
    while std::mem::take(&mut again) {
        for (at, step) in steps.iter().enumerate() {
            let (before, after) = (scalars[at], scalars[at].after(step));
            let on_fault = flow.handler(step).map(|handler| (handler, before & after));
            for (next, known) in
                flow.successors(steps, at).map(|next| (next, after)).chain(on_fault)
            {
                let met = scalars[next] & known;
                again |= next <= at && met != scalars[next];
                scalars[next] = met;
            }
        }
    }
    scalars
}

impl Scalars {
    /// Once the step has run without a fault.
    pub fn after(mut self, step: &Step) -> Scalars {
        use Opcode::*;
        let it = &step.instruction;
        let [a, b, c] = [it.a, it.b, it.c].map(|register| self.all.contains(register));
        let takes_only_numbers = match it.opcode {
            Subtract | Divide | Modulo | Remainder | Negate | Floor | Sqrt | Abs => true,
            AddK | SubtractK | DivideK | ModuloK | RemainderK => true,
            IfLessK | IfLessEqualK | IfGreaterK | IfGreaterEqualK => true,
            Add => b || c,
            IfLess | IfLessEqual | IfGreater | IfGreaterEqual => a || b,
            _ => false,
        };
        let gives_scalar = match it.opcode {
            Len | CharLen | Ord | MapHas | RangeStart | RangeLoop => true,
            Const => it.constant.is_number() || !(it.constant.is_heap() || it.constant.is_text()),
            Move | MultiplyK => b,
            Multiply | Min | Max => b && c,
            Gain => a && b,
            _ => takes_only_numbers,
        };
        if takes_only_numbers {
            let read = it.operands().filter(|(_, role, _)| *role == Role::In);
            read.for_each(|(register, ..)| self.all.set(register, true));
        }
        if let Some(written) = it.writes() {
            self.unboxed.set(written, gives_scalar && !self.may_box(step));
            self.all.set(written, gives_scalar);
        }
        self
    }

    /// Whether a step that gives a scalar may give a boxed number.
    fn may_box(self, step: &Step) -> bool {
        use Opcode::*;
        let it = &step.instruction;
        let [b, c] = [it.b, it.c].map(|register| !self.unboxed.contains(register));
        match it.opcode {
            _ if step.site.operation().is_some_and(|it| it.precision == Precision::Float) => false,
            Len | CharLen | Ord | MapHas | RangeStart | RangeLoop => false,
            Sqrt | ModuloK | RemainderK => false,
            Const => it.constant.is_heap(),
            Move | Negate | Floor | Abs | Divide | DivideK => b,
            Modulo | Remainder => c,
            Min | Max => b || c,
            _ => true,
        }
    }
}
