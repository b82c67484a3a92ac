//! Tools that are HTTP endpoints: `--tools`.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;

use super::config::{self, Secrets};
use super::retry::{Failure, Patience};
use super::{Answer, Provider, Tool, ToolCall, spelled};
use crate::host::{Host, Reply, Request, Response};

const METHODS: [&str; 5] = ["POST", "GET", "PUT", "PATCH", "DELETE"];

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    url: String,
    method: Option<String>,
    timeout_secs: Option<f64>,
    retries: Option<u32>,
    #[serde(default)]
    headers: BTreeMap<String, String>,
    description: Option<String>,
}

#[derive(Clone)]
pub struct Endpoints {
    file: String,
    tools: Vec<Tool>,
    endpoints: BTreeMap<String, Endpoint>,
}

#[derive(Clone)]
struct Endpoint {
    entry: Entry,
    method: &'static str,
    patience: Patience,
}

impl Endpoints {
    pub fn load(path: &Path) -> Result<Endpoints, String> {
        let (file, mut endpoints) = (path.display().to_string(), BTreeMap::new());
        for (name, entry) in config::entries(path, &["tools"], "tool")? {
            let endpoint = entry
                .and_then(Endpoint::new)
                .map_err(|cause| format!("{file}: tool `{name}`: {cause}"))?;
            if endpoints.insert(spelled(&name), endpoint).is_some() {
                return Err(format!("{file}: two tools are both spelled `{}`", spelled(&name)));
            }
        }
        let tool = |(name, endpoint): (&String, &Endpoint)| Tool {
            name: name.clone(),
            description: endpoint.entry.description.clone(),
            is_read_only: endpoint.method == "GET",
            ..Tool::default()
        };
        Ok(Endpoints { file, tools: endpoints.iter().map(tool).collect(), endpoints })
    }
}

impl Provider for Endpoints {
    fn tools(&self) -> &[Tool] {
        &self.tools
    }

    fn secrets(&self) -> Secrets {
        let mut secrets = Secrets::default();
        // An endpoint with an unset variable cannot be called, so it gives nothing away.
        self.endpoints.values().for_each(|endpoint| drop(endpoint.request(None, &mut secrets)));
        secrets
    }

    fn call(&self, call: &ToolCall, host: &dyn Host) -> Reply<Answer> {
        let failed = |cause| Ok(Err(io::Error::other(format!("{}: {cause}", self.file))));
        let Some(endpoint) = self.endpoints.get(call.name) else {
            return failed(format!("there is no tool `{}`", call.name));
        };
        let (body, mut secrets) =
            (format!(r#"{{"args":[{}]}}"#, call.values(",")), Secrets::default());
        let needs_body = endpoint.method != "GET" || !call.arguments.is_empty();
        let mut request = match endpoint.request(needs_body.then_some(&body), &mut secrets) {
            Ok(request) => request,
            Err(cause) => return failed(format!("tool `{}`: {cause}", call.name)),
        };
        call.ticket.inspect(|ticket| ticket.add_to(&mut request.headers));
        endpoint.patience.for_call(call).persist(host, &secrets, |timeout| {
            let request = Request { timeout: Some(timeout), ..request.clone() };
            Ok(answer(host.fetch(&request)?, timeout))
        })
    }
}

impl Endpoint {
    fn new(entry: Entry) -> Result<Endpoint, String> {
        let named = entry.method.as_deref().unwrap_or(METHODS[0]);
        let method = METHODS.into_iter().find(|method| method.eq_ignore_ascii_case(named));
        let method =
            method.ok_or_else(|| format!("`method` must be one of {}", METHODS.join(", ")))?;
        Ok(Endpoint { method, patience: Patience::new(entry.timeout_secs, entry.retries)?, entry })
    }

    /// Variables are read only now, so that a tool that is not called needs none.
    fn request<'a>(
        &self,
        body: Option<&'a str>,
        secrets: &mut Secrets,
    ) -> Result<Request<'a>, String> {
        let (url, mut headers) =
            (secrets.url(&self.entry.url)?, secrets.headers(&self.entry.headers)?);
        if body.is_some() && headers.iter().all(|(name, _)| name != "content-type") {
            headers.push(("content-type".to_owned(), "application/json".to_owned()));
        }
        Ok(Request { method: self.method, url, headers, body, timeout: None })
    }
}

fn answer(response: io::Result<Response>, timeout: Duration) -> Result<Answer, Failure> {
    match response {
        Ok(Response { status: 200..300, body, .. }) => Ok(Answer::Body(body)),
        Ok(response) => Err(Failure::of_response(&response, &response.body)),
        Err(error) if error.kind() == io::ErrorKind::TimedOut => Err(Failure::timeout(timeout)),
        Err(error) => Err(Failure::of_connection(&error)),
    }
}
