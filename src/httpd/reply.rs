//! What a handler's result means as a response.

use hyper::header::{
    CONNECTION, CONTENT_LENGTH, CONTENT_TYPE, HeaderName, HeaderValue, TRANSFER_ENCODING,
};
use hyper::{HeaderMap, Response, StatusCode};

use super::payload::Payload;
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size, limits};
use crate::value::{Outcome, Value};

pub struct Head {
    status: StatusCode,
    headers: HeaderMap,
}

/// The head of the response, and what its body is made from.
pub fn parts(result: Value) -> Outcome<(Head, Value)> {
    let result = unwrapped(result)?;
    let Some(record) = result.as_record() else { return Ok((Head::bare(StatusCode::OK), result)) };
    let field = |name: &str| record.get(&name.into()).filter(|value| !value.is_nil());
    let status = field("status").map_or(Ok(StatusCode::OK), status)?;
    let headers = field("headers").map(headers).transpose()?.unwrap_or_default();
    Ok((Head { status, headers }, field("body").map_or_else(|| "".into(), Value::clone)))
}

/// Whether a result is a record that has fields, but none that a response is made from.
pub fn is_ignored(result: &Value) -> bool {
    let bare = result.as_result().and_then(Result::ok).unwrap_or(result);
    bare.as_record().is_some_and(|record| {
        let lacks = |name: &str| record.get(&name.into()).is_none();
        !record.values.is_empty() && ["body", "status", "headers"].into_iter().all(lacks)
    })
}

/// What an Ok holds. An Err is a failure of the request.
pub fn unwrapped(result: Value) -> Outcome {
    match result.as_result() {
        None => Ok(result),
        Some(Ok(value)) => Ok(value.clone()),
        Some(Err(reason)) => {
            let mut message = String::from("the handler gave ^");
            reason.print_to(&mut message)?;
            Err(Fault::new(Code::R014, message))
        }
    }
}

/// A response that tells the client no more than its status.
pub fn plain(status: StatusCode) -> Response<Payload> {
    let text = format!("{}\n", status.canonical_reason().unwrap_or_default());
    Head::bare(status).with(Payload::Whole(Some(text.into())))
}

impl Head {
    fn bare(status: StatusCode) -> Head {
        Head { status, headers: HeaderMap::new() }
    }

    pub fn bytes(&self) -> usize {
        self.headers.iter().map(|(name, value)| name.as_str().len() + value.len()).sum()
    }

    pub fn with(mut self, payload: Payload) -> Response<Payload> {
        let plain_text = HeaderValue::from_static("text/plain; charset=utf-8");
        self.headers.entry(CONTENT_TYPE).or_insert(plain_text);
        self.headers.insert(CONNECTION, HeaderValue::from_static("close"));
        let mut response = Response::new(payload);
        (*response.status_mut(), *response.headers_mut()) = (self.status, self.headers);
        response
    }
}

fn status(given: &Value) -> Outcome<StatusCode> {
    let number = given.as_natural().filter(|number| (200..=599).contains(number));
    let status = number.and_then(|number| StatusCode::from_u16(number as u16).ok());
    status.ok_or_else(|| Fault::expected("a status from 200 to 599", given))
}

/// A list gives a header for each item, as `set-cookie` needs.
fn headers(given: &Value) -> Outcome<HeaderMap> {
    let entries =
        given.written_entries().ok_or_else(|| Fault::expected("a map of headers", given))?;
    let mut headers = HeaderMap::new();
    for (key, values) in entries {
        let name = HeaderName::try_from(key.text()?)
            .map_err(|_| Fault::expected("a header's name", key))?;
        // How the body is framed is the server's to say.
        if name == CONTENT_LENGTH || name == TRANSFER_ENCODING {
            continue;
        }
        for value in values.as_list().unwrap_or(std::slice::from_ref(values)) {
            if headers.len() == limits::RESPONSE_HEADERS {
                return Err(Fault::argument(format!(
                    "a response may have at most {} headers",
                    headers.len()
                )));
            }
            let mut text = String::new();
            value.print_to(&mut text)?;
            let refusal = |_| {
                Fault::argument(format!(
                    "the header `{name}` holds a line break or another control character"
                ))
            };
            headers.append(&name, HeaderValue::try_from(text).map_err(refusal)?);
        }
    }
    Ok(headers)
}

/// A body that is all there, and its size.
pub fn payload(body: &Value) -> Outcome<(Payload, usize)> {
    let mut text = String::new();
    let Some(items) = body.as_list() else {
        body.print_to(&mut text)?;
        let size = text.len();
        return Ok((Payload::Whole(Some(text.into())), size));
    };
    check_size(items.len(), size_of::<usize>())?;
    let mut lengths = Vec::with_capacity(items.len());
    for item in items {
        let start = text.len();
        item.print_to(&mut text)?;
        lengths.extend(Some(text.len() - start).filter(|&length| length > 0));
    }
    let size = text.len();
    Ok((Payload::Chunked(text.into(), lengths.into_iter()), size))
}
