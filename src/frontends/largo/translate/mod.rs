//! The tree to the IR. This file has the program as a whole, and the builders of nodes.
//!
//! Numbers, text and a call's variables are the VM's own. All else is an action of the object heap.

mod call;
mod expression;
mod function;
mod loops;
mod names;
mod statement;

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::ast::{self, Expr, Form, Statement};
use crate::builtins::objects::{Action, Header};
use crate::builtins::primitive::{Operation, Operator, Precision};
use crate::diagnostic::Span;
use crate::ir::{
    Callable, Const, Function, FunctionId, Label, Node, Op, Program, Storage, Var, Variable,
};
use crate::runtime::stack::descend;
use crate::value::Equality;
use names::Scope;

#[derive(Default)]
pub struct Translator {
    program: Program,
    /// The functions of the prelude.
    library: HashMap<String, FunctionId>,
    /// For each number of arguments, what takes a call that fits no function.
    adapters: HashMap<usize, FunctionId>,
    /// The constant that stands for each name of a field, keyword or parameter.
    names: HashMap<String, usize>,
    /// How many of each the earlier files have.
    earlier_constants: usize,
    earlier_variables: usize,
    labels: u32,
    /// What runs the prelude.
    start: Node,
    file: File,
    /// The functions under way, with the file's own first.
    scopes: Vec<Scope>,
    /// Of the node under way.
    span: Span,
}

/// What the code of one file refers to by number.
#[derive(Default)]
struct File {
    is_prelude: bool,
    constants: Vec<Node>,
    variables: IndexSet<String>,
    /// The module variables that it assigns.
    assigned: HashSet<String>,
}

impl Translator {
    pub fn new(prelude: &ast::Function) -> Translator {
        let mut translator = Translator { span: Span::NOWHERE, ..Translator::default() };
        translator.file.is_prelude = true;
        for statement in &prelude.body {
            if let Statement::Expr(Expr { form: Form::Assign(_, value), .. }) = statement
                && let Form::Lambda(function) = &value.form
                && let Some(name) = &function.name
            {
                let id = translator.define(Function::default());
                translator.library.insert(name.clone(), id);
            }
        }
        translator.program.script = Some(translator.define(Function::default()));
        translator.program.upgrade = Some(translator.task_of_library("_launch", 2));
        translator.start = translator.link(prelude, &Header::default());
        translator
    }

    pub fn add(&mut self, code: &ast::Function, header: &Header) {
        let is_entry = matches!(self.start.op, Op::Call(..));
        let run = self.link(code, header);
        if let Some(script) = self.program.script.filter(|_| is_entry) {
            let steps =
                [self.act(Action::Isolate, []), std::mem::take(&mut self.start), run, self.nil()];
            let (params, body) = (vec![self.variable("args")], self.block(steps));
            self.program.functions[script.0 as usize] =
                Function { params, body, ..Function::default() };
        }
    }

    pub fn finish(self) -> Program {
        Program { has_tasks: true, ..self.program }
    }

    /// Adds the functions of a file. The last readies the heap for them, and gives the file's code as
    /// a function. This gives a node that runs both.
    fn link(&mut self, code: &ast::Function, header: &Header) -> Node {
        self.file.assigned = code.assigned.iter().cloned().collect();
        let (body, function) = self.function(code, false);
        let File { constants, variables, .. } = std::mem::take(&mut self.file);
        let counts = (constants.len(), variables.len());
        let numbered = |first, items: Vec<Node>| {
            self.node(Op::List([self.number(first)].into_iter().chain(items).collect()))
        };
        let identity = header.identity();
        let link = self.act(
            Action::Link,
            [
                self.optional_text(identity.map(|(uuid, _)| uuid)),
                self.constant(identity.map_or(Const::Nil, |(_, version)| Const::Number(version))),
                numbered(self.earlier_constants, constants),
                numbered(
                    self.earlier_variables,
                    variables.iter().map(|name| self.text(name)).collect(),
                ),
            ],
        );
        self.earlier_constants += counts.0;
        self.earlier_variables += counts.1;
        let linker = self.define_hidden(Vec::new(), self.block([link, function]));
        self.node(Op::Call(body, vec![self.node(Op::Call(linker, Vec::new()))]))
    }

    fn define(&mut self, function: Function) -> FunctionId {
        self.program.functions.push(function);
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    fn define_hidden(&mut self, params: Vec<Var>, body: Node) -> FunctionId {
        self.define(Function { params, body, is_hidden: true, ..Function::default() })
    }

    fn variable(&mut self, name: &str) -> Var {
        let variable =
            Variable { name: name.to_owned(), storage: Storage::Local, is_checked: false };
        self.program.variables.push(variable);
        Var(self.program.variables.len() as u32 - 1)
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    /// Adds to the heap's constants, and gives the number.
    fn pooled(&mut self, constant: Node) -> usize {
        self.file.constants.push(constant);
        self.earlier_constants + self.file.constants.len() - 1
    }

    fn numbered_name(&mut self, name: &str) -> Node {
        let number = self.names.get(name).copied().unwrap_or_else(|| self.pooled(self.text(name)));
        self.names.insert(name.to_owned(), number);
        self.number(number)
    }

    /// Builds nodes whose faults point at `span`. Those of the prelude point at its caller.
    fn at<T>(&mut self, span: Span, build: impl FnOnce(&mut Self) -> T) -> T {
        let span = if self.file.is_prelude { Span::NOWHERE } else { span };
        let outer = std::mem::replace(&mut self.span, span);
        let built = descend(|| build(self));
        self.span = outer;
        built
    }

    fn node(&self, op: Op) -> Node {
        Node::new(op, self.span)
    }

    fn act(&self, action: Action, args: impl IntoIterator<Item = Node>) -> Node {
        self.node(Op::Native(Callable::Object(action), args.into_iter().collect()))
    }

    fn constant(&self, constant: Const) -> Node {
        self.node(Op::Const(constant))
    }

    fn nil(&self) -> Node {
        self.constant(Const::Nil)
    }

    fn number(&self, number: usize) -> Node {
        self.constant(Const::Number(number as f64))
    }

    fn text(&self, text: &str) -> Node {
        self.constant(Const::Text(text.to_owned()))
    }

    fn optional_text(&self, text: Option<&str>) -> Node {
        text.map_or_else(|| self.nil(), |text| self.text(text))
    }

    fn get(&self, var: Var) -> Node {
        self.node(Op::Get(var))
    }

    fn set(&self, var: Var, value: Node) -> Node {
        self.node(Op::Set(var, value.into()))
    }

    fn block(&self, nodes: impl IntoIterator<Item = Node>) -> Node {
        self.node(Op::Block(nodes.into_iter().collect()))
    }

    fn choice(&self, condition: Node, then: Node, otherwise: Node) -> Node {
        self.node(Op::If(condition.into(), then.into(), otherwise.into()))
    }

    fn labelled(&self, label: Label, body: Node) -> Node {
        self.node(Op::Labelled(label, body.into()))
    }

    fn exit(&self, label: Label) -> Node {
        self.node(Op::Exit(label, self.nil().into()))
    }

    fn binary(&self, operator: Operator, left: Node, right: Node) -> Node {
        let operation =
            Operation { operator, equality: Equality::Identity, precision: Precision::Exact };
        self.node(Op::Binary(operation, left.into(), right.into()))
    }

    fn holds(&self, var: Var, constant: Const) -> Node {
        self.binary(Operator::Equal, self.get(var), self.constant(constant))
    }
}
