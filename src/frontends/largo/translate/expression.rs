//! Expressions and conditions.

use super::Translator;
use crate::builtins::objects::Action;
use crate::builtins::primitive::Operator;
use crate::frontends::largo::ast::{Collection, Expr, Form, Infix, Relation};
use crate::ir::{Const, Node, Op};

impl Translator {
    pub(super) fn expression(&mut self, expr: &Expr) -> Node {
        self.at(expr.span, |it| it.form(&expr.form))
    }

    pub(super) fn expressions<'a>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Vec<Node> {
        exprs.into_iter().map(|expr| self.expression(expr)).collect()
    }

    fn act_on<'a>(&mut self, action: Action, exprs: impl IntoIterator<Item = &'a Expr>) -> Node {
        let args = self.expressions(exprs);
        self.act(action, args)
    }

    fn form(&mut self, form: &Form) -> Node {
        match form {
            Form::Literal(constant) => self.constant(constant.clone()),
            Form::Name(name) => self.read(name, true),
            Form::Format(pieces) => {
                let pieces: Vec<_> =
                    pieces.iter().map(|(piece, indent)| self.piece(piece, indent)).collect();
                self.act(Action::Format, pieces)
            }
            Form::Collection { kind: Collection::List, is_frozen: true, parts } => {
                self.act_on(Action::NewTuple, parts)
            }
            Form::Collection { kind, is_frozen, parts } => {
                let made = self.act_on(kind.maker(), parts);
                if *is_frozen { self.act(Action::Freeze, [made]) } else { made }
            }
            Form::Comprehension { kind, parts, heads, filter } => {
                self.comprehension(*kind, parts, heads, filter.as_deref())
            }
            Form::Lambda(function) => self.function(function, false).1,
            Form::Field(base, name) => {
                let args = [self.expression(base), self.numbered_name(name)];
                self.finished(self.scopes.len() - 1, self.act(Action::Field, args), "_compute")
            }
            Form::Index(base, key) => {
                let (scratch, index) =
                    (self.scope().scratch, self.act_on(Action::Index, [&**base, key]));
                self.finished_call(scratch, index)
            }
            Form::Call(callee, arguments) => self.call(callee, arguments),
            Form::Curry(callee, arguments) => self.with_arguments(Action::Curry, callee, arguments),
            Form::Prelude(name, args) => {
                let args = self.expressions(args);
                self.call_library(name, args)
            }
            Form::IsKnown(value) => {
                let value = self.perhaps_unknown(value);
                self.binary(Operator::NotEqual, value, self.nil())
            }
            Form::Negate(value) => match value.form {
                Form::Literal(Const::Number(number)) => self.constant(Const::Number(0.0 - number)),
                _ => self.act_on(Action::Negate, [&**value]),
            },
            Form::Not(value) => {
                let truth = match is_boolean(&value.form) {
                    true => self.expression(value),
                    false => self.act_on(Action::IsTruthy, [&**value]),
                };
                self.node(Op::Not(truth.into()))
            }
            Form::Infix(infix, left, right) => self.infix(*infix, left, right),
            Form::Range(start, stop) => {
                let bounds = vec![self.bound(start, Const::Nil), self.bound(stop, Const::Nil)];
                self.call_library("span", bounds)
            }
            Form::Comparison(first, links) => self.comparison(first, links),
            Form::If(condition, then, otherwise) => {
                let [condition, then, otherwise] =
                    [self.condition(condition), self.expression(then), self.expression(otherwise)];
                self.choice(condition, then, otherwise)
            }
            Form::Assign(target, value) => {
                let value = self.expression(value);
                self.at(target.span, |it| it.assign(&target.form, value))
            }
        }
    }

    fn piece(&mut self, piece: &Expr, indent: &str) -> Node {
        let value = self.expression(piece);
        if indent.is_empty() {
            value
        } else {
            self.act(Action::Indented, [value, self.text(indent)])
        }
    }

    fn assign(&mut self, target: &Form, value: Node) -> Node {
        let (action, base, key) = match target {
            Form::Field(base, name) => {
                (Action::SetField, self.expression(base), self.numbered_name(name))
            }
            Form::Index(base, key) => {
                (Action::SetItem, self.expression(base), self.expression(key))
            }
            Form::Name(name) => return self.write(name, value),
            _ => unreachable!("the parser takes no other target"),
        };
        self.act(action, [value, base, key])
    }

    /// The operand of `?` or `\`, which is there to deal with an unknown.
    fn perhaps_unknown(&mut self, expr: &Expr) -> Node {
        match &expr.form {
            Form::Name(name) => self.at(expr.span, |it| it.read(name, false)),
            _ => self.expression(expr),
        }
    }

    fn infix(&mut self, infix: Infix, left: &Expr, right: &Expr) -> Node {
        let op = match infix {
            Infix::Arithmetic(operator) => {
                let (left, right) = (self.expression(left), self.expression(right));
                return self.binary(operator, left, right);
            }
            Infix::Xor => {
                let (left, right) = (self.condition(left), self.condition(right));
                return self.binary(Operator::NotEqual, left, right);
            }
            Infix::Quotient => return self.act_on(Action::Quotient, [left, right]),
            Infix::Power => return self.act_on(Action::Power, [left, right]),
            Infix::In => return self.act_on(Action::Contains, [left, right]),
            Infix::Default => {
                Op::Coalesce(self.perhaps_unknown(left).into(), self.perhaps_unknown(right).into())
            }
            Infix::And => Op::And(self.condition(left).into(), self.expression(right).into()),
            Infix::Or => Op::Or(self.condition(left).into(), self.expression(right).into()),
        };
        self.node(op)
    }

    /// Each operand but the last is kept for the next link.
    fn comparison(&mut self, first: &Expr, links: &[(Relation, Expr)]) -> Node {
        let (mut left, mut tests) = (self.expression(first), Vec::new());
        for (position, (relation, operand)) in links.iter().enumerate() {
            let (mut right, mut next) = (self.expression(operand), self.nil());
            if position + 1 < links.len() {
                let kept = self.variable("operand");
                (right, next) =
                    (self.block([self.set(kept, right), self.get(kept)]), self.get(kept));
            }
            let left = std::mem::replace(&mut left, next);
            tests.push(match relation {
                Relation::Plain(operator) => self.binary(*operator, left, right),
                Relation::SameContent => self.act(Action::HasSameContent, [left, right]),
            });
        }
        tests
            .into_iter()
            .reduce(|all, test| self.node(Op::And(all.into(), test.into())))
            .unwrap_or_default()
    }

    /// An expression that must give a Boolean.
    pub(super) fn condition(&mut self, expr: &Expr) -> Node {
        self.at(expr.span, |it| {
            let op = match &expr.form {
                Form::Infix(Infix::And, a, b) => {
                    Op::And(it.condition(a).into(), it.condition(b).into())
                }
                Form::Infix(Infix::Or, a, b) => {
                    Op::Or(it.condition(a).into(), it.condition(b).into())
                }
                form if is_boolean(form) => return it.form(form),
                form => {
                    let value = it.form(form);
                    return it.required_boolean(value);
                }
            };
            it.node(op)
        })
    }

    fn required_boolean(&mut self, value: Node) -> Node {
        if matches!(value.op, Op::Const(Const::Bool(_))) {
            return value;
        }
        let scratch = self.scope().scratch;
        let is_other = self.node(Op::Not(self.holds(scratch, Const::Bool(false)).into()));
        let refusal = self.node(Op::And(
            is_other.into(),
            self.act(Action::NotBoolean, [self.get(scratch)]).into(),
        ));
        let truth =
            self.node(Op::Or(self.holds(scratch, Const::Bool(true)).into(), refusal.into()));
        self.block([self.set(scratch, value), truth])
    }
}

impl Collection {
    pub fn maker(self) -> Action {
        match self {
            Collection::List => Action::NewList,
            Collection::Map => Action::NewMap,
            Collection::Set => Action::NewSet,
        }
    }
}

fn is_boolean(form: &Form) -> bool {
    matches!(
        form,
        Form::Comparison(..)
            | Form::Not(_)
            | Form::IsKnown(_)
            | Form::Infix(Infix::In | Infix::Xor, ..)
    )
}
