//! The one place where a checked program is run and its result printed.

use std::sync::Arc;
use std::time::Duration;
use std::{process, thread};

use clap::Args;

use super::console::{Common, Done, Stop};
use super::world::World;
use crate::builtins::Context;
use crate::diagnostic::{Diagnostic, Sources};
use crate::engine::{Engine, Job, Machine};
use crate::host::{Host, Level};
use crate::invoke::entry::{Call, Shown};
use crate::invoke::envelope;
use crate::ir::Program;
use crate::value::{Outcome, Value};

#[derive(Args, Default)]
#[group(multiple = false)]
#[command(about = None, long_about = None)]
pub struct EngineFlags {
    /// Run on the bytecode VM alone
    #[arg(long, visible_alias = "vm")]
    run_vm: bool,
    /// Compile to machine code at once
    #[arg(long, aliases = ["run-jit", "run-cranelift", "cranelift"])]
    jit: bool,
    /// Run on the slow reference interpreter
    #[arg(long, alias = "run")]
    run_tree: bool,
    #[arg(long, hide = true)]
    run_llvm: bool,
}

impl EngineFlags {
    pub fn engine(&self) -> Done<Engine> {
        match self {
            EngineFlags { run_vm: true, .. } => Ok(Engine::Vm),
            EngineFlags { jit: true, .. } => Ok(Engine::Jit),
            EngineFlags { run_tree: true, .. } => Ok(Engine::Tree),
            EngineFlags { run_llvm: true, .. } => {
                Err(Stop::error("this ilo has no LLVM engine; --jit compiles to machine code"))
            }
            _ => Ok(Engine::Default),
        }
    }
}

/// A checked program, and all that running it needs.
pub struct Execution<'a> {
    pub program: Arc<Program>,
    pub sources: &'a Sources,
    pub engine: Engine,
    pub world: &'a World,
    pub common: &'a Common,
}

impl Execution<'_> {
    pub fn machine(&self) -> Machine {
        Machine::new(self.program.clone(), self.engine, Context::new(self.world.host.clone()))
    }

    /// Makes the call and prints its result. An Err or a fault is a failure.
    pub fn run(&self, call: Call) -> Done {
        self.finish(call.shown, || self.machine().call(call.function, call.arguments))
    }

    /// The same, going on from wherever the job's journal has got to.
    pub fn run_durably(&self, call: Call, job: &Job) -> Done {
        let host = self.world.host.clone();
        self.finish(call.shown, || job.call(&self.program, host, call.function, call.arguments))
    }

    fn finish(&self, shown: Shown, call: impl FnOnce() -> Outcome) -> Done {
        let host = &*self.world.host;
        let work = || {
            let value = match call() {
                Err(fault) if self.common.json => fault.unless_success()?,
                outcome => outcome?,
            };
            print_result(&value, shown, self.common.json, host)?;
            Ok(matches!(value.as_result(), Some(Err(_))))
        };
        if self.within_limits(work)? { Err(Stop::Failed) } else { Ok(()) }
    }

    /// Does a run's work, shows what it has printed, and then its fault if it had one.
    pub fn within_limits<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Done<T> {
        let World { host, sandbox, system, .. } = self.world;
        let work = || work().and_then(|done| host.flush().map(|()| done));
        let backstop = |reason| abandon(&reason, host.clone(), self.common);
        let outcome = sandbox.run_with_backstop(work, backstop);
        let flushed = host.flush();
        let outcome = match outcome {
            Err(fault) if fault.exit_status().is_none() => Err(fault),
            ended => flushed.and(ended),
        };
        outcome.map_err(|fault| match fault.exit_status() {
            _ if system.output_closed() => Stop::Early,
            Some(status) => {
                self.common.show(self.common.json.then_some(&*fault.0), self.sources);
                Stop::Exit(status)
            }
            None => self.common.fail(&fault.0, self.sources),
        })
    }
}

/// Ends the process in the middle of a run, which may be stuck on writing its output.
fn abandon(reason: &Diagnostic, host: Arc<dyn Host>, common: &Common) {
    const FLUSH_TIME: Duration = Duration::from_millis(50);
    drop(thread::Builder::new().spawn(move || host.flush().is_ok()));
    thread::sleep(FLUSH_TIME);
    common.show([reason], &Sources::default());
    process::exit(1);
}

fn print_result(value: &Value, shown: Shown, as_json: bool, host: &dyn Host) -> Outcome<()> {
    if as_json {
        return host.print(&(envelope::Given::of(value)?.enveloped(None) + "\n"));
    }
    shown.print(value, host)?.map_or(Ok(()), |failure| host.report(Level::Error, &failure))
}
