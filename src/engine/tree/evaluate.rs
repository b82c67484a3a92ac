//! What each operation of the core means.

use super::{Call, Flow, Interpreter, Jump};
use crate::builtins::primitive::{access, control, negate, update};
use crate::check::core::{Node, Op, Program, Storage, Var};
use crate::engine::{Engine, calls, faults, parallel};
use crate::stack::descend;
use crate::value::Value;

/// What becomes of a node's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Operand,
    /// It takes the place of this variable's.
    Replaces(Var),
    /// The function returns it.
    Result,
}

impl Interpreter {
    pub(super) fn body(&mut self, program: &Program, body: &Node) -> Flow {
        self.interrupt.poll().map_err(|fault| faults::placed(fault, body.span))?;
        self.evaluate(program, body, Use::Result)
    }

    fn value(&mut self, program: &Program, node: &Node) -> Flow {
        self.evaluate(program, node, Use::Operand)
    }

    fn evaluate(&mut self, program: &Program, node: &Node, use_: Use) -> Flow {
        let use_ = if self.is_guarded { Use::Operand } else { use_ };
        match descend(|| self.dispatch(program, node, use_)) {
            Err(Jump::Fault(fault)) => Err(faults::placed(fault, node.span).into()),
            flow => flow,
        }
    }

    /// The work is in other functions, since this one's frame is on the stack for every waiting node.
    fn dispatch(&mut self, program: &Program, node: &Node, use_: Use) -> Flow {
        match &node.op {
            Op::Block(_) | Op::If(..) | Op::And(..) | Op::Or(..) | Op::Coalesce(..) => {
                self.choose(program, node, use_)
            }
            Op::Set(..) | Op::Labelled(..) | Op::Exit(..) | Op::Return(_) | Op::Unwrap { .. } => {
                self.transfer(program, node, use_)
            }
            Op::While { .. } | Op::Range { .. } | Op::Each { .. } => self.repeat(program, node),
            Op::Catch(..) | Op::OnFault { .. } => self.guard(program, node),
            _ => self.strict(program, node, use_),
        }
    }

    /// Operations whose value may be that of their last part.
    fn choose(&mut self, program: &Program, node: &Node, use_: Use) -> Flow {
        let last =
            match &node.op {
                Op::Block(nodes) => {
                    let Some((last, before)) = nodes.split_last() else { return Ok(Value::NIL) };
                    for statement in before {
                        self.value(program, statement)?;
                    }
                    last
                }
                Op::If(condition, then, otherwise) => {
                    if self.value(program, condition)?.is_truthy() { then } else { otherwise }
                }
                Op::And(left, right) | Op::Or(left, right) | Op::Coalesce(left, right) => {
                    let left = self.value(program, left)?;
                    let decides = match node.op {
                        Op::And(..) => !left.is_truthy(),
                        Op::Or(..) => left.is_truthy(),
                        _ => !left.is_nil(),
                    };
                    if decides {
                        return Ok(left);
                    }
                    right
                }
                _ => unreachable!("`dispatch` sends no other operation here"),
            };
        self.evaluate(program, last, use_)
    }

    /// Operations that send a value somewhere.
    #[inline(never)]
    fn transfer(&mut self, program: &Program, node: &Node, use_: Use) -> Flow {
        match &node.op {
            Op::Set(var, value) => {
                let value = self.evaluate(program, value, Use::Replaces(*var))?;
                self.with_variable(*var, |variable| *variable = value);
                Ok(Value::NIL)
            }
            Op::Labelled(label, body) => match self.evaluate(program, body, use_) {
                Err(Jump::Exit(target, value)) if target == *label => Ok(value),
                flow => flow,
            },
            Op::Exit(label, value) => Err(Jump::Exit(*label, self.value(program, value)?)),
            Op::Return(value) => Err(Jump::Return(self.evaluate(program, value, Use::Result)?)),
            Op::Unwrap { value, nil_fails, failure, on_failure } => {
                let value = self.value(program, value)?;
                match value.as_result() {
                    Some(Ok(inner)) => Ok(inner.clone()),
                    None if !(*nil_fails && value.is_nil()) => Ok(value),
                    _ => {
                        self.start(*failure, value);
                        self.value(program, on_failure)
                    }
                }
            }
            _ => unreachable!("`dispatch` sends no other operation here"),
        }
    }

    #[inline(never)]
    fn repeat(&mut self, program: &Program, node: &Node) -> Flow {
        match &node.op {
            Op::While { condition, body } => {
                while self.value(program, condition)?.is_truthy() {
                    self.turn(program, body)?;
                }
            }
            Op::Range { var, start, end, step, body } => {
                let start = self.value(program, start)?;
                let (end, step) = (self.value(program, end)?, self.value(program, step)?);
                control::check_range(&start, &end, &step)?;
                let mut count = start.as_float();
                while count < end.as_float() {
                    self.start(*var, count.into());
                    self.turn(program, body)?;
                    count += step.as_float();
                }
            }
            Op::Each { var, items, body } => {
                let items = control::loop_items(self.value(program, items)?)?;
                let mut listed = items.as_list().unwrap_or_default().iter().cloned().map(Ok);
                let mut next = || match items.as_stream() {
                    Some(stream) => stream.borrow_mut().next(),
                    None => listed.next(),
                };
                while let Some(item) = next() {
                    self.start(*var, item?);
                    self.turn(program, body)?;
                }
            }
            _ => unreachable!("`dispatch` sends no other operation here"),
        }
        Ok(Value::NIL)
    }

