//! One pass over each body that checks its types and lowers it to the core.

mod access;
mod assign;
mod block;
mod builtin;
mod call;
mod columns;
mod comments;
mod conditions;
mod expression;
mod lambda;
mod literals;
mod loops;
mod lost_writes;
mod matching;
mod operator;
mod program;
mod repeat;
mod scope;
mod slips;
mod tool;
mod unknown;
mod unwrap;
mod walk;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::declarations::{Declarations, Namespace, Signature};
use super::types::Type;
use crate::builtins::primitive::{Operation, Operator, Precision, Primitive};
use crate::diagnostic::{Code, Diagnostic, Severity, Sources, Span};
use crate::ir::{Callable, Const, Label, Node, Op, Program, Storage, Var, Variable};
use crate::value::Equality;
use scope::{Binding, Frame, Scope};

pub use program::lower;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Function,
    Script,
}

impl Dialect {
    fn operation(self, operator: Operator) -> Operation {
        let (equality, precision) = match self {
            Dialect::Function => (Equality::Strict, Precision::Float),
            Dialect::Script => (Equality::Loose, Precision::Exact),
        };
        Operation { operator, equality, precision }
    }
}

/// A lowered expression and its type.
struct Typed {
    node: Node,
    kind: Type,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    Value,
    /// It is the function's result. A wrong type here has this severity: 0.12 programs run with a wrong
    /// one anywhere but in the last statement's first branch.
    Result(Severity),
}

struct Lowerer<'a> {
    declarations: &'a Declarations<'a>,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    program: Program,
    labels: u32,
    used_labels: HashSet<Label>,
    /// Builtins' signatures that have been parsed, by their text.
    signatures: HashMap<&'static str, Rc<Signature>>,
    /// The fields of all declared records: `x.name` with one of these is never an index.
    field_names: HashSet<&'a str>,
    unknowns: unknown::Unknowns<'a>,
    columns: columns::Columns<'a>,

    unit: usize,
    is_incomplete: bool,
    dialect: Dialect,
    /// The declared function being lowered.
    function_name: Option<&'a str>,
    script: ScriptFacts<'a>,
    frames: Vec<Frame>,
    scopes: Vec<Scope<'a>>,
    bindings: HashMap<&'a str, Vec<Binding>>,
}

/// What is true of the script as a whole.
#[derive(Default)]
struct ScriptFacts<'a> {
    /// Names that some statement updates with `+=`, `[i]=` or the like.
    updated: HashSet<&'a str>,
    /// A lambda could give a Result, so calls of lambdas need unwrapping.
    makes_results: bool,
    /// Variables that were last bound to a map.
    maps: HashSet<&'a str>,
    /// Where the writes start that have had a warning.
    lost_writes: HashSet<u32>,
}

impl<'a> Lowerer<'a> {
    fn in_script(&self) -> bool {
        self.dialect == Dialect::Script
    }

    fn namespace(&self) -> &'a Namespace<'a> {
        &self.declarations.namespaces[self.unit]
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(match self.function_name {
            Some(name) => diagnostic.note(format!("in function `{name}`")),
            None => diagnostic,
        });
    }

    /// Reports an error, and gives a value that causes no others.
    fn failed(&mut self, error: Diagnostic) -> Typed {
        let span = error.span.unwrap_or_default();
        self.report(error);
        typed(Op::default(), span, Type::Any)
    }

    /// Reports a value that does not fit where it is put. `place` is like "the field `x` is".
    fn expect_type(
        &mut self,
        value: &Typed,
        wanted: &Type,
        code: Code,
        place: impl FnOnce() -> String,
    ) {
        if !value.kind.fits(wanted) {
            self.report(mismatch(code, value, wanted, &place()));
        }
    }

    fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    fn exit(&mut self, label: Label, value: Node, span: Span) -> Node {
        self.used_labels.insert(label);
        Node::new(Op::Exit(label, Box::new(value)), span)
    }

    fn labelled(&mut self, label: Label, body: Node) -> Node {
        match self.used_labels.remove(&label) {
            true => wrap(body, |body| Op::Labelled(label, body)),
            false => body,
        }
    }

    fn new_variable(&mut self, name: &str, is_scalar: bool) -> Var {
        self.program.variables.push(Variable {
            name: name.to_owned(),
            storage: Storage::Local,
            is_checked: false,
            is_scalar,
        });
        Var(self.program.variables.len() as u32 - 1)
    }

    fn variable_mut(&mut self, var: Var) -> &mut Variable {
        &mut self.program.variables[var.0 as usize]
    }

    /// Adds a statement that keeps `value` in a new variable, so that it can be used several times.
    fn keep(&mut self, value: Typed, statements: &mut Vec<Node>) -> Kept {
        let kept = Kept {
            var: self.new_variable("", value.kind.is_scalar()),
            kind: value.kind,
            span: value.node.span,
        };
        statements.push(set(kept.var, value.node));
        kept
    }
}

/// A value held in a variable that the program cannot name.
#[derive(Clone)]
struct Kept {
    var: Var,
    kind: Type,
    span: Span,
}

impl Kept {
    fn get(&self) -> Typed {
        typed(Op::Get(self.var), self.span, self.kind.clone())
    }

    fn node(&self) -> Box<Node> {
        Box::new(self.get().node)
    }
}

fn mismatch(code: Code, value: &Typed, wanted: &Type, place: &str) -> Diagnostic {
    let message = format!("{place} `{wanted}`, but this is `{}`", value.kind);
    Diagnostic::error(code, value.node.span, message)
        .maybe_suggest(value.kind.conversion_to(wanted))
}

fn typed(op: Op, span: Span, kind: Type) -> Typed {
    with_type(Node::new(op, span), kind)
}

fn with_type(mut node: Node, kind: Type) -> Typed {
    node.is_scalar = kind.is_scalar();
    Typed { node, kind }
}

fn constant(value: Const, span: Span) -> Node {
    Node::new(Op::Const(value), span)
}

fn nil(span: Span) -> Node {
    constant(Const::Nil, span)
}

fn number(number: usize, span: Span) -> Node {
    constant(Const::Number(number as f64), span)
}

fn text(text: &str, span: Span) -> Node {
    constant(Const::Text(text.to_owned()), span)
}

/// A node with one child, at the child's position.
fn wrap(child: Node, op: impl FnOnce(Box<Node>) -> Op) -> Node {
    let span = child.span;
    Node::new(op(Box::new(child)), span)
}

fn set(var: Var, value: Node) -> Node {
    wrap(value, |value| Op::Set(var, value))
}

fn branch(condition: Node, then: Node, otherwise: Node) -> Node {
    wrap(condition, |condition| Op::If(condition, Box::new(then), Box::new(otherwise)))
}

/// `statements`, and then `last` as their value.
fn sequence(mut statements: Vec<Node>, last: Node) -> Node {
    if statements.is_empty() {
        return last;
    }
    let (span, is_scalar) = (last.span, last.is_scalar);
    statements.push(last);
    let mut block = Node::new(Op::Block(statements), span);
    block.is_scalar = is_scalar;
    block
}

fn primitive(run: Primitive, args: Vec<Node>, span: Span) -> Node {
    Node::new(Op::Native(Callable::Primitive(run), args), span)
}
