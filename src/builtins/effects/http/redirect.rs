//! Following redirects, one request to the host for each, so that a layer over it sees every hop.

use std::time::Instant;

use super::url;
use crate::builtins::effects::failure::Attempt;
use crate::host::{Reply, Request, Response};
use crate::runtime::limits;

/// A header with one of these in its name is for the first server alone.
const PRIVATE: [&str; 7] = ["auth", "cookie", "host", "key", "password", "secret", "token"];

pub fn follow<B>(
    mut request: Request,
    fetch: impl Fn(&Request) -> Reply<Response<B>>,
) -> Attempt<Response<B>> {
    for _ in 0..=limits::HTTP_REDIRECTS {
        let started = Instant::now();
        let response = fetch(&request)??;
        let Some(location) = location(&response) else { return Ok(response) };
        redirect(&mut request, response.status, location)?;
        request.timeout = request.timeout.map(|allowed| allowed.saturating_sub(started.elapsed()));
    }
    Err(format!("more than {} redirects", limits::HTTP_REDIRECTS).into())
}

fn location<B>(response: &Response<B>) -> Option<&str> {
    let (_, location) = response.headers.iter().find(|(name, _)| name == "location")?;
    matches!(response.status, 301..=303 | 307 | 308).then_some(location)
}

fn redirect(request: &mut Request, status: u16, location: &str) -> Result<(), String> {
    let refusal = || format!("redirected to {location:?}, which is not an HTTP URL");
    let next = url::resolve(&request.url, location).ok_or_else(refusal)?;
    let (from, to) = (url::origin(&request.url), url::origin(&next).ok_or_else(refusal)?);
    if from.is_none_or(|from| to != from && to != from.replacen("http:", "https:", 1)) {
        request.headers.retain(|(name, _)| !PRIVATE.iter().any(|word| name.contains(word)));
    }
    // As browsers do it. Turning a DELETE or a PUT into a GET would report a success that never was.
    if (status == 303 && request.method != "HEAD") || (status < 303 && request.method == "POST") {
        (request.method, request.body) = ("GET", None);
        request.headers.retain(|(name, _)| !name.starts_with("content-"));
    }
    request.url = next;
    Ok(())
}
