//! The tools `run` and `check`.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::Value as Json;

use super::answer::Answer;
use super::random_name;
use super::request::Desk;
use super::shelf::Absence;
use crate::check::Checked;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::host::Host;
use crate::invoke::entry::{Call, Origin, Shown};
use crate::repl::{Entry, Memory, Packed};
use crate::runtime::{Fault, limits};
use crate::serv::word;
use crate::syntax::ast::{ExprKind, ItemKind, Pattern};
use crate::value::{Outcome, Value};

/// Bytes of randomness in the ID that resumes a run, and bytes in the name of a session.
const ID_BYTES: usize = 4;
const NAME_BYTES: usize = 200;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    program: String,
    #[serde(alias = "arguments")]
    args: Option<Vec<Json>>,
    func: Option<String>,
    session: Option<String>,
    resume: Option<String>,
}

impl Job {
    fn from(arguments: &Json) -> Result<Job, Answer> {
        let mut job = Job::deserialize(arguments).map_err(|error| {
            Answer::error(format!(
                r#"expected {{"program":text,"args"?:[..],"session"?:text,"resume"?:text}}: {error}"#
            ))
        })?;
        // Some models fill in every parameter.
        for name in [&mut job.session, &mut job.resume] {
            *name = name.take().map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
        }
        match job.session.as_ref().is_some_and(|name| name.len() > NAME_BYTES) {
            true => Err(Answer::error(format!("`session` may have at most {NAME_BYTES} bytes"))),
            false => Ok(job),
        }
    }

    fn words(&self) -> Vec<String> {
        self.args.iter().flatten().map(word).collect()
    }
}

/// A checked program, which may go on from what a session holds.
enum Verified {
    Alone(Checked),
    InSession(String, Entry<'static>),
}

impl Verified {
    fn checked(&mut self) -> &mut Checked {
        match self {
            Verified::Alone(checked) | Verified::InSession(_, Entry { checked, .. }) => checked,
        }
    }
}

pub fn check(desk: &Desk, arguments: &Json) -> Answer {
    let job = match Job::from(arguments) {
        Ok(job) => job,
        Err(refusal) => return refusal,
    };
    let mut remarks = Vec::new();
    let mut verified = desk.verify(&job, &mut remarks);
    let Checked { diagnostics, sources, program, .. } = verified.checked();
    let mut answer = if program.is_some() { Answer::of("ok") } else { Answer::error("") };
    answer.add(&desk.rendered(&*diagnostics, sources));
    answer.add(&remarks.join("\n"));
    answer
}

pub fn run(desk: &Desk, arguments: &Json) -> Answer {
    Job::from(arguments).and_then(|job| desk.run(&job)).unwrap_or_else(|refusal| refusal)
}

fn unknown_id() -> Answer {
    Answer::error(format!(
        "nothing ran: the ID to resume is unknown, has been used, or is older than the last {}",
        limits::KEPT_PER_CLIENT
    ))
}

impl Desk<'_> {
    fn verify(&self, job: &Job, remarks: &mut Vec<String>) -> Verified {
        let Some(name) = &job.session else {
            return Verified::Alone(self.runner.check(job.program.clone(), None));
        };
        let handle = self.client.handle(name);
        let mut memory = match self.server.sessions.get(&self.client, &handle) {
            Ok(packed) => packed.memory().unwrap_or_default(),
            Err(Absence::Unknown) => Memory::default(),
            Err(Absence::Dropped) => {
                remarks
                    .push(format!("[session {name:?} was dropped to make room, and starts empty]"));
                Memory::default()
            }
        };
        memory.bind("args", job.words().into_iter().map(Value::from).collect::<Vec<_>>().into());
        Verified::InSession(handle, Entry::new(memory, &job.program, None, &self.runner))
    }

    /// The outer error is that of a program that did not start.
    fn run(&self, job: &Job) -> Result<Answer, Answer> {
        let (ledgers, mut remarks) = (&self.server.ledgers, Vec::new());
        if job.resume.as_ref().is_some_and(|id| !ledgers.has(&self.client, id)) {
            return Err(unknown_id());
        }
        let mut verified = self.verify(job, &mut remarks);
        let call = chosen(job, &mut verified);
        let Checked { diagnostics, sources, program, .. } = verified.checked();
        let found = diagnostics.iter().filter(|found| found.severity != Severity::Lint);
        let complaints = self.rendered(found.chain(call.as_ref().err().map(|it| &*it.0)), sources);
        let (Ok(call), Some(_)) = (call, program) else {
            let mut refusal = Answer::error(complaints);
            refusal.add(&remarks.join("\n"));
            return Err(refusal);
        };
        if let Some(id) = &job.resume {
            *self.watch.ledger() = ledgers.take(&self.client, id).ok_or_else(unknown_id)?.resumed();
        }

        let (mut answer, mut holds_err) = (Answer::default(), false);
        let shown = call.as_ref().map_or(Shown::ByItem, |call| call.shown);
        let finish = |value: Value| {
            holds_err = value.parts().any(|part| matches!(part.as_result(), Some(Err(_))));
            self.present(&value, shown, &mut answer)
        };
        let ending = self.timed(|| self.execute(&mut verified, call, finish, &mut remarks));
        let checked = verified.checked();
        let failure = ending.map_or_else(
            |fault| Some(self.rendered([&*fault.0], &checked.sources)),
            |err| err.map(|err| self.cut(&err)),
        );
        let is_unread =
            self.watch.ledger().has_quiet_failure() && (holds_err || !reads_errs(checked));
        answer.is_error = failure.is_some();
        answer.add(&self.cut(&self.system.take_printed()));
        answer.add(&complaints);
        answer.add(&failure.unwrap_or_default());
        if let Verified::InSession(handle, entry) = verified {
            self.keep(&handle, entry.memory, &mut remarks);
            if job.session.as_ref() != Some(&handle) {
                remarks.push(format!("[to go on with this session, call it {handle}]"));
            }
        }
        answer.add(&remarks.join("\n"));
        if answer.is_error || is_unread {
            self.add_receipt(&mut answer, is_unread);
        }
        Ok(answer)
    }

