//! `ilo trace`

use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::console::{Common, Done, Stop, say};
use super::execute::{EngineFlags, Execution};
use super::source::{Source, require_tree, verified};
use super::world::WorldFlags;
use crate::check::Depth;
use crate::diagnostic::Code;
use crate::host::{Event, Host, Layer, Output};
use crate::invoke::entry::{Call, Shown};
use crate::invoke::envelope;
use crate::runtime::Fault;
use crate::value::Outcome;

#[derive(Args)]
pub struct Trace {
    /// A file, code, or `-` for standard input
    program: String,
    /// The function to call, if there is a choice, and its arguments
    args: Vec<String>,
    /// What gets a line
    #[arg(long, value_enum, default_value = "statement")]
    depth: Steps,
    /// Keep only the lines that have this variable; may be repeated
    #[arg(long, value_name = "NAME")]
    watch: Vec<String>,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    world: WorldFlags,
    /// The arguments follow a `--`, so the first does not name a function.
    #[arg(skip)]
    pub is_all_data: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Steps {
    /// Each statement
    Statement,
    /// Each call and operator too
    Expr,
}

impl Trace {
    pub fn run(self, common: &Common) -> Done {
        let (engine, source) = (self.engine.engine()?, Source::named(&self.program)?);
        let origin = source.origin();
        // It prints to standard error, but unlike a server's program it has standard input.
        let system = self.world.system(Output::Stdout).with_output(Output::Stderr);
        let mut world = self.world.open_over(system)?;
        world.host = Arc::new(Tracer { below: world.host, watched: self.watch });
        let mut options = common.check_options();
        options.mode.trace = Some(match self.depth {
            Steps::Statement => Depth::Statements,
            Steps::Expr => Depth::Expressions,
        });
        let mut checked = verified(source.check_with(&*world.host, options), common)?;
        require_tree(&checked, "`ilo trace`", common)?;
        let program = Arc::new(checked.program.take().ok_or(Stop::Rejected)?);
        let sources = &checked.sources;
        let call = Call::from_command_line(&program, &self.args, self.is_all_data, origin);
        let call = call.map_err(|fault| common.fail(&fault.0, sources))?;
        let execution = Execution { program, sources, engine, world: &world, common };
        execution.run(Call { shown: Shown::Not, ..call })
    }
}

/// It is over the sandbox, so its lines do not count as the program's output.
struct Tracer {
    below: Arc<dyn Host>,
    watched: Vec<String>,
}

impl Layer for Tracer {
    fn below(&self) -> &dyn Host {
        &*self.below
    }

    fn trace(&self, event: &Event) -> Outcome<()> {
        if !self.watched.is_empty() && !self.watched.iter().any(|name| event.has_variable(name)) {
            return Ok(());
        }
        self.below.flush()?;
        say(envelope::of_event(event)?).map_err(|stop| match stop {
            Stop::Early => Fault::exit(0),
            _ => Fault::new(Code::R099, "cannot write the trace"),
        })
    }
}
