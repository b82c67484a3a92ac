//! The public API: compile a program once, and call it many times.

mod error;
mod job;
mod link;
mod pausable;
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "Python uses the rest"))]
mod run;
mod saved;
mod threads;

use std::sync::Arc;

pub use error::{Error, Report};
pub use job::Job;
pub use pausable::{PausableRun, Step};
pub use run::{Event, Run};
use serde_json::Value as Json;
#[cfg(feature = "internals")]
pub use {job::is_name, run::perform};

use crate::builtins::primitive::fit::{Definitions, Fitter};
use crate::builtins::{self, Context};
use crate::check::{Checked, Options, check};
use crate::diagnostic::{Code, Sources};
use crate::engine::{Engine, Machine};
use crate::formats::json;
use crate::host::tools::{DataType, Functions};
use crate::host::{Grant, Limits, Output, Permissions, Sandbox, System};
use crate::invoke::entry::{is_identifier, named_entry, wrong_count};
use crate::ir;
use crate::optimise::optimise;
use crate::runtime::Fault;
use crate::syntax::is_reserved_word;
use crate::value::{Outcome, Value};

/// What programs may do, and the functions that they can call.
///
/// It starts with no permissions and with [`Limits::SANDBOX`].
#[derive(Clone)]
pub struct Compiler {
    permissions: Permissions,
    limits: Limits,
    functions: Functions,
}

/// A verified program. It stays on the thread that compiled it.
pub struct Program {
    core: Arc<ir::Program>,
    definitions: Definitions,
    sources: Sources,
    machine: Machine,
    sandbox: Arc<Sandbox>,
    system: Arc<System>,
}

impl Default for Compiler {
    fn default() -> Self {
        Compiler {
            permissions: Permissions::default(),
            limits: Limits::SANDBOX,
            functions: Functions::default(),
        }
    }
}

impl Compiler {
    /// What programs may touch. Host functions need no permission, so `tools` is not looked at.
    pub fn permissions(self, permissions: Permissions) -> Self {
        Compiler { permissions, ..self }
    }

    /// What each call may spend.
    pub fn limits(self, limits: Limits) -> Self {
        Compiler { limits, ..self }
    }

    /// Adds a host function, with a header such as `price sku:t>R n t`.
    ///
    /// Its arguments have been checked against the header. If the header gives an `R`, its error is
    /// the program's Err; otherwise it stops the program. `par-map` may call it from several threads.
    pub fn function(
        mut self,
        header: &str,
        body: impl Fn(&[Json]) -> Result<Json, String> + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let refuse =
            |code, cause: &str| Error::refusal(code, format!("the header `{header}` {cause}"));
        let (name, rest) = header.split_at(header.find([' ', '>']).unwrap_or(header.len()));
        let signature = crate::resolve::host_signature(rest).filter(|_| is_identifier(name));
        let signature =
            signature.ok_or_else(|| refuse(Code::P003, "should be like `price sku:t>R n t`"))?;
        if is_reserved_word(name) || builtins::is_reserved(name) {
            return Err(refuse(Code::P011, "takes the name of a builtin or a keyword"));
        }
        let params = signature.params.clone();
        self.functions.add(name, signature, move |given| {
            let arguments = given.iter().zip(&params).map(|(text, param)| {
                fitted(text, &param.kind, &Definitions::default(), &param.name)?;
                serde_json::from_str(text).map_err(|error| error.to_string())
            });
            if given.len() != params.len() {
                return Err(format!(
                    "it is declared with {} parameters, but has {}",
                    given.len(),
                    params.len()
                ));
            }
            body(&arguments.collect::<Result<Vec<Json>, String>>()?)
        });
        Ok(self)
    }

    /// Verifies a program. Nothing in it runs yet.
    pub fn compile(&self, source: &str) -> Result<Program, Error> {
        let system = System::default().with_output(Output::Kept).without_stdin();
        let system = Arc::new(system.with_provider(Some(Box::new(self.functions.clone()))));
        let permissions = Permissions { tools: Grant::All, ..self.permissions.clone() };
        let sandbox = Arc::new(Sandbox::new(system.clone(), permissions, self.limits));
        let Checked { sources, diagnostics, program, definitions, .. } =
            check(source.to_owned(), None, &*sandbox, Options::default());
        let Some(core) = program.map(optimise).map(Arc::new) else {
            return Err(Error::invalid(&diagnostics, &sources));
        };
        let machine = Machine::new(core.clone(), Engine::Default, Context::new(sandbox.clone()));
        Ok(Program { core, definitions, sources, machine, sandbox, system })
    }
}

impl Program {
    /// Calls a declared function, with arguments that must fit its types. An Ok gives what it holds.
    pub fn call(&mut self, name: &str, arguments: &[Json]) -> Result<Json, Error> {
        let prepared = named_entry(&self.core, name).and_then(|entry| {
            if arguments.len() != entry.params.len() {
                return Err(wrong_count(entry, arguments.len()));
            }
            let values = arguments.iter().zip(&entry.params).map(|(argument, (name, kind))| {
                fitted(&argument.to_string(), &kind.into(), &self.definitions, name)
                    .map_err(|cause| Fault::new(Code::R004, cause))
            });
            Ok((entry.function, values.collect::<Outcome<_>>()?))
        });
        self.start(prepared)
    }

    /// Runs the top-level statements with these `args`, and gives the value of the last.
    pub fn run(&mut self, args: &[Json]) -> Result<Json, Error> {
        let script = self
            .core
            .script
            .ok_or_else(|| Fault::new(Code::R012, "the program has no top-level statement"));
        let args =
            json::from_tree(&Json::from(args)).map_err(|error| Fault::argument(error.to_string()));
        self.start(script.and_then(|script| Ok((script, vec![args?]))))
    }

    /// What the latest call printed, whether or not it succeeded.
    pub fn take_output(&mut self) -> String {
        self.system.take_printed()
    }

    fn start(&mut self, call: Outcome<(ir::FunctionId, Vec<Value>)>) -> Result<Json, Error> {
        self.system.take_printed();
        let outcome = call.and_then(|(function, arguments)| {
            self.sandbox.run(|| {
                let value =
                    self.machine.call(function, arguments).or_else(Fault::unless_success)?;
                ended_with(&value, |bytes| self.sandbox.count_output(bytes))
            })
        });
        outcome.map_err(|fault| Error::stopped(&fault, &self.sources))?
    }
}

/// What an Ok or a plain value holds, or else the failure that an Err is.
fn ended_with(
    value: &Value,
    admit: impl FnOnce(usize) -> Outcome<()>,
) -> Outcome<Result<Json, Error>> {
    Ok(match value.as_result().unwrap_or(Ok(value)) {
        Ok(value) => Ok(json::to_tree(value, admit)?),
        Err(value) => Err(Error::Failed(json::to_tree(value, admit)?)),
    })
}

/// The value of some JSON, if it fits the parameter `name`.
fn fitted(
    text: &str,
    kind: &DataType,
    definitions: &Definitions,
    name: &str,
) -> Result<Value, String> {
    let value = json::parse(text).map_err(|error| error.to_string())?;
    Fitter::new(definitions)
        .fit(&value, kind)
        .map_err(|misfit| misfit.describe(&format!("the argument `{name}`")))
}
