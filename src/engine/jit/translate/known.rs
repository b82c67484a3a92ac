//! What has been loaded and checked since the start of the current block, and need not be again.

use cranelift_codegen::ir::Value;

use crate::compile::Register;

/// Facts that are kept. Each may hold on to a machine register.
const KEPT: usize = 12;

/// Something about the value of a register in the frame, which holds until the register is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    Bits,
    /// It has this tag; the machine value is its payload.
    Object(u64),
    /// It is a record of the shape with this id.
    Shape(u64),
}

#[derive(Clone, Default)]
pub struct Known(Vec<(Register, Fact, Value)>);

impl Known {
    pub fn get(&self, register: Register, fact: Fact) -> Option<Value> {
        self.0.iter().find(|known| (known.0, known.1) == (register, fact)).map(|known| known.2)
    }

    pub fn add(&mut self, register: Register, fact: Fact, value: Value) {
        if self.0.len() == KEPT {
            self.0.remove(0);
        }
        self.0.push((register, fact, value));
    }

    pub fn forget(&mut self, register: Register) {
        self.0.retain(|known| known.0 != register);
    }
}
