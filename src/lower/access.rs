//! Fields, indexes and `with`.

use super::Lowerer;
use super::build::{Kept, both, branch, either, hinted, item, native, number, primitive, sequence};
use crate::builtins::primitive::Primitive;
use crate::builtins::primitive::access::Missing;
use crate::builtins::primitive::control::Test;
use crate::builtins::primitive::update::Fields;
use crate::builtins::{self, FormId};
use crate::diagnostic::Span;
use crate::ir::{Callable, Node, Op, Stage};
use crate::syntax::ast::{Expr, Name, Step};
use crate::types::{Class, Hint};

/// What `.i` reads. In a function it is an index if `i` is a variable and the base a list or text.
pub(super) enum Dot {
    Field,
    Index,
    Either,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn access(
        &mut self,
        base: &'a Expr,
        step: &'a Step,
        tolerant: bool,
        span: Span,
    ) -> Node {
        let (hint, base) = (self.hints.of(base), self.value(base));
        match step {
            Step::Field(name) if tolerant => {
                let missing =
                    if self.in_script() { Missing::IsNil } else { Missing::IsNilUnlessRecord };
                Node::new(Op::Field(Box::new(base), name.text.clone(), missing), span)
            }
            Step::Field(name) => match self.dot(hint, name) {
                Dot::Field => field(base, name, span),
                Dot::Index => self.at(base, name, span),
                Dot::Either => {
                    let mut first = Vec::new();
                    let base = self.keep(base, hint, &mut first);
                    let (test, at) =
                        (self.is_indexed_by(base, name), self.at(base.get(), name, span));
                    sequence(first, branch(test, at, field(base.get(), name, span)))
                }
            },
            Step::Position(position) if tolerant => {
                primitive(Primitive::PositionOrNil, vec![base, number(*position, span)], span)
            }
            Step::Position(position) => item(base, *position, span),
            Step::Key(key) => {
                let key = self.value(key);
                self.index(base, key, span)
            }
        }
    }

    pub(super) fn dot(&self, base: Hint, name: &Name) -> Dot {
        match (base.class, self.hints.given_to(name).class) {
            _ if self.mention(name).is_none() => Dot::Field,
            (Class::List | Class::Text, _) => Dot::Index,
            (Class::Unknown, Class::Unknown | Class::Number) => Dot::Either,
            _ => Dot::Field,
        }
    }

    pub(super) fn is_indexed_by(&mut self, base: Kept, name: &Name) -> Node {
        let has_items = either(base.is(Test::List, name.span), base.is(Test::Text, name.span));
        both(has_items, Node::new(Op::Test(Test::Number, Box::new(self.read(name))), name.span))
    }

    pub(super) fn read_index(&mut self, name: &Name) -> Node {
        hinted(self.read(name), self.hints.given_to(name))
    }

    fn at(&mut self, base: Node, index: &Name, span: Span) -> Node {
        let at = builtins::named(builtins::AT).general.and_then(|row| FormId::all_of(row).next());
        let at = Callable::Builtin(at.expect("the table has it"), Stage::Whole);
        native(at, vec![base, self.read_index(index)], span)
    }

    pub(super) fn index(&self, base: Node, key: Node, span: Span) -> Node {
        let index = if self.in_script() { Primitive::IndexExact } else { Primitive::IndexFloored };
        primitive(index, vec![base, key], span)
    }

    pub(super) fn with(&mut self, base: &'a Expr, changes: &'a [(Name, Expr)], span: Span) -> Node {
        let base = Box::new(self.value(base));
        let values =
            changes.iter().map(|(name, value)| (name.text.clone(), self.value(value))).collect();
        Node::new(
            Op::With(base, values, if self.in_script() { Fields::Open } else { Fields::Closed }),
            span,
        )
    }
}

pub(super) fn field(base: Node, name: &Name, span: Span) -> Node {
    Node::new(Op::Field(Box::new(base), name.text.clone(), Missing::Fails), span)
}
