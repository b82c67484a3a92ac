//! Engines: the ways to run a verified program. They share every rule, so they differ only in speed.

mod calls;
mod durable;
mod faults;
mod jit;
mod parallel;
mod tree;
mod vm;

use std::sync::Arc;

pub use durable::{Job, saved_result};

use crate::builtins::Context;
use crate::ir::{FunctionId, Program, Var};
use crate::value::{Outcome, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Default,
    Vm,
    Jit,
    /// The short, slow reference that the others are tested against.
    Tree,
}

/// A program that is ready to run, on one thread.
pub struct Machine(Box<dyn Runner>);

/// What each engine provides.
trait Runner {
    /// Calls a function value, or the function that a text names. It may be re-entered from `par-map`.
    fn call_value(&mut self, function: &Value, args: Vec<Value>) -> Outcome;

    fn program(&self) -> &Arc<Program>;

    fn context(&mut self) -> &mut Context;

    /// The script's variables that lambdas use.
    fn globals(&self) -> Vec<(Var, Value)>;

    fn set_global(&mut self, var: Var, value: Value);
}

impl Machine {
    pub fn new(program: Arc<Program>, engine: Engine, mut context: Context) -> Self {
        context.remarks.numeric_fields.clone_from(&program.numeric_fields);
        match engine {
            Engine::Tree => Machine(Box::new(tree::Interpreter::new(program, context))),
            _ => Machine(Box::new(vm::Vm::new(program, engine, context))),
        }
    }

    /// Runs a declared function or the script. A fault comes with its position and call stack, and
    /// leaves the machine fit for another call.
    pub fn call(&mut self, function: FunctionId, args: Vec<Value>) -> Outcome {
        let function = calls::closure(self.0.program(), function, Box::default());
        let outcome = self.0.call_value(&function, args);
        self.0.context().remarks.explain(outcome)
    }
}
