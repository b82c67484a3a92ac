//! The core to register bytecode.

mod draft;
mod emit;
mod frame;
pub mod instruction;
#[cfg(test)]
mod listing;
mod liveness;
mod plain;
mod reach;
mod registers;
mod reuse;

pub use instruction::{Instruction, Opcode, Register, Role, flag, seen};
pub use registers::masked;

use crate::builtins::primitive::Operation;
use crate::builtins::primitive::access::{Keys, Missing};
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::update::Fields;
use crate::diagnostic::Span;
use crate::ir::{Catches, FunctionId, Linked, Program, Var};

/// A whole program's bytecode. A position in it is a `pc`.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    /// In the order of the core's functions, and of their code.
    pub routines: Vec<Routine>,
}

/// A function's place in the code, and the size of its frame.
#[derive(Clone, Copy)]
pub struct Routine {
    pub start: u32,
    pub end: u32,
    /// The first registers. What a closure captured comes after them.
    pub params: u32,
    pub captures: u32,
    pub registers: u32,
}

/// What an instruction needs only off its fast path.
#[derive(Clone)]
pub struct Site {
    pub span: Span,
    pub detail: Detail,
    /// The `Rescue` that a fault here is offered to.
    pub handler: Option<u32>,
}

/// What an instruction means for any values at all.
#[derive(Clone)]
pub enum Detail {
    None,
    Variable(Var),
    Operator(Operation),
    Update(Option<Operation>, Keys),
    Native(Linked),
    Field(Missing),
    With(Fields),
    Test(Test),
    Function(FunctionId),
    /// What a `Rescue` catches. `None` is a cleanup, which sees every fault and keeps none.
    Rescue(Option<Catches>),
}

pub fn compile(program: &Program) -> Code {
    let shapes = program.make_shapes();
    let mut code = Code::default();
    for function in &program.functions {
        let frame = frame::Frame::lay_out(program, function);
        let (mut draft, registers) = emit::emit(program, &shapes, &frame, function);
        liveness::end_lives(&mut draft, &frame);
        reuse::keep_parts_unique(&mut draft);
        let start = code.instructions.len() as u32;
        draft.assemble(&mut code);
        let (params, captures) = (function.params.len() as u32, function.captures.len() as u32);
        code.routines.push(Routine {
            start,
            end: code.instructions.len() as u32,
            params,
            captures,
            registers,
        });
    }
    code
}

impl Code {
    pub fn function_at(&self, pc: usize) -> FunctionId {
        FunctionId(self.routines.partition_point(|routine| routine.end as usize <= pc) as u32)
    }

    pub fn routine(&self, function: FunctionId) -> Routine {
        self.routines[function.0 as usize]
    }
}
