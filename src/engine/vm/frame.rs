//! The registers of one call, and the stack that frames are windows on.

use crate::compile::{Instruction, Register, flag};
use crate::runtime::limits;
use crate::value::Value;

/// A frame's first register. Every register holds a valid value at all times.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Frame(*mut Value);

impl Frame {
    /// # Safety
    /// While the frame or one derived from it is used, the stack must not move and must hold every
    /// register that it is asked for, and no register may be written while a borrow of it is in use.
    /// The VM gives a frame only the operands of the routine that it made room for.
    pub unsafe fn new(first: *mut Value) -> Frame {
        Frame(first)
    }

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
    pub fn get<'a>(self, register: Register) -> &'a Value {
        // SAFETY: the promise made to `new`.
        unsafe { &*self.0.add(register as usize) }
    }

    #[inline(always)]
    pub fn get_mut<'a>(self, register: Register) -> &'a mut Value {
        // SAFETY: the promise made to `new`.
        unsafe { &mut *self.0.add(register as usize) }
    }

    #[inline(always)]
    pub fn window<'a>(self, first: Register, len: u32) -> &'a mut [Value] {
        // SAFETY: the promise made to `new`.
        unsafe { std::slice::from_raw_parts_mut(self.0.add(first as usize), len as usize) }
    }

    #[inline(always)]
    pub fn float(self, register: Register) -> f64 {
        self.get(register).as_float()
    }

    /// Writes a register that is dead, and so holds nothing to release.
    #[inline(always)]
    pub fn put(self, register: Register, value: Value) {
        std::mem::forget(std::mem::replace(self.get_mut(register), value));
    }

    /// The register's value: moved out at its last use, and otherwise shared.
    #[inline(always)]
    pub fn fetch(self, register: Register, is_last_use: bool) -> Value {
        if is_last_use { self.get_mut(register).take() } else { self.get(register).clone() }
    }

    #[inline(always)]
    pub fn fetch_a(self, instruction: &Instruction) -> Value {
        self.fetch(instruction.a, instruction.has(flag::LAST_A))
    }

    #[inline(always)]
    pub fn fetch_b(self, instruction: &Instruction) -> Value {
        self.fetch(instruction.b, instruction.has(flag::LAST_B))
    }

    #[inline(always)]
    pub fn fetch_c(self, instruction: &Instruction) -> Value {
        self.fetch(instruction.c, instruction.has(flag::LAST_C))
    }

    #[inline(always)]
    pub fn release(self, register: Register) {
        drop(self.get_mut(register).take());
    }

    /// Releases an operand that was only looked at, if that was its last use.
    #[inline(always)]
    pub fn finish_with(self, register: Register, is_last_use: bool) {
        if is_last_use {
            self.release(register);
        }
    }

    /// Moves `len` values from `first` to the start of the frame, which is otherwise dead.
    #[inline(always)]
    pub fn shift_down(self, first: Register, len: u32) {
        (0..len).for_each(|register| self.put(register, self.get_mut(first + register).take()));
    }

    #[inline(always)]
    pub fn clear(self, registers: std::ops::Range<Register>) {
        registers.for_each(|register| self.release(register));
    }
}

/// The frames of one run, and the calls in them that are waiting.
#[derive(Default)]
pub struct Stack {
    values: Vec<Value>,
    pub waiting: Vec<*const Instruction>,
}

impl Stack {
    pub fn bottom(&mut self) -> *mut Value {
        self.values.as_mut_ptr()
    }

    pub fn values(&self) -> &[Value] {
        &self.values
    }

    pub fn len(&self) -> usize {
        self.values.len()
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
