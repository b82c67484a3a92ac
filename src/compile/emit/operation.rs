//! Operators, builtins and the making of values.

use super::{Detail, Emitter, Opcode, Operand, Register, To, as_float_literal, flag, number_of};
use crate::builtins::primitive::access::Missing;
use crate::builtins::primitive::update::Fields;
use crate::builtins::primitive::{Operation, Operator, Precision};
use crate::builtins::{Intrinsic, Waits};
use crate::compile::Style;
use crate::compile::stops::{Location, Meaning, StopKind};
use crate::ir::may_use;
use crate::ir::{Linked, Node, Op, Var};
use crate::value::Value;

impl Emitter<'_> {
    pub(super) fn unary(&mut self, opcode: Opcode, value: &Node, to: To) {
        self.apply(opcode, &[value], Detail::None, to, None);
    }

    /// An instruction that reads one or two operands and writes its result.
    fn apply(
        &mut self,
        opcode: Opcode,
        nodes: &[&Node],
        detail: Detail,
        to: To,
        replaced: Option<Var>,
    ) {
        let mut operands = self.operands(nodes);
        self.let_go(replaced, &mut operands);
        self.combine(opcode, &operands, detail, to);
    }

    fn combine(&mut self, opcode: Opcode, operands: &[Operand], detail: Detail, to: To) {
        let second = operands.get(1).copied().unwrap_or_default();
        self.result(to, operands, |emitter, register| {
            _ = emitter.push(opcode, register, operands[0], second).meaning(detail)
        });
    }

    /// Like `produce`, for an instruction that spends these operands.
    fn result(&mut self, to: To, operands: &[Operand], write: impl FnOnce(&mut Self, Register)) {
        if let Some(first) =
            operands.iter().filter(|operand| operand.is_spent).map(|operand| operand.register).min()
        {
            self.free_from(first);
        }
        self.produce(to, write);
    }

    pub(super) fn free_from(&mut self, first: Register) {
        self.temporaries.truncate((first - self.frame.first_temporary) as usize);
    }

    fn apply_with_constant(
        &mut self,
        opcode: Opcode,
        node: &Node,
        constant: f64,
        is_swapped: bool,
        detail: Detail,
        to: To,
    ) {
        let operand = self.operand(node);
        self.result(to, &[operand], |emitter, register| {
            let step = emitter.push(opcode, register, operand, constant as u32);
            step.with_constant(constant).meaning(detail).flagged(flag::SWAPPED, is_swapped);
        });
    }

    pub(super) fn binary(
        &mut self,
        operation: Operation,
        nodes: [&Node; 2],
        to: To,
        replaced: Option<Var>,
    ) {
        let detail = Detail::Operator(operation);
        let (opcode, with_constant) = match operation.operator {
            Operator::Add => (Opcode::Add, Opcode::AddK),
            Operator::Subtract => (Opcode::Subtract, Opcode::SubtractK),
            Operator::Multiply => (Opcode::Multiply, Opcode::MultiplyK),
            Operator::Divide => (Opcode::Divide, Opcode::DivideK),
            Operator::Modulo => (Opcode::Modulo, Opcode::ModuloK),
            _ => return self.store_into(Opcode::Push, &nodes, detail, to, replaced),
        };
        let rounds = operation.precision == Precision::Float;
        let floats = nodes.map(|node| as_float_literal(node, |_, _| rounds));
        let nodes = [0, 1].map(|side| floats[side].as_ref().unwrap_or(nodes[side]));
        match nodes.map(|node| number_of(node).filter(|_| self.style == Style::Best)) {
            [_, Some(right)] if suits(with_constant, right) => {
                self.apply_with_constant(with_constant, nodes[0], right, false, detail, to)
            }
            [Some(left), _] if matches!(opcode, Opcode::Add | Opcode::Multiply) => {
                self.draft.stops.note(Meaning::Operand, nodes[0].span, Location::Constant(left));
                self.apply_with_constant(with_constant, nodes[1], left, true, detail, to)
            }
            _ if let (
                Opcode::Add,
                Op::Binary(Operation { operator: Operator::Add, .. }, ..),
                Some(var),
            ) = (opcode, &nodes[0].op, replaced)
                && !may_use(self.program, nodes[1], var) =>
            {
                // In `s=s+a+b` it is the first `+` that can extend the text where it is.
                let left = self.temporary();
                self.within(nodes[0], |emitter| {
                    emitter.select(nodes[0], To::Register(left), replaced)
                });
                self.hold();
                self.note_operand(nodes[0], left);
                let operands = [Operand::spent(left), self.operand(nodes[1])];
                self.combine(opcode, &operands, detail, to);
            }
            _ => self.apply(opcode, &nodes, detail, to, replaced.filter(|_| opcode == Opcode::Add)),
        }
    }

    pub(super) fn native(
        &mut self,
        callable: Linked,
        args: &[Node],
        to: To,
        replaced: Option<Var>,
    ) {
        let (detail, nodes) = (Detail::Native(callable), args.iter().collect::<Vec<_>>());
        let Some(intrinsic) = callable.intrinsic else {
            // Another task may read the variable while this one waits.
            let is_alone = !self.program.has_tasks || callable.waits == Waits::Never;
            let replaced = replaced.filter(|_| is_alone);
            let window = self.window(args);
            self.let_go(replaced, &mut []);
            self.stop(StopKind::Builtin(callable.name));
            return self.spend_window(Opcode::Native, window, args.len() as u32, detail, to);
        };
        let opcode = match (intrinsic, args.get(1).and_then(number_of)) {
            _ if self.style == Style::Plain => {
                return self.windowed(Opcode::Native, args, detail, to);
            }
            (Intrinsic::SetItem, _) => {
                return self.store_into(Opcode::SetItem, &nodes, detail, to, replaced);
            }
            (Intrinsic::MapSet, _) => {
                return self.store_into(Opcode::MapSet, &nodes, detail, to, replaced);
            }
            (_, Some(number))
                if let Some(opcode) = taking_constant(intrinsic)
                    && suits(opcode, number) =>
            {
                return self.apply_with_constant(opcode, &args[0], number, false, detail, to);
            }
            (Intrinsic::GetVariable, _) if let Some(number) = number_of(&args[0]) => {
                return self.produce(to, |emitter, register| {
                    _ = emitter.push(Opcode::GetVariable, register, 0, number as u32)
                });
            }
            (Intrinsic::SetMember, _) => {
                return self.store_into(Opcode::SetMember, &nodes, detail, to, None);
            }
            (Intrinsic::SetEntry, _) => {
                return self.store_into(Opcode::SetEntry, &nodes, detail, to, None);
            }
            (Intrinsic::GetEntry, _) => Opcode::GetEntry,
            (Intrinsic::NextEntry, _) => Opcode::NextEntry,
            (Intrinsic::Position | Intrinsic::HasTag, _)
            | (Intrinsic::GetVariable | Intrinsic::SetVariable, _)
            | (Intrinsic::GetCode | Intrinsic::GetMember, _) => {
                return self.windowed(Opcode::Native, args, detail, to);
            }
            (Intrinsic::Len, _) => Opcode::Len,
            (Intrinsic::CharLen, _) => Opcode::CharLen,
            (Intrinsic::At, _) => Opcode::At,
            (Intrinsic::Index, _) => Opcode::Index,
            (Intrinsic::MapGet, _) => Opcode::MapGet,
            (Intrinsic::MapHas, _) => Opcode::MapHas,
            (Intrinsic::Remainder, _) => Opcode::Remainder,
            (Intrinsic::Floor, _) => Opcode::Floor,
            (Intrinsic::Sqrt, _) => Opcode::Sqrt,
            (Intrinsic::Abs, _) => Opcode::Abs,
            (Intrinsic::Min, _) => Opcode::Min,
            (Intrinsic::Max, _) => Opcode::Max,
            (Intrinsic::Ord, _) => Opcode::Ord,
        };
        self.apply(opcode, &nodes, detail, to, None);
    }

    /// An instruction that gives its first operand with the last one stored in it.
    fn store_into(
        &mut self,
        opcode: Opcode,
        nodes: &[&Node],
        detail: Detail,
        to: To,
        replaced: Option<Var>,
    ) {
        let is_scalar = nodes.last().is_some_and(|value| value.is_scalar);
        self.in_place(nodes, to, replaced, |emitter, whole, others| {
            let second = others.get(1).copied().unwrap_or_default();
            emitter
                .push(opcode, whole, others[0], second)
                .meaning(detail)
                .flagged(flag::SCALAR, is_scalar);
        });
    }

    pub(super) fn with(
        &mut self,
        base: &Node,
        fields: &[(String, Node)],
        rule: Fields,
        to: To,
        replaced: Option<Var>,
    ) {
        let nodes: Vec<&Node> =
            [base].into_iter().chain(fields.iter().map(|(_, value)| value)).collect();
        self.in_place(&nodes, to, replaced, |emitter, record, values| {
            for ((name, node), value) in fields.iter().zip(values) {
                let step = emitter.push(Opcode::SetField, record, *value, 0);
                step.with_constant(name.as_str())
                    .meaning(Detail::With(rule))
                    .flagged(flag::SCALAR, node.is_scalar);
            }
        });
    }

    /// Moves the first operand to where the result belongs, for `change` to update it with the others.
    fn in_place(
        &mut self,
        nodes: &[&Node],
        to: To,
        replaced: Option<Var>,
        change: impl FnOnce(&mut Self, Register, &[Operand]),
    ) {
        let top = self.top();
        let mut operands = self.operands(nodes);
        self.let_go(replaced, &mut operands);
        let whole = match to {
            To::Register(register) => register,
            _ if operands[0].is_spent => operands[0].register,
            _ => self.temporary(),
        };
        for other in operands[1..].iter_mut().filter(|other| other.register == whole) {
            *other = self.copy(*other);
        }
        self.deliver(operands[0], To::Register(whole));
        change(self, whole, &operands[1..]);
        self.free_from(top);
        while self.top() <= whole {
            self.temporary();
        }
        self.deliver(Operand::spent(whole), to);
    }

    pub(super) fn field(&mut self, base: &Node, name: &str, missing: Missing, to: To) {
        let base = self.operand(base);
        self.result(to, &[base], |emitter, register| {
            emitter
                .push(Opcode::Field, register, base, 0)
                .with_constant(name)
                .meaning(Detail::Field(missing));
        });
    }

    /// An instruction that takes its operands from a window.
    pub(super) fn windowed(&mut self, opcode: Opcode, nodes: &[Node], detail: Detail, to: To) {
        let window = self.window(nodes);
        self.spend_window(opcode, window, nodes.len() as u32, detail, to);
    }

    pub(super) fn spend_window(
        &mut self,
        opcode: Opcode,
        window: Register,
        c: u32,
        detail: Detail,
        to: To,
    ) {
        self.free_from(window);
        self.produce(to, |emitter, register| {
            _ = emitter.push(opcode, register, window, c).meaning(detail)
        });
    }

    pub(super) fn record(&mut self, shape: usize, fields: &[(usize, Node)], to: To) {
        let (shape, window) = (self.shapes[shape].clone(), self.top());
        let slots = shape.names().len();
        for _ in 0..slots {
            let register = self.temporary();
            self.hold();
            if fields.len() < slots {
                self.constant(Value::NIL, To::Register(register));
            }
        }
        for (slot, value) in fields {
            self.node(value, To::Register(window + *slot as Register));
            self.note_operand(value, window + *slot as Register);
        }
        self.free_from(window);
        self.produce(to, |emitter, register| {
            _ = emitter
                .push(Opcode::Record, register, window, slots as u32)
                .with_constant(Value::record(shape, []))
        });
    }
}

/// The opcode that has the intrinsic's second argument as its constant, if there is one.
fn taking_constant(intrinsic: Intrinsic) -> Option<Opcode> {
    Some(match intrinsic {
        Intrinsic::Remainder => Opcode::RemainderK,
        Intrinsic::Position => Opcode::Position,
        Intrinsic::SetVariable => Opcode::SetVariable,
        Intrinsic::GetCode => Opcode::GetCode,
        Intrinsic::GetMember => Opcode::GetMember,
        _ => return None,
    })
}

/// Whether the number can be the constant of this instruction.
fn suits(opcode: Opcode, number: f64) -> bool {
    let is_small_and_whole = f64::from(number as u32) == number;
    match opcode {
        Opcode::DivideK => number != 0.0,
        Opcode::ModuloK | Opcode::RemainderK => is_small_and_whole && number != 0.0,
        Opcode::Position => is_small_and_whole,
        _ => true,
    }
}
