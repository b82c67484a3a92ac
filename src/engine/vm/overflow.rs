//! Exact arithmetic that passes 2^53 only on its way, as in `(x*a+c)%m`. Such numbers are kept aside
//! in 128 bits while the VM runs on, and are boxed only if something but arithmetic comes to need them.
#![allow(unsafe_op_in_unsafe_fn, reason = "all here has the contract in `frame`")]

use super::fast::Next;
use super::{Frame, Vm};
use crate::builtins::primitive::{Operation, Precision};
use crate::compile::{Opcode, Register, Side, feedback};
use crate::value::{MAX_NATURAL, Value};

/// Machine code boxes what it holds when it stops, so a few boxed operands say nothing of what will come.
const BOXED_BY_CHANCE: u64 = 8;

/// No register has this number.
const FREE: Register = Register::MAX;

/// Registers whose values are here, and not in the frame. Two are enough for a sum of products.
struct Wide([(Register, i128); 2]);

impl Wide {
    #[inline(always)]
    fn find(&mut self, register: Register) -> Option<&mut (Register, i128)> {
        match &mut self.0 {
            [slot, _] | [_, slot] if slot.0 == register => Some(slot),
            _ => None,
        }
    }

    #[inline(always)]
    fn forget(&mut self, register: Register) {
        if let Some(slot) = self.find(register) {
            slot.0 = FREE;
        }
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.0[0].0 == FREE && self.0[1].0 == FREE
    }
}

/// One side of an operator, as it is found.
struct Operand {
    integer: Option<i128>,
    float: f64,
    is_wide: bool,
    is_boxed: bool,
}

#[inline(always)]
unsafe fn operand(side: Side, frame: Frame, wide: &mut Wide) -> Operand {
    let value = match side {
        Side::Register { register, .. } if let Some(&mut (_, held)) = wide.find(register) => {
            return Operand {
                integer: Some(held),
                float: f64::NAN,
                is_wide: true,
                is_boxed: false,
            };
        }
        Side::Register { register, .. } => frame.get(register),
        Side::Constant(constant) => constant,
    };
    let (integer, float) = (value.as_i128(), value.as_float());
    Operand { integer, float, is_wide: false, is_boxed: value.is_heap() }
}

#[inline(always)]
unsafe fn finish_with(side: Side, frame: Frame, wide: &mut Wide) {
    if let Side::Register { register, is_last_use: true } = side {
        frame.release(register);
        wide.forget(register);
    }
}

impl Vm {
    /// Runs the instruction at `start`, which `fast` has left, if it is exact arithmetic on numbers,
    /// and those after it for as long as that saves boxing. Gives the pc to go on from.
    ///
    /// # Safety
    /// The contract of a running instruction.
    #[inline(never)]
    pub(super) unsafe fn run_past_overflow(&mut self, start: usize, frame: Frame) -> usize {
        let (mut pc, mut wide) = (start, Wide([(FREE, 0); 2]));
        while self.exact_step(pc, frame, &mut wide).is_some() || self.step_by(pc, frame, &mut wide)
        {
            pc += 1;
            if wide.is_empty() {
                return pc;
            }
        }
        for &(register, held) in wide.0.iter().filter(|(register, _)| *register != FREE) {
            frame.put(register, held.into());
        }
        pc
    }

    #[inline(always)]
    unsafe fn exact_step(&self, pc: usize, frame: Frame, wide: &mut Wide) -> Option<()> {
        let Operation { operator, precision: Precision::Exact, .. } = self.code.arithmetic(pc)?
        else {
            return None;
        };
        let it = &self.code.instructions[pc];
        let sides = it.sides();
        let (left, right) = (operand(sides[0], frame, wide), operand(sides[1], frame, wide));
        let (Some(a), Some(b)) = (left.integer, right.integer) else {
            // Whatever is not an unboxed number makes this NaN.
            let float = operator.of_floats(left.float, right.float).filter(|_| wide.is_empty())?;
            frame.put(it.a, Value::unless_nan(float)?);
            it.note(feedback::LARGE_FLOAT);
            return Some(());
        };
        let result = operator.of_integers(a, b)?;
        let is_large = result.unsigned_abs() >= MAX_NATURAL as u128;
        let is_boxed = left.is_boxed || right.is_boxed;
        // Integers have no -0, so small ones are left to floats.
        if !(is_large || is_boxed || left.is_wide || right.is_wide) {
            return None;
        }
        it.cache.set(it.cache.get() + u64::from(is_boxed));
        it.note(if it.cache.get() > BOXED_BY_CHANCE {
            feedback::OTHER
        } else {
            feedback::OVERFLOW
        });
        finish_with(sides[0], frame, wide);
        finish_with(sides[1], frame, wide);
        // An update's old value is still there.
        finish_with(Side::Register { register: it.a, is_last_use: true }, frame, wide);
        match wide.find(FREE) {
            Some(slot) if is_large => *slot = (it.a, result),
            _ => frame.put(it.a, Value::from(result)),
        }
        Some(())
    }

    /// Runs an instruction that has nothing to do with the wide numbers.
    unsafe fn step_by(&mut self, pc: usize, frame: Frame, wide: &mut Wide) -> bool {
        if wide.is_empty() {
            return false;
        }
        let code = self.code.clone();
        let it = &code.instructions[pc];
        let mut used = it.reads().chain(it.writes()).chain(code.window(it));
        let is_apart = it.target().is_none()
            && !matches!(it.opcode, Opcode::Drop | Opcode::Clear)
            && used.all(|register| wide.find(register).is_none());
        is_apart && matches!(self.any_fast(it, frame), Next::Step)
    }
}
