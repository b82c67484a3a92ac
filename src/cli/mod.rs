//! The command line: flags, streams and exit statuses, with one file for each subcommand.
//!
//! A command that runs programs gets its host from [`world`], and [`execute`] runs a checked
//! program and prints its result.
#![allow(clippy::disallowed_methods)]

mod bench;
mod build;
mod check;
mod completions;
mod console;
mod execute;
mod explain;
mod format;
mod graph;
mod help;
#[cfg(feature = "httpd")]
mod httpd;
mod launcher;
#[cfg(feature = "lsp")]
mod lsp;
mod mcp;
mod repl;
mod requests;
mod run;
mod sandbox;
mod serv;
mod skill;
mod source;
mod standalone;
mod status;
mod test;
mod tools;
mod trace;
mod version;
mod view;
mod words;
mod world;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use console::{Common, Done, Stop};
#[cfg(feature = "internals")]
pub use launcher::Launcher;
use words::Words;

use crate::bundle::Bundle;

#[derive(Parser)]
#[command(name = "ilo", version, about, disable_help_subcommand = true)]
#[command(override_usage = help::USAGE, after_help = help::EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program; the word `run` may be left out
    Run(run::Run),
    /// Verify programs without running them
    Check(check::Check),
    /// Make one executable of a program and its imports
    Build(build::Build),
    /// Lay programs out, dense or expanded
    Fmt(format::Fmt),
    /// Run the `-- run:` lines of programs and compare what they print
    Test(test::Test),
    /// Run a program, and give a line of JSON for each statement
    Trace(trace::Trace),
    /// Show where a durable run is, and what it waits for
    Status(status::Status),
    /// Try ilo at a prompt
    Repl(repl::Repl),
    /// Answer JSON requests, one a line, on standard input
    Serv(serv::Serv),
    /// Be an MCP server on standard input, sandboxed, with the tools run, check and help
    Mcp(mcp::Mcp),
    /// Answer HTTP requests with a function
    #[cfg(feature = "httpd")]
    Httpd(httpd::Httpd),
    /// List and search the tools of a configuration
    Tools(tools::Tools),
    /// Show which functions call which
    Graph(graph::Graph),
    /// Explain an error code, or list them all
    Explain(explain::Explain),
    /// Show this page, the guide, the language, a builtin or a topic
    Help(help::Help),
    /// Give the manual as Agent Skills
    Skill(skill::Skill),
    /// Serve an editor, over the Language Server Protocol
    #[cfg(feature = "lsp")]
    Lsp(lsp::Lsp),
    /// Write a shell's completion script
    Completions(completions::Completions),
    /// Show the version
    Version,
}

/// Other names of subcommands. They are here, not in attributes, to be known without building clap.
const ALIASES: &[(&str, &str)] =
    &[("spec", "help"), ("compile", "build"), ("format", "fmt"), ("tool", "tools")];

/// Subcommands that the first release lacked. A file with such a name ran then, and still does.
const LATER_COMMANDS: [&str; 2] = ["httpd", "trace"];

impl Command {
    fn run(self, common: &Common) -> Done {
        match self {
            Command::Run(command) => command.run(common),
            Command::Check(command) => command.run(common),
            Command::Build(command) => command.run(common),
            Command::Fmt(command) => command.run(common),
            Command::Test(command) => command.run(common),
            Command::Trace(command) => command.run(common),
            Command::Status(command) => command.run(common),
            Command::Serv(command) => command.run(common),
            Command::Mcp(command) => command.run(common),
            #[cfg(feature = "httpd")]
            Command::Httpd(command) => command.run(common),
            Command::Tools(command) => command.run(common),
            Command::Repl(command) => command.run(common),
            Command::Skill(command) => command.run(common),
            #[cfg(feature = "lsp")]
            Command::Lsp(command) => command.run(common),
            Command::Graph(command) => command.run(common),
            Command::Completions(command) => command.run(),
            Command::Explain(command) => command.run(common),
            Command::Help(command) => command.run(),
            Command::Version => version::run(common),
        }
    }
}

/// Does what the process's arguments ask, flushes its output, and gives the exit status.
pub fn main() -> u8 {
    let status = words::of_process().and_then(dispatch).map_or_else(Stop::report, |()| 0);
    if cfg!(debug_assertions) && std::env::var_os("ILO_CENSUS").is_some() {
        crate::formats::json::forget_shapes();
        assert_eq!(crate::value::census::live(), 0, "heap values have leaked");
    }
    status
}

/// Building clap's tables takes longer than a small program does, so each way of calling ilo
/// builds only those that it needs.
fn dispatch(mut words: Vec<String>) -> Done {
    if let Some(bundle) = standalone::own_bundle()? {
        words.splice(..0, ["program".to_owned()].into_iter().chain(bundle.words.clone()));
        return run_with_flags(words, run_flags(), Some(bundle));
    }
    let Some(first) = words.first() else {
        return Err(Stop::Usage(help::overview()));
    };
    if !words.iter().any(|word| words::may_be_flag(word)) && verb(first).is_none() {
        return run::Run::plain(words).run(&Common::default());
    }
    let flags = run_flags();
    words::respell_leading(&mut words, &flags);
    let verb = words::first_operand(&words, &flags)
        .and_then(|at| verb(&words[at]).map(str::to_owned).inspect(|_| drop(words.remove(at))));
    words::respell_before_program(&mut words, &flags, "-n", "--no-hints");
    match verb.as_deref() {
        None | Some("run") => run_with_flags(words, flags, None),
        Some(name) => run_subcommand(name, words),
    }
}

/// The subcommand that a first word asks for, unless that is a program's file.
fn verb(word: &str) -> Option<&str> {
    let is_program = LATER_COMMANDS.contains(&word) && std::path::Path::new(word).is_file();
    subcommand(word).filter(|_| !is_program)
}

/// The subcommand that a word names.
fn subcommand(word: &str) -> Option<&str> {
    let name = ALIASES.iter().find(|(alias, _)| *alias == word).map_or(word, |(_, name)| name);
    Command::has_subcommand(name).then_some(name)
}

fn run_flags() -> clap::Command {
    run::Run::augment_args(Common::augment_args(clap::Command::new("ilo")))
}

fn run_with_flags(mut words: Vec<String>, flags: clap::Command, bundle: Option<Bundle>) -> Done {
    words::respell_before_program(&mut words, &flags, "-e", "--code");
    let words = Words::sort(words, &[&flags])?;
    let is_all_data = words.is_all_data();
    let mut flags = flags.bin_name("ilo run").about("Run a program").version(version::NUMBER);
    let matches = flags.try_get_matches_from_mut(words.for_clap(&["ilo"]))?;
    let command =
        run::Run::from_arg_matches(&matches)?.with_all_data(is_all_data).with_bundle(bundle);
    command.run(&Common::from_arg_matches(&matches)?)
}

fn run_subcommand(name: &str, words: Vec<String>) -> Done {
    let cli = Cli::command();
    let scopes: Vec<_> = cli.find_subcommand(name).into_iter().chain([&cli]).collect();
    let words = Words::sort(words, &scopes)?;
    let (is_all_data, words) = (words.is_all_data(), words.for_clap(&["ilo", name]));
    let Cli { mut command, common } = Cli::from_arg_matches(&cli.try_get_matches_from(words)?)?;
    if let Command::Trace(trace) = &mut command {
        trace.is_all_data = is_all_data;
    }
    command.run(&common)
}
