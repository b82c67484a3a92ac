//! `ilo help`

use clap::{Args, CommandFactory};

use super::console::{Done, Stop, say};
use super::{Cli, run, subcommand};
use crate::manual;

pub const USAGE: &str = "ilo [OPTIONS] <FILE or CODE> [FUNCTION] [ARGS]...
       ilo <COMMAND> [OPTIONS] ...";

pub const EXAMPLES: &str = r#"Examples:
  ilo 'sum{_.total}rows "orders.csv"'   run a script
  ilo 'f x:n>n;*x 2' 21                 call a typed function
  ilo --explain ILO-T004                explain an error
  ilo help ai                           learn the language from one page"#;

#[derive(Args)]
pub struct Help {
    /// `ai` for the guide, `lang` for the whole language, `topics`, a topic, a command, builtins, or words for one
    name: Vec<String>,
}

impl Help {
    pub fn run(self) -> Done {
        let name = self.name.join(" ");
        if name.is_empty() {
            return say(overview().trim_end());
        }
        // `run` and `fmt` are both builtins and commands.
        let command = subcommand(&name);
        match (manual::page(&name), command) {
            (Ok(page), Some(command)) => {
                say(format!("{page}\n\nFor the command's flags: ilo {command} --help"))
            }
            (Ok(page), None) => say(page),
            (Err(_), Some(command)) => super::run_subcommand(command, vec!["--help".to_owned()]),
            (Err(_), None) => say(manual::look_up(&name).map_err(Stop::error)?),
        }
    }
}

pub fn overview() -> String {
    with_run_flags().render_help().to_string()
}

/// The commands, and the flags of a run, since a run needs no command.
pub fn with_run_flags() -> clap::Command {
    let flags = run::Run::augment_args(clap::Command::new("run"));
    let flags = flags.get_arguments().filter(|flag| !flag.is_positional());
    Cli::command().args(flags)
}
