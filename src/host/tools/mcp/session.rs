//! The conversation with one server.

use std::sync::Arc;
use std::time::Duration;

use rmcp::model::{
    CallToolRequestParams, CallToolResult, ClientCapabilities, ClientConfig, ContentBlock,
    Implementation, ProtocolVersion, Tool,
};
use rmcp::service::{ClientInitializeError, RunningService};
use rmcp::transport::DynamicTransportError;
use rmcp::{ClientLifecycleMode, ClientServiceExt, RoleClient, ServiceError};
use serde_json::{Map, Value as Json, json};
use tokio::time::timeout;

use super::child::{self, Child, Witness};
use super::settings::{Address, Settings};
use super::streamable;
use crate::host::Ticket;
use crate::host::tools::Answer;
use crate::host::tools::retry::Failure;

/// How long a server has to take its leave.
const CLOSING: Duration = Duration::from_millis(500);

type Service = RunningService<RoleClient, ClientConfig>;

pub struct Session {
    pub settings: Settings,
    service: Service,
    child: Option<Child>,
}

impl Session {
    /// Connects, and reads every page of the server's tools.
    pub async fn open(settings: Settings) -> Result<(Session, Vec<Tool>), String> {
        let mut child = None;
        let discovery = timeout(settings.startup, discover(&settings.address, &mut child)).await;
        let witness = child.as_ref().map(Child::witness).unwrap_or_default();
        let cause = match discovery {
            Ok(Ok((service, tools))) => return Ok((Session { settings, service, child }, tools)),
            Ok(Err(cause)) => cause,
            Err(_) => format!(
                "it listed no tools within {} s (`startup_timeout_secs`)",
                settings.startup.as_secs_f64()
            ),
        };
        let cause = settings.secrets.hide(&witness.explain(cause));
        Err(format!("server `{}` did not start: {cause}", settings.name))
    }

    /// Dropping the future tells the server that the call is cancelled.
    pub fn call(
        &self,
        name: &str,
        arguments: Map<String, Json>,
        ticket: Option<Ticket>,
        time: Duration,
    ) -> impl Future<Output = Result<Answer, Failure>> + use<> {
        let mut params = CallToolRequestParams::new(name.to_owned()).with_arguments(arguments);
        if let Some(ticket) = ticket {
            let meta = params.meta.get_or_insert_default();
            meta.insert("idempotency-key".to_owned(), ticket.to_string().into());
        }
        let (peer, server) = (self.service.peer().clone(), self.settings.name.clone());
        let witness: Arc<Witness> = self.child.as_ref().map(Child::witness).unwrap_or_default();
        async move {
            match timeout(time, peer.call_tool(params)).await {
                Ok(Ok(result)) => answer(result),
                Ok(Err(error)) => Err(failure(error).unwrap_or_else(|| {
                    Failure::lasting(
                        witness.explain(format!("the server `{server}` closed the connection")),
                    )
                })),
                Err(_) => Err(Failure::timeout(time)),
            }
        }
    }

    pub async fn close(mut self) {
        drop(self.service.close_with_timeout(CLOSING).await);
        if let Some(child) = self.child {
            child.end(CLOSING).await;
        }
    }
}

async fn discover(
    address: &Address,
    child: &mut Option<Child>,
) -> Result<(Service, Vec<Tool>), String> {
    const CLOSED: &str = "it closed the connection";
    // Most servers expect `initialize`, and some never answer anything else. The newest refuse it.
    let mut connected = connect(address, ClientLifecycleMode::Initialize, child).await?;
    if let Err(ClientInitializeError::JsonRpcError(_)) = connected {
        let mode =
            ClientLifecycleMode::Discover { preferred_versions: vec![ProtocolVersion::LATEST] };
        connected = connect(address, mode, child).await?.or(connected);
    }
    let service = connected.map_err(|error| match error {
        ClientInitializeError::ConnectionClosed(_) => CLOSED.to_owned(),
        ClientInitializeError::TransportError { error, .. } => {
            transport_failure(&error).map_or(CLOSED.to_owned(), |failure| failure.message)
        }
        other => other.to_string(),
    })?;
    let promises_tools = service.peer_info().is_some_and(|info| info.capabilities.tools.is_some());
    match service.list_all_tools().await {
        Ok(tools) => Ok((service, tools)),
        Err(ServiceError::McpError(_)) if !promises_tools => Ok((service, Vec::new())),
        Err(error) => Err(failure(error).map_or(CLOSED.to_owned(), |failure| failure.message)),
    }
}

async fn connect(
    address: &Address,
    mode: ClientLifecycleMode,
    child: &mut Option<Child>,
) -> Result<Result<Service, ClientInitializeError>, String> {
    let identity = Implementation::new("ilo", env!("CARGO_PKG_VERSION"));
    let mut client = ClientConfig::new(ClientCapabilities::default(), identity);
    client.protocol_version = ProtocolVersion::LATEST_WITH_INITIALIZE;
    Ok(match address {
        Address::Child(launch) => {
            let (started, transport) = child::start(launch)
                .map_err(|error| format!("cannot run {:?}: {error}", launch.command))?;
            *child = Some(started);
            client.serve_with_lifecycle(transport, mode).await
        }
        Address::Web { url, headers } => {
            client.serve_with_lifecycle(streamable::transport(url, headers), mode).await
        }
    })
}

/// `None` if all that is known is that the connection has gone.
fn failure(error: ServiceError) -> Option<Failure> {
    match error {
        ServiceError::McpError(error) => Some(Failure::lasting(error.message)),
        ServiceError::TransportSend(error) => transport_failure(&error),
        ServiceError::TransportClosed => None,
        ServiceError::UnexpectedResponse => {
            Some(Failure::lasting("the server's reply is malformed"))
        }
        other => Some(Failure::lasting(other.to_string())),
    }
}

fn transport_failure(error: &DynamicTransportError) -> Option<Failure> {
    error.error.downcast_ref().map(|error| match error {
        streamable::Error::Client(failure) => failure.clone(),
        other => Failure::lasting(other.to_string()),
    })
}

fn answer(result: CallToolResult) -> Result<Answer, Failure> {
    let texts = result.content.iter().filter_map(|block| match block {
        ContentBlock::Text(block) => Some(block.text.as_str()),
        _ => None,
    });
    let texts: Vec<&str> = texts.collect();
    match (result.is_error == Some(true), &result.structured_content) {
        (true, _) if !texts.is_empty() => Err(Failure::lasting(texts.join("\n"))),
        (true, Some(details)) => Err(Failure::lasting(details.to_string())),
        (true, None) => Err(Failure::lasting("the tool failed, and did not say why")),
        (false, Some(structured)) => Ok(Answer::Json(structured.to_string())),
        (false, None) if result.content.is_empty() => Ok(Answer::Json(Json::Null.to_string())),
        (false, None) if texts.len() == result.content.len() => Ok(Answer::Text(texts.join("\n"))),
        (false, None) => Ok(Answer::Json(json!(result.content).to_string())),
    }
}
