//! `ilo httpd`: calls one function for each HTTP request.
//!
//! One thread has all the connections. It hands each request, once that is whole, to a worker, which
//! has a machine and a host of its own. So a slow client holds no worker, and a slow handler only its own.

mod exchange;
mod payload;
mod pool;
mod reply;
mod worker;

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::{Request, Response, StatusCode};

use crate::diagnostic::render::Format;
use crate::diagnostic::{Code, Sources};
use crate::engine::Engine;
use crate::host::{Sandbox, System};
use crate::invoke::entry::named_entry;
use crate::ir::{FunctionId, Program};
use crate::listener::{self, Client, block_on};
use crate::runtime::{Fault, limits};
use crate::value::Outcome;
use exchange::{Exchange, Job};
use payload::Payload;
use pool::Pool;

pub struct Service {
    pub program: Arc<Program>,
    pub handler: FunctionId,
    pub sources: Sources,
    pub engine: Engine,
    /// How the log shows errors.
    pub format: Format,
    /// Each worker has a host like this one, and a sandbox like this one over it.
    pub system: Arc<System>,
    pub sandbox: Arc<Sandbox>,
}

/// The function of this name, if it can take a request.
pub fn handler(program: &Program, name: &str) -> Outcome<FunctionId> {
    let example = format!("declare it as in `{name} req:_>_;\"hello\"`");
    let entry = named_entry(program, name).map_err(|fault| match fault.0.suggestion {
        Some(_) => fault,
        None => fault.suggest(format!("{example}, or name another function after the file")),
    })?;
    match entry.params.len() {
        1 => Ok(entry.function),
        count => {
            let message = format!("`{name}` must have one parameter, the request, but has {count}");
            Err(Fault::new(Code::R004, message).suggest(example))
        }
    }
}

/// Serves until `must_stop` is set, and gives how many requests then did not finish in time.
pub fn serve(service: Service, listener: TcpListener, must_stop: &AtomicBool) -> io::Result<usize> {
    let (log, service) = (service.system.clone(), Arc::new(service));
    let pool = Pool::new(move |jobs| worker::work(&service, jobs));
    let mut protocol = http1::Builder::new();
    protocol.keep_alive(false).half_close(true).title_case_headers(true);
    protocol.max_header_size(limits::REQUEST_HEAD_BYTES);
    let respond = move |request, client| respond(request, client, pool.clone(), log.clone());
    block_on(listener::serve(listener, protocol, must_stop, respond))
}

async fn respond(
    request: Request<Incoming>,
    client: Arc<Client>,
    pool: Arc<Pool<Job>>,
    log: Arc<System>,
) -> Response<Payload> {
    let (head, body) = request.into_parts();
    let (mut exchange, response) = Exchange::new(client.peer, head, log);
    match client.receive(body, limits::REQUEST_BODY_BYTES).await {
        Ok(upload) => pool.submit(Job { exchange, upload }),
        Err(status) => exchange.refuse(status),
    }
    response.await.unwrap_or_else(|_| reply::plain(StatusCode::SERVICE_UNAVAILABLE))
}