    fn turn(&mut self, program: &Program, body: &Node) -> Flow<()> {
        self.value(program, body)?;
        Ok(self.interrupt.poll()?)
    }

    #[inline(never)]
    fn guard(&mut self, program: &Program, node: &Node) -> Flow {
        let (Op::Catch(_, body) | Op::OnFault { body, .. }) = &node.op else {
            unreachable!("`dispatch` sends no other operation here")
        };
        let (was_guarded, earlier) =
            (std::mem::replace(&mut self.is_guarded, true), self.unwound.len());
        let mut flow = self.value(program, body);
        match (&flow, &node.op) {
            (Err(Jump::Fault(fault)), Op::Catch(catches, _))
                if faults::is_caught(fault, *catches) =>
            {
                self.unwound.truncate(earlier);
                flow = Ok(Value::NIL);
            }
            (Err(Jump::Fault(fault)), Op::OnFault { cleanup, .. }) if !fault.is_final() => {
                let unwound = self.unwound.len();
                match self.value(program, cleanup) {
                    Err(Jump::Fault(fault)) if fault.is_final() => flow = Err(fault.into()),
                    _ => self.unwound.truncate(unwound),
                }
            }
            _ => {}
        }
        self.is_guarded = was_guarded;
        flow
    }

    /// Operations that first evaluate all their operands.
    fn strict(&mut self, program: &Program, node: &Node, use_: Use) -> Flow {
        let mut operands = Ok(Vec::new());
        node.op.for_each_child(&mut |child| {
            if let Ok(values) = &mut operands {
                match self.value(program, child) {
                    Ok(value) => values.push(value),
                    Err(jump) => operands = Err(jump),
                }
            }
        });
        let operands = operands?;
        if !matches!(node.op, Op::Call(..) | Op::CallValue(..)) {
            return self.apply(program, &node.op, operands, use_);
        }
        let call = self.prepare(program, &node.op, operands, use_)?;
        if use_ == Use::Result { Err(Jump::TailCall(call)) } else { Ok(self.call(program, call)?) }
    }

    #[inline(never)]
    fn prepare(
        &mut self,
        program: &Program,
        op: &Op,
        mut args: Vec<Value>,
        use_: Use,
    ) -> Flow<Box<Call>> {
        // A lambda may read a global while it runs.
        if !matches!(use_, Use::Replaces(var) if program.variable(var).storage == Storage::Global) {
            self.release(use_);
        }
        if let Op::Call(function, _) = *op {
            return Ok(Box::new(Call { function, closure: Value::NIL, args }));
        }
        let closure = args.remove(0);
        let function = calls::resolve(program, &closure, &mut args)?;
        Ok(Box::new(Call { function, closure, args }))
    }

    /// Empties the variables that will not be read again, so that an operand can be updated in place.
    fn release(&mut self, use_: Use) {
        match (use_, self.calls.last().copied()) {
            (Use::Replaces(var), _) if self.place(var).as_shared().is_none() => {
                *self.place(var) = Value::NIL;
            }
            (Use::Result, Some(function)) => {
                for var in &self.locals[function.0 as usize] {
                    self.variables[var.0 as usize] = Value::NIL;
                }
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn apply(&mut self, program: &Program, op: &Op, mut operands: Vec<Value>, use_: Use) -> Flow {
        if matches!(op, Op::Binary(..) | Op::With(..) | Op::Native(..)) {
            self.release(use_);
        }
        Ok(match (op, &mut operands[..]) {
            (Op::Const(constant), _) => constant.to_value(),
            (Op::Get(var) | Op::GetChecked(var), _) => self.read(*var)?,
            (Op::Declare(var), _) => {
                self.start(*var, Value::UNSET);
                Value::NIL
            }
            (Op::Update { var, op, dialect, .. }, [path @ .., value]) => {
                self.read(*var)?;
                self.with_variable(*var, |root| {
                    update::update(root, path, *op, value.take(), *dialect)
                })?;
                Value::NIL
            }
            (Op::Not(_), [value]) => (!value.is_truthy()).into(),
            (Op::Negate(_), [value]) => negate(value)?,
            (Op::Binary(operator, dialect, ..), [left, right]) => {
                operator.apply(left, right, *dialect)?;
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
            (Op::With(_, fields, dialect), [base, values @ ..]) => {
                for ((name, _), value) in fields.iter().zip(values) {
                    update::with(base, &name.as_str().into(), value.take(), *dialect)?;
                }
                base.take()
            }
            (Op::Closure(function), _) => {
                let captures = program.function(*function).captures.iter();
                calls::closure(
                    program,
                    *function,
                    captures.map(|&var| self.place(var).clone()).collect(),
                )
            }
            (Op::Native(callable, _), args) => (callable.run)(&mut self.context, args)
                .map_err(|fault| faults::named(fault, callable.name))?,
            (Op::Parallel(_), args) => parallel::map(self, Engine::Tree, args)?,
            _ => unreachable!("`dispatch` sends no other operation here"),
        })
    }

    fn read(&mut self, var: Var) -> Flow {
        let value = self.with_variable(var, |value| value.clone());
        if value.is_unset() { Err(faults::unset(&self.program, var).into()) } else { Ok(value) }
    }
}
