//! A run on a thread of its own, which hands its outside calls to whoever started it.
//!
//! The caller's functions then run on the caller's thread, which is also free to stop the run. It is
//! the caller's thread that keeps the time.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use foldhash::HashMap;

use super::job::{Prepared, handed_over};
use super::{Error, Job, Report};
use crate::builtins::Context;
use crate::diagnostic::{Cause, Code, Diagnostic, Sources};
use crate::engine::{Engine, Machine};
use crate::host::tools::{Answer, Tool, ToolCall};
use crate::host::{Grant, Host, Layer, Limits, Output, Permissions, Reply, Sandbox, System};
use crate::optimise::optimise;
use crate::runtime::{Budget, Fault};
use crate::value::Outcome;

const STACK_BYTES: usize = 8 << 20;

/// How long a run that has been told to stop is waited for.
const GRACE: Duration = Duration::from_secs(1);

pub struct Run {
    system: Arc<System>,
    messages: Receiver<Message>,
    /// The calls that have been handed out and not answered.
    waiting: HashMap<u64, Sender<Replied>>,
    calls: u64,
    time_limit: Option<Duration>,
    began: Instant,
    has_ended: bool,
}

pub enum Event {
    /// The verifier's warnings, before anything runs.
    Warned(Vec<Report>),
    /// The program waits for [`Run::answer`].
    Called(Call),
    /// With its packed result, which may be an Ok or an Err.
    Ended(Result<Vec<u8>, Error>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub id: u64,
    pub name: String,
    /// Each as JSON.
    pub arguments: Vec<String>,
}

/// An answer, or why there is none.
type Replied = Result<Answer, String>;

/// What the run's threads send. A call comes with the way back.
type Message = (Event, Option<Sender<Replied>>);

/// Tells the caller that [`Run::next`] has something.
pub type Wake = Box<dyn Fn() + Send + Sync>;

impl Run {
    /// Verifies the job and runs it. Host functions need no permission.
    pub fn start(job: Job, permissions: Permissions, limits: Limits, wake: Wake) -> Run {
        let system = Arc::new(System::default().with_output(Output::Kept).without_stdin());
        let (sender, messages) = mpsc::channel();
        let link = Arc::new(Link { system: system.clone(), job, sender, wake });
        let permissions = Permissions { tools: Grant::All, ..permissions };
        let sandbox = Sandbox::new(link.clone(), permissions, Limits { runtime: None, ..limits });
        let work = move || {
            let ended = link.work(Arc::new(sandbox));
            link.send(Event::Ended(ended), None);
        };
        // If there is no thread, `next` finds that nothing can be sent.
        drop(thread::Builder::new().name("ilo".to_owned()).stack_size(STACK_BYTES).spawn(work));
        let (waiting, time_limit, began) = (HashMap::default(), limits.runtime, Instant::now());
        Run { system, messages, waiting, calls: 0, time_limit, began, has_ended: false }
    }

    /// What happens next, if it does within `patience`.
    pub fn next(&mut self, patience: Duration) -> Option<Event> {
        let left = self.time_limit.map(|limit| limit.saturating_sub(self.began.elapsed()));
        if let Some((limit, Duration::ZERO)) = self.time_limit.zip(left) {
            return Some(Event::Ended(self.end(Limits::time_passed(limit))));
        }
        match self.messages.recv_timeout(left.map_or(patience, |left| left.min(patience))) {
            Ok((Event::Called(call), reply)) => {
                self.calls += 1;
                self.waiting.extend(reply.map(|reply| (self.calls, reply)));
                Some(Event::Called(Call { id: self.calls, ..call }))
            }
            Ok((event, _)) => {
                self.has_ended = matches!(event, Event::Ended(_));
                Some(event)
            }
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                let lost = Fault::new(Code::R099, "the run's thread ended with no result");
                Some(Event::Ended(Err(Error::stopped(&lost, &Sources::default()))))
            }
        }
    }

    /// Gives a call its result, or its failure.
    pub fn answer(&mut self, call: u64, reply: Result<Answer, String>) {
        if let Some(waiting) = self.waiting.remove(&call) {
            drop(waiting.send(reply));
        }
    }

    /// What has been printed since this was last asked.
    pub fn take_output(&self) -> String {
        self.system.take_printed()
    }

    /// Stops the program, so that it has no more effects.
    pub fn stop(&mut self) {
        if !self.has_ended {
            let reason = Fault::new(Code::R016, "the run was stopped").because(Cause::Interrupted);
            drop(self.end(*reason.0));
        }
    }

    /// Gives how the run ended, which is for this reason unless it had already.
    fn end(&mut self, reason: Diagnostic) -> Result<Vec<u8>, Error> {
        self.system.interrupt().raise(reason.clone());
        self.waiting.clear();
        self.has_ended = true;
        let deadline = Instant::now() + GRACE;
        loop {
            match self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok((Event::Ended(ended), _)) => return ended,
                Ok(_) => {}
                Err(_) => return Err(Error::stopped(&Fault(reason.into()), &Sources::default())),
            }
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The run's side: a host whose tools are the caller's functions.
struct Link {
    system: Arc<System>,
    job: Job,
    sender: Sender<Message>,
    wake: Wake,
}

impl Link {
    fn work(&self, sandbox: Arc<Sandbox>) -> Result<Vec<u8>, Error> {
        let Prepared { program, function, arguments, sources, warnings } =
            self.job.prepare(&*sandbox)?;
        if !warnings.is_empty() {
            self.send(Event::Warned(warnings), None);
        }
        let outcome = sandbox.run(|| {
            let context = Context::new(sandbox.clone());
            let mut machine = Machine::new(optimise(program).into(), Engine::Default, context);
            handed_over(&machine.call(function, arguments).or_else(Fault::unless_success)?)
        });
        outcome.map_err(|fault| Error::stopped(&fault, &sources))
    }

    fn send(&self, event: Event, reply: Option<Sender<Replied>>) {
        drop(self.sender.send((event, reply)));
        (self.wake)();
    }

    /// Memory that passes between threads is kept off the run's budget, which would count only its
    /// taking or only its giving back.
    fn ask(&self, call: impl FnOnce() -> Call) -> Reply<Answer> {
        let unmetered = Budget::default();
        let reply = unmetered.enter(|| {
            let (reply, replied) = mpsc::channel();
            self.send(Event::Called(call()), Some(reply));
            replied.recv()
        });
        let copy = reply.clone();
        unmetered.enter(|| drop(reply));
        self.system.interrupt().poll()?;
        let reply = copy.map_err(|_| Fault::new(Code::R099, "the caller has gone"))?;
        Ok(reply.map_err(io::Error::other))
    }
}

impl Layer for Link {
    fn below(&self) -> &dyn Host {
        &*self.system
    }

    /// The caller takes it away, so only the output limit counts it.
    fn print(&self, text: &str) -> Outcome<()> {
        Budget::default().enter(|| self.system.print(text))
    }

    fn tools(&self) -> &[Tool] {
        &self.job.tools
    }

    fn call_tool(&self, call: &ToolCall) -> Reply<Answer> {
        if self.job.tools.iter().all(|tool| tool.name != call.name) {
            return Ok(Err(io::Error::other(format!("the host has no function `{}`", call.name))));
        }
        self.ask(|| Call {
            id: 0,
            name: call.name.to_owned(),
            arguments: call.arguments.iter().map(|(_, json)| json.clone()).collect(),
        })
    }
}
