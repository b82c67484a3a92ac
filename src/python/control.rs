//! The operations that are statements in Python: assignments, branches, loops and jumps.

use super::body::Body;
use super::expression::operator;
use super::names::truth;
use super::{Emitted, refusal};
use crate::builtins::primitive::access::Keys;
use crate::builtins::primitive::{Operation, Operator};
use crate::ir::{Catches, Const, Label, Node, Op, Storage, Var};
use crate::runtime::stack::descend;

/// Python allows 20 loops and `try`s inside one another, and a handler counts twice.
const DEEPEST_BLOCK: usize = 19;

/// Python's compiler recurses for each `elif`.
const LONGEST_CHAIN: usize = 500;

/// What becomes of a value.
#[derive(Clone, PartialEq, Eq)]
pub enum Sink {
    Drop,
    Return,
    Assign(String),
}

/// An open Python loop. A label that no loop of the program's stands for gets one that runs once.
#[derive(Default)]
pub struct Loop {
    on_break: Option<Label>,
    on_continue: Option<Label>,
    /// Labels further out that something inside jumps to, by way of `_jump`.
    passing: Vec<Label>,
}

impl Body<'_> {
    pub fn put(&mut self, node: &Node, sink: &Sink) -> Emitted<()> {
        let nesting = std::mem::take(&mut self.nesting);
        descend(|| self.statement(node, sink))?;
        self.nesting = nesting;
        Ok(())
    }

    fn statement(&mut self, node: &Node, sink: &Sink) -> Emitted<()> {
        match &node.op {
            Op::Block(nodes) if !nodes.is_empty() => {
                let last = nodes.len() - 1;
                nodes[..last].iter().try_for_each(|node| self.put(node, &Sink::Drop))?;
                return self.put(&nodes[last], sink);
            }
            Op::If(..) => return self.branches(node, sink),
            Op::Labelled(label, body) => return self.labelled(*label, body, sink),
            Op::Return(value) => return self.put(value, &Sink::Return),
            Op::Exit(label, value) => return self.exit(*label, value),
            Op::Call(id, args) if *id == self.id && *sink == Sink::Return && self.blocks == 0 => {
                return self.operands(args).map(|arguments| self.restart(&arguments));
            }
            Op::Catch(catches, body) => {
                return self.attempt(body, sink, "except _Fault as _fault:", |this| {
                    if *catches == Catches::Missing {
                        this.line("_fault.unless_missing()");
                    }
                    this.give("None", sink);
                    Ok(())
                });
            }
            Op::OnFault { body, cleanup } => {
                return self.attempt(body, sink, "except _Fault:", |this| {
                    this.put(cleanup, &Sink::Drop).map(|()| this.line("raise"))
                });
            }
            Op::Declare(var) => self.declare(*var),
            Op::Set(var, value) => self.set(*var, value)?,
            Op::Update { var, path, op, value, keys } => {
                let mut path = self.operands(path.iter().chain([&**value]))?;
                let value = path.pop().unwrap_or_default();
                let (path, op) = (path.join(", "), op.map_or("None", operator));
                let (root, place) = (self.read(*var), self.place(*var));
                let exact = truth(*keys == Keys::Exact);
                self.line(format!("{place} = _update([{path}], {op}, {value}, {root}, {exact})"));
            }
            Op::While { .. } | Op::Range { .. } | Op::Each { .. } => self.repeat(node, None)?,
            Op::Block(_) => {}
            Op::Const(_) | Op::Get(_) if *sink == Sink::Drop => {}
            _ => {
                let code = self.expression(node)?;
                match sink {
                    Sink::Drop => self.line(code),
                    _ => self.give(&code, sink),
                }
                return Ok(());
            }
        }
        self.give("None", sink);
        Ok(())
    }

    fn give(&mut self, code: &str, sink: &Sink) {
        match sink {
            Sink::Drop => {}
            Sink::Return => self.line(format!("return {code}")),
            Sink::Assign(place) => self.line(format!("{place} = {code}")),
        }
    }

    fn declare(&mut self, var: Var) {
        let variable = self.module.program.variable(var);
        if variable.is_checked || variable.storage == Storage::Shared {
            self.start(var, "_UNSET");
        }
    }

    fn set(&mut self, var: Var, value: &Node) -> Emitted<()> {
        let place = self.place(var);
        match &value.op {
            Op::List(items)
                if items.is_empty() && self.module.program.variable(var).name.is_empty() =>
            {
                self.collections.insert(var);
            }
            Op::Binary(Operation { operator: Operator::Append, .. }, list, item)
                if self.collections.contains(&var)
                    && matches!(list.op, Op::Get(it) if it == var) =>
            {
                let item = self.expression(item)?;
                self.line(format!("{place}.append({item})"));
                return Ok(());
            }
            _ => {}
        }
        self.put(value, &Sink::Assign(place))
    }

    fn branches(&mut self, mut node: &Node, sink: &Sink) -> Emitted<()> {
        let mut chain = 0;
        while let Op::If(test, then, otherwise) = &node.op {
            let (lines, code) = self.aside(|this| this.expression(test))?;
            if chain > LONGEST_CHAIN {
                return Err(refusal("a match with so many arms", node.span));
            }
            if chain > 0 && !lines.is_empty() {
                return self.suite("else:", |this| {
                    this.splice(lines);
                    this.suite(&format!("if {code}:"), |this| this.put(then, sink))?;
                    this.otherwise(otherwise, sink)
                });
            }
            self.splice(lines);
            let keyword = if chain == 0 { "if" } else { "elif" };
            self.suite(&format!("{keyword} {code}:"), |this| this.put(then, sink))?;
            // After a branch that returns, the next needs no `else`.
            chain += usize::from(*sink != Sink::Return);
            node = otherwise;
        }
        self.otherwise(node, sink)
    }

    fn otherwise(&mut self, node: &Node, sink: &Sink) -> Emitted<()> {
        match sink {
            Sink::Return => self.put(node, sink),
            Sink::Drop if matches!(node.op, Op::Const(Const::Nil)) => Ok(()),
            _ => self.suite("else:", |this| this.put(node, sink)),
        }
    }

    /// Writes what takes up `weight` of Python's blocks.
    fn blocked(
        &mut self,
        node: &Node,
        weight: usize,
        write: impl FnOnce(&mut Self) -> Emitted<()>,
    ) -> Emitted<()> {
        self.blocks += weight;
        if self.blocks > DEEPEST_BLOCK {
            return Err(refusal("a loop or default inside so many others", node.span));
        }
        write(self).map(|()| self.blocks -= weight)
    }

    fn attempt(
        &mut self,
        body: &Node,
        sink: &Sink,
        clause: &str,
        handle: impl FnOnce(&mut Self) -> Emitted<()>,
    ) -> Emitted<()> {
        self.blocked(body, 1, |this| this.suite("try:", |this| this.put(body, sink)))?;
        self.blocked(body, 2, |this| this.suite(clause, handle))
    }

    fn labelled(&mut self, label: Label, body: &Node, sink: &Sink) -> Emitted<()> {
        self.labels.insert(label, sink.clone());
        let ends_turn = self.loops.last().is_some_and(|it| it.on_continue == Some(label));
        match body.op {
            _ if *sink == Sink::Return || ends_turn => self.put(body, sink),
            Op::While { .. } | Op::Range { .. } | Op::Each { .. } if *sink == Sink::Drop => {
                self.repeat(body, Some(label))
            }
            _ => self.looping(body, Loop { on_break: Some(label), ..Loop::default() }, |this| {
                this.suite("while True:", |this| this.put(body, sink).map(|()| this.line("break")))
            }),
        }
    }

    fn repeat(&mut self, node: &Node, on_break: Option<Label>) -> Emitted<()> {
        let turns = |body| Loop { on_break, on_continue: last_label(body), passing: Vec::new() };
        let (var, body, items) = match &node.op {
            Op::While { condition, body } => {
                return self.looping(node, turns(body), |this| this.while_loop(condition, body));
            }
            Op::Range { var, start, end, step, body } => {
                (*var, body, self.call("_span", [&**start, end, step])?)
            }
            Op::Each { var, items, body } => (*var, body, self.call("_items", [&**items])?),
            _ => return Ok(()),
        };
        let item = self.arrival(var);
        self.looping(node, turns(body), |this| {
            this.suite(&format!("for {item} in {items}:"), |this| {
                this.start(var, &item);
                this.put(body, &Sink::Drop)
            })
        })
    }

    fn while_loop(&mut self, condition: &Node, body: &Node) -> Emitted<()> {
        let (lines, test) = self.aside(|this| this.expression(condition))?;
        if lines.is_empty() {
            return self.suite(&format!("while {test}:"), |this| this.put(body, &Sink::Drop));
        }
        self.suite("while True:", |this| {
            this.splice(lines);
            this.line(format!("if not {test}: break"));
            this.put(body, &Sink::Drop)
        })
    }

    /// Writes a loop, and after it the rest of each jump that passes out of it.
    fn looping(
        &mut self,
        node: &Node,
        open: Loop,
        write: impl FnOnce(&mut Self) -> Emitted<()>,
    ) -> Emitted<()> {
        self.loops.push(open);
        self.blocked(node, 1, write)?;
        for label in self.loops.pop().unwrap_or_default().passing {
            self.suite(&format!("if _jump == {}:", label.0), |this| {
                this.line("_jump = None");
                this.jump(label);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn exit(&mut self, label: Label, value: &Node) -> Emitted<()> {
        let sink = self.labels.get(&label).cloned();
        let sink = sink.ok_or_else(|| refusal("this jump", value.span))?;
        self.put(value, &sink)?;
        if sink != Sink::Return {
            self.jump(label);
        }
        Ok(())
    }

    fn jump(&mut self, label: Label) {
        match self.loops.last_mut() {
            Some(open) if open.on_continue == Some(label) => return self.line("continue"),
            Some(open) if open.on_break != Some(label) => {
                if !open.passing.contains(&label) {
                    open.passing.push(label);
                }
                self.has_far_jump = true;
                self.line(format!("_jump = {}", label.0));
            }
            _ => {}
        }
        self.line("break");
    }

    /// Gives what an Ok holds, after the lines that deal with a failure.
    pub fn unwrap(
        &mut self,
        value: &Node,
        nil_fails: bool,
        failure: Var,
        on_failure: &Node,
    ) -> Emitted {
        let outcome = self.arrival(failure);
        self.put(value, &Sink::Assign(outcome.clone()))?;
        self.suite(&format!("if _fails({outcome}, {}):", truth(nil_fails)), |this| {
            this.start(failure, &outcome);
            this.put(on_failure, &Sink::Drop)
        })?;
        Ok(format!("_unwrapped({outcome})"))
    }
}

/// The label that a loop's body ends with, so that an exit to it starts the next turn.
fn last_label(mut body: &Node) -> Option<Label> {
    loop {
        body = match &body.op {
            Op::Block(nodes) => nodes.last()?,
            Op::Labelled(label, _) => return Some(*label),
            _ => return None,
        };
    }
}
