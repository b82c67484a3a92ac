//! The IR to register bytecode.

mod arithmetic;
mod draft;
mod emit;
mod fingerprint;
mod frame;
pub mod instruction;
mod listing;
mod liveness;
mod places;
mod registers;
mod reuse;
mod scalars;
mod stops;
mod verify;

use std::ops::Range;
use std::rc::Rc;

pub use arithmetic::Side;
use frame::FrameLayout;
pub use instruction::{Instruction, Opcode, Register, Role, feedback, flag};
pub use places::{Need, Places, Standing};
pub use registers::masked;
pub use stops::Location;
use stops::Stops;
pub use verify::Verified;

use crate::builtins::primitive::Operation;
use crate::builtins::primitive::access::{Keys, Missing};
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::update::Fields;
use crate::diagnostic::Span;
use crate::ir::{Catches, Function, FunctionId, Linked, Program, Var};
use crate::value::{Map, Shape};

/// A whole program's bytecode. A position in it is a `pc`.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    /// In the order of the IR's functions, and of their code.
    pub routines: Vec<Routine>,
    /// How many places there are for globals.
    pub globals: usize,
    /// Those of the records that it makes.
    pub shapes: Vec<Rc<Shape>>,
    pub style: Style,
}

/// How instructions and registers are chosen. No result depends on it, and no checkpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Best,
    /// Another compiler, for tests to move runs to: it copies every operand, puts no number in an
    /// arithmetic instruction, has no intrinsics or tail calls, and lays variables out backwards.
    #[cfg_attr(not(feature = "internals"), allow(dead_code))]
    Plain,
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
    /// A `Drop` of registers that hold something only if they are boxed numbers.
    DeadNumbers,
}

pub fn compile(program: &Program) -> Verified {
    compile_in(Style::Best, program)
}

pub fn compile_in(style: Style, program: &Program) -> Verified {
    let verified = Code::generate(program, style, |_, _, _| {}).verify();
    verified.unwrap_or_else(|(pc, flaw)| panic!("the bytecode at {pc} is unsound: {flaw:?}"))
}

impl Code {
    /// `map` is given what there is to know of each function's frame.
    fn generate(
        program: &Program,
        style: Style,
        mut map: impl FnMut(&Function, FrameLayout, Stops),
    ) -> Code {
        let shapes = program.make_shapes();
        let mut code = Code { globals: program.variables.len(), shapes, style, ..Code::default() };
        for function in &program.functions {
            let frame = FrameLayout::lay_out(program, function, style);
            let (mut draft, registers) = emit::emit(program, &code.shapes, &frame, function, style);
            liveness::end_lives(&mut draft, &frame);
            reuse::keep_parts_unique(&mut draft, program.is_optimised);
            let start = code.instructions.len() as u32;
            map(function, frame, draft.assemble(&mut code));
            let (params, captures) = (function.params.len() as u32, function.captures.len() as u32);
            let end = code.instructions.len() as u32;
            code.routines.push(Routine { start, end, params, captures, registers });
        }
        code.share_texts();
        code
    }

    /// Makes equal long texts one object, which is then seen to equal itself at a glance.
    fn share_texts(&mut self) {
        let mut texts = Map::default();
        let constants = self.instructions.iter_mut().map(|it| &mut it.constant);
        for text in constants.filter(|constant| constant.is_heap() && constant.is_text()) {
            match texts.entry(text) {
                first if first.is_nil() => *first = text.clone(),
                first => *text = first.clone(),
            }
        }
    }

    pub fn function_at(&self, pc: usize) -> FunctionId {
        FunctionId(self.routines.partition_point(|routine| routine.end as usize <= pc) as u32)
    }

    pub fn routine(&self, function: FunctionId) -> Routine {
        self.routines[function.0 as usize]
    }

    pub fn routine_at(&self, pc: usize) -> Routine {
        self.routine(self.function_at(pc))
    }

    /// The run of temporaries that an instruction owns.
    pub fn window(&self, it: &Instruction) -> Range<Register> {
        let (first, len) = match it.opcode {
            Opcode::RangeStart | Opcode::RangeLoop => (it.b, 3),
            Opcode::EachStart | Opcode::EachLoop => (it.b, 2),
            Opcode::Call | Opcode::TailCall => (it.b, self.routines[it.c as usize].params),
            Opcode::CallValue | Opcode::TailCallValue => (it.b.saturating_sub(1), it.c),
            _ if it.opcode.roles()[1] == Role::Window => (it.b, it.c),
            _ => return 0..0,
        };
        first..it.b.saturating_add(len)
    }
}

impl Routine {
    pub fn pcs(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Site {
    /// The operator that the instruction applies, if any.
    #[inline(always)]
    pub fn operation(&self) -> Option<Operation> {
        match self.detail {
            Detail::Operator(operation) | Detail::Update(Some(operation), _) => Some(operation),
            _ => None,
        }
    }
}
