//! Who is at the other end of a connection, and what the server is waiting for it to do.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::{Body, Incoming};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::runtime::limits;

/// Bytes of a body that earn its sender more time.
const PROGRESS_BYTES: usize = 16 << 10;

/// A body up to this size is never refused for lack of room.
const SMALL_BYTES: usize = 64 << 10;

pub struct Client {
    pub peer: SocketAddr,
    waits: Mutex<Waits>,
    /// A permit for each byte of large bodies that the server may hold.
    body_room: Arc<Semaphore>,
}

struct Waits {
    has_spoken: bool,
    /// Since when the server has waited for more of a request, and to send more of a response.
    for_request: Option<Instant>,
    to_send: Option<Instant>,
}

/// The body of a request.
pub struct Upload {
    pub bytes: Vec<u8>,
    room: Option<OwnedSemaphorePermit>,
}

impl Client {
    pub(super) fn new(peer: SocketAddr, body_room: Arc<Semaphore>) -> Client {
        let waits = Waits { has_spoken: false, for_request: Some(Instant::now()), to_send: None };
        Client { peer, waits: waits.into(), body_room }
    }

    /// The whole body, or the status that refuses it. Once it has come, the response may take any time.
    pub async fn receive(
        &self,
        mut body: Incoming,
        most_bytes: usize,
    ) -> Result<Upload, StatusCode> {
        self.waits().for_request = Some(Instant::now());
        let mut upload = Upload { bytes: Vec::new(), room: None };
        if body.size_hint().lower() > most_bytes as u64 {
            return Err(StatusCode::PAYLOAD_TOO_LARGE);
        }
        while let Some(frame) = body.frame().await {
            let data = frame.map_err(|_| StatusCode::BAD_REQUEST)?.into_data().unwrap_or_default();
            let (before, after) = (upload.bytes.len(), upload.bytes.len() + data.len());
            if after > most_bytes {
                return Err(StatusCode::PAYLOAD_TOO_LARGE);
            }
            if after > SMALL_BYTES {
                let more = self.body_room.clone().try_acquire_many_owned(data.len() as u32);
                let mut room = more.map_err(|_| StatusCode::SERVICE_UNAVAILABLE)?;
                upload.room.take().into_iter().for_each(|earlier| room.merge(earlier));
                upload.room = Some(room);
            }
            upload.bytes.extend_from_slice(&data);
            if after / PROGRESS_BYTES > before / PROGRESS_BYTES {
                self.waits().for_request = Some(Instant::now());
            }
        }
        self.waits().for_request = None;
        Ok(upload)
    }

    pub(super) fn note_speech(&self) {
        self.waits().has_spoken = true;
    }

    pub(super) fn note_sending(&self, is_held_up: bool) {
        let to_send = &mut self.waits().to_send;
        *to_send = is_held_up.then(|| to_send.unwrap_or_else(Instant::now));
    }

    pub(super) fn is_silent(&self) -> bool {
        !self.waits().has_spoken
    }

    /// Whether some of its request has not been received.
    pub(super) fn is_sending(&self) -> bool {
        self.waits().for_request.is_some()
    }

    /// For how long it has held the server up.
    pub(super) fn delay(&self) -> Duration {
        let Waits { for_request, to_send, .. } = *self.waits();
        time_since(for_request).max(time_since(to_send))
    }

    pub(super) fn is_overdue(&self) -> bool {
        let Waits { for_request, to_send, .. } = *self.waits();
        time_since(for_request).as_secs() >= limits::SENDING_SECONDS
            || time_since(to_send).as_secs() >= limits::RECEIVING_SECONDS
    }

    fn waits(&self) -> MutexGuard<'_, Waits> {
        self.waits.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn time_since(start: Option<Instant>) -> Duration {
    start.map_or(Duration::ZERO, |start| start.elapsed())
}
