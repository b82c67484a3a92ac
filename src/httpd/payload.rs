//! The body of a response, on its way from a worker to the client.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use hyper::body::{Body, Bytes, Frame, SizeHint};
use tokio::sync::mpsc::{self, Receiver, Sender};

use crate::runtime::Budget;

/// Chunks by which a worker may be ahead of its client.
const CHUNKS_AHEAD: usize = 16;

pub enum Payload {
    Whole(Option<Bytes>),
    /// Some bytes, and the length of each chunk of them.
    Chunked(Bytes, std::vec::IntoIter<usize>),
    /// It is whole only if it ends with `None`.
    Fed(Receiver<Option<Bytes>>),
    Broken,
}

/// Where a worker puts chunks as it makes them. Dropping it unfinished breaks the response off.
pub struct Feed(Sender<Option<Bytes>>);

impl Feed {
    pub fn new() -> (Feed, Payload) {
        let (sender, chunks) = mpsc::channel(CHUNKS_AHEAD);
        (Feed(sender), Payload::Fed(chunks))
    }

    /// Waits for the client to have room, and tells whether it is still there.
    pub fn send(&self, chunk: &str) -> bool {
        // Another thread frees it, so the run would never get that memory back.
        Budget::default()
            .enter(|| self.0.blocking_send(Some(Bytes::copy_from_slice(chunk.as_bytes()))).is_ok())
    }

    pub fn finish(self) {
        let _ = self.0.blocking_send(None);
    }
}

impl Body for Payload {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        task: &mut Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let chunk = match &mut *self {
            Payload::Whole(bytes) => bytes.take(),
            Payload::Chunked(bytes, lengths) => lengths.next().map(|length| bytes.split_to(length)),
            Payload::Fed(chunks) => match ready!(chunks.poll_recv(task)) {
                Some(chunk) => chunk,
                None => {
                    // hyper drops what it has buffered at a failure, so it first gets a turn to send that.
                    *self = Payload::Broken;
                    task.waker().wake_by_ref();
                    return Poll::Pending;
                }
            },
            Payload::Broken => return Poll::Ready(Some(Err(io::ErrorKind::BrokenPipe.into()))),
        };
        Poll::Ready(chunk.map(|chunk| Ok(Frame::data(chunk))))
    }

    fn size_hint(&self) -> SizeHint {
        match self {
            Payload::Whole(bytes) => {
                SizeHint::with_exact(bytes.as_ref().map_or(0, Bytes::len) as u64)
            }
            _ => SizeHint::default(),
        }
    }
}
