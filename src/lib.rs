#![doc = include_str!("../docs/embedding.md")]
// What only a missing feature calls is left to the linker. A full build refuses dead code.
#![cfg_attr(
    not(all(
        feature = "httpd",
        feature = "lsp",
        feature = "markup",
        feature = "mcp",
        feature = "yaml"
    )),
    allow(dead_code, unused_imports)
)]

mod builtins;
mod check;
mod compile;
mod diagnostic;
mod embed;
mod engine;
mod formats;
mod frontends;
mod host;
mod invoke;
mod ir;
mod lint;
mod lower;
mod optimise;
mod resolve;
mod runtime;
mod syntax;
mod types;
mod value;

#[cfg(feature = "cli")]
mod bundle;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod expectations;
#[cfg(feature = "httpd")]
mod httpd;
#[cfg(feature = "cli")]
mod inspect;
#[cfg(any(feature = "httpd", all(feature = "cli", feature = "mcp")))]
mod listener;
#[cfg(feature = "lsp")]
mod lsp;
#[cfg(feature = "cli")]
mod manual;
#[cfg(all(feature = "cli", feature = "mcp"))]
mod mcp;
#[cfg(feature = "cli")]
mod python;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod rewrite;
#[cfg(feature = "cli")]
mod serv;

/// The modules, for the project's own tests and its Python package. Nothing in them is stable.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! expose {
        ($($module:ident)*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    expose! {
        builtins check cli compile diagnostic embed engine expectations formats frontends host inspect invoke ir
        manual optimise python resolve rewrite runtime syntax value
    }
}

/// The `ilo` command, which gives its exit status.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use embed::{Compiler, Error, PausableRun, Program, Report, Step};
pub use host::{Grant, Limits, Permissions};
pub use serde_json::{Value as Json, json};
