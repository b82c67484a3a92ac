//! The intermediate representation: what is left of a program when names are resolved and the sugar is gone.
//!
//! It holds no values, only descriptions of them, so threads can share it.

mod callable;
mod print;
mod reach;
pub mod ty;

use std::rc::Rc;
use std::sync::Arc;

pub use callable::{Callable, Linked, Stage};
pub use reach::{may_assign, may_use};
use ty::Type;

use crate::builtins::primitive::Operation;
use crate::builtins::primitive::access::{Keys, Missing};
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::update::Fields;
use crate::diagnostic::{Sources, Span};
use crate::value::{Shape, ShapeKind, Value};

#[derive(Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub shapes: Vec<ShapeSpec>,
    /// The functions that can be called by name, those of the main file first.
    pub entries: Vec<Entry>,
    /// The top-level statements, as a function of `args`.
    pub script: Option<FunctionId>,
    /// Fields that it multiplies, orders or compares with numbers, where text would not fail.
    pub numeric_fields: Vec<String>,
    /// Fields that it reads by name, and takes as they are.
    pub read_fields: Vec<String>,
    /// It may start tasks, so other code may run during any call that waits.
    pub has_tasks: bool,
    /// No journal depends on its bytecode, so the best instructions may be chosen for it.
    pub is_optimised: bool,
    /// Its files, if it loads more as it runs. It then has no tree, and is never optimised.
    pub sources: Option<Sources>,
    /// A function that captures the path and text of a later version of its first file, and runs that.
    pub upgrade: Option<FunctionId>,
}

pub struct Entry {
    pub name: String,
    pub function: FunctionId,
    pub params: Vec<(String, Type)>,
    /// It has done its own printing, as in a last loop, so its value is not printed.
    pub is_quiet: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

#[derive(Default)]
pub struct Function {
    /// `None` for a lambda or the script.
    pub name: Option<Arc<String>>,
    pub params: Vec<Var>,
    /// Variables of the enclosing function that a closure copies when it is made.
    pub captures: Vec<Var>,
    pub arity: Arity,
    /// It shares a variable that is bound after it is made, perhaps to it.
    pub may_hold_itself: bool,
    /// The program did not write it as a function, so no call stack lists it.
    pub is_hidden: bool,
    pub body: Node,
}

/// What a call through a value does when it has the wrong number of arguments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arity {
    #[default]
    Exact,
    /// A lambda in braces: one list is unpacked into several parameters.
    Unpacks,
    /// A function of `_`, which is nil if there is no argument.
    Optional,
    /// A builtin with several forms: this function is the next to try.
    Or(FunctionId),
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub storage: Storage,
    /// It is read somewhere that it may have no value yet.
    pub is_checked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Local,
    /// A lambda uses it and it changes, so closures copy a reference to it.
    Shared,
    /// It belongs to the script's top level, and a lambda uses it.
    Global,
}

#[derive(PartialEq, Eq, Hash)]
pub struct ShapeSpec {
    pub kind: ShapeKind,
    pub names: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub enum Const {
    #[default]
    Nil,
    /// An argument of a primitive that was left out.
    Unset,
    Bool(bool),
    Number(f64),
    /// The digits of a whole number that a float may round.
    Whole(String),
    Text(String),
}

impl Const {
    pub fn to_value(&self) -> Value {
        match self {
            Const::Nil => Value::NIL,
            Const::Unset => Value::UNSET,
            Const::Bool(truth) => (*truth).into(),
            Const::Number(number) => (*number).into(),
            Const::Whole(digits) => Value::from_digits(digits).into(),
            Const::Text(text) => text.as_str().into(),
        }
    }
}

/// Which faults a [`Op::Catch`] turns into nil.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Catches {
    /// Those that a script's `??` gives a default for.
    Missing,
    /// All but the limits.
    All,
}

#[derive(Default)]
pub struct Node {
    pub op: Op,
    pub span: Span,
    /// Evaluating it may change a variable of its own function.
    pub assigns: bool,
    /// Evaluating it may run another function.
    pub calls: bool,
    /// Its type is a number or a bool. A hint, never a proof.
    pub is_scalar: bool,
}

type Child = Box<Node>;

/// Operands are evaluated from left to right. Assignments and loops give nil.
#[derive(Clone)]
pub enum Op {
    Const(Const),
    Get(Var),
    /// Fails if the variable has no value yet.
    GetChecked(Var),
    /// Starts a variable's life, with no value.
    Declare(Var),
    Set(Var, Child),
    Update {
        var: Var,
        path: Vec<Node>,
        op: Option<Operation>,
        value: Child,
        keys: Keys,
    },

