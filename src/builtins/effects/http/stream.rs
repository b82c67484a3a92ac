//! The lines of a response, as they arrive.

use super::{CONNECTS, ask, exchange, upload, url};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::formats::Failure;
use crate::formats::text::{Lines, into_list};
use crate::host::Request;
use crate::value::{Outcome, Value};

const TRAITS: &[Trait] = &[Trait::Lazy, CONNECTS];

pub static ROWS: &[Builtin] = &[
    open("get-stream", &[native("url:t>L t", get)])
        .doc("The lines of a GET's response, whatever the status. `@` takes each as it arrives, once.")
        .example(r#"get-stream "https://example.com/ping""#, "[pong]")
        .traits(TRAITS),
    open("get-stream-h", &[native("url:t headers:M t t>L t", get)])
        .doc("`get-stream` with headers.")
        .example(r#"get-stream-h "https://example.com/ping" {"accept":"*/*"}"#, "[pong]")
        .traits(TRAITS),
    open("pst-stream", &[native("url:t body:t>L t", post)])
        .doc("Sends a POST, and gives the lines of the response as `get-stream` does.")
        .example(r#"pst-stream "https://example.com/echo" "a\nb""#, "[a, b]")
        .traits(TRAITS),
    open("pst-stream-h", &[native("url:t body:t headers:M t t>L t", post)])
        .doc("`pst-stream` with headers.")
        .example(r#"pst-stream-h "https://example.com/echo" "hi" {"accept":"*/*"}"#, "[hi]")
        .traits(TRAITS),
];

fn get(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    lines_of(context, ask("GET", arguments)?)
}

fn post(context: &mut Context, arguments: &mut [Value]) -> Outcome {
    lines_of(context, upload("POST", arguments)?)
}

fn lines_of(context: &Context, request: Request) -> Outcome {
    let host = &*context.host;
    let origin = url::origin(&request.url).unwrap_or_default();
    let response = exchange(request, |request| host.fetch_stream(request));
    let lines = Lines::new(response.map_err(Failure::into_fault)?.body).texts();
    let fault = move |failure: Failure| {
        failure.about(format!("the stream from {origin} broke off")).into_fault()
    };
    // A checkpoint can hold a list, but not a connection.
    if host.is_recorded() {
        return into_list(lines).map_err(fault);
    }
    Ok(Value::lazy(lines.map(move |line| line.map_err(&fault)), host.interrupt().clone()))
}
