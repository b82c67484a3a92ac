//! The far side of a [`Run`](super::Run): its thread's work, and a host whose tools are the caller's
//! functions.

use std::io;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};

use super::job::{Prepared, handed_over};
use super::{Error, Job, Report};
use crate::builtins::Context;
use crate::diagnostic::Code;
use crate::engine::{self, Engine, Machine};
use crate::host::relay::{Answered, Bytes, Effect, Relay, Trail};
use crate::host::tools::{Answer, Tool, ToolCall};
use crate::host::{Host, Layer, Reply, Sandbox, System};
use crate::optimise::optimise;
use crate::runtime::{Budget, Fault};
use crate::value::Outcome;

pub enum Message {
    Warned(Vec<Report>),
    /// With the way back.
    Called(Effect, Sender<Option<Answered>>),
    Ended(Result<Vec<u8>, Error>),
}

/// Tells the caller that there is a message.
pub type Wake = Box<dyn Fn() + Send + Sync>;

pub struct Link {
    pub system: Arc<System>,
    pub job: Arc<Job>,
    pub sender: Sender<Message>,
    pub wake: Wake,
}

impl Link {
    pub fn work(self: Arc<Self>, sandbox: Arc<Sandbox>, trail: Option<Arc<Mutex<Trail>>>) {
        let ended = self.job.prepare(&*sandbox).and_then(|prepared| {
            let Prepared { program, function, arguments, sources, warnings } = prepared;
            if !warnings.is_empty() {
                self.send(Message::Warned(warnings));
            }
            let run = || match trail {
                Some(trail) => {
                    let link = self.clone();
                    let relay =
                        Relay::new(sandbox.clone(), trail, Box::new(move |it| link.ask(it)));
                    engine::call_pausably(program.into(), relay.into(), function, arguments)
                }
                None => {
                    let context = Context::new(sandbox.clone());
                    Machine::new(optimise(program).into(), Engine::Default, context)
                        .call(function, arguments)
                }
            };
            let outcome = sandbox.run(|| {
                let packed = handed_over(&run().or_else(Fault::unless_success)?)?;
                sandbox.count_output(packed.len()).map(|()| packed)
            });
            outcome.map_err(|fault| Error::stopped(&fault, &sources))
        });
        self.send(Message::Ended(ended));
    }

    fn send(&self, message: Message) {
        drop(self.sender.send(message));
        (self.wake)();
    }

    /// Memory that passes between threads is kept off the run's budget, which would count only its
    /// taking or only its giving back.
    fn ask(&self, effect: &Effect) -> Outcome<Option<Answered>> {
        if let Effect::Function { name, .. } = effect
            && self.job.tools.iter().all(|tool| tool.name != *name)
        {
            return effect.perform(self).map(Some);
        }
        let unmetered = Budget::default();
        let reply = unmetered.enter(|| {
            let (reply, replied) = mpsc::channel();
            self.send(Message::Called(effect.clone(), reply));
            replied.recv()
        });
        let copy = reply.clone();
        unmetered.enter(|| drop(reply));
        self.system.interrupt().poll()?;
        copy.map_err(|_| Fault::new(Code::R099, "the caller has gone"))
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
        Ok(match self.ask(&call.into())? {
            Some(Answered::Gave(Bytes(packed))) => Ok(Answer::Packed(packed)),
            Some(Answered::Failed(cause)) => Err(io::Error::other(cause)),
            _ => Err(io::Error::other("the caller gave no value")),
        })
    }
}