    Block(Vec<Node>),
    If(Child, Child, Child),
    /// Gives its body's value, or that of an `Exit` to it.
    Labelled(Label, Child),
    Exit(Label, Child),
    Return(Child),
    While {
        condition: Child,
        body: Child,
    },
    Range {
        var: Var,
        start: Child,
        end: Child,
        step: Child,
        body: Child,
    },
    Each {
        var: Var,
        items: Child,
        body: Child,
    },
    /// Gives what an Ok holds. An Err, or nil if `nil_fails`, is put in `failure` for `on_failure`, which
    /// does not come back. Anything else is given as it is.
    Unwrap {
        value: Child,
        nil_fails: bool,
        failure: Var,
        on_failure: Child,
    },
    Catch(Catches, Child),
    /// Runs `cleanup` if `body` faults, and then lets the fault go on.
    OnFault {
        body: Child,
        cleanup: Child,
    },

    And(Child, Child),
    Or(Child, Child),
    Coalesce(Child, Child),
    Not(Child),
    Negate(Child),
    Binary(Operation, Child, Child),
    Test(Test, Child),
    /// What a Result or variant holds.
    Payload(Child),
    Ok(Child),
    Err(Child),
    List(Vec<Node>),
    /// A record of the shape at this position in the program, with each value's slot.
    Record(usize, Vec<(usize, Node)>),
    Field(Child, String, Missing),
    With(Child, Vec<(String, Node)>, Fields),

    Closure(FunctionId),
    Call(FunctionId, Vec<Node>),
    CallValue(Child, Vec<Node>),
    Native(Callable, Vec<Node>),
    /// `par-map`: a function, a list and perhaps a number of workers.
    Parallel(Vec<Node>),
    /// `spawn`: a function and its arguments.
    Spawn(Vec<Node>),
}

impl Default for Op {
    fn default() -> Self {
        Op::Const(Const::Nil)
    }
}

impl Node {
    pub fn new(op: Op, span: Span) -> Node {
        let mut node = Node { op, span, assigns: false, calls: false, is_scalar: false };
        node.summarise();
        node
    }

    /// Works out `assigns` and `calls`, from the operation and the summaries of its children.
    pub fn summarise(&mut self) {
        self.assigns = matches!(self.op, Op::Set(..) | Op::Update { .. });
        self.calls =
            matches!(self.op, Op::Call(..) | Op::CallValue(..) | Op::Parallel(_) | Op::Spawn(_));
        self.op.for_each_child(&mut |child| {
            self.assigns |= child.assigns;
            self.calls |= child.calls;
        });
    }
}

/// Calls `$visit` with each child of `$op` in the order of evaluation, borrowed as `$op` is.
macro_rules! visit_children {
    ($op:expr, $visit:ident) => {{
        use Op::*;
        match $op {
            Const(_) | Get(_) | GetChecked(_) | Declare(_) | Closure(_) => {}
            Set(_, a) | Labelled(_, a) | Exit(_, a) | Return(a) | Catch(_, a) | Field(a, ..) => {
                $visit(a)
            }
            Not(a) | Negate(a) | Test(_, a) | Payload(a) | Ok(a) | Err(a) => $visit(a),
            And(a, b)
            | Or(a, b)
            | Coalesce(a, b)
            | Binary(_, a, b)
            | While { condition: a, body: b }
            | Each { items: a, body: b, .. }
            | Unwrap { value: a, on_failure: b, .. }
            | OnFault { body: a, cleanup: b } => [a, b].into_iter().for_each(|it| $visit(it)),
            If(a, b, c) => [a, b, c].into_iter().for_each(|it| $visit(it)),
            Range { start, end, step, body, .. } => {
                [start, end, step, body].into_iter().for_each(|it| $visit(it))
            }
            Block(nodes)
            | List(nodes)
            | Call(_, nodes)
            | Native(_, nodes)
            | Parallel(nodes)
            | Spawn(nodes) => nodes.into_iter().for_each($visit),
            Update { path, value, .. } => {
                path.into_iter().for_each(&mut *$visit);
                $visit(value)
            }
            CallValue(callee, args) => {
                $visit(callee);
                args.into_iter().for_each($visit)
            }
            Record(_, fields) => fields.into_iter().for_each(|(_, value)| $visit(value)),
            With(base, fields, _) => {
                $visit(base);
                fields.into_iter().for_each(|(_, value)| $visit(value))
            }
        }
    }};
}

impl Op {
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Node)) {
        visit_children!(self, visit)
    }

    pub fn for_each_child_mut<'a>(&'a mut self, visit: &mut dyn FnMut(&'a mut Node)) {
        visit_children!(self, visit)
    }
}

impl Clone for Node {
    fn clone(&self) -> Node {
        Node { op: crate::runtime::stack::descend(|| self.op.clone()), ..*self }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // Lowering can make a tree several times as deep as the source.
        crate::runtime::stack::descend(|| drop(std::mem::take(&mut self.op)));
    }
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    /// The shapes of its records, for one machine. Those that are alike are one, so that a field that
    /// has been found in one is found in all.
    pub fn make_shapes(&self) -> Vec<Rc<Shape>> {
        let mut made = foldhash::HashMap::<&ShapeSpec, Rc<Shape>>::default();
        let shapes = self.shapes.iter().map(|spec| {
            let names = spec.names.iter().map(|name| name.as_str().into());
            made.entry(spec).or_insert_with(|| Shape::new(spec.kind.clone(), names)).clone()
        });
        shapes.collect()
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }
}
