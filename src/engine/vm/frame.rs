//! The registers of one call, and the stack that frames are windows on.
//!
//! # The contract of a running instruction
//!
//! The VM's fast paths check no bounds. Each `unsafe fn` of the VM that takes an instruction and a
//! frame asks the same of its caller: the instruction is one of this VM's verified code, and the frame
//! is that of a call of its routine, so the stack holds the routine's registers and the spare ones after
//! them. The verifier has then proved that every operand is in bounds.

use std::ops::Range;

use crate::compile::{Instruction, Register, flag};
use crate::runtime::limits;
use crate::value::Value;

/// A pointer to a frame's first register. It is stale once the stack has grown.
///
/// Each of its unsafe methods needs the registers that it is given to be in the stack, and no borrow
/// of a register to be used once that register has been written or borrowed mutably.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Frame(*mut Value);

#[allow(unsafe_op_in_unsafe_fn, reason = "each method has the one contract of the type")]
impl Frame {
    pub fn as_ptr(self) -> *mut Value {
        self.0
    }

    /// The frame of a call whose arguments start at `window`.
    #[inline(always)]
    pub fn callee(self, window: Register) -> Frame {
        Frame(self.0.wrapping_add(window as usize))
    }

    #[inline(always)]
    pub fn caller(self, window: Register) -> Frame {
        Frame(self.0.wrapping_sub(window as usize))
    }

    #[inline(always)]
    pub unsafe fn get<'a>(self, register: Register) -> &'a Value {
        &*self.0.add(register as usize)
    }

    #[inline(always)]
    pub unsafe fn get_mut<'a>(self, register: Register) -> &'a mut Value {
        &mut *self.0.add(register as usize)
    }

    #[inline(always)]
    pub unsafe fn window<'a>(self, first: Register, len: u32) -> &'a mut [Value] {
        std::slice::from_raw_parts_mut(self.0.add(first as usize), len as usize)
    }

    #[inline(always)]
    pub unsafe fn float(self, register: Register) -> f64 {
        self.get(register).as_float()
    }

    /// Writes a register that is dead, and so holds nothing to release.
    #[inline(always)]
    pub unsafe fn put(self, register: Register, value: Value) {
        self.0.add(register as usize).write(value);
    }

    /// The register's value: moved out at its last use, and otherwise shared.
    #[inline(always)]
    pub unsafe fn fetch(self, register: Register, is_last_use: bool) -> Value {
        if is_last_use { self.get_mut(register).take() } else { self.get(register).clone() }
    }

    #[inline(always)]
    pub unsafe fn fetch_a(self, instruction: &Instruction) -> Value {
        self.fetch(instruction.a, instruction.has(flag::LAST_A))
    }

    #[inline(always)]
    pub unsafe fn fetch_b(self, instruction: &Instruction) -> Value {
        self.fetch(instruction.b, instruction.has(flag::LAST_B))
    }

    #[inline(always)]
    pub unsafe fn fetch_c(self, instruction: &Instruction) -> Value {
        self.fetch(instruction.c, instruction.has(flag::LAST_C))
    }

    #[inline(always)]
    pub unsafe fn release(self, register: Register) {
        drop(self.get_mut(register).take());
    }

    /// Releases an operand that was only looked at, if that was its last use.
    #[inline(always)]
    pub unsafe fn finish_with(self, register: Register, is_last_use: bool) {
        if is_last_use {
            self.release(register);
        }
    }

    /// Moves `len` values from `first` to the start of the frame, which is otherwise dead.
    #[inline(always)]
    pub unsafe fn shift_down(self, first: Register, len: u32) {
        (0..len).for_each(|register| self.put(register, self.get_mut(first + register).take()));
    }

    #[inline(always)]
    pub unsafe fn clear(self, registers: Range<Register>) {
        registers.for_each(|register| self.release(register));
    }
}

/// The frames of one run, and the calls in them that are waiting.
#[derive(Default)]
pub struct Stack {
    /// Every register holds a valid value at all times.
    values: Vec<Value>,
    pub waiting: Vec<*const Instruction>,
}

impl Stack {
    /// The frame that has `base` registers below it.
    #[inline(always)]
    pub fn frame(&mut self, base: usize) -> Frame {
        Frame(self.values.as_mut_ptr().wrapping_add(base))
    }

    /// How many registers are below the frame.
    #[inline(always)]
    pub fn base(&self, frame: Frame) -> usize {
        (frame.0.addr() - self.values.as_ptr().addr()) / size_of::<Value>()
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// No [`Frame`] from before this may be used after it.
    pub fn values_mut(&mut self) -> &mut [Value] {
        &mut self.values
    }

    /// Moves out the waiting calls and the first `len` registers, and keeps the room.
    pub fn move_out(&mut self, len: usize) -> Stack {
        let values = self.values[..len].iter_mut().map(Value::take).collect();
        Stack { values, waiting: std::mem::take(&mut self.waiting) }
    }

    /// The reverse, into a stack that has room and no frames.
    pub fn move_in(&mut self, frames: Stack) {
        self.values.iter_mut().zip(frames.values).for_each(|(register, value)| *register = value);
        self.waiting = frames.waiting;
    }

    /// Makes room for `len` values, which may move them all. False if that is past the limit.
    pub fn grow(&mut self, len: usize) -> bool {
        if len > self.values.len() && len <= limits::STACK_VALUES {
            let roomy =
                (self.values.len() + self.values.len() / 2).clamp(len, limits::STACK_VALUES);
            self.values.reserve_exact(roomy - self.values.len());
            self.values.resize(roomy, Value::NIL);
        }
        len <= self.values.len()
    }
}
