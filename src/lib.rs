mod bundle;
mod cli;
mod embed;
mod expectations;
mod lsp;
mod mcp;
mod repl;
mod serv;

mod builtins;
mod check;
mod compile;
mod diagnostic;
mod engine;
mod formats;
mod frontends;
mod host;
mod inspect;
mod invoke;
mod ir;
mod lint;
mod lower;
mod manual;
mod python;
mod resolve;
mod rewrite;
mod runtime;
mod syntax;
mod types;
mod value;

/// The modules, for the project's own tests. Nothing in them is stable.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! expose {
        ($($module:ident)*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    expose! {
        builtins check compile diagnostic engine expectations formats frontends host inspect invoke ir
        manual python resolve rewrite runtime syntax value
    }
}

/// The `ilo` command, which gives its exit status.
#[doc(hidden)]
pub use cli::main;
pub use embed::{Compiler, Error, Program, Report};
pub use host::{Grant, Limits, Permissions};
pub use serde_json::{Value as Json, json};
