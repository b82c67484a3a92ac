//! `ilo tools`, and the flags that name tool providers.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::Value as Json;

use super::console::{Common, Done, Stop, say};
#[cfg(feature = "mcp")]
use crate::host::tools::Servers;
use crate::host::tools::{Endpoints, Provider};
use crate::manual::catalogue;

#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct ToolFlags {
    /// Send calls of declared tools to the HTTP endpoints in this file
    #[arg(long, value_name = "CFG")]
    tools: Option<PathBuf>,
    /// Start the MCP servers in this file, and make their tools functions
    #[arg(long, value_name = "CFG")]
    mcp: Option<PathBuf>,
}

impl ToolFlags {
    pub fn is_given(&self) -> bool {
        self.tools.is_some() || self.mcp.is_some()
    }

    /// The provider that programs call.
    pub fn provider(&self) -> Done<Option<Box<dyn Provider>>> {
        self.refuse_both()?;
        Ok(self.providers()?.pop())
    }

    /// The same for one program after another, where a broken server spoils no other.
    #[cfg(feature = "mcp")]
    pub fn supply(&self) -> Done<crate::mcp::Supply> {
        use crate::mcp::Supply;

        self.refuse_both()?;
        let supply = match (&self.tools, &self.mcp) {
            (Some(path), _) => Endpoints::load(path).map(Supply::Endpoints),
            (_, Some(path)) => Servers::start_lasting(path, is_reserved).map(Supply::Servers),
            (None, None) => Ok(Supply::Nothing),
        };
        supply.map_err(Stop::error)
    }

    fn refuse_both(&self) -> Done {
        match (&self.tools, &self.mcp) {
            (Some(_), Some(_)) => Err(Stop::error("give --tools or --mcp, not both")),
            _ => Ok(()),
        }
    }

    fn providers(&self) -> Done<Vec<Box<dyn Provider>>> {
        let mut providers: Vec<Box<dyn Provider>> = Vec::new();
        if let Some(path) = &self.tools {
            providers.push(Box::new(Endpoints::load(path).map_err(Stop::error)?));
        }
        if let Some(path) = &self.mcp {
            providers.push(servers(path)?);
        }
        Ok(providers)
    }
}

#[cfg(feature = "mcp")]
fn is_reserved(name: &str) -> bool {
    crate::syntax::is_reserved_word(name) || crate::builtins::is_reserved(name)
}

#[cfg(feature = "mcp")]
fn servers(path: &Path) -> Done<Box<dyn Provider>> {
    Ok(Box::new(Servers::start_all(path, is_reserved).map_err(Stop::error)?))
}

#[cfg(not(feature = "mcp"))]
fn servers(_: &Path) -> Done<Box<dyn Provider>> {
    Err(super::mcp::left_out("--mcp"))
}

#[derive(Args)]
pub struct Tools {
    /// Show only the tools that best match these words
    words: Vec<String>,
    #[command(flatten)]
    sources: ToolFlags,
    /// One signature a line (the default)
    #[arg(long, conflicts_with_all = ["ilo", "graph"])]
    human: bool,
    /// Signatures with whole descriptions, those of parameters too
    #[arg(long)]
    full: bool,
    /// Declarations to paste into a program
    #[arg(long, conflicts_with = "graph")]
    ilo: bool,
    /// Which results fit which parameters
    #[arg(long)]
    graph: bool,
    /// Another spelling of --human, --ilo and --json
    #[arg(long, conflicts_with_all = ["human", "ilo"])]
    format: Option<Format>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Human,
    Ilo,
    Json,
}

impl Tools {
    pub fn run(mut self, common: &Common) -> Done {
        self.ilo |= self.format == Some(Format::Ilo);
        let is_json = common.json || self.format == Some(Format::Json);
        if !self.sources.is_given() {
            return Err(Stop::error("say where the tools are, with --tools CFG or --mcp CFG"));
        }
        let (providers, query) = (self.sources.providers()?, self.words.join(" "));
        let all: Vec<_> = providers.iter().flat_map(|provider| provider.tools()).collect();
        let found = catalogue::search(all.iter().copied(), &query);
        if is_json && !self.ilo && !self.graph {
            return say(found.into_iter().map(catalogue::to_json).collect::<Json>());
        }
        if found.is_empty() && !query.is_empty() {
            return Err(Stop::error(format!("no tool matches `{query}`")));
        }
        found.into_iter().try_for_each(|tool| {
            say(match self {
                Tools { graph: true, .. } => catalogue::links(tool, &all),
                Tools { ilo: true, .. } => catalogue::declaration(tool),
                Tools { full: true, .. } => catalogue::page(tool, usize::MAX),
                _ => catalogue::line(tool),
            })
        })
    }
}
