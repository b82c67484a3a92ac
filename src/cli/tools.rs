//! `ilo tools`, and the flags that name tool providers.

use std::path::PathBuf;

use clap::Args;
use serde_json::Value as Json;

use super::console::{Common, Done, Stop, say};
use crate::host::tools::{Endpoints, Provider, Servers};
use crate::manual::catalogue;
use crate::{builtins, syntax};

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
        if self.tools.is_some() && self.mcp.is_some() {
            return Err(Stop::error("give --tools or --mcp, not both"));
        }
        Ok(self.providers()?.pop())
    }

    fn providers(&self) -> Done<Vec<Box<dyn Provider>>> {
        let mut providers: Vec<Box<dyn Provider>> = Vec::new();
        if let Some(path) = &self.tools {
            providers.push(Box::new(Endpoints::load(path).map_err(Stop::error)?));
        }
        if let Some(path) = &self.mcp {
            let is_reserved =
                |name: &str| syntax::is_reserved_word(name) || builtins::is_reserved(name);
            providers.push(Box::new(Servers::start(path, is_reserved).map_err(Stop::error)?));
        }
        Ok(providers)
    }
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
}

impl Tools {
    pub fn run(self, common: &Common) -> Done {
        if !self.sources.is_given() {
            return Err(Stop::error("say where the tools are, with --tools CFG or --mcp CFG"));
        }
        let (providers, query) = (self.sources.providers()?, self.words.join(" "));
        let all: Vec<_> = providers.iter().flat_map(|provider| provider.tools()).collect();
        let found = catalogue::search(all.iter().copied(), &query);
        if common.json && !self.ilo && !self.graph {
            return say(found.into_iter().map(catalogue::to_json).collect::<Json>());
        }
        if found.is_empty() && !query.is_empty() {
            return Err(Stop::error(format!("no tool matches `{query}`")));
        }
        found.into_iter().try_for_each(|tool| {
            say(match self {
                Tools { graph: true, .. } => catalogue::links(tool, &all),
                Tools { ilo: true, .. } => catalogue::declaration(tool),
                Tools { full: true, .. } => catalogue::page(tool),
                _ => catalogue::line(tool),
            })
        })
    }
}
