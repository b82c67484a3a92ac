//! One conversation with a server, from its start until the server or ilo ends it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rmcp::model::{
    CallToolRequestParams, CallToolResult, ClientCapabilities, ClientConfig, Implementation,
    ListToolsRequest, PaginatedRequestParams, ProtocolVersion, ServerResult, SubscriptionFilter,
};
use rmcp::service::{ClientInitializeError, NotificationContext, RunningService};
use rmcp::transport::DynamicTransportError;
use rmcp::{ClientHandler, ClientLifecycleMode, ClientServiceExt, RoleClient, ServiceError};
use serde_json::{Value as Json, json};

use super::child::{self, Child, Witness};
use super::settings::{Address, Settings};
use super::streamable;
use crate::host::tools::{Failure, exact};
use crate::runtime::limits;

/// How long a server has to take its leave.
const CLOSING: Duration = Duration::from_millis(500);

const CLOSED: &str = "it closed the connection";

type Service = RunningService<RoleClient, Listener>;

/// ilo's side of a conversation, which only notes that the tools have changed.
#[derive(Clone)]
pub struct Listener {
    pub is_stale: Arc<AtomicBool>,
    /// Whether it is worth a connection of its own to hear of that.
    pub is_keen: bool,
    pub version: Option<ProtocolVersion>,
}

impl ClientHandler for Listener {
    async fn on_tool_list_changed(&self, _: NotificationContext<RoleClient>) {
        self.is_stale.store(true, Ordering::Relaxed);
    }

    fn get_info(&self) -> ClientConfig {
        let identity = Implementation::new("ilo", env!("CARGO_PKG_VERSION"));
        let mut client = ClientConfig::new(ClientCapabilities::default(), identity);
        client.protocol_version =
            self.version.clone().unwrap_or(ProtocolVersion::LATEST_WITH_INITIALIZE);
        client
    }
}

pub struct Session {
    service: Service,
    child: Option<Child>,
    witness: Arc<Witness>,
}

impl Session {
    /// `witness` hears the server from its start, so it can explain a failure or a silence.
    pub async fn open(
        settings: &Settings,
        listener: &Listener,
        witness: &mut Arc<Witness>,
    ) -> Result<Session, String> {
        let discover =
            |version| ClientLifecycleMode::Discover { preferred_versions: vec![version] };
        let mode = match settings.version.clone() {
            Some(version) if !version.has_initialize() => discover(version),
            // Most servers expect it, and some never answer anything else. The newest refuse it.
            _ => ClientLifecycleMode::Initialize,
        };
        let mut opened = connect(settings, listener, mode, witness).await?;
        if let (Err(ClientInitializeError::JsonRpcError(_)), None) = (&opened, &settings.version) {
            let mode = discover(ProtocolVersion::LATEST);
            opened = connect(settings, listener, mode, witness).await?.or(opened);
        }
        let session = opened.map_err(|error| match error {
            ClientInitializeError::ConnectionClosed(_) => CLOSED.to_owned(),
            ClientInitializeError::TransportError { error, .. } => {
                transport_failure(&error).map_or(CLOSED.to_owned(), |failure| failure.message)
            }
            other => other.to_string(),
        })?;
        session.subscribe(listener);
        Ok(session)
    }

    /// Since 2026-07-28 a server tells of a change only to those who ask.
    fn subscribe(&self, listener: &Listener) {
        let must_ask = self.service.peer_info().is_some_and(|info| {
            let tools = info.capabilities.tools.as_ref();
            !info.protocol_version.has_initialize()
                && tools.is_some_and(|tools| tools.list_changed == Some(true))
        });
        if !(must_ask && listener.is_keen) {
            return;
        }
        let (peer, is_stale) = (self.service.peer().clone(), listener.is_stale.clone());
        let mut filter = SubscriptionFilter::default();
        filter.tools_list_changed = Some(true);
        tokio::spawn(async move {
            let Ok(mut changes) = peer.listen(filter).await else { return };
            while let Ok(Some(_)) = changes.next().await {
                is_stale.store(true, Ordering::Relaxed);
            }
        });
    }

    pub fn is_alive(&self) -> bool {
        !self.witness.has_ended() && !self.service.is_transport_closed()
    }

