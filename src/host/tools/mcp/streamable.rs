//! A server at a URL. rmcp speaks streamable HTTP, and ureq carries it, on a thread for each exchange.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use futures::channel::{mpsc, oneshot};
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use rmcp::model::{ClientJsonRpcMessage, ServerJsonRpcMessage};
use rmcp::transport::StreamableHttpClientTransport;
use rmcp::transport::common::client_side_sse::ExponentialBackoff;
use rmcp::transport::streamable_http_client::{
    SseError, StreamableHttpClient, StreamableHttpClientTransportConfig, StreamableHttpError,
    StreamableHttpPostResponse as Posted,
};
use sse_stream::{Sse, SseStream};
use ureq::http::{HeaderName, HeaderValue};
use ureq::{Agent, Body};

use crate::host::tools::exact;
use crate::host::tools::retry::Failure;
use crate::host::{Headers, Request, http};
use crate::runtime::limits;

const SESSION: &str = "mcp-session-id";

/// Calls have their own timeouts. This one only frees the thread of a call that was given up.
const ABANDONED: Duration = Duration::from_secs(24 * 60 * 60);

pub type Error = StreamableHttpError<Failure>;
type Events = BoxStream<'static, Result<Sse, SseError>>;
type ExtraHeaders = HashMap<HeaderName, HeaderValue>;

/// If it `listens`, it also takes what the server says unasked.
pub fn transport(
    url: &str,
    headers: &Headers,
    listens: bool,
) -> StreamableHttpClientTransport<Client> {
    let mut resumption = ExponentialBackoff::default();
    (resumption.max_times, resumption.base_duration) = (Some(2), Duration::from_millis(100));
    let mut config =
        StreamableHttpClientTransportConfig::with_uri(url).max_concurrent_requests(limits::WORKERS);
    config.retry_config = Arc::new(resumption);
    StreamableHttpClientTransport::with_client(
        Client { agent: http::agent(), headers: headers.clone(), listens },
        config,
    )
}

#[derive(Clone)]
pub struct Client {
    agent: Agent,
    headers: Headers,
    listens: bool,
}

struct Received {
    status: u16,
    session: Option<String>,
    retry_after: Option<String>,
    content: Content,
}

enum Content {
    Whole(String),
    Events(Body),
}

impl Received {
    /// The protocol asks for a 404, but after a restart many servers give a 400.
    fn disowns_session(&self) -> bool {
        match (self.status, &self.content) {
            (400, Content::Whole(body)) => body.to_lowercase().contains("valid session"),
            (status, _) => status == 404,
        }
    }
}

impl Client {
    fn request(
        &self,
        method: &'static str,
        url: &str,
        session: Option<&str>,
        extra: &ExtraHeaders,
    ) -> Request<'static> {
        let usual = [
            ("accept", "application/json, text/event-stream"),
            ("content-type", "application/json"),
        ];
        let extra =
            extra.iter().filter_map(|(name, value)| Some((name.as_str(), value.to_str().ok()?)));
        let own = usual.into_iter().chain(session.map(|id| (SESSION, id))).chain(extra);
        let mut headers: Headers =
            own.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        let configured =
            self.headers.iter().filter(|(name, _)| headers.iter().all(|own| own.0 != *name));
        headers.extend(configured.cloned().collect::<Headers>());
        Request { method, url: url.to_owned(), headers, body: None, timeout: Some(ABANDONED) }
    }

    async fn send(
        &self,
        request: Request<'static>,
        body: Option<String>,
    ) -> Result<Received, Error> {
        let has_session = request.headers.iter().any(|(name, _)| name == SESSION);
        let (agent, (sender, received)) = (self.agent.clone(), oneshot::channel());
        thread::Builder::new().spawn(move || {
            drop(sender.send(exchange(&agent, &Request { body: body.as_deref(), ..request })));
        })?;
        match received.await.map_err(|_| Error::TransportChannelClosed)? {
            Ok(received) if has_session && received.disowns_session() => Err(Error::SessionExpired),
            received => received.map_err(|error| Error::Client(Failure::of_connection(&error))),
        }
    }
}

