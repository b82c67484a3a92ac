//! The reference engine: a plain interpreter of the IR.
//!
//! Every variable of the program has one place. A call sets aside the values of its function's
//! variables, and puts them back when it returns.

mod control;
mod operations;

use std::rc::Rc;
use std::sync::Arc;

use super::{Runner, calls};
use crate::builtins::Context;
use crate::ir::{Function, FunctionId, Node, Program, Storage, Var};
use crate::runtime::stack::descend;
use crate::value::{Outcome, Shape, Value};

pub struct Interpreter {
    program: Arc<Program>,
    context: Context,
    shapes: Vec<Rc<Shape>>,
    /// The variables of each function, but for the script's globals.
    locals: Vec<Vec<Var>>,
    variables: Vec<Value>,
    set_aside: Vec<Value>,
    calls: Vec<FunctionId>,
}

impl Interpreter {
    pub fn new(program: Arc<Program>, context: Context) -> Self {
        Interpreter {
            context,
            shapes: program.make_shapes(),
            locals: program.functions.iter().map(|function| locals(&program, function)).collect(),
            variables: vec![Value::UNSET; program.variables.len()],
            set_aside: Vec::new(),
            calls: Vec::new(),
            program,
        }
    }

    fn enter(&mut self, program: &Program, id: FunctionId, closure: &Value, args: Vec<Value>) {
        self.calls.push(id);
        for var in &self.locals[id.0 as usize] {
            self.set_aside
                .push(std::mem::replace(&mut self.variables[var.0 as usize], Value::UNSET));
        }
        let function = program.function(id);
        for (&var, captured) in function.captures.iter().zip(closure.captures()) {
            *self.place(var) = captured.clone();
        }
        function.params.iter().zip(args).for_each(|(&param, arg)| self.start(param, arg));
    }

    fn leave(&mut self) -> Option<FunctionId> {
        let id = self.calls.pop()?;
        for var in self.locals[id.0 as usize].iter().rev() {
            self.variables[var.0 as usize] = self.set_aside.pop().unwrap_or_default();
        }
        Some(id)
    }

    /// Holds the variable's value or, if it is shared, its cell.
    fn place(&mut self, var: Var) -> &mut Value {
        &mut self.variables[var.0 as usize]
    }

    /// Starts a new life of the variable, which closures made before do not share.
    fn start(&mut self, var: Var, value: Value) {
        let is_shared = self.program.variable(var).storage == Storage::Shared;
        *self.place(var) = if is_shared { Value::shared(value) } else { value };
    }

    fn with_variable<T>(&mut self, var: Var, work: impl FnOnce(&mut Value) -> T) -> T {
        let place = self.place(var);
        match place.as_shared() {
            Some(cell) => work(&mut cell.borrow_mut()),
            None => work(place),
        }
    }
}

impl Runner for Interpreter {
    fn call_value(&mut self, function: &Value, mut args: Vec<Value>) -> Outcome {
        let program = self.program.clone();
        let id = calls::resolve(&program, function, &mut args)?;
        control::run(self, &program, id, function, args)
    }

    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn variables(&mut self) -> &mut [Value] {
        &mut self.variables
    }
}

fn locals(program: &Program, function: &Function) -> Vec<Var> {
    fn collect(node: &Node, found: &mut Vec<Var>) {
        found.extend(node.op.variable());
        descend(|| node.op.for_each_child(&mut |child| collect(child, found)));
    }
    let mut found = [&function.params[..], &function.captures].concat();
    collect(&function.body, &mut found);
    found.retain(|&var| program.variable(var).storage != Storage::Global);
    found.sort_unstable_by_key(|var| var.0);
    found.dedup();
    found
}
