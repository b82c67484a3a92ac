//! The order of evaluation. What is still to be done waits on the heap, so recursion may be deep.

use super::Interpreter;
use crate::builtins::primitive::control::loop_items;
use crate::engine::{calls, faults, range};
use crate::ir::{Catches, FunctionId, Label, Node, Op, Program, Storage, Var};
use crate::runtime::{Fault, limits};
use crate::value::{Outcome, Value};

/// What becomes of a node's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Operand,
    /// It takes the place of this variable's.
    Replaces(Var),
    /// The function returns it.
    Result,
}

enum Task<'p> {
    /// Adds the node's value to the values.
    Evaluate(&'p Node, Use),
    /// The node's operands have been evaluated.
    Finish(&'p Node, Use),
    /// Drops the value of a statement, and goes on with those after it.
    Rest(&'p [Node], Use),
    /// Drops the value of a loop's body, and starts the next turn.
    Turn(&'p Node, Progress),
    Label(Label, Use),
    Catch(Catches),
    Cleanup(&'p Node),
    /// A cleanup is running. Then this fault goes on, with the calls that it has ended so far.
    Resume(Fault, Vec<FunctionId>),
    /// A call, and how many guards its caller was inside.
    Leave {
        guards: usize,
    },
}

enum Progress {
    While,
    Range { var: Var, next: f64, end: f64, step: f64 },
    Each { var: Var, items: Value, next: usize },
}

struct Run<'p, 'm> {
    machine: &'m mut Interpreter,
    program: &'p Program,
    /// Each with the number of values that there were when it was added.
    tasks: Vec<(Task<'p>, usize)>,
    values: Vec<Value>,
    /// How many catches and cleanups of the current call are waiting.
    guards: usize,
}

pub(super) fn run(
    machine: &mut Interpreter,
    program: &Program,
    function: FunctionId,
    closure: &Value,
    args: Vec<Value>,
) -> Outcome {
    let mut run = Run { machine, program, tasks: Vec::new(), values: Vec::new(), guards: 0 };
    run.call(function, closure, args)?;
    while let Some((task, height)) = run.tasks.pop() {
        match task {
            Task::Evaluate(node, use_) => run.evaluate(node, use_),
            Task::Finish(node, use_) => {
                let operands = run.values.split_off(height);
                let finished = run.finish(node, operands, use_);
                finished.or_else(|fault| run.fail(faults::placed(fault, node.span), Vec::new()))?;
            }
            Task::Rest(nodes, use_) => {
                run.values.truncate(height);
                run.block(nodes, use_);
            }
            Task::Turn(node, progress) => {
                run.values.truncate(height);
                let turned = run.turn(node, progress);
                turned.or_else(|fault| run.fail(faults::placed(fault, node.span), Vec::new()))?;
            }
            Task::Resume(fault, ended) => run.fail(fault, ended)?,
            ending => drop(run.close(&ending)),
        }
    }
    Ok(run.values.pop().unwrap_or_default())
}

impl<'p> Run<'p, '_> {
    fn push(&mut self, task: Task<'p>) {
        self.tasks.push((task, self.values.len()));
    }

    fn evaluate(&mut self, node: &'p Node, use_: Use) {
        let use_ = if self.guards > 0 { Use::Operand } else { use_ };
        let (task, first, its_use) = match &node.op {
            Op::Block(nodes) => return self.block(nodes, use_),
            Op::Labelled(label, body) => (Task::Label(*label, use_), body, use_),
            Op::Catch(catches, body) => (Task::Catch(*catches), body, Use::Operand),
            Op::OnFault { body, cleanup } => (Task::Cleanup(cleanup), body, Use::Operand),
            Op::Set(var, value) => (Task::Finish(node, use_), value, Use::Replaces(*var)),
            Op::Return(value) => (Task::Finish(node, use_), value, Use::Result),
            Op::Exit(label, value) => (Task::Finish(node, use_), value, self.use_at(*label)),
            Op::If(first, ..)
            | Op::And(first, _)
            | Op::Or(first, _)
            | Op::Coalesce(first, _)
            | Op::Unwrap { value: first, .. }
            | Op::While { condition: first, .. }
            | Op::Each { items: first, .. } => (Task::Finish(node, use_), first, Use::Operand),
            op => {
                self.push(Task::Finish(node, use_));
                let first = self.tasks.len();
                op.for_each_child(&mut |child| self.push(Task::Evaluate(child, Use::Operand)));
                if matches!(op, Op::Range { .. }) {
                    // Its body is no operand.
                    self.tasks.pop();
                }
                return self.tasks[first..].reverse();
            }
        };
        self.guards += usize::from(matches!(task, Task::Catch(_) | Task::Cleanup(_)));
        self.push(task);
        self.push(Task::Evaluate(first, its_use));
    }

    fn block(&mut self, nodes: &'p [Node], use_: Use) {
        match nodes {
            [] => self.values.push(Value::NIL),
            [last] => self.push(Task::Evaluate(last, use_)),
            [first, rest @ ..] => {
                self.push(Task::Rest(rest, use_));
                self.push(Task::Evaluate(first, Use::Operand));
            }
        }
    }

    fn use_at(&self, label: Label) -> Use {
        let found = self.tasks.iter().rev().find_map(|(task, _)| match task {
            Task::Label(known, use_) if *known == label => Some(*use_),
            _ => None,
        });
        found.unwrap_or(Use::Operand)
    }

    fn finish(&mut self, node: &'p Node, mut operands: Vec<Value>, use_: Use) -> Outcome<()> {
        match (&node.op, &mut operands[..]) {
            (Op::If(_, then, otherwise), [test]) => {
                self.push(Task::Evaluate(if test.is_truthy() { then } else { otherwise }, use_));
            }
            (Op::And(_, right), [left]) if left.is_truthy() => {
                self.push(Task::Evaluate(right, use_))
            }
            (Op::Or(_, right), [left]) if !left.is_truthy() => {
                self.push(Task::Evaluate(right, use_))
            }
            (Op::Coalesce(_, right), [left]) if left.is_nil() => {
                self.push(Task::Evaluate(right, use_))
            }
            (Op::And(..) | Op::Or(..) | Op::Coalesce(..), [left]) => self.values.push(left.take()),
            (Op::Unwrap { nil_fails, failure, on_failure, .. }, [value]) => match value.as_result()
            {
                Some(Ok(inner)) => self.values.push(inner.clone()),
                None if !(*nil_fails && value.is_nil()) => self.values.push(value.take()),
                _ => {
                    self.machine.start(*failure, value.take());
                    self.push(Task::Evaluate(on_failure, Use::Operand));
                }
            },
            (Op::Exit(label, _), [value]) => {
                self.abandon(|task| matches!(task, Task::Label(known, _) if known == label));
                self.values.push(value.take());
            }
            (Op::Return(_), [value]) => {
                self.abandon(|task| matches!(task, Task::Leave { .. }));
                self.values.push(value.take());
            }
            (Op::While { body, .. }, [test]) if test.is_truthy() => {
                self.push(Task::Turn(node, Progress::While));
                self.push(Task::Evaluate(body, Use::Operand));
            }
            (Op::While { .. }, _) => self.values.push(Value::NIL),
            (&Op::Range { var, .. }, [start, end, step]) => {
                let [next, end, step] = range::bounds([start, end, step])?;
                self.push(Task::Turn(node, Progress::Range { var, next, end, step }));
            }
            (&Op::Each { var, .. }, [items]) => {
                let items = loop_items(items.take())?;
                self.push(Task::Turn(node, Progress::Each { var, items, next: 0 }));
            }
            (&Op::Call(function, _), _) => self.call_for(use_, function, &Value::NIL, operands)?,
            (Op::CallValue(..), _) => {
                let closure = operands.remove(0);
                let function = calls::resolve(self.program, &closure, &mut operands)?;
                self.call_for(use_, function, &closure, operands)?;
            }
            (op, _) => {
                if matches!(op, Op::Binary(..) | Op::With(..) | Op::Native(..)) {
                    self.release(use_);
                }
                self.values.push(self.machine.apply(self.program, op, operands)?);
            }
        }
        Ok(())
    }

    fn turn(&mut self, node: &'p Node, mut progress: Progress) -> Outcome<()> {
        self.machine.context.host.interrupt().poll()?;
        let (Op::Range { body, .. } | Op::Each { body, .. }) = &node.op else {
            self.push(Task::Evaluate(node, Use::Operand));
            return Ok(());
        };
        let item = match &mut progress {
            Progress::Range { var, next, end, step } if *next < *end => {
                Some((*var, std::mem::replace(next, *next + *step).into()))
            }
            Progress::Each { var, items, next } => {
                let item = match items.as_stream() {
                    Some(stream) => stream.borrow_mut().next().transpose()?,
                    None => items.as_list().and_then(|items| items.get(*next)).cloned(),
                };
                *next += 1;
                item.map(|item| (*var, item))
            }
            _ => None,
        };
        match item {
            Some((var, item)) => {
                self.machine.start(var, item);
                self.push(Task::Turn(node, progress));
                self.push(Task::Evaluate(body, Use::Operand));
            }
            None => self.values.push(Value::NIL),
        }
        Ok(())
    }

    fn call_for(
        &mut self,
        use_: Use,
        function: FunctionId,
        closure: &Value,
        args: Vec<Value>,
    ) -> Outcome<()> {
        self.machine.context.host.interrupt().poll()?;
        match use_ {
            Use::Result => self.abandon(|task| matches!(task, Task::Leave { .. })),
            // A lambda may read a global while it runs.
            Use::Replaces(var) if self.program.variable(var).storage == Storage::Global => {}
            _ => self.release(use_),
        }
        self.call(function, closure, args)
    }

    fn call(&mut self, function: FunctionId, closure: &Value, args: Vec<Value>) -> Outcome<()> {
        let machine = &self.machine;
        if machine.calls.len() >= limits::CALL_DEPTH
            || machine.set_aside.len() > limits::STACK_VALUES
        {
            return Err(faults::too_deep());
        }
        let guards = std::mem::take(&mut self.guards);
        self.push(Task::Leave { guards });
        self.machine.enter(self.program, function, closure, args);
        self.push(Task::Evaluate(&self.program.function(function).body, Use::Result));
        Ok(())
    }

    /// Empties the variables that will not be read again, so that an operand can be updated in place.
    fn release(&mut self, use_: Use) {
        let Interpreter { calls, locals, variables, .. } = &mut *self.machine;
        let unread = match (&use_, calls.last()) {
            (Use::Replaces(var), _) if variables[var.0 as usize].as_shared().is_none() => {
                std::slice::from_ref(var)
            }
            (Use::Result, Some(function)) => &locals[function.0 as usize],
            _ => &[],
        };
        unread.iter().for_each(|var| variables[var.0 as usize] = Value::UNSET);
    }

    /// Ends what a task began, and gives the function if that was a call.
    fn close(&mut self, task: &Task) -> Option<FunctionId> {
        match *task {
            Task::Catch(_) | Task::Cleanup(_) => self.guards -= 1,
            Task::Leave { guards } => {
                self.guards = guards;
                return self.machine.leave();
            }
            _ => {}
        }
        None
    }

    /// Gives up the tasks up to and including the target of a jump.
    fn abandon(&mut self, is_target: impl Fn(&Task) -> bool) {
        while let Some((task, height)) = self.tasks.pop() {
            self.close(&task);
            if is_target(&task) {
                return self.values.truncate(height);
            }
        }
    }

    /// Gives up tasks until one deals with the fault. `ended` are the calls that it has ended already.
    fn fail(&mut self, fault: Fault, mut ended: Vec<FunctionId>) -> Outcome<()> {
        while let Some((task, height)) = self.tasks.pop() {
            ended.extend(self.close(&task));
            match task {
                Task::Catch(catches) if faults::is_caught(&fault, catches) => {
                    self.values.truncate(height);
                    self.values.push(Value::NIL);
                    return Ok(());
                }
                Task::Cleanup(cleanup) if !fault.is_final() => {
                    self.push(Task::Resume(fault, ended));
                    self.push(Task::Evaluate(cleanup, Use::Operand));
                    return Ok(());
                }
                _ => {}
            }
        }
        Err(faults::with_stack(fault, self.program, ended))
    }
}
