//! Instruction selection: one function of the IR to a draft.

mod branch;
mod call;
mod control;
mod operation;
mod variable;

use std::rc::Rc;

use foldhash::HashMap;

use super::draft::{Draft, Step};
use super::frame::FrameLayout;
use super::stops::{Location, Meaning, StopKind};
use super::{Detail, Instruction, Opcode, Register, Site, Style, flag};
use crate::diagnostic::Span;
use crate::ir::may_assign;
use crate::ir::{self, Const, Function, Node, Op, Program, Var};
use crate::runtime::stack::descend;
use crate::value::{Shape, Value};

/// The draft, and how many registers it needs.
pub fn emit(
    program: &Program,
    shapes: &[Rc<Shape>],
    frame: &FrameLayout,
    function: &Function,
    style: Style,
) -> (Draft, Register) {
    let mut emitter = Emitter {
        program,
        shapes,
        frame,
        style,
        next_stop: None,
        draft: Draft::default(),
        temporaries: Vec::new(),
        registers: frame.first_temporary,
        exits: HashMap::default(),
        handler: None,
        span: function.body.span,
        is_scalar: false,
    };
    emitter.draft.stops.add(StopKind::Entry, function.body.span);
    emitter.prologue(function);
    emitter.node(&function.body, To::Caller);
    (emitter.draft, emitter.registers)
}

/// Where a node's value goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum To {
    Nowhere,
    /// A variable's register is written only after the last read of its old value.
    Register(Register),
    Caller,
}

/// A register to read.
#[derive(Clone, Copy, Default)]
struct Operand {
    register: Register,
    /// It is a temporary, and this is its one use.
    is_spent: bool,
}

impl Operand {
    fn spent(register: Register) -> Operand {
        Operand { register, is_spent: true }
    }
}

/// An operand that is read and left as it is, or one that is not read at all.
impl From<u32> for Operand {
    fn from(register: u32) -> Operand {
        Operand { register, is_spent: false }
    }
}

type Label = u32;

/// Where an `Exit` of the IR goes.
#[derive(Clone, Copy)]
struct Exit {
    label: Label,
    to: To,
    /// The first temporary that is not in use there.
    top: Register,
}

struct Emitter<'a> {
    program: &'a Program,
    shapes: &'a [Rc<Shape>],
    frame: &'a FrameLayout,
    style: Style,
    draft: Draft,
    /// The stop that the next instruction is.
    next_stop: Option<usize>,
    /// For each temporary in use, the last one up to it that may hold a heap value.
    temporaries: Vec<Option<Register>>,
    registers: Register,
    exits: HashMap<ir::Label, Exit>,
    handler: Option<Label>,
    /// Of the node that is being emitted.
    span: Span,
    is_scalar: bool,
}

