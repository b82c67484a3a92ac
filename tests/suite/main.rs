//! The tests that run the built binary, as one program so that they are linked once.
#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

mod command_line;
mod conformance;
mod costs;
mod diagnostics;
mod embedding;
mod endurance;
mod error_codes;
mod format;
mod http;
mod http_tools;
mod language;
mod large_sources;
mod limits;
mod lsp;
mod manual;
mod mcp_client;
mod mcp_server;
mod mutation;
mod recorder;
mod repl;
mod sandbox;
mod server;
mod support;
mod system;
mod table;
