//! What calls on other threads can reach of the run that makes them.

use foldhash::HashSet;

use crate::ir::{Arity, FunctionId, Node, Op, Program, Storage, Var, Variable};
use crate::value::{HandleKind, Value, View};

#[derive(Default)]
pub struct Needs {
    /// The only ones that a worker must copy.
    pub globals: Vec<(Var, Value)>,
    /// A variable of the caller's that they may change.
    pub updated: Option<Var>,
    pub handle: Option<HandleKind>,
}

/// A search through code and values at once, since each leads to the other.
#[derive(Default)]
struct Search {
    needs: Needs,
    values: Vec<Value>,
    functions: Vec<FunctionId>,
    seen_values: HashSet<u64>,
    seen_functions: HashSet<FunctionId>,
    /// The variables that were there before the calls, and are not copies.
    outer: HashSet<Var>,
    written: Vec<Var>,
}

impl Needs {
    /// `variables` has the value of each global.
    pub fn of(program: &Program, variables: &[Value], function: &Value, items: &Value) -> Needs {
        let is_outer = |it: &Variable| it.storage != Storage::Local;
        if !program.has_tasks && !program.variables.iter().any(is_outer) {
            return Needs::default();
        }
        let mut search = Search::default();
        search.add([function, items]);
        loop {
            if let Some(value) = search.values.pop() {
                search.value(program, &value);
            } else if let Some(function) = search.functions.pop() {
                search.function(program, variables, function);
            } else {
                let updated = search.written.into_iter().find(|var| search.outer.contains(var));
                return Needs { updated, ..search.needs };
            }
        }
    }
}

impl Search {
    fn add<'a>(&mut self, values: impl IntoIterator<Item = &'a Value>) {
        let has_parts = |value: &&Value| value.is_heap() && !value.is_text();
        let is_new =
            |value: &&Value| value.is_unique() || self.seen_values.insert(value.identity());
        self.values.extend(values.into_iter().filter(has_parts).filter(is_new).cloned());
    }

    fn value(&mut self, program: &Program, value: &Value) {
        match value.view() {
            View::List(items) => self.add(items),
            View::Map(map) => self.add(map.iter().map(|(_, item)| item)),
            View::Record(record) => self.add(record.values),
            View::Ok(inner) | View::Err(inner) => self.add([inner]),
            View::Variant(variant) => self.add(&variant.payload),
            View::Handle(handle) => self.needs.handle = Some(handle.kind),
            View::Function(closure) => {
                if let Some(function) = program.functions.get(closure.function as usize) {
                    let is_shared = |var: &&Var| program.variable(**var).storage == Storage::Shared;
                    self.outer.extend(function.captures.iter().filter(is_shared));
                    self.functions.push(FunctionId(closure.function));
                }
                self.add(&closure.captures);
            }
            _ => value.as_shared().into_iter().for_each(|cell| self.add([&*cell.borrow()])),
        }
    }

    /// A text may name a declared function too, but none of those can see a script's variables.
    fn function(&mut self, program: &Program, variables: &[Value], id: FunctionId) {
        if !self.seen_functions.insert(id) {
            return;
        }
        let function = program.function(id);
        if let Arity::Or(next) = function.arity {
            self.functions.push(next);
        }
        let mut pending: Vec<&Node> = vec![&function.body];
        while let Some(Node { op, .. }) = pending.pop() {
            op.for_each_child(&mut |child| pending.push(child));
            match *op {
                Op::Call(callee, _) | Op::Closure(callee) => self.functions.push(callee),
                Op::Set(var, _) | Op::Update { var, .. } => self.written.push(var),
                _ => {}
            }
            if let Some(var) = op.variable()
                && program.variable(var).storage == Storage::Global
                && self.outer.insert(var)
            {
                let value = &variables[var.0 as usize];
                self.add([value]);
                self.needs.globals.push((var, value.clone()));
            }
        }
    }
}
