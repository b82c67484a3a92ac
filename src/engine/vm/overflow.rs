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

/// Registers whose values are here, and not in the frame. Two are enough for a sum of products.
#[derive(Default)]
struct Wide([Option<(Register, i128)>; 2]);

impl Wide {
    fn get(&self, register: Register) -> Option<i128> {
        self.0.iter().flatten().find(|(held, _)| *held == register).map(|(_, number)| *number)
    }

    fn forget(&mut self, register: Register) {
        self.0.iter_mut().for_each(|slot| _ = slot.take_if(|(held, _)| *held == register));
    }

    fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }
}

impl Vm {
    /// Runs the instruction at `start`, which `fast` has left, if it is exact arithmetic on numbers,
    /// and those after it for as long as that saves boxing. Gives the pc to go on from.
    ///
    /// # Safety
    /// The contract of a running instruction.
    pub(super) unsafe fn run_past_overflow(&mut self, start: usize, frame: Frame) -> usize {
        let (mut pc, mut wide) = (start, Wide::default());
        while self
            .exact_step(pc, frame, &mut wide)
            .or_else(|| self.step_by(pc, frame, &wide))
            .is_some()
        {
            pc += 1;
            if wide.is_empty() {
                return pc;
            }
        }
        wide.0.into_iter().flatten().for_each(|(register, held)| frame.put(register, held.into()));
        pc
    }

    unsafe fn exact_step(&self, pc: usize, frame: Frame, wide: &mut Wide) -> Option<()> {
        let Operation { operator, precision: Precision::Exact, .. } = self.code.arithmetic(pc)?
        else {
            return None;
        };
        let it = &self.code.instructions[pc];
        let sides = it.sides();
        let value = |side| match side {
            Side::Register { register, .. } => frame.get(register),
            Side::Constant(constant) => constant,
        };
        let held = sides.map(|side| wide.get(side.register()?));
        let [left, right] = [0, 1].map(|at| held[at].or_else(|| value(sides[at]).as_i128()));
        let is_boxed = sides.iter().any(|&side| value(side).is_heap());
        let is_plain = held == [None, None] && !is_boxed;
        let (Some(left), Some(right)) = (left, right) else {
            let [left, right] = sides.map(|side| value(side).as_float());
            let float = operator.of_floats(left, right).filter(|_| is_plain && wide.is_empty())?;
            frame.put(it.a, Value::unless_nan(float)?);
            it.note(feedback::LARGE_FLOAT);
            return Some(());
        };
        let result = operator.of_integers(left, right)?;
        let is_large = result.unsigned_abs() >= MAX_NATURAL.into();
        // Integers have no -0, so small ones are left to floats.
        if is_plain && !is_large {
            return None;
        }
        it.cache.update(|times| times + u64::from(is_boxed));
        it.note(if it.cache.get() > BOXED_BY_CHANCE {
            feedback::OTHER
        } else {
            feedback::OVERFLOW
        });
        for (at, side) in sides.into_iter().enumerate() {
            if let Side::Register { register, is_last_use } = side
                && (is_last_use || (it.opcode.updates() && at == 0))
            {
                frame.release(register);
                wide.forget(register);
            }
        }
        wide.forget(it.a);
        match wide.0.iter_mut().find(|slot| is_large && slot.is_none()) {
            Some(slot) => *slot = Some((it.a, result)),
            None => frame.put(it.a, result.into()),
        }
        Some(())
    }

    /// Runs an instruction that has nothing to do with the wide numbers.
    unsafe fn step_by(&mut self, pc: usize, frame: Frame, wide: &Wide) -> Option<()> {
        if wide.is_empty() {
            return None;
        }
        let code = self.code.clone();
        let it = &code.instructions[pc];
        let mut used = it.reads().chain(it.writes()).chain(code.window(it));
        let is_apart = it.target().is_none()
            && !matches!(it.opcode, Opcode::Drop | Opcode::Clear)
            && used.all(|register| wide.get(register).is_none());
        (is_apart && matches!(self.any_fast(it, frame), Next::Step)).then_some(())
    }
}
