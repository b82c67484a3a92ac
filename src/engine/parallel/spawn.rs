//! `spawn`: a call on a thread of its own, which nothing waits for.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::needs::Needs;
use crate::builtins::Context;
use crate::engine::{Engine, Machine, Runner, calls, faults};
use crate::host::{Host, Level};
use crate::ir::{Program, Var};
use crate::runtime::{Budget, Fault, is_stopping, limits, start_thread};
use crate::value::{Copier, Outcome, Value};

/// All that the thread needs of its caller's values.
struct Call {
    function: Value,
    args: Vec<Value>,
    globals: Vec<(Var, Value)>,
    seed: Option<u64>,
}

// SAFETY: it is made of copies, which share no memory with any other value once their copier is gone.
unsafe impl Send for Call {}

/// One of the threads that a process may have.
struct Seat;

static SEATS_TAKEN: AtomicUsize = AtomicUsize::new(0);

/// `args` are a function and its arguments.
pub(in crate::engine) fn spawn(
    caller: &mut dyn Runner,
    engine: Engine,
    args: Vec<Value>,
) -> Outcome {
    start(caller, engine, args).map(|()| Value::NIL).map_err(|fault| faults::named(fault, "spawn"))
}

fn start(caller: &mut dyn Runner, engine: Engine, args: Vec<Value>) -> Outcome<()> {
    let (host, program) = (caller.context().host.clone(), caller.program().clone());
    if host.is_recorded() {
        let refusal =
            Fault::argument("a durable run cannot have threads, whose order it could not replay");
        return Err(refusal.suggest("start a task with `async`"));
    }
    let (seat, call) = (Seat::take()?, Call::copied(caller, args)?);
    host.interrupt().poll()?;
    // Even with no limits, the end of the program must be able to stop whatever the thread is in.
    let budget = match Budget::is_in_force() {
        true => Budget::current(),
        false => Budget::new(host.interrupt().clone(), None, None),
    };
    let enlisted = host.interrupt().enlist();
    let started = start_thread(move || {
        budget.enter(|| conclude(call.make(program, engine, host.clone()), &*host));
        drop((seat, host));
        drop(enlisted);
    });
    started.map_err(|_| Fault::argument("the system would not start a thread"))
}

/// A run-time error ends only the thread. What no program can catch stops them all.
fn conclude(outcome: Outcome<()>, host: &dyn Host) {
    let reported = outcome.or_else(|fault| match fault.can_be_caught() {
        true => host.report(Level::Error, &format!("spawn: {}", fault.0.message)),
        false => Err(fault),
    });
    if let Err(fault) = reported.and_then(|()| host.flush())
        && !is_stopping()
    {
        host.interrupt().raise(*fault.0);
    }
}

impl Call {
    fn copied(caller: &mut dyn Runner, mut args: Vec<Value>) -> Outcome<Call> {
        let (program, function) = (caller.program().clone(), args.remove(0));
        function.as_closure().ok_or_else(|| Fault::expected("a function", &function))?;
        calls::resolve(&program, &function, &mut args)?;
        let needs = Needs::of(&program, caller.variables(), &function, &args.clone().into());
        if let Some(kind) = needs.handle {
            let refusal = Fault::argument(format!("{} cannot pass to another thread", kind.name()));
            return Err(refusal.suggest("start a task with `async`"));
        }
        let mut copier = Copier::default();
        Ok(Call {
            function: copier.copy(&function),
            args: args.iter().map(|arg| copier.copy(arg)).collect(),
            globals: needs.globals.iter().map(|(var, value)| (*var, copier.copy(value))).collect(),
            seed: caller.context().seed_for_workers()?,
        })
    }

    fn make(self, program: Arc<Program>, engine: Engine, host: Arc<dyn Host>) -> Outcome<()> {
        let Machine(mut runner) = Machine::new(program, engine, Context::new(host));
        self.seed.into_iter().for_each(|seed| runner.context().seed(seed));
        self.globals
            .into_iter()
            .for_each(|(var, value)| runner.variables()[var.0 as usize] = value);
        runner.call_value(&self.function, self.args).map(drop)
    }
}

impl Seat {
    fn take() -> Outcome<Seat> {
        let (taken, seat) = (SEATS_TAKEN.fetch_add(1, Ordering::Relaxed), Seat);
        if taken < limits::SPAWNED_THREADS {
            return Ok(seat);
        }
        let refusal =
            Fault::argument(format!("{} threads are running already", limits::SPAWNED_THREADS));
        Err(refusal.suggest("use `par-map`, or tasks, which `async` starts"))
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        SEATS_TAKEN.fetch_sub(1, Ordering::Relaxed);
    }
}
