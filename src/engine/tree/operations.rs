//! The operations that need only their operands' values.

use super::Interpreter;
use crate::builtins::primitive::{access, control, negate, update};
use crate::engine::{Engine, calls, faults, parallel};
use crate::ir::{Linked, Op, Program, Var};
use crate::value::{Outcome, Value};

impl Interpreter {
    pub(super) fn apply(
        &mut self,
        program: &Program,
        op: &Op,
        mut operands: Vec<Value>,
    ) -> Outcome {
        Ok(match (op, &mut operands[..]) {
            (Op::Const(constant), _) => constant.to_value(),
            (Op::Get(var) | Op::GetChecked(var), _) => self.read(*var)?,
            (Op::Declare(var), _) => {
                self.start(*var, Value::UNSET);
                Value::NIL
            }
            (Op::Set(var, _), [value]) => {
                self.with_variable(*var, |variable| *variable = value.take());
                Value::NIL
            }
            (Op::Update { var, op, keys, .. }, [path @ .., value]) => {
                self.read(*var)?;
                self.with_variable(*var, |root| {
                    update::update(root, path, *op, value.take(), *keys)
                })?;
                Value::NIL
            }
            (Op::Not(_), [value]) => (!value.is_truthy()).into(),
            (Op::Negate(_), [value]) => negate(value)?,
            (Op::Binary(operation, ..), [left, right]) => {
                operation.apply(left, right)?;
                left.take()
            }
            (Op::Test(test, _), [value]) => test.passes(value).into(),
            (Op::Payload(_), [value]) => control::payload(value),
            (Op::Ok(_), [value]) => Value::ok(value.take()),
            (Op::Err(_), [value]) => Value::err(value.take()),
            (Op::List(_), _) => operands.into(),
            (Op::Record(shape, fields), values) => {
                let shape = self.shapes[*shape].clone();
                let mut slots = vec![Value::NIL; shape.names().len()];
                fields
                    .iter()
                    .zip(values)
                    .for_each(|((slot, _), value)| slots[*slot] = value.take());
                Value::record(shape, slots)
            }
            (Op::Field(_, name, missing), [base]) => {
                access::field(base, &name.as_str().into(), *missing)?
            }
            (Op::With(_, fields, rule), [base, values @ ..]) => {
                for ((name, _), value) in fields.iter().zip(values) {
                    update::with(base, &name.as_str().into(), value.take(), *rule)?;
                }
                base.take()
            }
            (Op::Closure(function), _) => {
                let captures = program.function(*function).captures.iter();
                let captures = captures.map(|&var| self.place(var).clone()).collect();
                calls::lambda(program, &mut self.context, *function, captures)
            }
            (Op::Native(callable, _), args) => {
                let Linked { name, run, .. } = callable.link();
                run(&mut self.context, args).map_err(|fault| faults::named(fault, name))?
            }
            (Op::Spawn(_), args) => parallel::spawn(self, Engine::Tree, args.to_vec())?,
            (Op::Parallel(_), args) => parallel::map(self, Engine::Tree, args)?,
            _ => unreachable!("the other operations choose what to evaluate"),
        })
    }

    fn read(&mut self, var: Var) -> Outcome {
        let value = self.with_variable(var, |value| value.clone());
        if value.is_unset() { Err(faults::unset(&self.program, var)) } else { Ok(value) }
    }
}
