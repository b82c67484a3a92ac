//! The tree to the IR: all the sugar, and every difference between script code and functions.
//!
//! It reads names and written types. Where a rule turns on the kind of a value, it tests the value
//! at run time, and leaves the test out only if [`Hints`] say that it could not matter. It is given
//! only programs with no errors.

mod access;
mod assign;
mod block;
pub(crate) mod build;
mod builtin;
mod call;
mod expression;
mod frames;
mod iterate;
mod lambda;
mod loops;
mod matching;
mod parallel;
mod published;
mod repeat;
mod template;
mod tool;
mod trace;
mod unwrap;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::builtins::primitive::{Operation, Operator, Precision};
use crate::diagnostic::Span;
use crate::ir::{Entry, Function, FunctionId, Label, Node, Op, Program, ShapeSpec};
use crate::resolve::{Body, Resolved, ValueName, VariableId};
use crate::syntax::ast::{Expr, ExprKind, ItemKind};
use crate::types::Hints;
use crate::value::{Equality, ShapeKind};
use frames::{Frame, Sharing, Slot};
pub use trace::Depth;
use trace::Tracer;

/// What a command line can change about the code that a program becomes.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    /// Declared functions do as the published ilo does, where that differs in silence.
    pub is_published: bool,
    /// The program reports its steps to the host.
    pub trace: Option<Depth>,
}

pub fn lower(source: Resolved, hints: Hints, mode: Mode) -> Program {
    let bodies = source.bodies();
    let Some(body) = bodies.first() else { return Program::default() };
    let shapes = source.declarations.records.iter().map(|record| ShapeSpec {
        kind: ShapeKind::Named(record.name.clone()),
        names: record.fields.iter().map(|(name, _)| name.clone()).collect(),
    });
    let program = Program {
        functions: source.declarations.functions.iter().map(|_| Function::default()).collect(),
        shapes: shapes.collect(),
        entries: entries(source, mode),
        has_tasks: source.names.has_tasks,
        ..Program::default()
    };
    let mut lowerer = Lowerer {
        source,
        hints,
        body,
        program,
        frames: Vec::new(),
        slots: vec![None; source.names.variables.len()],
        named_lambdas: HashMap::default(),
        labels: 0,
        used_labels: HashSet::default(),
        is_published: mode.is_published,
        tracer: mode.trace.map(Tracer::new),
    };
    bodies.iter().for_each(|body| lowerer.body(body));
    lowerer.program
}

struct Lowerer<'a, 'b> {
    source: Resolved<'a>,
    hints: Hints<'b>,
    body: &'b Body<'a>,
    program: Program,
    frames: Vec<Frame>,
    /// Where each of the source's variables is, once it has been declared.
    slots: Vec<Option<Slot>>,
    named_lambdas: HashMap<VariableId, FunctionId>,
    labels: u32,
    used_labels: HashSet<Label>,
    is_published: bool,
    tracer: Option<Tracer<'a>>,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    Value,
    /// It is the function's result.
    Result,
}

impl<'a, 'b> Lowerer<'a, 'b> {
    fn body(&mut self, body: &'b Body<'a>) {
        self.body = body;
        self.open_frame(None);
        let (params, declarations) = self.declare_frame(self.source.frame_of(body));
        let functions = &self.source.declarations.functions;
        let code = match body.function.map(|index| &functions[index]).filter(|it| it.is_tool) {
            Some(tool) => self.declared_tool(tool, &params),
            None => {
                build::sequence(declarations, self.block(&body.statements, body.span, Want::Result))
            }
        };
        let name = body.name.map(|name| Arc::new(body.module.written(&name.text).to_owned()));
        let function = Function { name, params, body: code, ..self.close_frame() };
        match body.function {
            Some(index) => self.program.functions[index] = function,
            None => self.program.script = Some(self.add_function(function)),
        }
    }

    fn in_script(&self) -> bool {
        self.body.is_script()
    }

    fn sharing(&self) -> Sharing {
        if self.in_script() { Sharing::Shared } else { Sharing::Snapshot }
    }

    fn operation(&self, operator: Operator) -> Operation {
        let (equality, precision) = match self.in_script() {
            true => (Equality::Loose, Precision::Exact),
            false => (Equality::Strict, Precision::Float),
        };
        Operation { operator, equality, precision }
    }

    fn binary(&self, operator: Operator, left: Node, right: Node, span: Span) -> Node {
        Node::new(Op::Binary(self.operation(operator), Box::new(left), Box::new(right)), span)
    }

    fn add_function(&mut self, function: Function) -> FunctionId {
        self.program.functions.push(function);
        FunctionId(self.program.functions.len() as u32 - 1)
    }
}

/// The functions that the main file can call by name, its own first.
fn entries(source: Resolved, mode: Mode) -> Vec<Entry> {
    let (Some(main), Some(namespace)) =
        (source.modules.last(), source.declarations.namespaces.last())
    else {
        return Vec::new();
    };
    let entry = |(name, value): (&String, &ValueName)| {
        let ValueName::Function(index) = *value else { return None };
        let function = &source.declarations.functions[index];
        let (unit, item) = (function.place.unit, function.place.item);
        let ItemKind::Function { body: Some(body), .. } = &source.modules[unit].items[item].kind
        else {
            return None;
        };
        let entry = Entry {
            name: main.written(name).to_owned(),
            function: FunctionId(index as u32),
            params: function.signature.params.clone(),
            is_quiet: ends_in_plain_loop(body)
                || (mode.is_published && published::has_printed(body, source.names)),
        };
        Some(((unit + 1 < source.modules.len(), index, name.clone()), entry))
    };
    let mut entries: Vec<_> = namespace.values.iter().filter_map(entry).collect();
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries.into_iter().map(|(_, entry)| entry).collect()
}

/// Whether a body's last statement is a loop, and nothing in it returns early.
fn ends_in_plain_loop(body: &[Expr]) -> bool {
    let mut returns = false;
    let mut look = |expr: &Expr| {
        returns |= matches!(expr.kind, ExprKind::Return(_) | ExprKind::Guard { .. });
        !expr.is_lambda()
    };
    body.last().is_some_and(Expr::is_loop) && {
        body.iter().for_each(|statement| statement.walk(&mut look));
        !returns
    }
}
