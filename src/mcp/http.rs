//! Serving any number of clients on streamable HTTP.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use http_body_util::combinators::BoxBody;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::header::{AUTHORIZATION, HeaderValue, WWW_AUTHENTICATE};
use hyper::server::conn::http1;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::TokioTimer;
use rmcp::transport::streamable_http_server::session::local::LocalSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use subtle::ConstantTimeEq;

use super::Server;
use super::handler::Handler;
use crate::listener::{self, Client, block_on};
use crate::runtime::limits;

/// With a `token`, a request must bear it.
pub fn serve(
    server: Arc<Server>,
    listener: std::net::TcpListener,
    token: Option<String>,
) -> io::Result<()> {
    let (config, shared) = (config(listener.local_addr()?, token.is_some()), server.clone());
    let mut sessions = LocalSessionManager::default();
    sessions.session_config.keep_alive = Some(Duration::from_secs(limits::IDLE_CLIENT_SECONDS));
    let handler = move || Ok(Handler::new(shared.clone(), false));
    let gate = Arc::new((StreamableHttpService::new(handler, sessions.into(), config), token));
    let respond = move |request: Request<Incoming>, client: Arc<Client>| {
        let gate = gate.clone();
        async move {
            let (service, token) = &*gate;
            if token.as_ref().is_some_and(|token| !bears(&request, token)) {
                return unauthorised();
            }
            let (head, body) = request.into_parts();
            match client.receive(body, limits::MESSAGE_BYTES).await {
                Ok(upload) => {
                    service
                        .handle(Request::from_parts(head, Full::new(Bytes::from(upload.bytes))))
                        .await
                }
                Err(status) => refusal(status, status.to_string()),
            }
        }
    };
    let mut protocol = http1::Builder::new();
    // It then closes a connection that is idle between requests.
    protocol.timer(TokioTimer::new());
    block_on(listener::serve(listener, protocol, &AtomicBool::new(false), respond)).map(drop)
}

/// A web page may call only if it comes from this machine. Beyond loopback the server cannot know its
/// own names, and there the token, which a page that rebinds a name lacks, stands for the check of `Host`.
fn config(address: SocketAddr, has_token: bool) -> StreamableHttpServerConfig {
    let own =
        if address.is_ipv6() { format!("[{}]", address.ip()) } else { address.ip().to_string() };
    let hosts = ["localhost", "127.0.0.1", "[::1]", &own];
    let origins =
        hosts.iter().flat_map(|host| ["http", "https"].map(|it| format!("{it}://{host}:*")));
    let config = StreamableHttpServerConfig::default()
        .with_max_request_body_bytes(limits::MESSAGE_BYTES)
        .with_allowed_origins(origins)
        .with_allowed_hosts(hosts);
    if has_token && !address.ip().is_loopback() { config.disable_allowed_hosts() } else { config }
}

fn bears(request: &Request<Incoming>, token: &str) -> bool {
    let given =
        request.headers().get(AUTHORIZATION).and_then(|it| it.to_str().ok()?.split_once(' '));
    given.is_some_and(|(scheme, given)| {
        scheme.eq_ignore_ascii_case("bearer")
            && given.trim().as_bytes().ct_eq(token.as_bytes()).into()
    })
}

fn refusal(status: StatusCode, reason: String) -> Response<BoxBody<Bytes, Infallible>> {
    let mut response = Response::new(Full::from(reason + "\n").boxed());
    *response.status_mut() = status;
    response
}

fn unauthorised() -> Response<BoxBody<Bytes, Infallible>> {
    let mut response =
        refusal(StatusCode::UNAUTHORIZED, "the bearer token is missing or wrong".into());
    response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    response
}
