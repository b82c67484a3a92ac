//! Loops and comprehensions.

use super::Translator;
use crate::builtins::objects::Action;
use crate::frontends::largo::ast::{Collection, Expr, Form, Head, Loop, Turns};
use crate::ir::{Const, Label, Node, Op};

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
pub struct Exits {
    pub turn: Label,
    pub past: Label,
}

/// The names of a loop's head, each with its value for this turn.
type Bound<'a> = Vec<(&'a String, Node)>;

impl Translator {
    pub(super) fn repetition(&mut self, Loop { turns, body, then }: &Loop) -> Node {
        let exits = Exits { turn: self.label(), past: self.label() };
        let turn = |it: &mut Self, bound: Bound| {
            let assigned = it.scope().assigned.len();
            it.scope().assigned.extend(bound.iter().map(|(name, _)| (*name).clone()));
            let mut steps: Vec<_> =
                bound.into_iter().map(|(name, value)| it.write(name, value)).collect();
            it.scope().loops.push(exits);
            let body = it.statements(body);
            it.scope().loops.pop();
            it.scope().assigned.truncate(assigned);
            steps.push(it.labelled(exits.turn, body));
            it.block(steps)
        };
        let repeated = match turns {
            Turns::For(heads) => self.each(heads, turn),
            Turns::While(condition) => {
                let (condition, body) =
                    (self.condition(condition).into(), turn(self, Vec::new()).into());
                self.node(Op::While { condition, body })
            }
        };
        let then = self.statements(then);
        self.labelled(exits.past, self.block([repeated, then]))
    }

    pub(super) fn comprehension(
        &mut self,
        kind: Collection,
        parts: &[Expr],
        heads: &[Head],
        filter: Option<&Expr>,
    ) -> Node {
        let made = self.variable("made");
        let repeated = self.each(heads, |it, bound| {
            let (outer, mut steps) = (it.scope().shadows.len(), Vec::new());
            for (name, value) in bound {
                let var = it.variable(name);
                it.scope().shadows.push((name.clone(), var));
                steps.push(it.set(var, value));
            }
            let passes = filter
                .map(|filter| it.condition(filter))
                .unwrap_or_else(|| it.constant(Const::Bool(true)));
            let args = [it.get(made)].into_iter().chain(it.expressions(parts));
            let add =
                it.act(if kind == Collection::Map { Action::Insert } else { Action::Append }, args);
            it.scope().shadows.truncate(outer);
            steps.push(it.choice(passes, add, it.nil()));
            it.block(steps)
        });
        self.block([self.set(made, self.act(kind.maker(), [])), repeated, self.get(made)])
    }

    /// A loop that takes an item from each head, until one has no more.
    fn each<'a>(
        &mut self,
        heads: &'a [Head],
        turn: impl FnOnce(&mut Self, Bound<'a>) -> Node,
    ) -> Node {
        if let [Head { key: None, name, source }] = heads
            && let Form::Range(start, stop) = &source.form
        {
            let [start, end] = [(start, 0.0), (stop, f64::INFINITY)]
                .map(|(it, default)| self.bound(it, Const::Number(default)).into());
            let (var, step) = (self.variable("count"), self.number(1).into());
            let body = turn(self, vec![(name, self.get(var))]).into();
            return self.at(source.span, |it| it.node(Op::Range { var, start, end, step, body }));
        }
        let (done, level) = (self.label(), self.scopes.len() - 1);
        let (mut before, mut steps, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for Head { key, name, source } in heads {
            let (iterator, item, items) =
                (self.variable("iterator"), self.variable("item"), self.expression(source));
            self.at(source.span, |it| {
                before.push(it.set(iterator, it.act(Action::Iterate, [items])));
                let next =
                    it.finished(level, it.act(Action::Next, [it.get(iterator)]), "_next_change");
                steps.extend([
                    it.set(item, next),
                    it.choice(it.holds(item, Const::Unset), it.exit(done), it.nil()),
                ]);
            });
            bound.extend(
                key.iter().map(|key| (key, self.act(Action::LastKey, [self.get(iterator)]))),
            );
            bound.push((name, self.get(item)));
        }
        steps.push(turn(self, bound));
        let (condition, body) = (self.constant(Const::Bool(true)).into(), self.block(steps).into());
        before.push(self.labelled(done, self.node(Op::While { condition, body })));
        self.block(before)
    }

    /// One that is written must be a number, or a misspelt name would make a range endless.
    pub(super) fn bound(&mut self, given: &Expr, omitted: Const) -> Node {
        let value = self.expression(given);
        match given.form {
            Form::Literal(Const::Nil) => self.constant(omitted),
            Form::Literal(Const::Number(_)) => value,
            _ => self.at(given.span, |it| it.act(Action::RequireBound, [value])),
        }
    }
}
