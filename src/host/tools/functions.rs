//! Tools that are functions of the Rust program that embeds ilo.

use std::io;
use std::sync::Arc;

use foldhash::HashMap;
use serde_json::Value as Json;

use super::{Answer, Provider, Signature, Tool, ToolCall};
use crate::host::{Host, Reply};

/// It is given each argument as JSON.
type Body = Arc<dyn Fn(&[String]) -> Result<Json, String> + Send + Sync>;

#[derive(Clone, Default)]
pub struct Functions {
    tools: Vec<Tool>,
    bodies: HashMap<String, Body>,
}

impl Functions {
    /// Replaces any function of the same name.
    pub fn add(
        &mut self,
        name: &str,
        signature: Signature,
        body: impl Fn(&[String]) -> Result<Json, String> + Send + Sync + 'static,
    ) {
        self.tools.retain(|tool| tool.name != name);
        self.tools.push(Tool {
            name: name.to_owned(),
            signature: Some(signature),
            ..Tool::default()
        });
        self.bodies.insert(name.to_owned(), Arc::new(body));
    }

    pub fn call_with(&self, name: &str, arguments: &[String]) -> Result<Json, String> {
        self.bodies.get(name).ok_or_else(|| format!("the host has no function `{name}`"))?(
            arguments,
        )
    }
}

impl Provider for Functions {
    fn tools(&self) -> &[Tool] {
        &self.tools
    }

    fn call(&self, call: &ToolCall, _: &dyn Host) -> Reply<Answer> {
        let arguments = Vec::from_iter(call.arguments.iter().map(|(_, json)| json.clone()));
        let value = self.call_with(call.name, &arguments);
        Ok(value.map(|value| Answer::Json(value.to_string())).map_err(io::Error::other))
    }
}
