//! A call that survives the death of its process.

use std::path::Path;
use std::sync::Arc;

use super::vm::Vm;
use super::{Engine, Runner, calls};
use crate::builtins::Context;
use crate::formats::packed::{pack_state, unpack_state};
use crate::host::Host;
use crate::host::journal::{Ending, Identity, Journal, Opened, unreadable_result};
use crate::host::relay::Relay;
use crate::ir::{FunctionId, Program};
use crate::value::{Outcome, Value};

/// Where a durable run is kept, and which run it is.
pub struct Job<'a> {
    pub journal: &'a Path,
    pub identity: Identity,
    /// The program may have changed since the run began.
    pub allows_edit: bool,
}

impl Job<'_> {
    /// Makes the call, or what is left of it. If nothing is left, gives its result again.
    pub fn call(
        &self,
        program: &Arc<Program>,
        host: Arc<dyn Host>,
        function: FunctionId,
        args: Vec<Value>,
    ) -> Outcome {
        let open_ended = program.upgrade.map(|_| self.identity.open_ended());
        let identity = open_ended.as_ref().unwrap_or(&self.identity);
        let journal = match Journal::open(self.journal, identity, self.allows_edit, host)? {
            Opened::Unfinished(journal) => journal,
            Opened::Finished(packed) => return saved_result(self.journal, &packed),
        };
        let (mut vm, function) = ready(program, journal.clone(), function);
        let outcome = vm.run_durably(&journal, &function, args);
        match &outcome {
            Ok(value) => journal.end(&Ending::Result(pack_state([value])?))?,
            // A limit or a missing permission only stops the run for now.
            Err(fault) if fault.is_final() => {}
            Err(fault) if fault.exit_status() == Some(0) => {
                journal.end(&Ending::Result(pack_state([&Value::NIL])?))?
            }
            Err(fault) => journal.end(&Ending::Fault(fault.0.message.clone()))?,
        }
        vm.context().remarks.explain(outcome)
    }
}

/// Makes the call, or what is left of it, with each outside call handed to the relay.
pub fn call_pausably(
    program: Arc<Program>,
    relay: Arc<Relay>,
    function: FunctionId,
    args: Vec<Value>,
) -> Outcome {
    let (mut vm, function) = ready(&program, relay.clone(), function);
    let outcome = vm.run_pausably(&relay, &function, args);
    vm.context().remarks.explain(outcome)
}

fn ready(program: &Arc<Program>, host: Arc<dyn Host>, function: FunctionId) -> (Vm, Value) {
    let mut vm = Vm::new(program.clone(), Engine::Vm, Context::new(host));
    vm.context().remarks.watch(&program.numeric_fields, &program.read_fields);
    (vm, calls::closure(program, function, Box::default()))
}

/// A finished run's result, which is fit only for showing: a function in it cannot be called.
pub fn saved_result(journal: &Path, packed: &[u8]) -> Outcome {
    let value = unpack_state(packed, &mut |closure| Some(closure.into()), None)
        .and_then(|mut values| values.pop());
    value.ok_or_else(|| unreadable_result(journal))
}
