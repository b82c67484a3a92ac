//! A request that waits for its response.

use std::net::SocketAddr;
use std::sync::Arc;

use hyper::http::request::Parts;
use hyper::{Response, StatusCode};
use tokio::sync::oneshot::{self, Receiver, Sender};

use super::payload::Payload;
use super::reply;
use crate::host::{Host, System};
use crate::listener::Upload;

pub struct Job {
    pub exchange: Exchange,
    pub upload: Upload,
}

pub struct Exchange {
    peer: SocketAddr,
    pub head: Parts,
    log: Arc<System>,
    /// `None` once the response has gone.
    client: Option<Sender<Response<Payload>>>,
}

impl Exchange {
    pub fn new(
        peer: SocketAddr,
        head: Parts,
        log: Arc<System>,
    ) -> (Exchange, Receiver<Response<Payload>>) {
        let (client, response) = oneshot::channel();
        (Exchange { peer, head, log, client: Some(client) }, response)
    }

    /// The path with its query, as it was sent.
    pub fn path(&self) -> &str {
        self.head.uri.path_and_query().map_or("", |path| path.as_str())
    }

    /// Logs the response and sends it, unless one has gone.
    pub fn send(&mut self, response: Response<Payload>) {
        let Some(client) = self.client.take() else { return };
        let (status, method, path) = (response.status(), &self.head.method, self.path());
        self.log.log(&format!("{} {method} {path} -> {}", self.peer, status.as_str()));
        // The client may have left.
        let _ = client.send(response);
    }

    pub fn refuse(&mut self, status: StatusCode) {
        self.send(reply::plain(status));
    }
}

/// A request is dropped unanswered if the system will not start a worker for it.
impl Drop for Exchange {
    fn drop(&mut self) {
        if self.client.as_ref().is_some_and(|client| !client.is_closed()) {
            self.refuse(StatusCode::SERVICE_UNAVAILABLE);
        }
    }
}