    pub fn instructions(&self) -> Option<String> {
        self.service.peer_info()?.instructions.clone()
    }

    /// Every page of the server's tools. They stay JSON, so that a malformed one spoils no other.
    pub async fn list(&self) -> Result<Vec<Json>, String> {
        let promises_tools =
            self.service.peer_info().is_some_and(|info| info.capabilities.tools.is_some());
        let (mut tools, mut cursors) = (Vec::new(), Vec::new());
        while tools.len().max(cursors.len()) <= limits::SERVER_TOOLS {
            let params = PaginatedRequestParams::default().with_cursor(cursors.last().cloned());
            let request = ListToolsRequest::with_param(params);
            let mut page = match self.service.send_request(request.into()).await {
                Ok(page @ (ServerResult::ListToolsResult(_) | ServerResult::CustomResult(_))) => {
                    json!(page)
                }
                Ok(_) => Json::Null,
                Err(ServiceError::McpError(_)) if !promises_tools => return Ok(tools),
                Err(error) => return Err(failure(error).map_or(CLOSED.into(), |it| it.message)),
            };
            let listed = page.get_mut("tools").and_then(Json::as_array_mut);
            tools.append(listed.ok_or("its list of tools is malformed")?);
            match page["nextCursor"].as_str() {
                None => return Ok(tools),
                Some(next) if cursors.iter().any(|cursor| cursor == next) => break,
                Some(next) => cursors.push(next.to_owned()),
            }
        }
        Err("its list of tools never ends".to_owned())
    }

    /// Dropping the future tells the server that the call is cancelled.
    pub async fn call(
        &self,
        server: &str,
        params: CallToolRequestParams,
    ) -> Result<CallToolResult, Failure> {
        self.service.call_tool(params).await.map_err(|error| {
            failure(error).unwrap_or_else(|| {
                let message = format!("the server `{server}` closed the connection");
                Failure::unanswered(self.witness.explain(message))
            })
        })
    }

    pub async fn close(mut self) {
        drop(self.service.close_with_timeout(CLOSING).await);
        if let Some(child) = self.child {
            child.end(CLOSING).await;
        }
    }
}

async fn connect(
    settings: &Settings,
    listener: &Listener,
    mode: ClientLifecycleMode,
    witness: &mut Arc<Witness>,
) -> Result<Result<Session, ClientInitializeError>, String> {
    let (service, child) = match &settings.address {
        Address::Child(launch) => {
            let (child, transport) = child::start(launch)
                .map_err(|error| format!("cannot run {:?}: {error}", launch.command))?;
            *witness = child.witness();
            (listener.clone().serve_with_lifecycle(transport, mode).await, Some(child))
        }
        Address::Web { url, headers } => {
            let transport = streamable::transport(url, headers, listener.is_keen);
            (listener.clone().serve_with_lifecycle(transport, mode).await, None)
        }
    };
    Ok(service.map(|service| Session { service, child, witness: witness.clone() }))
}

/// `None` if all that is known is that the connection has gone.
fn failure(error: ServiceError) -> Option<Failure> {
    Some(match error {
        ServiceError::McpError(error) if error.code == child::UNREADABLE => {
            Failure::unanswered(error.message)
        }
        ServiceError::McpError(error) => Failure::lasting(match &error.data {
            Some(data) => format!("{}: {}", error.message, exact::to_string(data)),
            None => error.message.into_owned(),
        }),
        ServiceError::TransportSend(error) => transport_failure(&error)?,
        ServiceError::TransportClosed => return None,
        ServiceError::UnexpectedResponse => Failure::unanswered("the server's reply is malformed"),
        other @ ServiceError::InputRequiredRoundsExceeded { .. } => {
            Failure::lasting(other.to_string())
        }
        other => Failure::unanswered(other.to_string()),
    })
}

fn transport_failure(error: &DynamicTransportError) -> Option<Failure> {
    error.error.downcast_ref().map(|error| match error {
        streamable::Error::Client(failure) => failure.clone(),
        streamable::Error::SessionExpired => Failure::lasting(error.to_string()),
        other => Failure::unanswered(other.to_string()),
    })
}