    /// With no `call`, the statements of a session's program run.
    fn execute<T>(
        &self,
        verified: &mut Verified,
        call: Option<Call>,
        finish: impl FnOnce(Value) -> Outcome<T>,
        remarks: &mut Vec<String>,
    ) -> Outcome<T> {
        match (call, verified) {
            (Some(call), verified) => {
                let program = verified.checked().program.take().unwrap_or_default();
                self.runner.call(program, call.function, call.arguments, finish)
            }
            (None, Verified::InSession(_, entry)) => {
                let (outcome, losses) = entry.run(&self.runner, finish);
                remarks.extend(losses.iter().map(|loss| format!("[{}]", loss.0.message)));
                outcome
            }
            (None, Verified::Alone(_)) => finish(Value::NIL),
        }
    }

    fn keep(&self, handle: &str, memory: Memory, remarks: &mut Vec<String>) {
        let (sessions, client) = (&self.server.sessions, &self.client);
        let put = |packed: Packed| sessions.put(client, handle, packed.bytes(), Arc::new(packed));
        if !Packed::of(memory).is_ok_and(put) {
            sessions.take(client, handle);
            remarks.push("[the session is dropped: it is too large to keep]".to_owned());
        }
    }

    fn add_receipt(&self, answer: &mut Answer, names_failures: bool) {
        answer.quote_false_receipts();
        let ledger = std::mem::take(&mut *self.watch.ledger());
        if !ledger.is_empty() {
            let id = self.client.handle(&random_name(ID_BYTES));
            answer.add(&ledger.receipt(&id, names_failures));
            self.server.ledgers.put(&self.client, &id, ledger.bytes(), ledger);
        }
    }

    /// Does a run's work, and stops it if it takes too long apart from its waits for tools.
    fn timed<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let Some(limit) = self.server.settings.work_time else { return work() };
        let (started, tally, interrupt) = (Instant::now(), &*self.tally, self.system.interrupt());
        let (running, ended) = mpsc::channel::<()>();
        let watchdog = move || {
            while let Some(left) = (limit + tally.waited()).checked_sub(started.elapsed()) {
                let pause = left.max(Duration::from_millis(10));
                if ended.recv_timeout(pause) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
            let message = format!("the program passed its time limit of {} s", limit.as_secs());
            let advice = "look for a loop that never ends, or raise --max-runtime";
            interrupt.raise(Diagnostic::unplaced(Code::R016, message).suggest(advice));
        };
        thread::scope(|scope| {
            let _running = running;
            thread::Builder::new()
                .spawn_scoped(scope, watchdog)
                .map_err(|error| Fault::new(Code::R099, format!("cannot keep time: {error}")))?;
            work()
        })
    }
}

/// The function that a job calls. In a session, declarations alone are only kept, but for `main`.
fn chosen(job: &Job, verified: &mut Verified) -> Outcome<Option<Call>> {
    let is_alone = matches!(verified, Verified::Alone(_));
    let is_main_due = matches!(verified, Verified::InSession(_, entry)
        if entry.statements().next().is_none() && entry.declares("main"));
    let Some(program) = &verified.checked().program else { return Ok(None) };
    match job.func.as_deref().or(is_main_due.then_some("main")) {
        Some(name) => Call::with_data(program, Some(name), &job.words(), Origin::Inline).map(Some),
        None if is_alone => Call::from_words(program, &job.words(), Origin::Inline).map(Some),
        None => Ok(None),
    }
}

/// Whether the program can tell an Err that it holds from an Ok.
fn reads_errs(checked: &Checked) -> bool {
    let mut reads = false;
    for item in checked.modules.iter().flat_map(|module| &module.items) {
        let body = match &item.kind {
            ItemKind::Statement(statement) => std::slice::from_ref(statement),
            ItemKind::Function { body: Some(body), .. } => body,
            _ => continue,
        };
        for statement in body {
            statement.walk(&mut |expr| {
                if let ExprKind::Match { arms, .. } = &expr.kind {
                    let mut patterns = arms.iter().flat_map(|arm| &arm.patterns);
                    reads |= patterns.any(|pattern| matches!(pattern, Pattern::Err(_)));
                }
                !reads
            });
        }
    }
    reads
}
