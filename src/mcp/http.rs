//! Serving any number of clients on streamable HTTP.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::combinators::BoxBody;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::header::{AUTHORIZATION, HeaderValue, WWW_AUTHENTICATE};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use rmcp::transport::streamable_http_server::session::local::LocalSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use subtle::ConstantTimeEq;
use tokio::net::TcpListener;

use super::handler::Handler;
use super::{Server, block_on};
use crate::runtime::limits;

/// The pause after a failed `accept`, which usually means that no descriptor is free.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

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
    listener.set_nonblocking(true)?;
    block_on(async {
        let listener = TcpListener::from_std(listener)?;
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                tokio::time::sleep(ACCEPT_PAUSE).await;
                continue;
            };
            drop(stream.set_nodelay(true));
            let gate = gate.clone();
            tokio::spawn(async move {
                let (service, token) = &*gate;
                let respond = |request| async move {
                    Ok::<_, Infallible>(match token {
                        Some(token) if !bears(&request, token) => unauthorised(),
                        _ => service.handle(request).await,
                    })
                };
                let mut builder = http1::Builder::new();
                builder.timer(TokioTimer::new());
                drop(builder.serve_connection(TokioIo::new(stream), service_fn(respond)).await);
            });
        }
    })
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

fn unauthorised() -> Response<BoxBody<Bytes, Infallible>> {
    let mut response = Response::new(Full::from("the bearer token is missing or wrong\n").boxed());
    *response.status_mut() = StatusCode::UNAUTHORIZED;
    response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    response
}
