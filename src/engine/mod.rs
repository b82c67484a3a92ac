//! What runs a checked program.

use std::sync::Arc;

use crate::builtins::Context;
use crate::check::core::{FunctionId, Program};
use crate::diagnostic::Code;
use crate::value::{Fault, Outcome, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Default,
    Vm,
    Jit,
    Tree,
}

pub struct Machine;

impl Machine {
    pub fn new(_program: Arc<Program>, _engine: Engine, _context: Context) -> Self {
        Machine
    }

    pub fn call(&mut self, _function: FunctionId, _arguments: Vec<Value>) -> Outcome {
        Err(Fault::new(Code::R013, "this build has no engine"))
    }
}
