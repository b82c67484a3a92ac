//! Engines: the ways to run a verified program. They share every rule, so they differ only in speed.

mod calls;
mod durable;
mod faults;
#[cfg(feature = "jit")]
mod jit;
mod parallel;
mod range;
mod tree;
mod vm;

use std::sync::Arc;

pub use durable::{Job, call_pausably, saved_result};
#[cfg(feature = "internals")]
pub use vm::Mover;

use crate::builtins::Context;
use crate::ir::{FunctionId, Program, Storage, Var};
use crate::value::{Outcome, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Default,
    Vm,
    /// Compiles everything on first sight. A build without the `jit` feature uses the VM.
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

    /// A place for each variable of the program. Only those of globals mean the same to every engine.
    fn variables(&mut self) -> &mut [Value];

    fn globals(&mut self) -> Vec<(Var, Value)> {
        let program = self.program().clone();
        let all = (0..).map(Var).zip(self.variables());
        let globals = all.filter(|(var, _)| program.variable(*var).storage == Storage::Global);
        globals.map(|(var, value)| (var, value.clone())).collect()
    }
}

impl Machine {
    pub fn new(program: Arc<Program>, engine: Engine, mut context: Context) -> Self {
        context.remarks.watch(&program.numeric_fields, &program.read_fields);
        match engine {
            // The tree engine's calls are on the machine's stack, where they cannot be put aside.
            Engine::Tree if program.has_tasks => Machine::new(program, Engine::Vm, context),
            Engine::Tree => Machine(Box::new(tree::Interpreter::new(program, context))),
            _ => Machine(Box::new(vm::Vm::new(program, engine, context))),
        }
    }

    /// Runs a declared function or the script. A fault comes with its position and call stack, and
    /// leaves the machine fit for another call.
    pub fn call(&mut self, function: FunctionId, args: Vec<Value>) -> Outcome {
        let function = calls::closure(self.0.program(), function, Box::default());
        self.call_value(&function, args)
    }

    /// The same, for a function that the program gave.
    pub fn call_value(&mut self, function: &Value, args: Vec<Value>) -> Outcome {
        let outcome = self.0.call_value(function, args);
        self.0.context().remarks.explain(outcome)
    }

    /// Forgets what earlier calls have left that the next could see, such as a seed.
    pub fn start_afresh(&mut self) {
        self.0.context().start_afresh();
    }

    /// The script's variables that outlive it. One with no value, or that a fault left half way to a
    /// new one, is unset.
    pub fn globals(&mut self) -> Vec<(Var, Value)> {
        self.0.globals()
    }
}
