//! The flags that show a program in place of running it.

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, Stop, say, say_json};
use super::source::Source;
use crate::host::Host;
use crate::syntax::ast::Module;
use crate::tooling::annotate::annotate;

#[derive(Args, Default)]
#[group(multiple = false)]
#[command(about = None, long_about = None)]
pub struct ViewFlags {
    /// Show the syntax tree as JSON
    #[arg(long)]
    ast: bool,
    /// Show each statement with the part that it plays (as --explain, only after the program)
    #[arg(long, short = 'x')]
    explain: bool,
}

#[derive(Clone, Copy)]
pub enum View {
    Tree,
    Annotated,
}

impl ViewFlags {
    pub fn view(&self) -> Option<View> {
        match self {
            ViewFlags { ast: true, .. } => Some(View::Tree),
            ViewFlags { explain: true, .. } => Some(View::Annotated),
            _ => None,
        }
    }
}

impl View {
    pub fn show(self, source: Source, host: &dyn Host, common: &Common) -> Done {
        let checked = match self {
            View::Tree => source.parse(host, common)?,
            View::Annotated => source.verify(host, common)?,
        };
        let module = checked.modules.last().ok_or(Stop::Rejected)?;
        match self {
            View::Tree => say(tree_as_json(module)?),
            View::Annotated if common.json => {
                say_json(json!({"annotated": annotate(module, &checked.sources)}))
            }
            View::Annotated => say(annotate(module, &checked.sources)),
        }
    }
}

fn tree_as_json(module: &Module) -> Done<String> {
    // serde recurses without `descend`, and the tree may be as deep as the nesting limit.
    const STACK_BYTES: usize = 256 << 20;
    stacker::grow(STACK_BYTES, || serde_json::to_string(module)).map_err(Stop::error)
}
