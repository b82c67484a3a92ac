//! Asking a model, at the OpenAI-compatible endpoint that the environment names. The host reads the
//! key itself, so that neither the program nor a journal ever holds it.

use std::io;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::{Host, Reply, Request, Response, Ticket, server_of};
use crate::runtime::limits;
use crate::value::Outcome;

const URL_VARIABLE: &str = "OPENAI_BASE_URL";
const KEY_VARIABLE: &str = "OPENAI_API_KEY";
const MODEL_VARIABLE: &str = "OPENAI_MODEL";

const PATH: &str = "/chat/completions";

#[derive(Clone, Copy, Debug)]
pub struct Chat<'a> {
    pub messages: &'a [Message],
    pub ticket: Option<Ticket<'a>>,
}

#[derive(Debug, Serialize)]
pub struct Message {
    pub role: &'static str,
    pub content: String,
}

fn setting(host: &dyn Host, name: &str) -> Outcome<Option<String>> {
    let text = host.variable(name)?.map(|text| text.to_string_lossy().trim().to_owned());
    Ok(text.filter(|text| !text.is_empty()))
}

/// Where questions go, if anywhere.
pub fn endpoint(host: &dyn Host) -> Outcome<Option<String>> {
    Ok(setting(host, URL_VARIABLE)?.map(|url| {
        let (base, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        format!("{}{PATH}{query}", base.trim_end_matches('/').trim_end_matches(PATH))
    }))
}

pub fn ask(host: &dyn Host, chat: &Chat) -> Reply<String> {
    let failed = |cause: String| Ok(Err(io::Error::other(cause)));
    let Some(url) = endpoint(host)? else {
        return failed(format!(
            "no model to ask: set {URL_VARIABLE} to an OpenAI-compatible endpoint, \
             and {MODEL_VARIABLE} and {KEY_VARIABLE} if it needs them"
        ));
    };
    let Some(server) = server_of(&url) else {
        return failed(format!("{URL_VARIABLE} is not a URL that starts with http:// or https://"));
    };
    let (key, model) = (setting(host, KEY_VARIABLE)?, setting(host, MODEL_VARIABLE)?);
    let mut body = json!({"messages": chat.messages});
    model.into_iter().for_each(|model| body["model"] = model.into());
    let mut headers = vec![("content-type".to_owned(), "application/json".to_owned())];
    headers.extend(key.iter().map(|key| ("authorization".to_owned(), format!("Bearer {key}"))));
    chat.ticket.inspect(|ticket| ticket.add_to(&mut headers));
    let (body, timeout) = (body.to_string(), Some(Duration::from_secs(limits::HTTP_TOTAL_SECONDS)));
    let response =
        host.fetch(&Request { method: "POST", url, headers, body: Some(&body), timeout })?;
    match response.map_err(|error| error.to_string()).and_then(content) {
        Ok(text) => Ok(Ok(text)),
        Err(cause) => {
            let mut cause = key.map_or(cause.clone(), |key| cause.replace(&key, "***"));
            cause.truncate(cause.floor_char_boundary(limits::TOOL_ERROR_BYTES));
            failed(format!("{server}: {cause}"))
        }
    }
}

fn content(Response { status, body, .. }: Response) -> Result<String, String> {
    let reply: Json = serde_json::from_str(&body).unwrap_or_default();
    if !(200..300).contains(&status) {
        let cause = reply["error"]["message"].as_str().unwrap_or(body.trim());
        return Err(format!("HTTP {status}: {cause}"));
    }
    let (choice, message) = (&reply["choices"][0], &reply["choices"][0]["message"]);
    match (choice["finish_reason"].as_str(), message["content"].as_str(), &message["refusal"]) {
        (Some(why @ ("length" | "content_filter")), ..) => {
            Err(format!("the reply was cut short ({why})"))
        }
        (_, Some(text), _) => Ok(text.to_owned()),
        (.., Json::String(refusal)) => Err(format!("the model refused: {refusal}")),
        _ => Err(format!("the reply is not a chat completion: {}", body.trim())),
    }
}