fn exchange(agent: &Agent, request: &Request) -> io::Result<Received> {
    let (head, body) = http::open(agent, request)?.into_parts();
    let header = |name| Some(head.headers.get(name)?.to_str().ok()?.to_owned());
    let is_stream =
        body.mime_type().is_some_and(|kind| kind.eq_ignore_ascii_case("text/event-stream"));
    let content = match is_stream && head.status == 200 {
        true => Content::Events(body),
        false => Content::Whole(http::read_body(body)?),
    };
    Ok(Received {
        status: head.status.as_u16(),
        session: header(SESSION),
        retry_after: header("retry-after"),
        content,
    })
}

fn events(body: Body) -> Result<Events, Error> {
    let (sender, blocks) = mpsc::unbounded::<io::Result<Cursor<Vec<u8>>>>();
    thread::Builder::new().spawn(move || {
        let (mut body, mut block) =
            (body.into_reader().take(limits::MESSAGE_BYTES as u64), [0; 16 << 10]);
        while let Ok(length @ 1..) = body.read(&mut block) {
            if sender.unbounded_send(Ok(Cursor::new(block[..length].to_vec()))).is_err() {
                return;
            }
        }
    })?;
    let exactly = |mut event: Sse| {
        event.data = event.data.map(|data| exact::wrapped(&data).into_owned());
        event
    };
    Ok(SseStream::from_bytes_stream(blocks).map_ok(exactly).boxed())
}

fn refusal(status: u16, body: &str, retry_after: Option<String>) -> Error {
    Error::Client(Failure::of_status(status, body, retry_after.as_deref()))
}

impl StreamableHttpClient for Client {
    type Error = Failure;

    async fn post_message(
        &self,
        url: Arc<str>,
        message: ClientJsonRpcMessage,
        session: Option<Arc<str>>,
        _: Option<String>,
        extra: ExtraHeaders,
    ) -> Result<Posted, Error> {
        let request = self.request("POST", &url, session.as_deref(), &extra);
        let Received { status, session, retry_after, content } =
            self.send(request, Some(exact::to_string(&message))).await?;
        let body = match content {
            Content::Events(body) => return Ok(Posted::Sse(events(body)?, session)),
            Content::Whole(body) => body,
        };
        let ClientJsonRpcMessage::Request(request) = message else {
            return if status < 300 {
                Ok(Posted::Accepted)
            } else {
                Err(refusal(status, &body, retry_after))
            };
        };
        match (status, serde_json::from_str(&exact::wrapped(&body))) {
            // A refusal may come without the id of what it refuses.
            (..300 | 400 | 404, Ok(ServerJsonRpcMessage::Error(reply))) => Ok(Posted::Json(
                ServerJsonRpcMessage::error(reply.error, Some(request.id)),
                session,
            )),
            (..300, Ok(reply)) => Ok(Posted::Json(reply, session)),
            (..300, Err(_)) => {
                Err(Error::Client(Failure::unanswered(format!("the reply is not MCP: {body}"))))
            }
            _ => Err(refusal(status, &body, retry_after)),
        }
    }

    async fn delete_session(
        &self,
        url: Arc<str>,
        session: Arc<str>,
        _: Option<String>,
        extra: ExtraHeaders,
    ) -> Result<(), Error> {
        self.send(self.request("DELETE", &url, Some(&session), &extra), None).await.map(drop)
    }

    async fn get_stream(
        &self,
        url: Arc<str>,
        session: Option<Arc<str>>,
        last_event: Option<String>,
        _: Option<String>,
        extra: ExtraHeaders,
    ) -> Result<Events, Error> {
        let mut request = self.request("GET", &url, session.as_deref(), &extra);
        match last_event {
            Some(id) => request.headers.push(("last-event-id".to_owned(), id)),
            None if self.listens => {}
            None => return Err(Error::ServerDoesNotSupportSse),
        }
        match self.send(request, None).await?.content {
            Content::Events(body) => events(body),
            Content::Whole(_) => Err(Error::ServerDoesNotSupportSse),
        }
    }
}
