//! A thread that runs the handler, for one request after another.

use std::rc::Rc;
use std::sync::Arc;

use hyper::StatusCode;

use super::Service;
use super::exchange::{Exchange, Job};
use super::payload::Feed;
use super::reply::{self, Head};
use crate::builtins::Context;
use crate::diagnostic::render::render;
use crate::engine::Machine;
use crate::host::{Host, Sandbox};
use crate::listener::Upload;
use crate::runtime::{Budget, Fault, check_size};
use crate::value::{Map, Outcome, Shape, ShapeKind, Value};

const IGNORED_RECORD: &str = "hint: the handler gave a record with no `status`, `headers` or `body`, so the \
    response is empty; to send it as JSON, give `jdmp` of it";

struct Worker<'a> {
    service: &'a Service,
    host: &'a Sandbox,
    machine: Machine,
    request_shape: Rc<Shape>,
}

pub fn work(service: &Service, jobs: impl Iterator<Item = Job>) {
    let host = Arc::new(service.sandbox.over(Arc::new(service.system.sibling().without_stdin())));
    let machine =
        || Machine::new(service.program.clone(), service.engine, Context::new(host.clone()));
    let fields = ["method", "path", "headers", "body"].map(Value::from);
    let request_shape = Shape::new(ShapeKind::Named("Request".into()), fields);
    let mut worker = Worker { service, host: &host, machine: machine(), request_shape };
    for Job { mut exchange, upload } in jobs {
        worker.machine.start_afresh();
        if let Err(fault) = host.run(|| worker.serve(&mut exchange, upload)) {
            worker.fail(&mut exchange, &fault);
            // Its stack may have grown to the limit.
            worker.machine = machine();
        }
    }
}

impl Worker<'_> {
    /// A request's run lasts as long as the threads that it has started, unless it is stopped.
    fn serve(&mut self, exchange: &mut Exchange, upload: Upload) -> Outcome<()> {
        match self.answer(exchange, upload) {
            Err(fault) if fault.is_final() || self.host.interrupt().is_raised() => {
                return Err(fault);
            }
            Err(fault) => self.fail(exchange, &self.host.abridge(fault)),
            Ok(()) => {}
        }
        self.host.interrupt().wait_for_threads()
    }

    fn fail(&self, exchange: &mut Exchange, fault: &Fault) {
        self.host.log(&render(&fault.0, &self.service.sources, self.service.format));
        exchange.refuse(StatusCode::INTERNAL_SERVER_ERROR);
    }

    fn answer(&mut self, exchange: &mut Exchange, upload: Upload) -> Outcome<()> {
        let request = self.request(exchange, upload)?;
        let result = self.machine.call(self.service.handler, vec![request])?;
        if reply::is_ignored(&result) {
            self.host.log(IGNORED_RECORD);
        }
        let (head, mut body) = reply::parts(result)?;
        if body.as_closure().is_some() {
            body = reply::unwrapped(self.machine.call_value(&body, Vec::new())?)?;
        }
        // What the handler printed is only a log, so losing it does not fail the request.
        let _ = self.host.flush();
        self.host.count_output(head.bytes())?;
        if let Some(lines) = body.arrivals() {
            return self.relay(exchange, head, lines);
        }
        let (payload, size) = reply::payload(&body)?;
        self.host.count_output(size)?;
        exchange.send(head.with(payload));
        Ok(())
    }

    fn request(&self, exchange: &Exchange, upload: Upload) -> Outcome {
        let text = |bytes| Value::from(&*String::from_utf8_lossy(bytes));
        let headers = exchange.head.headers.iter();
        let headers: Map =
            headers.map(|(name, value)| (name.as_str().into(), text(value.as_bytes()))).collect();
        check_size(upload.bytes.len(), 1)?;
        let (method, path) = (exchange.head.method.as_str(), exchange.path());
        let fields = [method.into(), path.into(), headers.into(), text(&upload.bytes)];
        // It came from another thread, and the run must not gain the room that it leaves.
        Budget::default().enter(|| drop(upload));
        Ok(Value::record(self.request_shape.clone(), fields))
    }

    /// Sends lines as they arrive. The head waits for the first, so that a failure before it has a status.
    fn relay(
        &self,
        exchange: &mut Exchange,
        head: Head,
        lines: impl Iterator<Item = Outcome>,
    ) -> Outcome<()> {
        let mut chunks = lines.map(|line| {
            let chunk = format!("{}\n", line?);
            self.host.count_output(chunk.len()).map(|()| chunk)
        });
        let (first, (feed, payload)) = (chunks.next().transpose()?, Feed::new());
        exchange.send(head.with(payload));
        for chunk in first.map(Ok).into_iter().chain(chunks) {
            if !feed.send(&chunk?) {
                return Ok(());
            }
        }
        feed.finish();
        Ok(())
    }
}
