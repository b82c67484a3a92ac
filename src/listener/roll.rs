//! The open connections.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::task::{JoinHandle, yield_now};
use tokio::time::sleep;

use super::Client;
use crate::host::spare_memory;
use crate::runtime::limits;

/// A full server closes the connection of a client that has held it up for this long.
const GRACE: Duration = Duration::from_millis(500);

/// How long it waits for a connection to end, if it can close none.
const PAUSE: Duration = Duration::from_millis(5);

pub struct Roll {
    /// Some may have ended.
    connections: Vec<(Arc<Client>, JoinHandle<()>)>,
    most: usize,
    body_room: Arc<Semaphore>,
}

impl Roll {
    pub fn new() -> Roll {
        let body_bytes = limits::HELD_BODY_BYTES.min(spare_memory().unwrap_or(usize::MAX) / 2);
        Roll {
            connections: Vec::new(),
            most: limits::CONNECTIONS.min(most_open_files().unwrap_or(usize::MAX) / 2),
            body_room: Semaphore::new(body_bytes).into(),
        }
    }

    pub fn admit<T>(&mut self, peer: SocketAddr, talk: impl FnOnce(Arc<Client>) -> T)
    where
        T: Future<Output = ()> + Send + 'static,
    {
        let client = Arc::new(Client::new(peer, self.body_room.clone()));
        self.connections.push((client.clone(), tokio::spawn(talk(client))));
    }

    pub fn count(&mut self) -> usize {
        self.dismiss(|_| false);
        self.connections.len()
    }

    /// Closes the connections of these clients.
    pub fn dismiss(&mut self, is_unwanted: impl Fn(&Client) -> bool) {
        let is_over = |(client, task): &mut (Arc<Client>, JoinHandle<()>)| {
            task.is_finished() || is_unwanted(client)
        };
        self.connections.extract_if(.., is_over).for_each(|(_, task)| task.abort());
    }

    pub async fn make_room(&mut self) {
        while self.connections.len() >= self.most && self.count() >= self.most {
            self.free_one().await;
        }
    }

    /// Closes the connection of the slowest client, so that idle ones cannot keep the rest out.
    pub async fn free_one(&mut self) {
        let delays = self.connections.iter().map(|(client, _)| client.delay()).zip(0..);
        match delays.max().filter(|(delay, _)| *delay >= GRACE) {
            Some((_, slowest)) => {
                self.connections.swap_remove(slowest).1.abort();
                yield_now().await;
            }
            None => sleep(PAUSE).await,
        }
    }
}

#[cfg(unix)]
fn most_open_files() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};
    getrlimit(Resource::Nofile).current?.try_into().ok()
}

#[cfg(not(unix))]
fn most_open_files() -> Option<usize> {
    None
}
