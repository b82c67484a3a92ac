//! One view of every instruction that applies an operator to two numbers and leaves the result in `a`.

use super::flag::{LAST_A, LAST_B, LAST_C};
use super::{Code, Instruction, Opcode, Register, Role};
use crate::builtins::primitive::Operation;
use crate::value::Value;

/// One side of an operator.
#[derive(Clone, Copy)]
pub enum Side<'a> {
    Register { register: Register, is_last_use: bool },
    Constant(&'a Value),
}

#[cfg(feature = "jit")]
impl Side<'_> {
    pub fn register(self) -> Option<Register> {
        match self {
            Side::Register { register, .. } => Some(register),
            Side::Constant(_) => None,
        }
    }
}

impl Instruction {
    /// The two values that it works on. A constant is second, wherever the source has it.
    #[inline(always)]
    pub fn sides(&self) -> [Side<'_>; 2] {
        let side =
            |register, last_use| Side::Register { register, is_last_use: self.has(last_use) };
        let constant = Side::Constant(&self.constant);
        match self.opcode.roles() {
            [Role::Out, _, Role::In] => [side(self.b, LAST_B), side(self.c, LAST_C)],
            [Role::Out, ..] => [side(self.b, LAST_B), constant],
            [_, Role::In, _] => [side(self.a, LAST_A), side(self.b, LAST_B)],
            [_, Role::Window, _] => {
                [side(self.a, LAST_A), Side::Register { register: self.b, is_last_use: true }]
            }
            _ => [side(self.a, LAST_A), constant],
        }
    }
}

impl Code {
    /// The operation, if the instruction at `pc` is `a = left op right` of its [`Instruction::sides`].
    #[inline(always)]
    pub fn arithmetic(&self, pc: usize) -> Option<Operation> {
        use Opcode::*;
        let it = &self.instructions[pc];
        let is_arithmetic = matches!(it.opcode, Add | Subtract | Multiply | Divide | Modulo | Gain)
            || matches!(it.opcode, AddK | SubtractK | MultiplyK | DivideK | ModuloK)
            || (it.opcode == Update && it.c == 1);
        self.sites[pc].operation().filter(|_| is_arithmetic)
    }
}
