//! `ilo graph`

use clap::Args;

use super::console::{Common, Done, Stop, say, say_json};
use super::source::{Source, require_tree};
use super::world::WorldFlags;
use crate::host::Output;
use crate::inspect::graph;
use crate::rewrite::format::format;
use crate::syntax::format::{Comments, Style};

#[derive(Args)]
pub struct Graph {
    /// A file, code, or `-` for standard input
    program: String,
    /// Show one function's source, with the signatures and types that it needs
    #[arg(long = "fn", value_name = "NAME")]
    function: Option<String>,
    /// With --fn: show its callers
    #[arg(long)]
    reverse: bool,
    /// With --fn: show the source of all that it reaches
    #[arg(long)]
    subgraph: bool,
    /// With --fn: as --subgraph, within this many words of source
    #[arg(long, value_name = "WORDS")]
    budget: Option<usize>,
    /// Write the graph for Graphviz
    #[arg(long)]
    dot: bool,
    #[command(flatten)]
    world: WorldFlags,
}

impl Graph {
    pub fn run(self, common: &Common) -> Done {
        let world = self.world.open(Output::Stdout)?;
        let source = Source::named(&self.program)?;
        let path = source.path.clone();
        let mut checked = source.parse(&*world.host, common)?;
        require_tree(&checked, "`ilo graph`", common)?;
        // The views of one function quote source, which is cheapest to read when dense.
        if self.function.is_some()
            && let Ok(text) = format(&checked, Style::Dense, Comments::Drop)
        {
            checked = Source { text, path }.check(&*world.host, common);
        }
        let graph = graph::Graph::of(&checked);
        let root =
            self.function.map(|name| graph.function(&name)).transpose().map_err(Stop::error)?;
        match root {
            _ if self.dot => say(graph.dot(root)),
            None => say_json(graph.whole()),
            Some(root) if self.reverse => say_json(graph.callers(root)),
            Some(root) if self.subgraph || self.budget.is_some() => {
                say_json(graph.subgraph(root, self.budget))
            }
            Some(root) => say_json(graph.neighbours(root)),
        }
    }
}
