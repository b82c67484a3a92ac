//! One request's work, on a thread of its own, and what that tells the protocol's thread.

use std::io;
use std::sync::{Arc, mpsc};

use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use super::answer::Answer;
use super::{Client, Server};
use crate::diagnostic::{Code, Diagnostic};
use crate::host::tools::Roster;
use crate::host::tools::layers::{Approver, Tally, Verdict, Watch};
use crate::host::{Host, Interrupt, System};
use crate::invoke::runner::Runner;
use crate::runtime::start_thread;

/// All that a request's work may use.
pub struct Desk<'a> {
    pub server: &'a Server,
    pub client: Client,
    pub roster: Arc<Roster>,
    pub runner: Runner,
    /// The host under the runner's, which keeps what is printed.
    pub system: Arc<System>,
    pub watch: Arc<Watch>,
    pub tally: Arc<Tally>,
}

pub enum Event {
    Question(String),
    Done(Answer),
}

/// Dropping it stops the work.
pub struct Request {
    events: UnboundedReceiver<(Event, Option<mpsc::Sender<Verdict>>)>,
    /// Who waits for the answer to the last question.
    asker: Option<mpsc::Sender<Verdict>>,
    interrupt: Interrupt,
    pub tally: Arc<Tally>,
}

impl Request {
    pub fn start(
        server: Arc<Server>,
        client: Client,
        work: impl FnOnce(&Desk) -> Answer + Send + 'static,
    ) -> io::Result<Request> {
        let ((sender, events), system) = (unbounded_channel(), (server.settings.system)());
        let tally = Arc::new(Tally::new(server.settings.most_calls));
        let interrupt = system.interrupt().clone();
        let request = Request { events, asker: None, interrupt, tally: tally.clone() };
        let questions = sender.clone();
        let approver = Approver {
            tools: server.settings.confirmed.clone(),
            ask: Box::new(move |text, asker| {
                drop(questions.send((Event::Question(text), Some(asker))))
            }),
        };
        start_thread(move || {
            let answer = work(&Desk::new(&server, client, system, tally, approver));
            // The process may end as soon as the answer is out, and its servers must be closed first.
            drop(server);
            drop(sender.send((Event::Done(answer), None)));
        })?;
        Ok(request)
    }

    pub async fn next(&mut self) -> Event {
        let lost = || (Event::Done(Answer::error("the request ended with no answer")), None);
        let (event, asker) = self.events.recv().await.unwrap_or_else(lost);
        self.asker = asker;
        event
    }

    pub fn decide(&mut self, verdict: Verdict) {
        // Nobody waits for it once the run has been stopped.
        let _ = self.asker.take().map(|asker| asker.send(verdict));
    }

    pub fn cancel(&self) {
        self.interrupt.raise(Diagnostic::unplaced(Code::R099, "the request was cancelled"));
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<'a> Desk<'a> {
    fn new(
        server: &'a Server,
        client: Client,
        system: System,
        tally: Arc<Tally>,
        approver: Approver,
    ) -> Self {
        let (settings, stock) = (&server.settings, server.settings.supply.stock());
        let watch = Watch::new(stock.provider.as_ref().map(|it| it.secrets()).unwrap_or_default());
        let system = Arc::new(system.with_provider(stock.provider));
        let watched = watch.over(system.clone(), tally.clone(), approver);
        let sandbox = Arc::new(settings.sandbox.over(watched));
        let (engine, options) = (settings.engine, settings.options);
        let runner = Runner { host: sandbox.clone(), sandbox, engine, options };
        Desk { server, client, roster: stock.roster, runner, system, watch, tally }
    }
}
