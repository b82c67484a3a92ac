//! Asking a model, at the OpenAI-compatible endpoint that the environment names. The host reads the
//! key itself, so that neither the program nor a journal ever holds it.

use std::io;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value as Json, json};

use super::tools::{Failure, Patience, Secrets};
use super::{Host, Reply, Request, Response, Ticket, server_of};
use crate::runtime::limits;
use crate::value::Outcome;

const URL_VARIABLE: &str = "OPENAI_BASE_URL";
const KEY_VARIABLE: &str = "OPENAI_API_KEY";
const MODEL_VARIABLE: &str = "OPENAI_MODEL";

const PATH: &str = "/chat/completions";

const PATIENCE: Patience = Patience {
    timeout: Some(Duration::from_secs(limits::HTTP_TOTAL_SECONDS)),
    retries: Some(limits::PROMPT_RETRIES),
};

#[derive(Clone, Copy, Debug)]
pub struct Chat<'a> {
    pub messages: &'a [Message],
    /// What the reply should be the JSON of.
    pub schema: Option<&'a Json>,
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
    let mut secrets = Secrets::default();
    key.inspect(|key| secrets.keep(key));
    let request = Request { method: "POST", url, headers, body: None, timeout: None };
    let reply = PATIENCE.persist(host, &secrets, |timeout| {
        let send = |body: &Json| {
            let body = body.to_string();
            host.fetch(&Request { body: Some(&body), timeout: Some(timeout), ..request.clone() })
        };
        let formatted = chat.schema.map(|schema| send(&with_format(&body, schema))).transpose()?;
        // Endpoints refuse a format in many words, and some take only the schema of an object.
        let is_refusal =
            |it: &io::Result<Response>| matches!(it, Ok(Response { status: 400 | 422 | 501, .. }));
        let response = formatted.filter(|it| !is_refusal(it)).map_or_else(|| send(&body), Ok)?;
        Ok(response.map_err(|error| Failure::lasting(error.to_string())).and_then(content))
    })?;
    reply.map_or_else(|cause| failed(format!("{server}: {cause}")), |text| Ok(Ok(text)))
}

fn with_format(body: &Json, schema: &Json) -> Json {
    let mut body = body.clone();
    body["response_format"] =
        json!({"type": "json_schema", "json_schema": {"name": "reply", "schema": schema}});
    body
}

fn content(response: Response) -> Result<String, Failure> {
    let reply: Json = serde_json::from_str(&response.body).unwrap_or_default();
    let complaint = reply["error"]["message"].as_str().or(reply["error"].as_str());
    if !(200..300).contains(&response.status) {
        return Err(Failure::of_response(&response, complaint.unwrap_or(&response.body)));
    }
    let (choice, message) = (&reply["choices"][0], &reply["choices"][0]["message"]);
    let (text, refusal) = (words(message, "content", "text"), words(message, "refusal", "refusal"));
    let cause = match (choice["finish_reason"].as_str(), refusal.filter(|it| !it.is_empty()), &text)
    {
        (_, Some(refusal), _) => format!("the model refused: {refusal}"),
        (Some(why @ ("length" | "content_filter")), ..) => {
            format!("the reply was cut short ({why})")
        }
        (.., Some(text)) if let Some(answer) = after_thinking(text) => return Ok(answer.to_owned()),
        (.., Some(_)) => "the reply ends while the model is still thinking".to_owned(),
        _ => format!(
            "the reply is not a chat completion: {}",
            complaint.unwrap_or(response.body.trim())
        ),
    };
    Err(Failure::lasting(cause))
}

/// A member of a message that is text, or else the parts of its content that are of one type.
fn words(message: &Json, member: &str, kind: &str) -> Option<String> {
    let parts = message["content"].as_array().into_iter().flatten();
    let parts = parts.filter(|part| part["type"] == kind).filter_map(|part| part[kind].as_str());
    let texts: Vec<&str> = message[member].as_str().into_iter().chain(parts).collect();
    (!texts.is_empty()).then(|| texts.concat())
}

/// Some endpoints leave a model's reasoning at the start of its reply.
fn after_thinking(text: &str) -> Option<&str> {
    let Some(thoughts) = text.trim_start().strip_prefix("<think>") else { return Some(text) };
    thoughts.split_once("</think>").map(|(_, answer)| answer.trim_start())
}