impl Emitter<'_> {
    fn node(&mut self, node: &Node, to: To) {
        self.within(node, |emitter| match to {
            // What a handler sees of a variable must be its old value or its new one.
            To::Register(register)
                if emitter.handler.is_some() && emitter.is_variable(register) =>
            {
                let value = emitter.temporary_of(node);
                emitter.deliver(value, to);
            }
            _ => emitter.select(node, to, None),
        });
    }

    /// Runs `emit` with the node's position, and frees the temporaries that it takes.
    fn within(&mut self, node: &Node, emit: impl FnOnce(&mut Self)) {
        let (span, is_scalar, temporaries) = (self.span, self.is_scalar, self.temporaries.len());
        (self.span, self.is_scalar) = (node.span, node.is_scalar);
        self.spending(|emitter| descend(|| emit(emitter)));
        (self.span, self.is_scalar) = (span, is_scalar);
        self.temporaries.truncate(temporaries);
    }

    /// Runs `emit`, whose operands are no part of any stop after it.
    fn spending<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let pending = self.draft.stops.pending;
        let emitted = emit(self);
        self.draft.stops.pending = pending;
        emitted
    }

    /// Says that a run can be saved at the next instruction.
    fn stop(&mut self, kind: StopKind) {
        self.next_stop = Some(self.draft.stops.add(kind, self.span));
    }

    /// Says that the node's value waits in a register, for the stops that come before its use.
    fn note_operand(&mut self, node: &Node, register: Register) {
        self.draft.stops.note(Meaning::Operand, node.span, Location::Register(register));
    }

    /// `replaced` is a variable outside the followed registers that the value is about to be put in.
    fn select(&mut self, node: &Node, to: To, replaced: Option<Var>) {
        match &node.op {
            Op::Const(constant) => self.constant(constant.to_value(), to),
            Op::Get(var) => self.get(*var, false, to),
            Op::GetChecked(var) => self.get(*var, true, to),
            Op::Declare(var) => self.statement(to, |emitter| emitter.declare(*var)),
            Op::Set(var, value) => self.statement(to, |emitter| emitter.set(*var, value)),
            Op::Update { var, path, op, value, keys } => {
                self.statement(to, |emitter| emitter.update(*var, path, *op, value, *keys))
            }

            Op::Block(nodes) => match nodes.split_last() {
                Some((last, others)) => {
                    others.iter().for_each(|other| self.node(other, To::Nowhere));
                    self.node(last, to);
                }
                None => self.constant(Value::NIL, to),
            },
            Op::If(condition, then, otherwise) => self.if_else(condition, then, otherwise, to),
            Op::Labelled(label, body) => self.labelled(*label, body, to),
            Op::Exit(label, value) => self.exit(*label, value),
            Op::Return(value) => self.node(value, To::Caller),
            Op::While { condition, body } => {
                self.statement(to, |emitter| emitter.while_loop(condition, body))
            }
            Op::Range { var, start, end, step, body } => {
                self.statement(to, |emitter| emitter.range_loop(*var, [start, end, step], body))
            }
            Op::Each { var, items, body } => {
                self.statement(to, |emitter| emitter.each_loop(*var, items, body))
            }
            Op::Unwrap { value, nil_fails, failure, on_failure } => {
                self.unwrap(value, *nil_fails, *failure, on_failure, to)
            }
            Op::Catch(catches, body) => self.catch(*catches, body, to),
            Op::OnFault { body, cleanup } => self.on_fault(body, cleanup, to),

            Op::And(left, right) | Op::Or(left, right) | Op::Coalesce(left, right) => {
                self.short_circuit(&node.op, left, right, to)
            }
            Op::Not(_) | Op::Test(..) => self.truth(node, to),
            Op::Binary(operation, ..) if operation.operator.is_comparison() => self.truth(node, to),
            Op::Binary(operation, left, right) => {
                self.binary(*operation, [left, right], to, replaced)
            }
            Op::Negate(value) => self.unary(Opcode::Negate, value, to),
            Op::Payload(value) => self.unary(Opcode::Payload, value, to),
            Op::Ok(value) if to == To::Caller => self.return_node(Opcode::ReturnOk, value),
            Op::Ok(value) => self.unary(Opcode::Ok, value, to),
            Op::Err(value) => self.unary(Opcode::Err, value, to),
            Op::List(items) => self.windowed(Opcode::List, items, Detail::None, to),
            Op::Record(shape, fields) => self.record(*shape, fields, to),
            Op::Field(base, name, missing) => self.field(base, name, *missing, to),
            Op::With(base, fields, rule) => self.with(base, fields, *rule, to, replaced),

            Op::Closure(function) => self.closure(*function, to),
            Op::Call(function, args) => self.call(*function, args, to, replaced),
            Op::CallValue(callee, args) => self.call_value(callee, args, to),
            Op::Native(callable, args) => self.native(callable.link(), args, to, replaced),
            Op::Spawn(args) => self.windowed(Opcode::Spawn, args, Detail::None, to),
            Op::Parallel(args) => self.windowed(Opcode::Parallel, args, Detail::None, to),
        }
    }

    fn push(
        &mut self,
        opcode: Opcode,
        a: impl Into<Operand>,
        b: impl Into<Operand>,
        c: impl Into<Operand>,
    ) -> &mut Step {
        let [a, b, c] = [a.into(), b.into(), c.into()];
        let mut instruction = Instruction::new(opcode, a.register, b.register, c.register);
        for (is_set, flag) in [
            (a.is_spent, flag::LAST_A),
            (b.is_spent, flag::LAST_B),
            (c.is_spent, flag::LAST_C),
            (self.is_scalar, flag::SCALAR),
        ] {
            instruction.flags |= if is_set { flag } else { 0 };
        }
        let site = Site { span: self.span, detail: Detail::None, handler: self.handler };
        self.draft
            .steps
            .push_mut(Step { stop: self.next_stop.take(), ..Step::new(instruction, site) })
    }

    fn label(&mut self) -> Label {
        self.draft.labels += 1;
        self.draft.labels - 1
    }

    fn mark(&mut self, label: Label) {
        self.push(Opcode::Label, 0, 0, label);
    }

    fn is_variable(&self, register: Register) -> bool {
        register < self.frame.first_temporary
    }

    /// The first temporary that is not in use.
    fn top(&self) -> Register {
        self.frame.first_temporary + self.temporaries.len() as Register
    }

    /// A new temporary, which holds nothing yet.
    fn temporary(&mut self) -> Register {
        self.temporaries.push(self.temporaries.last().copied().flatten());
        self.registers = self.registers.max(self.top());
        self.top() - 1
    }

    /// Notes that the newest temporary may hold a heap value.
    fn hold(&mut self) {
        let newest = self.top() - 1;
        self.temporaries.last_mut().into_iter().for_each(|last| *last = Some(newest));
    }

    /// Releases the temporaries from `first` up to `end`, on a way out that leaves them unused.
    fn abandon(&mut self, first: Register, end: Register) {
        let below_end = self.temporaries[..(end - self.frame.first_temporary) as usize].last();
        if let Some(held) = below_end.copied().flatten().filter(|held| *held >= first) {
            self.push(Opcode::Clear, first, held + 1, 0);
        }
    }

    fn temporary_of(&mut self, node: &Node) -> Operand {
        let register = self.temporary();
        self.node(node, To::Register(register));
        self.hold();
        self.note_operand(node, register);
        Operand::spent(register)
    }

    fn operand(&mut self, node: &Node) -> Operand {
        let in_place = (self.style == Style::Best).then(|| self.register_of(node)).flatten();
        let Some(register) = in_place else { return self.temporary_of(node) };
        self.note_operand(node, register);
        register.into()
    }

    /// A variable is read where it is, unless a later operand may change it.
    fn operands(&mut self, nodes: &[&Node]) -> Vec<Operand> {
        let last_to_assign = nodes.iter().rposition(|node| node.assigns).unwrap_or(0);
        let operand = |(at, node): (usize, &&Node)| match node.op {
            Op::Get(var) | Op::GetChecked(var)
                if at < last_to_assign && may_assign(&nodes[at + 1..], var) =>
            {
                self.temporary_of(node)
            }
            _ => self.operand(node),
        };
        nodes.iter().enumerate().map(operand).collect()
    }

    /// Evaluates the nodes into a run of temporaries, and gives the first.
    fn window<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>) -> Register {
        let first = self.top();
        for node in nodes {
            self.temporary_of(node);
        }
        first
    }

    /// Sends a value on from the register that `write` puts it in.
    fn produce(&mut self, to: To, write: impl FnOnce(&mut Self, Register)) {
        if let To::Register(register) = to {
            return write(self, register);
        }
        let register = self.temporary();
        write(self, register);
        self.deliver(Operand::spent(register), to);
    }

    /// The same, for code that writes its register and then goes on to read variables.
    fn produce_early(&mut self, to: To, write: impl FnOnce(&mut Self, Register)) {
        if matches!(to, To::Register(register) if !self.is_variable(register)) {
            return self.produce(to, write);
        }
        let register = self.temporary();
        write(self, register);
        self.deliver(Operand::spent(register), to);
    }

    fn deliver(&mut self, value: Operand, to: To) {
        match to {
            To::Register(register) if register == value.register => {}
            To::Register(register) => _ = self.push(Opcode::Move, register, value, 0),
            To::Nowhere if value.is_spent => _ = self.push(Opcode::Drop, value.register, 1, 0),
            To::Nowhere => {}
            To::Caller => self.return_operand(Opcode::Return, value),
        }
    }

    fn constant(&mut self, value: Value, to: To) {
        if to != To::Nowhere {
            self.produce(to, |emitter, register| {
                emitter.push(Opcode::Const, register, 0, 0).instruction.constant = value
            });
        }
    }

    /// Emits something whose value is nil.
    fn statement(&mut self, to: To, emit: impl FnOnce(&mut Self)) {
        let temporaries = self.temporaries.len();
        emit(self);
        self.temporaries.truncate(temporaries);
        self.constant(Value::NIL, to);
    }
}

impl Step {
    fn meaning(&mut self, detail: Detail) -> &mut Step {
        self.site.detail = detail;
        self
    }

    fn with_constant(&mut self, constant: impl Into<Value>) -> &mut Step {
        self.instruction.constant = constant.into();
        self
    }

    fn flagged(&mut self, flag: u8, is_set: bool) -> &mut Step {
        self.instruction.flags = self.instruction.flags & !flag | if is_set { flag } else { 0 };
        self
    }
}

fn number_of(node: &Node) -> Option<f64> {
    match node.op {
        Op::Const(Const::Number(number)) if !number.is_nan() => Some(number),
        _ => None,
    }
}

/// A large whole literal as a float literal, which needs no heap value, if `will_do` says so of it.
fn as_float_literal(node: &Node, will_do: impl Fn(&Value, &Value) -> bool) -> Option<Node> {
    let Op::Const(constant) = &node.op else { return None };
    let exact = Some(constant.to_value()).filter(|value| value.as_big().is_some())?;
    let nearest = exact.as_number().filter(|&nearest| will_do(&exact, &nearest.into()))?;
    let mut literal = Node::new(Op::Const(Const::Number(nearest)), node.span);
    literal.is_scalar = node.is_scalar;
    Some(literal)
}
