//! `par-map` and `spawn`. Values cannot be shared between threads, so each has a machine and copies of its own.

mod needs;
mod spawn;

use std::cell::Cell;
use std::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::thread;

use needs::Needs;
pub(super) use spawn::spawn;

use super::{Engine, Machine, Runner, faults};
use crate::builtins::Context;
use crate::builtins::primitive::control::require_function;
use crate::diagnostic::Code;
use crate::ir::Var;
use crate::runtime::{Budget, Fault, STACK_BYTES, checkpoint, limits};
use crate::value::{Copier, Outcome, Value};

const WORKERS_VARIABLE: &str = "ILO_PAR_MAP_CONCURRENCY";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Caller,
    Worker,
    /// A worker that has met a `par-map` of its own.
    NestingWorker,
}

thread_local! {
    static ROLE: Cell<Role> = const { Cell::new(Role::Caller) };
}

/// The caller's values. It waits for the workers, which take turns to copy from them.
struct Job<'a> {
    function: &'a Value,
    globals: Vec<(Var, Value)>,
    items: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
}

// SAFETY: a job is used only under a lock while its thread waits, and a `Copier` keeps no part of it.
unsafe impl Send for Job<'_> {}

/// A worker's results, each with its item's position, and the role that it ended in.
struct Results(Outcome<Vec<(usize, Value)>>, Role);

// SAFETY: they share memory only with values of their worker, which has ended when they are received.
unsafe impl Send for Results {}

/// `args` are a function, a list and perhaps a number of workers, which run on `engine`.
pub(super) fn map(caller: &mut dyn Runner, engine: Engine, args: &mut [Value]) -> Outcome {
    let named = |fault| faults::named(fault, "par-map");
    let function = require_function(caller.context(), args).map_err(named)?;
    let items = args[1].list().map_err(named)?;
    let wanted = args.get(2).map_or(Ok(0.0), Value::number).map_err(named)?;
    let in_turn = |caller: &mut dyn Runner| {
        items.iter().map(|item| attempt(caller, &function, item.clone())).collect()
    };
    let program = caller.program().clone();
    let Needs { globals, updated, handle } = match items.len() {
        1 if !program.has_tasks => Needs::default(),
        _ => Needs::of(&program, caller.variables(), &function, &args[1]),
    };
    if let Some(kind) = handle {
        let refusal = Fault::argument(format!("{} cannot pass to other threads", kind.name()));
        return Err(named(
            refusal.suggest("start a task for each item with `async`, and `await` them"),
        ));
    }
    if items.len() <= 1 {
        return in_turn(caller);
    }
    // Workers of workers would multiply.
    if ROLE.get() != Role::Caller {
        ROLE.set(Role::NestingWorker);
        return in_turn(caller);
    }
    // A worker would update only its own copy.
    if let Some(var) = updated {
        let name = &program.variable(var).name;
        warn_of_turns(caller, wanted, &format!("its function updates `{name}`"));
        return in_turn(caller);
    }
    if caller.context().host.is_recorded() {
        warn_of_turns(
            caller,
            wanted,
            "a durable run records effects in one order; tasks overlap in it",
        );
    }
    let workers = worker_count(wanted, caller.context())?.min(items.len());
    let (host, seed) = (caller.context().host.clone(), caller.context().seed_for_workers()?);
    let job = Mutex::new(Job { function: &function, globals, items: items.iter().enumerate() });
    let budget = Budget::current();
    let worker = || {
        let machine = || Machine::new(program.clone(), engine, Context::new(host.clone()));
        budget.enter(|| Results(work(machine(), &job, seed), ROLE.get()))
    };
    let finished: Vec<Results> = thread::scope(|scope| {
        let start =
            |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker).ok();
        let started: Vec<_> = (0..workers).map_while(start).collect();
        let finished = started.into_iter().map(|worker| worker.join());
        finished
            .map(|ended| ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    if finished.is_empty() {
        return Err(named(Fault::argument("the system would not start a thread")));
    }
    if finished.iter().any(|Results(_, role)| *role == Role::NestingWorker) {
        warn_of_turns(caller, 0.0, "it is inside another; make one list of all the items");
    }
    let mut results = vec![Value::NIL; items.len()];
    for Results(part, _) in finished {
        part?.into_iter().for_each(|(position, result)| results[position] = result);
    }
    Ok(results.into())
}

/// Says why there is only one worker, unless that is what was `wanted`.
fn warn_of_turns(caller: &mut dyn Runner, wanted: f64, reason: &str) {
    if wanted as usize != 1 {
        let message = format!("it takes one item at a time, since {reason}");
        caller.context().warn_once(Code::W122, "par-map", message);
    }
}

fn worker_count(wanted: f64, context: &Context) -> Outcome<usize> {
    if context.host.is_recorded() {
        return Ok(1);
    }
    let count = match NonZero::new(wanted as usize) {
        Some(count) => Some(count),
        // A sandbox may hide the variable.
        None => (context.host.variable(WORKERS_VARIABLE).ok().flatten())
            .and_then(|text| text.to_str()?.trim().parse().ok()),
    };
    let count = count.or_else(|| thread::available_parallelism().ok());
    Ok(count.map_or(1, NonZero::get).min(limits::WORKERS))
}

fn work(mut machine: Machine, job: &Mutex<Job>, seed: Option<u64>) -> Outcome<Vec<(usize, Value)>> {
    ROLE.set(Role::Worker);
    let lock = || job.lock().unwrap_or_else(PoisonError::into_inner);
    let (runner, mut copier) = (&mut *machine.0, Copier::default());
    let function = {
        let job = lock();
        job.globals
            .iter()
            .for_each(|(var, value)| runner.variables()[var.0 as usize] = copier.copy(value));
        copier.copy(job.function)
    };
    let mut results = Vec::new();
    loop {
        let mut job = lock();
        let Some((position, item)) = job.items.next() else {
            // A result may be a lambda, which must go on working.
            runner.context().cycles.let_go();
            return Ok(results);
        };
        let item = copier.copy(item);
        drop(job);
        checkpoint()?;
        // After `seed`, an item's random numbers must not depend on which worker takes it.
        seed.into_iter().for_each(|seed| runner.context().seed(seed.wrapping_add(position as u64)));
        results.push((position, attempt(runner, &function, item)?));
    }
}

/// Ok of the function's result, or Err of its fault's message.
fn attempt(runner: &mut dyn Runner, function: &Value, item: Value) -> Outcome {
    let outcome = runner.call_value(function, vec![item]);
    if !outcome.as_ref().is_ok_and(|result| !matches!(result.as_result(), Some(Err(_)))) {
        runner.context().host.note_set_aside();
    }
    match outcome {
        Ok(result) => Ok(Value::ok(result)),
        Err(fault) if !fault.can_be_caught() => Err(fault),
        Err(fault) => Ok(Value::err(fault.0.message)),
    }
}
