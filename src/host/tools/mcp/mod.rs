//! Tools of MCP servers: `--mcp`. Nothing outside this module is asynchronous.

mod child;
mod group;
mod runtime;
mod session;
mod settings;
mod streamable;

use std::io;
use std::path::Path;

use foldhash::HashMap;
use futures::future::{join_all, try_join_all};
use serde_json::{Map, Value as Json};

use super::names::{Taken, spelled};
use super::retry::Failure;
use super::{Answer, Param, Provider, Tool, ToolCall, schema};
use crate::host::{Host, Interrupt, Reply};
use crate::runtime::Budget;
use runtime::Runtime;
use session::Session;

/// Running servers, which end when this is dropped.
#[derive(Default)]
pub struct Servers {
    tools: Vec<Tool>,
    /// For each tool: the position of its session, and its name there.
    routes: HashMap<String, (usize, String)>,
    sessions: Vec<Session>,
    runtime: Option<Runtime>,
}

impl Servers {
    /// Starts every server in a configuration and lists its tools. A tool whose name `is_reserved`,
    /// or is that of another server's tool, gets its server's name in front.
    pub fn start(path: &Path, is_reserved: fn(&str) -> bool) -> Result<Servers, String> {
        let (settings, mut servers) = (settings::load(path)?, Servers::default());
        if settings.is_empty() {
            return Ok(servers);
        }
        let runtime =
            Runtime::start().map_err(|error| format!("cannot start a thread: {error}"))?;
        let opening = try_join_all(settings.into_iter().map(Session::open));
        let opened =
            runtime.wait(opening, &Interrupt::default()).map_err(|error| error.to_string())?;
        let (sessions, offers): (Vec<_>, Vec<_>) =
            opened.map_err(|cause| format!("{}: {cause}", path.display()))?.into_iter().unzip();
        (servers.sessions, servers.runtime) = (sessions, Some(runtime));
        servers.name_tools(&offers, is_reserved);
        Ok(servers)
    }

    fn name_tools(&mut self, offers: &[Vec<rmcp::model::Tool>], is_reserved: fn(&str) -> bool) {
        let mut offered: Vec<_> = (offers.iter().enumerate())
            .flat_map(|(server, tools)| {
                tools.iter().map(move |tool| (spelled(&tool.name), server, tool))
            })
            .collect();
        let (mut owners, mut taken) = (HashMap::default(), Taken::default());
        for (name, server, _) in &offered {
            let owner = owners.entry(name.clone()).or_insert(Some(*server));
            *owner = owner.filter(|owner| owner == server && !is_reserved(name));
        }
        // Tools that can keep their own names choose first.
        offered.sort_by_key(|(name, _, tool)| (owners[name].is_none(), *name != tool.name));
        for (mut name, server, tool) in offered {
            while owners.get(&name) == Some(&None) || is_reserved(&name) {
                name = format!("{}-{name}", spelled(&self.sessions[server].settings.name));
            }
            let name = taken.claim(name);
            self.routes.insert(name.clone(), (server, tool.name.to_string()));
            self.tools.push(Tool {
                name,
                description: tool
                    .description
                    .as_deref()
                    .or(tool.title.as_deref())
                    .map(str::to_owned),
                signature: Some(schema::signature(
                    &tool.input_schema,
                    tool.output_schema.as_deref(),
                )),
            });
        }
        self.tools.sort_by(|a, b| a.name.cmp(&b.name));
    }

    fn params(&self, name: &str) -> &[Param] {
        let tool = self.tools.iter().find(|tool| tool.name == name);
        tool.and_then(|tool| tool.signature.as_ref()).map_or(&[], |signature| &signature.params)
    }
}

impl Provider for Servers {
    fn tools(&self) -> &[Tool] {
        &self.tools
    }

    fn call(&self, call: &ToolCall, host: &dyn Host) -> Reply<Answer> {
        let (Some((server, key)), Some(runtime)) = (self.routes.get(call.name), &self.runtime)
        else {
            return Ok(Err(io::Error::other(format!("no MCP server has a tool `{}`", call.name))));
        };
        let session = &self.sessions[*server];
        session.settings.patience.persist(call, host, &session.settings.secrets, |timeout| {
            // Memory that passes between threads is kept off the run's budget, which would count
            // only its taking or only its giving back.
            let unmetered = Budget::default();
            let answer = unmetered.enter(|| {
                let calling = session.call(
                    key,
                    arguments(call, self.params(call.name))?,
                    call.ticket,
                    timeout,
                );
                let answer = runtime.wait(calling, host.interrupt());
                answer.map_err(|error| Failure::lasting(error.to_string()))?
            });
            let copy = answer.clone();
            unmetered.enter(|| drop(answer));
            host.interrupt().poll().map(|()| copy)
        })
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        if let Some(runtime) = &self.runtime {
            let closing = join_all(self.sessions.drain(..).map(Session::close));
            drop(runtime.wait(closing, &Interrupt::default()));
        }
    }
}

/// The arguments under the server's names. A program's own declaration may call a parameter
/// something else, and then its position decides.
fn arguments(call: &ToolCall, params: &[Param]) -> Result<Map<String, Json>, Failure> {
    let is_unnamed = |param: &&Param| call.arguments.iter().all(|(name, _)| *name != param.name);
    let mut members = Map::new();
    for (position, (name, text)) in call.arguments.iter().enumerate() {
        let value: Json = serde_json::from_str(text)
            .map_err(|error| Failure::lasting(format!("cannot send `{name}`: {error}")))?;
        let named = params.iter().find(|param| param.name == *name);
        let param =
            named.or(params.get(position).filter(|param| is_unnamed(param) && param.is_required));
        if !value.is_null() || param.is_some_and(|param| param.is_required) {
            members.insert(param.map_or(*name, |param| &param.key).to_owned(), value);
        }
    }
    Ok(members)
}
