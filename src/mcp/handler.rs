//! What rmcp calls for one client.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use futures::future::{FutureExt, pending};
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, ElicitRequest, ElicitRequestParams, ElicitationAction,
    ElicitationSchema, Implementation, InitializeRequestParams, InitializeResult, InputRequest,
    InputRequiredResult, ListToolsResult, PaginatedRequestParams, ProgressNotificationParam,
    ServerCapabilities, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, RoleServer, ServerHandler};
use serde_json::Value as Json;
use tokio::sync::Mutex;
use tokio::time::{MissedTickBehavior, interval};

use super::answer::Answer;
use super::request::{Desk, Event, Request};
use super::{Client, Server, help, opening, random_name, run};
use crate::diagnostic::counted;
use crate::host::tools::layers::Verdict;

const PROGRESS_PERIOD: Duration = Duration::from_secs(1);

/// What a question is called among the inputs that a call needs.
const APPROVAL: &str = "approval";

type Context = RequestContext<RoleServer>;

pub struct Handler {
    server: Arc<Server>,
    client: Client,
    /// Whether all that it gets comes from one client. Over HTTP only a session makes that so.
    is_dedicated: AtomicBool,
    /// A client's requests are worked on one at a time, in order.
    turn: Mutex<()>,
}

impl Handler {
    pub fn new(server: Arc<Server>, is_dedicated: bool) -> Handler {
        let (client, is_dedicated) = (Client::new(false), is_dedicated.into());
        Handler { server, client, is_dedicated, turn: Mutex::default() }
    }

    fn client_of(&self, params: &CallToolRequestParams) -> Client {
        if self.is_dedicated.load(Ordering::Relaxed) {
            return self.client.clone();
        }
        let named =
            ["session", "resume"].map(|name| params.arguments.as_ref()?.get(name)?.as_str());
        Client::bearing([params.request_state.as_deref()].into_iter().chain(named).flatten())
    }

    fn start(&self, client: &Client, params: CallToolRequestParams) -> Result<Request, ErrorData> {
        let action: fn(&Desk, &Json) -> Answer = match &*params.name {
            "run" => run::run,
            "check" => run::check,
            "help" => help::help,
            name => {
                let message = format!("no tool {name:?}; there are run, check and help");
                return Err(ErrorData::invalid_params(message, None));
            }
        };
        let arguments = Json::Object(params.arguments.unwrap_or_default());
        Request::start(self.server.clone(), client.clone(), move |desk| action(desk, &arguments))
            .map_err(internal)
    }

    /// The request that asked a question, now that the client is back with the answer.
    fn take_up(
        &self,
        client: &Client,
        state: &str,
        params: &CallToolRequestParams,
    ) -> Result<Request, ErrorData> {
        let unknown = || ErrorData::invalid_params("`requestState` is unknown or was used", None);
        let mut request = self.server.paused.take(client, state).ok_or_else(unknown)?;
        let response = params.input_responses.as_ref().and_then(|given| given.get(APPROVAL));
        request.decide(verdict(response.is_some_and(|it| it["action"] == "accept")));
        Ok(request)
    }

    /// Passes on a request's questions and progress until it ends, or must wait for another call.
    async fn follow(
        &self,
        mut request: Request,
        client: &Client,
        context: &Context,
    ) -> CallToolResponse {
        let (mut ticks, mut beats, mut is_cancelled) = (interval(PROGRESS_PERIOD), 0.0, false);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let (token, mut answer) = (context.meta.get_progress_token(), pending().boxed());
        loop {
            tokio::select! {
                event = request.next() => match event {
                    Event::Done(done) => return done.into_result().into(),
                    Event::Question(_) if is_cancelled || !can_be_asked(context) => {
                        request.decide(Verdict::Unasked);
                    }
                    Event::Question(text) if takes_requests(context) => {
                        answer = context.peer.create_elicitation(question(text)).boxed();
                    }
                    Event::Question(text) => return self.pause(request, client, text),
                },
                given = &mut answer => {
                    request.decide(verdict(given.is_ok_and(|it| it.action == ElicitationAction::Accept)));
                    answer = pending().boxed();
                }
                // The work is waited for, so that the next request finds its session.
                () = context.ct.cancelled(), if !is_cancelled => {
                    is_cancelled = true;
                    request.cancel();
                }
                _ = ticks.tick(), if token.is_some() => if let Some(token) = token.clone() {
                    beats += 1.0;
                    let calls = counted(request.tally.calls(), "tool call");
                    let progress = ProgressNotificationParam::new(token, beats).with_message(calls);
                    drop(context.peer.notify_progress(progress).await);
                },
            }
        }
    }

    /// Since 2026-07-28 a question is a result, and the client calls again with the answer.
    fn pause(&self, request: Request, client: &Client, text: String) -> CallToolResponse {
        let state = client.handle(&random_name(Client::ID_BYTES));
        self.server.paused.put(client, &state, 0, request);
        let input = InputRequest::Elicitation(ElicitRequest::new(question(text)));
        InputRequiredResult::new(Some([(APPROVAL.to_owned(), input)].into()), Some(state)).into()
    }
}

impl ServerHandler for Handler {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("ilo", env!("CARGO_PKG_VERSION")))
            .with_instructions(opening::POCKET_GUIDE)
    }

    async fn initialize(
        &self,
        mut request: InitializeRequestParams,
        context: Context,
    ) -> Result<InitializeResult, ErrorData> {
        let result = self.negotiate_initialize(&request)?;
        request.protocol_version = result.protocol_version.clone();
        context.peer.set_peer_info(request);
        self.is_dedicated.store(true, Ordering::Relaxed);
        Ok(result)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: Context,
    ) -> Result<ListToolsResult, ErrorData> {
        let (_turn, server) = (self.turn.lock().await, self.server.clone());
        let listing = move || opening::tools(&server.settings.supply.stock().roster);
        let tools = tokio::task::spawn_blocking(listing).await.map_err(internal)?;
        Ok(ListToolsResult::with_all_items(tools))
    }

    async fn call_tool(
        &self,
        params: CallToolRequestParams,
        context: Context,
    ) -> Result<CallToolResponse, ErrorData> {
        let (_turn, _seat) = (self.turn.lock().await, self.server.seats.acquire().await);
        if context.ct.is_cancelled() {
            return Err(internal("the request was cancelled"));
        }
        let client = self.client_of(&params);
        let request = match &params.request_state {
            Some(state) => self.take_up(&client, state, &params)?,
            None => self.start(&client, params)?,
        };
        Ok(self.follow(request, &client, &context).await)
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        self.server.paused.clear(&self.client);
        self.server.sessions.clear(&self.client);
        self.server.ledgers.clear(&self.client);
    }
}

fn internal(cause: impl ToString) -> ErrorData {
    ErrorData::internal_error(cause.to_string(), None)
}

fn can_be_asked(context: &Context) -> bool {
    let elicitation = context.client_capabilities().and_then(|it| it.elicitation);
    elicitation.is_some_and(|it| it.supports_form())
}

fn takes_requests(context: &Context) -> bool {
    context.protocol_version().is_none_or(|version| version.has_initialize())
}

/// A form with nothing to fill in.
fn question(message: String) -> ElicitRequestParams {
    let requested_schema = ElicitationSchema::new(Default::default());
    ElicitRequestParams::FormElicitationParams { meta: None, message, requested_schema }
}

fn verdict(is_accepted: bool) -> Verdict {
    if is_accepted { Verdict::Accepted } else { Verdict::Declined }
}
