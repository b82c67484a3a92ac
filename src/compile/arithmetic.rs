//! One view of every instruction that applies an operator to two numbers and leaves the result in `a`.

use super::{Code, Instruction, Opcode, Register, Role};
use crate::builtins::primitive::Operation;
use crate::value::Value;

/// One side of an operator.
#[derive(Clone, Copy)]
pub enum Side<'a> {
    Register { register: Register, is_last_use: bool },
    Constant(&'a Value),
}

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
    #[inline]
    pub fn sides(&self) -> [Side<'_>; 2] {
        let side = |register, is_last_use| Side::Register { register, is_last_use };
        if self.opcode == Opcode::Update {
            return [side(self.a, false), side(self.b, true)];
        }
        let read = self.operands().filter(|(_, role, _)| matches!(role, Role::In | Role::Both));
        let mut read = read.map(|(register, _, last_use)| side(register, self.has(last_use)));
        [(); 2].map(|()| read.next().unwrap_or(Side::Constant(&self.constant)))
    }
}

impl Code {
    /// The operation, if the instruction at `pc` is `a = left op right` of its [`Instruction::sides`].
    #[inline]
    pub fn arithmetic(&self, pc: usize) -> Option<Operation> {
        use Opcode::*;
        let it = &self.instructions[pc];
        let is_arithmetic = matches!(it.opcode, Add | Subtract | Multiply | Divide | Modulo | Gain)
            || matches!(it.opcode, AddK | SubtractK | MultiplyK | DivideK | ModuloK)
            || (it.opcode == Update && it.c == 1);
        self.sites[pc].operation().filter(|_| is_arithmetic)
    }
}
