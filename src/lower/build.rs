//! Short ways to make nodes.

use super::Lowerer;
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::control::Test;
use crate::diagnostic::Span;
use crate::ir::{Callable, Const, Label, Node, Op, Var};
use crate::types::Hint;

/// A value held in a variable, so that it can be used several times.
#[derive(Clone, Copy)]
pub struct Kept {
    pub var: Var,
    pub hint: Hint,
    pub span: Span,
}

impl Kept {
    pub fn get(self) -> Node {
        hinted(Node::new(Op::Get(self.var), self.span), self.hint)
    }

    pub fn boxed(self) -> Box<Node> {
        Box::new(self.get())
    }

    pub fn is(self, test: Test, span: Span) -> Node {
        Node::new(Op::Test(test, self.boxed()), span)
    }
}

impl Lowerer<'_, '_> {
    /// Adds a statement that puts `value` in a new variable, which the program cannot name.
    pub(super) fn keep(&mut self, value: Node, hint: Hint, statements: &mut Vec<Node>) -> Kept {
        let kept = Kept { var: self.temporary(), hint, span: value.span };
        statements.push(set(kept.var, value));
        kept
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub(super) fn exit(&mut self, label: Label, value: Node, span: Span) -> Node {
        self.used_labels.insert(label);
        Node::new(Op::Exit(label, Box::new(value)), span)
    }

    pub(super) fn labelled(&mut self, label: Label, body: Node) -> Node {
        if self.used_labels.remove(&label) {
            wrap(body, |body| Op::Labelled(label, body))
        } else {
            body
        }
    }
}

pub fn hinted(mut node: Node, hint: Hint) -> Node {
    node.is_scalar = hint.is_scalar;
    node
}

pub fn constant(value: Const, span: Span) -> Node {
    Node::new(Op::Const(value), span)
}

pub fn nil(span: Span) -> Node {
    constant(Const::Nil, span)
}

pub fn number(number: usize, span: Span) -> Node {
    constant(Const::Number(number as f64), span)
}

pub fn text(text: &str, span: Span) -> Node {
    constant(Const::Text(text.to_owned()), span)
}

/// A node with one child, at the child's position.
pub fn wrap(child: Node, op: impl FnOnce(Box<Node>) -> Op) -> Node {
    let span = child.span;
    Node::new(op(Box::new(child)), span)
}

pub fn set(var: Var, value: Node) -> Node {
    wrap(value, |value| Op::Set(var, value))
}

/// The statements that give a new variable its first value.
pub fn start(var: Var, value: Node, span: Span) -> [Node; 2] {
    [Node::new(Op::Declare(var), span), set(var, value)]
}

pub fn branch(condition: Node, then: Node, otherwise: Node) -> Node {
    wrap(condition, |condition| Op::If(condition, Box::new(then), Box::new(otherwise)))
}

pub fn both(first: Node, second: Node) -> Node {
    wrap(first, |first| Op::And(first, Box::new(second)))
}

pub fn either(first: Node, second: Node) -> Node {
    wrap(first, |first| Op::Or(first, Box::new(second)))
}

/// `statements`, and then `last` as their value.
pub fn sequence(mut statements: Vec<Node>, last: Node) -> Node {
    if statements.is_empty() {
        return last;
    }
    let (span, is_scalar) = (last.span, last.is_scalar);
    statements.push(last);
    let mut block = Node::new(Op::Block(statements), span);
    block.is_scalar = is_scalar;
    block
}

pub fn native(callable: Callable, args: Vec<Node>, span: Span) -> Node {
    Node::new(Op::Native(callable, args), span)
}

pub fn primitive(primitive: Primitive, args: Vec<Node>, span: Span) -> Node {
    native(Callable::Primitive(primitive), args, span)
}

/// `list.position`
pub fn item(list: Node, position: usize, span: Span) -> Node {
    primitive(Primitive::Position, vec![list, number(position, span)], span)
}
