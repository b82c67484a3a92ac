//! Tools of MCP servers: `--mcp`. What this module offers is not asynchronous.

mod child;
mod connection;
mod group;
mod roster;
mod runtime;
mod session;
mod settings;
mod streamable;

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures::future::join_all;
use rmcp::model::CallToolRequestParams;
pub use roster::Roster;

use super::{Answer, Failure, Provider, Secrets, Tool, ToolCall, WholeReply};
use crate::host::{Host, Interrupt, Reply};
use crate::runtime::Budget;
use connection::{Connection, Listing};
use runtime::Runtime;

/// Holds the bearer token of `ilo mcp --http`, which no server that ilo starts is given.
pub const TOKEN_VARIABLE: &str = "ILO_MCP_TOKEN";

/// The servers of one configuration, which end when this is dropped.
pub struct Servers {
    connections: Vec<Arc<Connection>>,
    /// What is wrong with the entries that have no connection.
    faults: Vec<String>,
    is_reserved: fn(&str) -> bool,
    /// The last roster, and the listings that it was made from.
    latest: Mutex<(Arc<Roster>, Vec<Arc<Listing>>)>,
    runtime: Option<Runtime>,
}

/// The tools of some servers as they were at one time, for one run.
#[derive(Clone)]
pub struct Offer {
    servers: Arc<Servers>,
    pub roster: Arc<Roster>,
}

impl Servers {
    /// For one program, which needs every server and every tool to be in order.
    pub fn start_all(path: &Path, is_reserved: fn(&str) -> bool) -> Result<Offer, String> {
        let servers = Servers::load(path, is_reserved, false)?;
        let refuse = |fault: &String| Err(format!("{}: {fault}", path.display()));
        servers.faults.first().map_or(Ok(()), refuse)?;
        let offer = servers.offer();
        offer.roster.left_out.first().map_or(Ok(()), refuse).map(|()| offer)
    }

    /// For many programs. The servers start meanwhile, and are watched for changes.
    pub fn start_lasting(
        path: &Path,
        is_reserved: fn(&str) -> bool,
    ) -> Result<Arc<Servers>, String> {
        let servers = Servers::load(path, is_reserved, true)?;
        if let Some(runtime) = &servers.runtime {
            servers.connections.iter().for_each(|it| runtime.spawn(it.clone().refresh()));
        }
        Ok(servers)
    }

    fn load(
        path: &Path,
        is_reserved: fn(&str) -> bool,
        is_lasting: bool,
    ) -> Result<Arc<Servers>, String> {
        let (mut connections, mut faults) = (Vec::new(), Vec::new());
        for settings in settings::load(path)? {
            match settings {
                Ok(settings) => connections.push(Arc::new(Connection::new(settings, is_lasting))),
                Err(fault) => faults.push(fault),
            }
        }
        let runtime = (!connections.is_empty()).then(Runtime::start).transpose();
        let runtime = runtime.map_err(|error| format!("cannot start a thread: {error}"))?;
        let roster = Arc::new(Roster { left_out: faults.clone(), ..Roster::default() });
        let latest = Mutex::new((roster, Vec::new()));
        Ok(Arc::new(Servers { connections, faults, is_reserved, latest, runtime }))
    }

    /// Does some work for each server at once, and waits for all of it.
    fn for_each<F>(&self, work: fn(Arc<Connection>) -> F)
    where
        F: Future<Output = ()> + Send + 'static,
    {
        if let Some(runtime) = &self.runtime {
            let all = join_all(self.connections.iter().cloned().map(work));
            drop(runtime.wait(all, &Interrupt::default()));
        }
    }

    /// Waits for any server that is starting or has said that its tools have changed.
    pub fn offer(self: &Arc<Self>) -> Offer {
        self.for_each(Connection::refresh);
        let (roster, sources) = &mut *self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let listings: Vec<_> =
            self.connections.iter().map(|it| (it.settings.name.as_str(), it.listing())).collect();
        if !listings.iter().map(|it| Arc::as_ptr(&it.1)).eq(sources.iter().map(Arc::as_ptr)) {
            let mut fresh = Roster::of(&listings, self.is_reserved);
            fresh.left_out.splice(..0, self.faults.iter().cloned());
            (*roster, *sources) = (fresh.into(), listings.into_iter().map(|it| it.1).collect());
        }
        Offer { servers: self.clone(), roster: roster.clone() }
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        self.for_each(Connection::close);
    }
}

impl Provider for Offer {
    fn tools(&self) -> &[Tool] {
        &self.roster.tools
    }

    fn secrets(&self) -> Secrets {
        let mut secrets = Secrets::default();
        self.servers.connections.iter().for_each(|it| secrets.include(&it.settings.secrets));
        secrets
    }

    fn call(&self, call: &ToolCall, host: &dyn Host) -> Reply<Answer> {
        let Some(target) = self.target(call.name) else {
            return Ok(Err(io::Error::other(format!("no MCP server has a tool `{}`", call.name))));
        };
        let settings = &target.connection.settings;
        let reply =
            settings.patience.for_call(call).persist(host, &settings.secrets, |timeout| {
                // Memory that passes between threads is kept off the run's budget, which would count
                // only its taking or only its giving back.
                let unmetered = Budget::default();
                let reply = unmetered.enter(|| target.send(call, timeout, host.interrupt()));
                let copy = reply.clone();
                unmetered.enter(|| drop(reply));
                // A reply that did come is passed on, so that it can be recorded.
                if copy.is_err() {
                    host.interrupt().poll()?;
                }
                Ok(copy)
            })?;
        Ok(reply.and_then(|reply| call.shaped(Answer::Whole(reply))))
    }
}

/// Where the calls of one tool go.
struct Target<'a> {
    tool: &'a Tool,
    key: &'a str,
    connection: &'a Arc<Connection>,
    runtime: &'a Runtime,
}

impl Offer {
    fn target(&self, name: &str) -> Option<Target<'_>> {
        let Servers { connections, runtime, .. } = &*self.servers;
        let tool = self.tools().iter().find(|tool| tool.name == name)?;
        let route = tool.route.as_ref()?;
        let connection = connections.iter().find(|it| it.settings.name == route.server)?;
        Some(Target { tool, key: &route.key, connection, runtime: runtime.as_ref()? })
    }
}

impl Target<'_> {
    fn send(
        &self,
        call: &ToolCall,
        timeout: Duration,
        interrupt: &Interrupt,
    ) -> Result<WholeReply, Failure> {
        let arguments = call.object(self.tool.params()).map_err(Failure::lasting)?;
        let mut params = CallToolRequestParams::new(self.key.to_owned()).with_arguments(arguments);
        if let Some(ticket) = call.ticket {
            let meta = params.meta.get_or_insert_default();
            meta.insert("idempotency-key".to_owned(), ticket.to_string().into());
        }
        let reply = self.runtime.wait(self.connection.clone().call(params, timeout), interrupt);
        reply.map_err(|error| Failure::unanswered(error.to_string()))?
    }
}
