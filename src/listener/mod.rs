//! The connections of an HTTP server, on one asynchronous thread. hyper speaks the protocol; this
//! bounds their number, and how long a client may hold one without using it.

mod client;
mod roll;
mod socket;

use std::convert::Infallible;
use std::error::Error;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use socket2::SockRef;
use tokio::net::TcpListener;
use tokio::time::{MissedTickBehavior, interval, sleep};

pub use client::{Client, Upload};
use roll::Roll;
use socket::Socket;

use crate::runtime::limits;

/// How often the clients are looked over.
const TICK: Duration = Duration::from_millis(100);

/// Connections that the system keeps waiting. The standard library asks for too few for a burst.
const BACKLOG: i32 = 4096;

pub fn block_on<T>(work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)
}

/// Answers requests until `must_stop` is set, and then lets those that have begun finish. It gives
/// how many had not in time.
pub async fn serve<R, B>(
    listener: std::net::TcpListener,
    protocol: http1::Builder,
    must_stop: &AtomicBool,
    respond: impl Fn(Request<Incoming>, Arc<Client>) -> R + Send + Sync + 'static,
) -> io::Result<usize>
where
    R: Future<Output = Response<B>> + Send + 'static,
    B: Body<Data: Send, Error: Error + Send + Sync> + Send + 'static,
{
    let (listener, shared) = (prepared(listener)?, Arc::new((protocol, respond)));
    let (mut roll, mut ticks) = (Roll::new(), interval(TICK));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    while !must_stop.load(Ordering::Relaxed) {
        let accept = async {
            roll.make_room().await;
            listener.accept().await
        };
        tokio::select! {
            accepted = accept => match accepted {
                Ok((stream, peer)) => roll.admit(peer, |client| {
                    let shared = shared.clone();
                    async move { converse(Socket::new(stream, client), &shared.0, &shared.1).await }
                }),
                // Usually no descriptor is free.
                Err(_) => roll.free_one().await,
            },
            _ = ticks.tick() => roll.dismiss(Client::is_overdue),
        }
    }
    drop(listener);
    let deadline = Instant::now() + Duration::from_secs(limits::DRAINING_SECONDS);
    while roll.count() > 0 && Instant::now() < deadline {
        sleep(TICK).await;
        roll.dismiss(|client| client.is_silent() || client.is_overdue());
    }
    Ok(roll.count())
}

fn prepared(listener: std::net::TcpListener) -> io::Result<TcpListener> {
    let socket = SockRef::from(&listener);
    socket.listen(BACKLOG)?;
    // Connections inherit this.
    socket.set_tcp_nodelay(true)?;
    socket.set_nonblocking(true)?;
    TcpListener::from_std(listener)
}

async fn converse<R, B>(
    mut socket: Socket,
    protocol: &http1::Builder,
    respond: &impl Fn(Request<Incoming>, Arc<Client>) -> R,
) where
    R: Future<Output = Response<B>>,
    B: Body<Error: Error + Send + Sync> + 'static,
{
    let client = socket.client();
    let service = service_fn(|request| {
        let response = respond(request, client.clone());
        async { Ok::<_, Infallible>(response.await) }
    });
    // A failure is the client's, and hyper has told it what it can.
    let _ = protocol.serve_connection(TokioIo::new(&mut socket), service).await;
    if client.is_sending() {
        socket.discard_input().await;
    }
}
