//! What a long-lived caller needs to check and run one program after another.

use std::path::Path;
use std::sync::Arc;

use crate::builtins::Context;
use crate::check::{Checked, Options, check};
use crate::engine::{Engine, Machine};
use crate::host::{Host, Sandbox};
use crate::ir::{FunctionId, Program};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub struct Runner {
    pub host: Arc<dyn Host>,
    /// The layer of `host` that holds the limits.
    pub sandbox: Arc<Sandbox>,
    pub engine: Engine,
    pub options: Options,
}

impl Runner {
    pub fn check(&self, text: String, path: Option<&Path>) -> Checked {
        check(text, path, &*self.host, self.options)
    }

    /// Calls a function and hands its value to `finish`, both within the limits of one run.
    pub fn call<T>(
        &self,
        program: Program,
        function: FunctionId,
        arguments: Vec<Value>,
        finish: impl FnOnce(Value) -> Outcome<T>,
    ) -> Outcome<T> {
        self.with_machine(Arc::new(self.options.prepare(program)), |machine| {
            finish(machine.call(function, arguments).or_else(Fault::unless_success)?)
        })
    }

    /// Does the work of one run, within its limits.
    pub fn with_machine<T>(
        &self,
        program: Arc<Program>,
        work: impl FnOnce(&mut Machine) -> Outcome<T>,
    ) -> Outcome<T> {
        let context = || Context::new(self.host.clone());
        self.sandbox.run(|| work(&mut Machine::new(program, self.engine, context())))
    }
}
