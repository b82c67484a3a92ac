//! `ilo run`, and the same without the verb.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, CommandFactory};

use super::console::{Common, Done, Stop};
use super::execute::{EngineFlags, Execution};
use super::source::{Source, verified};
use super::view::ViewFlags;
use super::world::WorldFlags;
use super::{Cli, bench};
use crate::bundle::Bundle;
use crate::check::check_files;
use crate::diagnostic::closest;
use crate::engine::Job;
use crate::host::Output;
use crate::host::journal::Identity;
use crate::inspect::hints::hints;
use crate::invoke::entry::{Call, Origin};

#[derive(Args, Default)]
#[command(next_help_heading = "Options of a run")]
pub struct Run {
    /// A file, code, or `-` for standard input
    #[arg(required = true, help_heading = "Arguments")]
    program: String,
    /// The function to call, if there is a choice, and its arguments
    #[arg(help_heading = "Arguments")]
    args: Vec<String>,
    /// PROGRAM is code, even if a file has that name (also -e, before it)
    #[arg(long)]
    code: bool,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    view: ViewFlags,
    /// Keep a journal in FILE, so that the same command carries on after a crash
    #[arg(long, value_name = "FILE", conflicts_with_all = ["bench", "jit", "run_tree"])]
    durable: Option<PathBuf>,
    /// With --durable: replay the journal through a program that has changed, and carry on
    #[arg(long, requires = "durable")]
    allow_edit: bool,
    /// Time 10,000 calls on each engine
    #[arg(long)]
    bench: bool,
    /// With --bench: drop what the program prints
    #[arg(long, short)]
    silent: bool,
    #[command(flatten)]
    world: WorldFlags,
    /// The arguments follow a `--`, so the first does not name a function.
    #[arg(skip)]
    is_all_data: bool,
    /// The program of a built executable, in place of PROGRAM.
    #[arg(skip)]
    bundle: Option<Bundle>,
}

/// What else may have been meant by a word that was refused as code.
fn why_not_code(word: &str) -> Option<String> {
    let is_in_path = |it: char| it.is_alphanumeric() || "/._-".contains(it);
    if word == "-" || !word.chars().all(is_in_path) {
        return None;
    }
    let (cli, file) = (Cli::command(), format!("{word}.ilo"));
    let near = closest(word, cli.get_subcommands().map(clap::Command::get_name));
    Some(match near {
        _ if Path::new(&file).is_file() => format!("did you mean the file `{file}`?"),
        Some(command) => format!("did you mean the command `{command}`?"),
        None => format!("`{word}` is no file or command, so it was read as code"),
    })
}

impl Run {
    /// A run with no flags: the program and its arguments.
    pub fn plain(words: Vec<String>) -> Run {
        let mut words = words.into_iter();
        Run { program: words.next().unwrap_or_default(), args: words.collect(), ..Run::default() }
    }

    pub fn with_bundle(self, bundle: Option<Bundle>) -> Run {
        Run { bundle, ..self }
    }

    pub fn with_all_data(self, is_all_data: bool) -> Run {
        Run { is_all_data, ..self }
    }

    pub fn run(self, common: &Common) -> Done {
        let engine = self.engine.engine()?;
        let source = match &self.bundle {
            Some(bundle) => Source { text: bundle.text.clone(), path: bundle.path.clone() },
            None if self.code => Source::inline(self.program.clone()),
            None => Source::named(&self.program)?,
        };
        let origin = source.origin();
        let is_muted = self.bench && self.silent;
        let world = self.world.open(if is_muted { Output::Discard } else { Output::Stdout })?;
        if let Some(view) = self.view.view() {
            return view.show(source, &*world.host, common);
        }
        let checked = match &self.bundle {
            Some(bundle) => check_files(
                source.text,
                source.path.as_deref(),
                bundle,
                &*world.host,
                common.check_options(),
            ),
            None => source.check(&*world.host, common),
        };
        let mut checked = verified(checked, common).inspect_err(|_| {
            if origin == Origin::Inline && !self.code && !common.no_hints {
                common.show_hints(why_not_code(&self.program).as_slice());
            }
        })?;
        let program = checked.program.take().ok_or(Stop::Rejected)?;
        let program = Arc::new(match self.durable {
            None => common.check_options().prepare(program),
            Some(_) => program,
        });
        let sources = &checked.sources;
        let call = Call::from_command_line(&program, &self.args, self.is_all_data, origin);
        let call = call.map_err(|fault| common.fail(&fault.0, sources))?;
        let execution = Execution { program, sources, engine, world: &world, common };
        if self.bench {
            return bench::run(execution, &call);
        }
        match &self.durable {
            None => execution.run(call)?,
            Some(journal) => {
                let name = if origin == Origin::File { &self.program } else { "inline code" };
                // The flag changes what the program means, so a run must resume as it began.
                let mut words = self.args.clone();
                words.extend(common.published.then(|| "--published".to_owned()));
                let identity = Identity::new(name, &sources.texts(), &words);
                execution
                    .run_durably(call, &Job { journal, identity, allows_edit: self.allow_edit })?;
            }
        }
        if !common.no_hints {
            common.show_hints(&hints(&checked));
        }
        Ok(())
    }
}
