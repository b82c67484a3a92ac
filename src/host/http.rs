//! One HTTP exchange, through any proxy that the environment names.

use std::io::{self, Read};
use std::time::Duration;
use std::{env, fs};

use ureq::http::{self, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::{Agent, AsSendBody, Body, Proxy};

use super::{Request, Response};
use crate::formats::bytes::read_to_end;
use crate::formats::text::decode_labelled;
use crate::runtime::limits;

pub fn agent() -> Agent {
    let roots = own_roots().unwrap_or(RootCerts::WebPki);
    Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .max_idle_connections_per_host(limits::HTTP_PARALLEL)
        .user_agent(concat!("ilo/", env!("CARGO_PKG_VERSION")))
        .tls_config(TlsConfig::builder().root_certs(roots).build())
        .build()
        .new_agent()
}

/// The authorities that the user trusts in place of the built-in ones, as OpenSSL is told of them.
fn own_roots() -> Option<RootCerts> {
    let pem = fs::read(env::var_os("SSL_CERT_FILE")?).ok()?;
    let certificates = parse_pem(&pem).filter_map(|item| match item {
        Ok(PemItem::Certificate(certificate)) => Some(certificate),
        _ => None,
    });
    Some(certificates.into())
}

/// Sends a request, and leaves the response's body to be read.
pub fn open(agent: &Agent, request: &Request) -> io::Result<http::Response<Body>> {
    open_within(agent, request, Some(Duration::from_secs(limits::HTTP_TOTAL_SECONDS)))
}

/// The same, for a body that may never end.
pub fn open_endless(agent: &Agent, request: &Request) -> io::Result<Response<Body>> {
    open_within(agent, request, None).map(taken_apart)
}

fn open_within(
    agent: &Agent,
    request: &Request,
    usual_time: Option<Duration>,
) -> io::Result<http::Response<Body>> {
    let sent = match request.body {
        Some(body) => send(agent, request, body, usual_time),
        None => send(agent, request, (), usual_time),
    };
    sent.map_err(plainly)
}

pub fn fetch(agent: &Agent, request: &Request) -> io::Result<Response> {
    let Response { status, headers, body } = taken_apart(open(agent, request)?);
    Ok(Response { status, headers, body: read_body(body)? })
}

fn taken_apart(response: http::Response<Body>) -> Response<Body> {
    let (head, body) = response.into_parts();
    let headers = head.headers.iter().map(|(name, value)| {
        (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into_owned())
    });
    Response { status: head.status.as_u16(), headers: headers.collect(), body }
}

fn send(
    agent: &Agent,
    request: &Request,
    body: impl AsSendBody,
    usual_time: Option<Duration>,
) -> Result<http::Response<Body>, ureq::Error> {
    let mut builder = http::Request::builder().method(request.method).uri(&request.url);
    for (name, value) in &request.headers {
        builder = builder.header(name, value);
    }
    let built = builder.body(body)?;
    let proxy = proxy_for(built.uri())?;
    let by_default = |seconds| request.timeout.is_none().then(|| Duration::from_secs(seconds));
    let configured = agent
        .configure_request(built)
        .proxy(proxy)
        .timeout_global(request.timeout.or(usual_time))
        .timeout_connect(by_default(limits::HTTP_CONNECT_SECONDS))
        .timeout_per_read(by_default(limits::HTTP_SILENCE_SECONDS))
        .timeout_per_write(by_default(limits::HTTP_SILENCE_SECONDS));
    agent.run(configured.build())
}

pub fn plainly(error: ureq::Error) -> io::Error {
    match error {
        ureq::Error::Timeout(_) => io::Error::new(io::ErrorKind::TimedOut, "timed out"),
        other => other.into_io(),
    }
}

pub fn read_body(body: Body) -> io::Result<String> {
    let charset = body.charset().map(|label| label.trim_matches('"').to_owned());
    let capped = body.into_reader().take(limits::HTTP_BODY_BYTES as u64 + 1);
    let bytes = read_to_end(capped, 0).map_err(|error| plainly(error.into()))?;
    if bytes.len() > limits::HTTP_BODY_BYTES {
        let limit = limits::HTTP_BODY_BYTES >> 20;
        let message = format!("the response passed the limit of {limit} MiB");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(decode_labelled(bytes, charset.as_deref()))
}

/// Left to itself, ureq would send `http:` requests to the proxy meant for `https:`.
fn proxy_for(uri: &Uri) -> Result<Option<Proxy>, ureq::Error> {
    let host = uri.host().unwrap_or_default();
    if setting("no_proxy").is_some_and(|exempt| is_exempt(host, &exempt)) {
        return Ok(None);
    }
    let for_scheme = setting(&format!("{}_proxy", uri.scheme_str().unwrap_or_default()));
    for_scheme.or_else(|| setting("all_proxy")).map(|url| Proxy::new(&url)).transpose()
}

fn setting(name: &str) -> Option<String> {
    let read = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
    read(name).or_else(|| read(&name.to_uppercase()))
}

/// Whether a list of hosts and domains covers `host`.
fn is_exempt(host: &str, exempt: &str) -> bool {
    let host = format!(".{}", host.trim_matches(['[', ']']).to_lowercase());
    exempt.to_lowercase().split(',').map(str::trim).any(|entry| {
        entry == "*" || host.ends_with(&format!(".{}", entry.trim_start_matches(['*', '.'])))
    })
}
