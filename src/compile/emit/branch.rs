//! Conditions, as tests that jump.

use super::{Detail, Emitter, Label, Opcode, To, as_float_literal, flag, number_of};
use crate::builtins::primitive::{Operation, Operator, Primitive};
use crate::ir::{Callable, Node, Op};
use crate::value::Value;

impl Emitter<'_> {
    /// Jumps to `target` if the node's truth is `when`.
    pub(super) fn branch(&mut self, node: &Node, when: bool, target: Label) {
        self.within(node, |emitter| match &node.op {
            Op::Const(constant) if constant.to_value().is_truthy() == when => emitter.jump(target),
            Op::Const(_) => {}
            Op::Not(inner) => emitter.branch(inner, !when, target),
            Op::And(left, right) | Op::Or(left, right) => {
                let (deciding, past) = (matches!(node.op, Op::Or(..)), emitter.label());
                emitter.branch(left, deciding, if deciding == when { target } else { past });
                emitter.branch(right, when, target);
                emitter.mark(past);
            }
            Op::Block(nodes) if let Some((last, others)) = nodes.split_last() => {
                others.iter().for_each(|other| emitter.node(other, To::Nowhere));
                emitter.branch(last, when, target);
            }
            Op::Binary(operation, left, right) if operation.operator.is_comparison() => {
                emitter.compare(*operation, [left, right], when, target);
            }
            Op::Native(Callable::Primitive(Primitive::HasTag), args)
                if let [value, Node { op: Op::Const(tag), .. }] = &args[..] =>
            {
                let value = emitter.operand(value);
                emitter
                    .push(Opcode::IfVariant, value, 0, target)
                    .with_constant(tag.to_value())
                    .flagged(flag::UNLESS, !when);
            }
            Op::Test(test, value) => {
                let value = emitter.operand(value);
                emitter
                    .push(Opcode::IfKind, value, 0, target)
                    .meaning(Detail::Test(*test))
                    .flagged(flag::UNLESS, !when);
            }
            _ => {
                let value = emitter.operand(node);
                emitter.push(Opcode::IfTrue, value, 0, target).flagged(flag::UNLESS, !when);
            }
        });
    }

    fn compare(
        &mut self,
        operation: Operation,
        [left, right]: [&Node; 2],
        when: bool,
        target: Label,
    ) {
        let operator = operation.operator;
        let (operator, when) = if operator == Operator::NotEqual {
            (Operator::Equal, !when)
        } else {
            (operator, when)
        };
        let (with_register, with_number) = match operator {
            Operator::Less => (Opcode::IfLess, Opcode::IfLessK),
            Operator::LessEqual => (Opcode::IfLessEqual, Opcode::IfLessEqualK),
            Operator::Greater => (Opcode::IfGreater, Opcode::IfGreaterK),
            Operator::GreaterEqual => (Opcode::IfGreaterEqual, Opcode::IfGreaterEqualK),
            _ => (Opcode::IfEqual, Opcode::IfEqualK),
        };
        let float = as_float_literal(right, Value::eq);
        let right = float.as_ref().unwrap_or(right);
        let constant = match &right.op {
            _ if let Some(number) = number_of(right) => Some((with_number, number.into())),
            Op::Const(constant) if operator == Operator::Equal => {
                Some((Opcode::IfSameK, constant.to_value()))
                    .filter(|(_, value)| !value.is_heap() && !value.is_number())
            }
            _ => None,
        };
        let step = match constant {
            Some((opcode, constant)) => {
                let left = self.operand(left);
                self.push(opcode, left, 0, target).with_constant(constant)
            }
            None => {
                let operands = self.operands(&[left, right]);
                self.push(with_register, operands[0], operands[1], target)
            }
        };
        step.meaning(Detail::Operator(Operation { operator, ..operation }))
            .flagged(flag::UNLESS, !when);
    }

    /// A condition as a bool.
    pub(super) fn truth(&mut self, node: &Node, to: To) {
        let (failed, end) = (self.label(), self.label());
        self.produce(to, |emitter, register| {
            emitter.branch(node, false, failed);
            emitter.constant(Value::TRUE, To::Register(register));
            emitter.jump(end);
            emitter.mark(failed);
            emitter.constant(Value::FALSE, To::Register(register));
            emitter.mark(end);
        });
    }

    /// "And", "or" or `??`, whose value is that of the operand that decides.
    pub(super) fn short_circuit(&mut self, op: &Op, left: &Node, right: &Node, to: To) {
        let (decided, is_coalesce) = (self.label(), matches!(op, Op::Coalesce(..)));
        if to == To::Nowhere && !is_coalesce {
            self.branch(left, matches!(op, Op::Or(..)), decided);
            self.node(right, to);
            return self.mark(decided);
        }
        let write = |emitter: &mut Self, register| {
            emitter.node(left, To::Register(register));
            let opcode = if is_coalesce { Opcode::IfSameK } else { Opcode::IfTrue };
            emitter
                .push(opcode, register, 0, decided)
                .flagged(flag::UNLESS, !matches!(op, Op::Or(..)));
            if !is_coalesce {
                emitter.push(Opcode::Drop, register, 1, 0);
            }
            emitter.node(right, if to == To::Caller { to } else { To::Register(register) });
            emitter.mark(decided);
        };
        self.produce_early(to, write);
    }
}
