//! The public API of runs that stop at each outside call.

use std::time::Duration;

use serde_json::Value as Json;

use super::{Compiler, Error, Event, Job, Run, ended_with};
use crate::diagnostic::Sources;
use crate::formats::json;
use crate::formats::packed::{pack, unpack};
use crate::host::relay::{Answered, Bytes, Effect};
use crate::host::tools::{Functions, Provider};
use crate::runtime::Fault;
use crate::value::Outcome;

/// A run that stops at each outside call, and can then be saved.
pub struct PausableRun {
    run: Run,
    functions: Functions,
    state: State,
}

enum State {
    Running,
    Paused(u64, Effect),
    Ended(Result<Json, Error>),
}

/// Where a [`PausableRun`] has got to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// It calls a host function.
    Call { function: String, arguments: Vec<Json> },
    /// It is about to do something else outside. The kinds are `read`, `write`, `net`, `run`, `env`,
    /// `prompt`, `store` and `sleep`.
    Effect { kind: &'static str, target: String },
    /// It has ended with this value.
    Done(Json),
}

impl Compiler {
    /// Begins a script with these variables, or the default function with these arguments.
    pub fn start(&self, source: &str, inputs: &[(&str, Json)]) -> Result<PausableRun, Error> {
        let inputs = inputs.iter().map(|(name, value)| Ok(((*name).to_owned(), packed(value)?)));
        let inputs = inputs.collect::<Outcome<_>>().map_err(|fault| unplaced(&fault))?;
        let tools = self.functions.tools().to_vec();
        let job = Job { source: source.to_owned(), inputs, tools, ..Job::default() };
        Ok(self.pausable(Run::start_pausable(job, self.permissions.clone(), self.limits)))
    }

    /// Goes on from [`PausableRun::to_bytes`], with this compiler's permissions, limits and functions.
    pub fn restore(&self, bytes: &[u8]) -> Result<PausableRun, Error> {
        let run =
            Run::restore(bytes, self.functions.tools(), self.permissions.clone(), self.limits);
        Ok(self.pausable(run?))
    }

    fn pausable(&self, run: Run) -> PausableRun {
        PausableRun { run, functions: self.functions.clone(), state: State::Running }
    }
}

impl PausableRun {
    /// Runs to the next outside call, or to the end. It gives the same call until that is answered.
    pub fn step(&mut self) -> Result<Step, Error> {
        loop {
            match &self.state {
                State::Ended(ended) => return ended.clone().map(Step::Done),
                State::Paused(_, effect) if effect.is_momentary() => self.proceed(),
                State::Paused(_, Effect::Function { name, arguments }) => {
                    let arguments = arguments.iter().map(|it| serde_json::from_str(it));
                    match arguments.collect() {
                        Ok(arguments) => {
                            return Ok(Step::Call { function: name.clone(), arguments });
                        }
                        Err(error) => self.answer(Err(error.to_string())),
                    }
                }
                State::Paused(_, effect) => {
                    let (kind, target) = effect.outline();
                    return Ok(Step::Effect { kind, target });
                }
                State::Running => self.wait(),
            }
        }
    }

    fn wait(&mut self) {
        match self.run.next(Duration::MAX) {
            Some(Event::Called(call, effect)) => self.state = State::Paused(call, effect),
            Some(Event::Ended(ended)) => {
                let value = ended.map(|bytes| unpack(&bytes).unwrap_or_default());
                let json = value.and_then(|it| {
                    ended_with(&it, |_| Ok(())).map_err(|fault| unplaced(&fault))?
                });
                self.state = State::Ended(json);
            }
            Some(Event::Warned(_)) | None => {}
        }
    }

    /// Gives a host function's result, or makes any call fail. `Ok` passes over a `sleep`, and is a
    /// failure of any other effect.
    pub fn answer(&mut self, reply: Result<Json, String>) {
        let State::Paused(_, effect) = &self.state else { return };
        let answered = match (effect, reply) {
            (_, Err(cause)) => Answered::Failed(cause),
            (Effect::Function { .. }, Ok(value)) => {
                packed(&value).map_or_else(Answered::from, Answered::Gave)
            }
            (Effect::Sleep(_), Ok(_)) => Answered::done(()),
            (_, Ok(_)) => Answered::Failed("the host answered it as if it were a function".into()),
        };
        self.go_on(Some(answered));
    }

    /// Lets the call be made as in any other run: by its host function, or within the permissions.
    pub fn proceed(&mut self) {
        match &self.state {
            State::Paused(_, Effect::Function { name, arguments }) => {
                self.answer(self.functions.call_with(name, arguments));
            }
            _ => self.go_on(None),
        }
    }

    fn go_on(&mut self, answer: Option<Answered>) {
        if let State::Paused(call, _) = self.state {
            self.run.answer(call, answer);
            self.state = State::Running;
        }
    }

    /// The run as it was at the last [`PausableRun::step`], for [`Compiler::restore`].
    pub fn to_bytes(&self) -> Vec<u8> {
        self.run.to_bytes()
    }

    /// What has been printed since this was last asked.
    pub fn take_output(&mut self) -> String {
        self.run.take_output()
    }
}

fn packed(value: &Json) -> Outcome<Bytes> {
    let value = json::from_tree(value).map_err(|error| Fault::argument(error.to_string()))?;
    pack(&value).map(Bytes)
}

fn unplaced(fault: &Fault) -> Error {
    Error::stopped(fault, &Sources::default())
}
