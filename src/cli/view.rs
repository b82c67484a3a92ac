//! The flags that show a program in place of running it.

use clap::{Args, ValueEnum};
use serde_json::json;

use super::console::{Common, Done, Stop, say, say_json};
use super::format;
use super::source::{Source, require_tree};
use crate::compile::compile;
use crate::host::Host;
use crate::inspect::annotate::annotate;
use crate::optimise::optimise;
use crate::python;
use crate::syntax::ast::Module;
use crate::syntax::format::{Comments, Style};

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
    /// Show the program with one line for each declaration, and no comments
    #[arg(long, short, alias = "fmt")]
    dense: bool,
    /// Show the program laid out for reading (as -e, only after the program)
    #[arg(long, short, alias = "fmt-expanded")]
    expanded: bool,
    /// Show the program in another language, or as the compiler has it
    #[arg(long, value_name = "LANGUAGE")]
    emit: Option<Language>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    Python,
    Ir,
    Bytecode,
    OptimisedIr,
    OptimisedBytecode,
}

#[derive(Clone, Copy)]
pub enum View {
    Tree,
    Annotated,
    Formatted(Style, Comments),
    Emitted(Language),
}

impl ViewFlags {
    pub fn view(&self) -> Option<View> {
        match self {
            ViewFlags { ast: true, .. } => Some(View::Tree),
            ViewFlags { explain: true, .. } => Some(View::Annotated),
            ViewFlags { dense: true, .. } => Some(View::Formatted(Style::Dense, Comments::Drop)),
            ViewFlags { expanded: true, .. } => {
                Some(View::Formatted(Style::Expanded, Comments::Keep))
            }
            ViewFlags { emit: Some(language), .. } => Some(View::Emitted(*language)),
            _ => None,
        }
    }
}

impl View {
    pub fn show(self, source: Source, host: &dyn Host, common: &Common) -> Done {
        let origin = source.origin();
        let mut checked = match self {
            View::Tree => source.parse(host, common)?,
            _ => source.verify(host, common)?,
        };
        match self {
            View::Tree => require_tree(&checked, "`--ast`", common)?,
            View::Annotated => require_tree(&checked, "`--explain`", common)?,
            View::Emitted(Language::Python) => require_tree(&checked, "`--emit python`", common)?,
            _ => {}
        }
        let module = checked.modules.last().ok_or(Stop::Rejected)?;
        match self {
            View::Tree => say(tree_as_json(module)?),
            View::Annotated if common.json => {
                say_json(json!({"annotated": annotate(module, &checked.sources)}))
            }
            View::Annotated => say(annotate(module, &checked.sources)),
            View::Formatted(style, comments) => {
                format::show(&format::formatted(&checked, style, comments, common)?, common)
            }
            View::Emitted(language) => {
                let program = checked.program.take().ok_or(Stop::Rejected)?;
                let text = match language {
                    Language::Python => python::emit(&program, origin)
                        .map_err(|error| common.fail(&error, &checked.sources))?,
                    Language::Ir => program.to_string(),
                    Language::Bytecode => compile(&program).to_string(),
                    Language::OptimisedIr => optimise(program).to_string(),
                    Language::OptimisedBytecode => compile(&optimise(program)).to_string(),
                };
                format::show(&text, common)
            }
        }
    }
}

fn tree_as_json(module: &Module) -> Done<String> {
    // serde recurses without `descend`, and the tree may be as deep as the nesting limit.
    const STACK_BYTES: usize = 256 << 20;
    stacker::grow(STACK_BYTES, || serde_json::to_string(module)).map_err(Stop::error)
}
