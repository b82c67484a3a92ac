//! A run on a thread of its own, which hands its outside calls to whoever started it.
//!
//! The caller's functions then run on the caller's thread, which is also free to stop the run. It is
//! the caller's thread that keeps the time.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};

use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::link::{Link, Message, Wake};
use super::threads::on_spare_thread;
use super::{Error, Job, Report, saved};
use crate::diagnostic::{Cause, Code, Diagnostic, Sources};
use crate::host::relay::{Answered, Effect, Trail};
use crate::host::tools::Tool;
use crate::host::{Grant, Host, Limits, Output, Permissions, Sandbox, System, locked};
use crate::runtime::Fault;

/// How long a run that has been told to stop is waited for.
const GRACE: Duration = Duration::from_secs(1);

pub struct Run {
    job: Arc<Job>,
    /// Only a run that can pause has one.
    trail: Option<Arc<Mutex<Trail>>>,
    system: Arc<System>,
    messages: Receiver<Message>,
    /// The calls that have been handed out and not answered.
    waiting: HashMap<u64, Sender<Option<Answered>>>,
    calls: u64,
    time_limit: Option<Duration>,
    /// When the caller began to wait for the run, or for this stretch of one that can pause.
    began: Option<Instant>,
    has_ended: bool,
}

pub enum Event {
    /// The verifier's warnings, before anything runs.
    Warned(Vec<Report>),
    /// The program waits for [`Run::answer`] to be given this number.
    Called(u64, Effect),
    /// With its packed result, which may be an Ok or an Err.
    Ended(Result<Vec<u8>, Error>),
}

impl Run {
    /// Verifies the job and runs it. Only calls of the caller's functions are handed over, and those
    /// need no permission.
    pub fn start(job: Job, permissions: Permissions, limits: Limits, wake: Wake) -> Run {
        Run::on_thread(job, None, permissions, limits, wake)
    }

    /// One that hands over every outside call, one at a time, and can be saved. Its time limit holds
    /// from each answer to the next call.
    pub fn start_pausable(job: Job, permissions: Permissions, limits: Limits) -> Run {
        Run::on_thread(job, Some(Trail::default()), permissions, limits, Box::new(|| ()))
    }

    /// Goes on from [`Run::to_bytes`]. Its first event is the call that it was paused at.
    pub fn restore(
        bytes: &[u8],
        tools: &[Tool],
        permissions: Permissions,
        limits: Limits,
    ) -> Result<Run, Error> {
        let (job, trail) = saved::read(bytes, tools)?;
        Ok(Run::on_thread(job, Some(trail), permissions, limits, Box::new(|| ())))
    }

    fn on_thread(
        job: Job,
        trail: Option<Trail>,
        permissions: Permissions,
        limits: Limits,
        wake: Wake,
    ) -> Run {
        let system = Arc::new(System::default().with_output(Output::Kept).without_stdin());
        let (job, trail) = (Arc::new(job), trail.map(|trail| Arc::new(trail.into())));
        let (sender, messages) = mpsc::channel();
        let link = Arc::new(Link { system: system.clone(), job: job.clone(), sender, wake });
        let permissions = Permissions { tools: Grant::All, ..permissions };
        let sandbox = Sandbox::new(link.clone(), permissions, Limits { runtime: None, ..limits });
        let own_trail = trail.clone();
        // If there is no thread, `next` finds that nothing can be sent.
        drop(on_spare_thread(move || link.work(sandbox.into(), own_trail)));
        Run {
            job,
            trail,
            system,
            messages,
            waiting: HashMap::default(),
            calls: 0,
            time_limit: limits.runtime,
            began: None,
            has_ended: false,
        }
    }

    /// What happens next, if it does within `patience`.
    pub fn next(&mut self, patience: Duration) -> Option<Event> {
        let spent = self.began.get_or_insert_with(Instant::now).elapsed();
        let left = self.time_limit.map(|limit| limit.saturating_sub(spent));
        let message = self.messages.recv_timeout(left.map_or(patience, |left| left.min(patience)));
        match (message, self.time_limit.filter(|_| left == Some(Duration::ZERO))) {
            (Ok(Message::Ended(ended)), _) => {
                self.has_ended = true;
                Some(Event::Ended(ended))
            }
            (message, Some(limit)) => {
                let reason = Limits::time_passed(limit);
                self.system.interrupt().raise(reason.clone());
                drop(message);
                Some(Event::Ended(self.end(reason)))
            }
            (Ok(Message::Warned(warnings)), _) => Some(Event::Warned(warnings)),
            (Ok(Message::Called(effect, reply)), _) => {
                if self.trail.is_some() && !effect.is_momentary() {
                    self.began = None;
                }
                self.calls += 1;
                self.waiting.insert(self.calls, reply);
                Some(Event::Called(self.calls, effect))
            }
            (Err(RecvTimeoutError::Timeout), _) => None,
            (Err(RecvTimeoutError::Disconnected), _) => {
                let lost = Fault::new(Code::R099, "the run's thread could not start, or broke off");
                Some(Event::Ended(Err(Error::stopped(&lost, &Sources::default()))))
            }
        }
    }

    /// With no answer, the run makes the call itself, within its permissions.
    pub fn answer(&mut self, call: u64, answer: Option<Answered>) {
        if let Some(waiting) = self.waiting.remove(&call) {
            drop(waiting.send(answer));
        }
    }

    /// The run as it stands. One that cannot pause stands at its beginning.
    pub fn to_bytes(&self) -> Vec<u8> {
        saved::write(&self.job, &locked(&self.trail.clone().unwrap_or_default()))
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
                Ok(Message::Ended(ended)) => return ended,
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

/// Makes a call that a run has handed over, perhaps on another machine.
pub fn perform(effect: &Effect, permissions: Permissions, limits: Limits) -> Answered {
    let sandbox = Sandbox::new(Arc::new(System::default().without_stdin()), permissions, limits);
    sandbox.run(|| effect.perform(&sandbox)).unwrap_or_else(Answered::from)
}
