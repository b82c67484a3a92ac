//! The `--mcp` file, in Claude Desktop's format.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use rmcp::model::ProtocolVersion;
use serde::Deserialize;

use crate::host::Headers;
use crate::host::tools::config::{self, Named, Secrets, duration};
use crate::host::tools::retry::Patience;
use crate::runtime::limits;

/// Tells a server which configurations led to it. One that lists `ilo mcp --mcp` with its own path
/// would otherwise start itself for ever.
const ANCESTORS: &str = "ILO_MCP_ANCESTORS";

/// Other clients read the same file, so members that mean nothing here are passed over.
#[derive(Deserialize)]
struct Entry {
    command: Option<String>,
    #[serde(default)]
    args: Vec<String>,
    #[serde(default)]
    env: BTreeMap<String, String>,
    cwd: Option<PathBuf>,
    url: Option<String>,
    #[serde(default)]
    headers: BTreeMap<String, String>,
    r#type: Option<String>,
    #[serde(default)]
    disabled: bool,
    timeout_secs: Option<f64>,
    startup_timeout_secs: Option<f64>,
    retries: Option<u32>,
    protocol_version: Option<String>,
}

pub struct Settings {
    pub name: String,
    pub address: Address,
    /// The version to ask for, in place of the newest that the server has.
    pub version: Option<ProtocolVersion>,
    pub startup: Duration,
    pub patience: Patience,
    pub secrets: Secrets,
}

pub enum Address {
    Child(Launch),
    Web { url: String, headers: Headers },
}

pub struct Launch {
    pub command: String,
    pub args: Vec<String>,
    pub env: Vec<(String, String)>,
    pub cwd: Option<PathBuf>,
}

/// Each server's settings, or what is wrong with them.
pub fn load(path: &Path) -> Result<Vec<Result<Settings, String>>, String> {
    let entries = config::entries::<Entry>(path, &["mcpServers", "servers"], "server")?;
    let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()).display().to_string();
    let ancestors = env::var(ANCESTORS).unwrap_or_default();
    if ancestors.lines().any(|ancestor| ancestor == identity) {
        return Ok(Vec::new());
    }
    let ancestors = format!("{ancestors}{identity}\n");
    let is_enabled = |(_, entry): &Named<Entry>| !entry.as_ref().is_ok_and(|it| it.disabled);
    let settings = |(name, entry): Named<Entry>| {
        let settings = entry.and_then(|entry| entry.settings(&name, &ancestors));
        settings.map_err(|cause| format!("server `{name}`: {cause}"))
    };
    Ok(entries.into_iter().filter(is_enabled).map(settings).collect())
}

fn version(name: &str) -> Result<ProtocolVersion, String> {
    let known = ProtocolVersion::KNOWN_VERSIONS;
    known.iter().find(|version| version.as_str() == name).cloned().ok_or_else(|| {
        let names: Vec<&str> = known.iter().map(ProtocolVersion::as_str).collect();
        format!("`protocol_version` must be one of {}", names.join(", "))
    })
}

impl Entry {
    fn settings(self, name: &str, ancestors: &str) -> Result<Settings, String> {
        let mut secrets = Secrets::default();
        let address = match (&self.command, &self.url) {
            _ if self.r#type.as_deref() == Some("sse") => {
                return Err("the old SSE transport is not supported; use streamable HTTP".into());
            }
            (Some(command), None) => {
                Address::Child(self.launch(command, ancestors, &mut secrets)?)
            }
            (None, Some(url)) => {
                Address::Web { url: secrets.url(url)?, headers: secrets.headers(&self.headers)? }
            }
            _ => return Err("it needs either `command` or `url`".into()),
        };
        let startup = duration(self.startup_timeout_secs, "startup_timeout_secs")?;
        Ok(Settings {
            name: name.to_owned(),
            address,
            version: self.protocol_version.as_deref().map(version).transpose()?,
            startup: startup.unwrap_or(Duration::from_secs(limits::SERVER_START_SECONDS)),
            patience: Patience::new(self.timeout_secs, self.retries)?,
            secrets,
        })
    }

    fn launch(
        &self,
        command: &str,
        ancestors: &str,
        secrets: &mut Secrets,
    ) -> Result<Launch, String> {
        let mut env = vec![(ANCESTORS.to_owned(), ancestors.to_owned())];
        for (name, value) in &self.env {
            env.push((name.clone(), secrets.expand(value)?));
        }
        // An argument may be a script, whose `${..}` is its own.
        let args = self.args.iter().map(|arg| secrets.expand(arg).unwrap_or_else(|_| arg.clone()));
        let args = args.collect();
        Ok(Launch { command: secrets.expand(command)?, args, env, cwd: self.cwd.clone() })
    }
}
