//! Jumps, loops and handlers.

use super::{Detail, Emitter, Exit, Label, Opcode, Operand, Register, To, flag, number_of};
use crate::compile::stops::{Location, Meaning, StopKind};
use crate::ir::{self, Catches, Const, Node, Op, Var};
use crate::value::Value;

impl Emitter<'_> {
    fn is_reachable(&self) -> bool {
        self.draft.steps.last().is_none_or(|step| step.instruction.opcode.falls_through())
    }

    pub(super) fn jump(&mut self, label: Label) {
        if self.is_reachable() {
            self.push(Opcode::Jump, 0, 0, label);
        }
    }

    pub(super) fn if_else(&mut self, condition: &Node, then: &Node, otherwise: &Node, to: To) {
        let (second, end) = (self.label(), self.label());
        self.branch(condition, false, second);
        self.node(then, to);
        if to != To::Nowhere || !matches!(otherwise.op, Op::Const(Const::Nil)) {
            self.jump(end);
        }
        self.mark(second);
        self.node(otherwise, to);
        self.mark_unless_returned(end, to);
    }

    /// Nothing follows a value that goes to the caller.
    fn mark_unless_returned(&mut self, label: Label, to: To) {
        if to != To::Caller {
            self.mark(label);
        }
    }

    pub(super) fn labelled(&mut self, name: ir::Label, body: &Node, to: To) {
        let label = self.label();
        self.exits.insert(name, Exit { label, to, top: self.top() });
        self.node(body, to);
        self.mark_unless_returned(label, to);
    }

    pub(super) fn exit(&mut self, name: ir::Label, value: &Node) {
        let Exit { label, to, top } = self.exits[&name];
        self.node(value, to);
        if to != To::Caller {
            self.abandon(top, self.top());
            self.jump(label);
        }
    }

    pub(super) fn return_node(&mut self, opcode: Opcode, value: &Node) {
        let value = self.operand(value);
        self.return_operand(opcode, value);
    }

    pub(super) fn return_operand(&mut self, opcode: Opcode, mut value: Operand) {
        if self.frame.pinned().contains(&value.register) {
            value = self.copy(value);
        }
        self.leave(if self.is_variable(value.register) { self.top() } else { value.register });
        self.push(opcode, value, 0, 0);
    }

    /// Releases all that the frame holds below `end`, but for the variables whose lives are followed.
    pub(super) fn leave(&mut self, end: Register) {
        let pinned = self.frame.pinned();
        if !pinned.is_empty() {
            self.push(Opcode::Clear, pinned.start, pinned.end, 0);
        }
        self.abandon(self.frame.first_temporary, end);
    }

    pub(super) fn while_loop(&mut self, condition: &Node, body: &Node) {
        let (top, end) = (self.label(), self.label());
        self.stop(StopKind::Turn);
        self.mark(top);
        self.branch(condition, false, end);
        self.node(body, To::Nowhere);
        self.push(Opcode::Loop, 0, 0, top);
        self.mark(end);
    }

    pub(super) fn range_loop(&mut self, var: Var, bounds: [&Node; 3], body: &Node) {
        let (top, end, temporaries) = (self.label(), self.label(), self.temporaries.len());
        let window = self.spending(|emitter| emitter.window(bounds));
        self.note_loop(&[Meaning::Count, Meaning::End, Meaning::Step], window);
        // Once the loop has started they are numbers, which need no releasing.
        self.temporaries.truncate(temporaries);
        bounds.iter().for_each(|_| _ = self.temporary());
        let counter = self.followed(var).unwrap_or_else(|| self.temporary());
        self.push(Opcode::RangeStart, counter, window, end);
        self.turn(top, var, counter, body);
        let step = number_of(bounds[2]).and_then(|step| Value::from(step).as_natural());
        self.push(Opcode::RangeLoop, counter, window, top).instruction.cache.set(step.unwrap_or(0));
        self.mark(end);
    }

    pub(super) fn each_loop(&mut self, var: Var, items: &Node, body: &Node) {
        let (top, next) = (self.label(), self.label());
        let window = self.spending(|emitter| emitter.window([items]));
        self.note_loop(&[Meaning::Items, Meaning::Position], window);
        self.temporary();
        let item = self.followed(var).unwrap_or_else(|| self.temporary());
        self.push(Opcode::EachStart, 0, window, next);
        self.turn(top, var, item, body);
        self.mark(next);
        self.push(Opcode::EachLoop, item, window, top);
    }

    /// Says what a loop keeps in the registers from `first` on.
    fn note_loop(&mut self, meanings: &[Meaning], first: Register) {
        for (&meaning, register) in meanings.iter().zip(first..) {
            self.draft.stops.note(meaning, self.span, Location::Register(register));
        }
    }

    /// A loop's body, which finds the value of its variable in `given`.
    fn turn(&mut self, top: Label, var: Var, given: Register, body: &Node) {
        self.spending(|emitter| {
            emitter.note_loop(&[Meaning::Item], given);
            emitter.stop(StopKind::Turn);
        });
        self.mark(top);
        self.start_life(var, |emitter, register| {
            emitter.deliver(Operand::spent(given), To::Register(register))
        });
        self.node(body, To::Nowhere);
    }

    pub(super) fn unwrap(
        &mut self,
        value: &Node,
        nil_fails: bool,
        failure: Var,
        on_failure: &Node,
        to: To,
    ) {
        self.produce(to, |emitter, register| {
            let (passed, temporaries) = (emitter.label(), emitter.temporaries.len());
            let value = emitter.spending(|emitter| emitter.operand(value));
            emitter
                .push(Opcode::Unwrap, register, value, passed)
                .flagged(flag::NIL_FAILS, nil_fails);
            emitter.temporaries.truncate(temporaries);
            emitter.store(failure, Operand { register, is_spent: !emitter.is_variable(register) });
            emitter.node(on_failure, To::Nowhere);
            if emitter.is_reachable() {
                // It has faulted; saying so keeps this path out of what is known further on.
                emitter.push(Opcode::Reraise, 0, 0, 0);
            }
            emitter.mark(passed);
        });
    }

    /// Emits `body`, then the start of the code that its faults go to. Gives the label after that code.
    fn guard(&mut self, catches: Option<Catches>, body: &Node, to: To) -> Label {
        let (rescue, end) = (self.label(), self.label());
        let outer = self.handler.replace(rescue);
        self.node(body, to);
        self.handler = outer;
        self.jump(end);
        self.mark(rescue);
        self.push(Opcode::Rescue, self.top(), 0, 0).meaning(Detail::Rescue(catches));
        end
    }

    pub(super) fn catch(&mut self, catches: Catches, body: &Node, to: To) {
        self.produce_early(to, |emitter, register| {
            let end = emitter.guard(Some(catches), body, To::Register(register));
            emitter.push(Opcode::Clear, register, register + 1, 0);
            emitter.constant(Value::NIL, To::Register(register));
            emitter.mark(end);
        });
    }

    pub(super) fn on_fault(&mut self, body: &Node, cleanup: &Node, to: To) {
        self.produce_early(to, |emitter, register| {
            let end = emitter.guard(None, body, To::Register(register));
            emitter.node(cleanup, To::Nowhere);
            emitter.push(Opcode::Reraise, 0, 0, 0);
            emitter.mark(end);
        });
    }
}
