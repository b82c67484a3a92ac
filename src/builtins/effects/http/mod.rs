//! HTTP requests.

mod redirect;
pub mod stream;
mod url;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use super::failure::{Attempt, Failure, attempt};
use crate::builtins::row::{native, open, reserved};
use crate::builtins::{Builtin, Context, Effect, Form, Native, Trait};
use crate::host::{Headers, Host, Reply, Request, Response};
use crate::runtime::{Budget, Fault, checkpoint, limits};
use crate::value::{Map, Outcome, Value, View};
use redirect::follow;

pub const CONNECTS: Trait = Trait::Effect(Effect::Net);

/// Characters of a refused request's response that its Err quotes.
const QUOTED_BODY_CHARS: usize = 300;

pub static ROWS: &[Builtin] = &[
    reserved("get", &without_body(get))
        .doc("The body of a GET, with any headers. A status outside 200-299 is an Err.")
        .example(r#"get!! "https://example.com/ping""#, "pong")
        .traits(&[CONNECTS]),
    reserved("pst", &with_body(|context, arguments| text_of(context, upload("POST", arguments)?)))
        .aliases(&["post"])
        .doc("Sends a POST, and gives the body of the response as `get` does.")
        .example(r#"pst!! "https://example.com/echo" "hi""#, "hi")
        .traits(&[CONNECTS]),
    open("put", &with_body(|context, arguments| text_of(context, upload("PUT", arguments)?)))
        .doc("Sends a PUT, as `pst` sends a POST.")
        .example(r#"put!! "https://example.com/notes/1" "new""#, "saved")
        .traits(&[CONNECTS]),
    open("pat", &with_body(|context, arguments| text_of(context, upload("PATCH", arguments)?)))
        .doc("Sends a PATCH, as `pst` sends a POST.")
        .example(r#"pat!! "https://example.com/notes/1" "more""#, "saved")
        .traits(&[CONNECTS]),
    open("del", &without_body(|context, arguments| text_of(context, ask("DELETE", arguments)?)))
        .doc("Sends a DELETE, as `get` sends a GET.")
        .example(r#"del!! "https://example.com/notes/1""#, "gone")
        .traits(&[CONNECTS]),
    open("hed", &without_body(|context, arguments| text_of(context, ask("HEAD", arguments)?)))
        .doc("Sends a HEAD. It gives empty text, or an Err as `get` does.")
        .example(r#"len (hed!! "https://example.com/")"#, "0")
        .traits(&[CONNECTS]),
    open("opt", &without_body(|context, arguments| text_of(context, ask("OPTIONS", arguments)?)))
        .doc("Sends an OPTIONS, as `get` sends a GET.")
        .example(r#"opt!! "https://example.com/notes""#, "GET, PUT")
        .traits(&[CONNECTS]),
    open("get-to", &[native("url:t ms:n>R t t", get_in_time)])
        .doc("`get` with a timeout, which is rounded up to whole seconds.")
        .example(r#"get-to!! "https://example.com/ping" 2000"#, "pong")
        .traits(&[CONNECTS]),
    open("pst-to", &[native("url:t body:t ms:n>R t t", post_in_time)])
        .doc("`pst` with a timeout, which is rounded up to whole seconds.")
        .example(r#"pst-to!! "https://example.com/echo" "hi" 2000"#, "hi")
        .traits(&[CONNECTS]),
    open(
        "getx",
        &[
            native("url:t>R (M t _) t", get_whole),
            native("url:t headers:M t t>R (M t _) t", get_whole),
        ],
    )
    .doc("The `status`, `headers` and `body` of a GET, whatever the status.")
    .example(r#"mget (getx!! "https://example.com/absent") "status""#, "404")
    .traits(&[CONNECTS]),
    open(
        "pstx",
        &[
            native("url:t body:t>R (M t _) t", post_whole),
            native("url:t body:t headers:M t t>R (M t _) t", post_whole),
        ],
    )
    .doc("The `status`, `headers` and `body` of a POST, whatever the status.")
    .example(r#"mget (pstx!! "https://example.com/notes" "hi") "status""#, "201")
    .traits(&[CONNECTS]),
    reserved("get-many", &[native("urls:L t>L (R t t)", get_many)])
        .doc("`get` of each URL, ten at a time. The Results are in the order of the URLs.")
        .example(r#"get-many ["https://example.com/ping"]"#, "[~pong]")
        .traits(&[CONNECTS]),
];

const fn without_body(run: Native) -> [Form; 2] {
    [native("url:t>R t t", run), native("url:t headers:M t t>R t t", run)]
}

const fn with_body(run: Native) -> [Form; 2] {
    [native("url:t body:t>R t t", run), native("url:t body:t headers:M t t>R t t", run)]
}

fn bare(method: &'static str, url: &str) -> Request<'static> {
    Request { method, url: url::encode(url), headers: Vec::new(), body: None, timeout: None }
}

/// A request from a URL and perhaps headers.
fn ask(method: &'static str, arguments: &[Value]) -> Outcome<Request<'static>> {
    Ok(Request { headers: headers(arguments.get(1))?, ..bare(method, arguments[0].text()?) })
}

/// A request from a URL, a body and perhaps headers.
fn upload<'a>(method: &'static str, arguments: &'a [Value]) -> Outcome<Request<'a>> {
    let (body, mut headers) = (arguments[1].text()?, headers(arguments.get(2))?);
    if !headers.iter().any(|(name, _)| name == "content-type") {
        headers.push(("content-type".to_owned(), content_type(body).to_owned()));
    }
    Ok(Request { headers, body: Some(body), ..bare(method, arguments[0].text()?) })
}

fn content_type(body: &str) -> &'static str {
    let is_json = body.trim_start().starts_with(['{', '['])
        && serde_json::from_str::<serde::de::IgnoredAny>(body).is_ok();
    if is_json { "application/json" } else { "text/plain; charset=utf-8" }
}

fn headers(given: Option<&Value>) -> Outcome<Headers> {
    let Some(given) = given else { return Ok(Vec::new()) };
    let entries = given.entries().ok_or_else(|| Fault::expected("a map of headers", given))?;
    let header = |(name, value): (&Value, &Value)| match value.view() {
        View::Text(_) | View::Number(_) => Ok((name.text()?.to_lowercase(), value.to_string())),
        _ => Err(Fault::expected("text for a header's value", value)),
    };
    entries.into_iter().map(|entry| checkpoint().and_then(|()| header(entry))).collect()
}

fn timeout(milliseconds: &Value) -> Outcome<Option<Duration>> {
    let seconds = (milliseconds.number()? / 1000.0).ceil() as u32;
    Ok(Some(Duration::from_secs(seconds.max(1).into())))
}

/// The final response. A failure names the server, but not the rest of the URL, which may be secret.
fn exchange<B>(
    request: Request,
    fetch: impl Fn(&Request) -> Reply<Response<B>>,
) -> Attempt<Response<B>> {
    let origin = url::origin(&request.url).ok_or_else(|| {
        format!(
            "{} is not a URL that starts with http:// or https://",
            Value::from(&*request.url).quoted()
        )
    })?;
    let has_break = |text: &str| text.contains(['\n', '\r']);
    if let Some((name, _)) =
        request.headers.iter().find(|(name, value)| has_break(name) || has_break(value))
    {
        return Err(format!("the header {name:?} holds a newline").into());
    }
    follow(request, fetch).map_err(|failure| failure.about(origin))
}

fn successful_body(host: &dyn Host, request: Request) -> Attempt<String> {
    let Response { status, body, .. } = exchange(request, |request| host.fetch(request))?;
    if (200..300).contains(&status) {
        return Ok(body);
    }
    let body = body.trim();
    Err(Failure::Err(match body.char_indices().nth(QUOTED_BODY_CHARS) {
        _ if body.is_empty() => format!("HTTP {status}"),
        Some((end, _)) => format!("HTTP {status}: {}…", &body[..end]),
        None => format!("HTTP {status}: {body}"),
    }))
}

fn text_of(context: &Context, request: Request) -> Outcome {
    attempt(|| successful_body(&*context.host, request))
}

fn map_of(context: &Context, request: Request) -> Outcome {
    attempt(|| {
        let response = exchange(request, |request| context.host.fetch(request))?;
        let mut headers = Map::default();
        for (name, value) in response.headers {
            let known = headers.entry(&name.into());
            *known =
                known.as_text().map_or(value.clone(), |first| format!("{first}, {value}")).into();
        }
        let status = f64::from(response.status).into();
        let parts =
            [("status", status), ("headers", headers.into()), ("body", response.body.into())];
        Ok(parts.into_iter().map(|(key, part)| (key.into(), part)).collect::<Map>())
    })
}

pub fn get(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    text_of(context, ask("GET", arguments)?)
}

fn get_in_time(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    text_of(context, Request { timeout: timeout(&arguments[1])?, ..ask("GET", &arguments[..1])? })
}

fn post_in_time(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let request = upload("POST", &arguments[..2])?;
    text_of(context, Request { timeout: timeout(&arguments[2])?, ..request })
}

fn get_whole(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    map_of(context, ask("GET", arguments)?)
}

fn post_whole(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    map_of(context, upload("POST", arguments)?)
}

/// Each worker takes the next URL when it is free, so one slow server holds up only one of them.
fn get_many(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    let (host, urls) = (&*context.host, arguments[0].texts()?);
    let taken = AtomicUsize::new(0);
    let next = || {
        let position = taken.fetch_add(1, Ordering::Relaxed);
        Some((position, successful_body(host, bare("GET", urls.get(position)?))))
    };
    let budget = Budget::current();
    let work = || budget.enter(|| std::iter::from_fn(next).collect::<Vec<_>>());
    let mut bodies = thread::scope(|scope| {
        let most = if host.is_recorded() { 1 } else { limits::HTTP_PARALLEL };
        // This thread works too, so it does no harm if the system refuses more.
        let helpers: Vec<_> = (1..urls.len().min(most))
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok())
            .collect();
        let mut bodies = work();
        for helper in helpers {
            bodies.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        bodies
    });
    bodies.sort_unstable_by_key(|&(position, _)| position);
    bodies.into_iter().map(|(_, body)| attempt(|| body)).collect()
}
