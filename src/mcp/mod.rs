//! `ilo mcp`: a server whose tools run, check and explain programs that call other tools.
//!
//! rmcp speaks the protocol, on one asynchronous thread. Each request that needs ilo gets a thread and
//! a host of its own, so that the protocol goes on while a program runs or waits for an approval.

mod answer;
mod handler;
mod help;
pub mod http;
mod opening;
mod request;
mod run;
mod shelf;
pub mod stdio;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use crate::check::Options;
use crate::engine::Engine;
use crate::host::tools::layers::Ledger;
use crate::host::tools::{Endpoints, Provider, Roster, Servers};
use crate::host::{Grant, Sandbox, System};
use crate::repl::Packed;
use crate::runtime::limits;
use shelf::Shelf;

pub struct Settings {
    pub engine: Engine,
    pub options: Options,
    pub supply: Supply,
    /// Makes the real host of one request, which keeps what is printed.
    pub system: Box<dyn Fn() -> System + Send + Sync>,
    /// Each request gets one with the same grants and limits.
    pub sandbox: Sandbox,
    /// How long a program may run, apart from its waits for tools.
    pub work_time: Option<Duration>,
    pub most_calls: Option<usize>,
    /// The tools whose calls need approval.
    pub confirmed: Grant,
    /// How much of a program's output is sent.
    pub shown_bytes: usize,
    /// How much all the sessions may hold.
    pub kept_bytes: usize,
}

/// Where programs get their tools.
pub enum Supply {
    Nothing,
    Endpoints(Endpoints),
    Servers(Arc<Servers>),
}

/// The tools as they are now.
#[derive(Default)]
struct Stock {
    provider: Option<Box<dyn Provider>>,
    roster: Arc<Roster>,
}

impl Supply {
    fn stock(&self) -> Stock {
        match self {
            Supply::Nothing => Stock::default(),
            Supply::Endpoints(endpoints) => Stock {
                provider: Some(Box::new(endpoints.clone())),
                roster: Arc::new(Roster { tools: endpoints.tools().to_vec(), ..Roster::default() }),
            },
            Supply::Servers(servers) => {
                let offer = servers.offer();
                Stock { roster: offer.roster.clone(), provider: Some(Box::new(offer)) }
            }
        }
    }
}

pub struct Server {
    settings: Settings,
    sessions: Shelf<Arc<Packed>>,
    /// Of runs that failed, by the ID that resumes them.
    ledgers: Shelf<Ledger>,
    /// Requests that wait for their client to come back with an approval.
    paused: Shelf<request::Request>,
    seats: Semaphore,
}

impl Server {
    pub fn new(settings: Settings) -> Server {
        Server {
            sessions: Shelf::new(settings.kept_bytes),
            ledgers: Shelf::new(limits::RECORDED_BYTES_IN_ALL),
            paused: Shelf::new(usize::MAX),
            seats: Semaphore::new(limits::REQUESTS_AT_ONCE),
            settings,
        }
    }
}

/// Whose sessions and failed runs a request may use.
#[derive(Clone)]
struct Client {
    id: String,
    /// Nothing in its requests says who it is, so each name that it is given ends in its id.
    is_anonymous: bool,
}

impl Client {
    /// Bytes of randomness in an id.
    const ID_BYTES: usize = 16;

    fn new(is_anonymous: bool) -> Client {
        Client { id: random_name(Client::ID_BYTES), is_anonymous }
    }

    /// The one that was given any of these names, or else a new one.
    fn bearing<'a>(handles: impl IntoIterator<Item = &'a str>) -> Client {
        let mut ids = handles.into_iter().filter_map(|handle| Some(handle.rsplit_once('@')?.1));
        let id = ids.find(|id| hex::decode(id).is_ok_and(|id| id.len() == Client::ID_BYTES));
        id.map_or_else(|| Client::new(true), |id| Client { id: id.to_owned(), is_anonymous: true })
    }

    /// What the client must call something of its own to find it again.
    fn handle(&self, name: &str) -> String {
        match self.is_anonymous && !name.ends_with(&self.id) {
            true => format!("{name}@{}", self.id),
            false => name.to_owned(),
        }
    }
}

/// A name that cannot be guessed, and that an earlier process did not give out.
fn random_name(bytes: usize) -> String {
    let mut random = vec![0; bytes];
    if getrandom::fill(&mut random).is_err() {
        random.fill_with(|| RandomState::new().hash_one(0) as u8);
    }
    hex::encode(random)
}
