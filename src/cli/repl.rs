//! `ilo repl`

mod input;

use std::path::Path;

use clap::Args;

use super::console::{Common, Done, Stop, say, tell};
use super::serv::Serv;
use super::world::World;
use crate::diagnostic::{Cause, Code};
use crate::host::{Host, Output};
use crate::manual;
use crate::repl::{Reply, Session};
use crate::runtime::Fault;
use input::Input;

const HELP: &str = "\
Enter an expression, a statement or a declaration. An open bracket continues on the next line.
  :defs        list the declarations and named lambdas
  :clear       forget everything
  :w FILE      save what :defs lists; :wq FILE also quits
  :help NAME   explain a builtin, topic or error code; `:help ai` is the guide
  :q           quit (also Ctrl-D)
Tab completes a name. Ctrl-C stops the running program.";

#[derive(Args)]
pub struct Repl {
    #[command(flatten)]
    serv: Serv,
}

impl Repl {
    pub fn run(self, common: &Common) -> Done {
        if common.json {
            return self.serv.run(common);
        }
        let world = self.serv.world.open(Output::Stdout)?;
        let mut session = Session::new(world.runner(self.serv.engine.engine()?, common));
        let mut input = Input::open(&world)?;
        if input.is_terminal() {
            let interrupt = world.host.interrupt().clone();
            let stop = move || {
                interrupt
                    .raise(*Fault::new(Code::R099, "interrupted").because(Cause::Interrupted).0)
            };
            ctrlc::set_handler(stop).map_err(|error| Stop::cannot("catch", "Ctrl-C", error))?;
            say(format_args!("ilo {}. :help for help, :q to quit.", super::version::NUMBER))?;
        }
        while let Some(entry) = input.entry(session.names())? {
            if input.is_terminal() {
                world.system.reopen_stdin();
            }
            let done = match entry.trim() {
                "" => Ok(()),
                "exit" | "quit" if session.names().all(|name| name != entry.trim()) => {
                    Err(Stop::Early)
                }
                command if command.starts_with(':') => obey(command, &mut session, &world),
                _ => evaluate(entry.trim(), &mut session, &world, common),
            };
            match done {
                Err(Stop::Usage(message)) => tell(message),
                other => other?,
            }
        }
        Ok(())
    }
}

fn evaluate(entry: &str, session: &mut Session, world: &World, common: &Common) -> Done {
    world.host.interrupt().clear();
    let Reply { value, diagnostics, sources } = session.enter(entry);
    if world.host.flush().is_err() && world.system.output_closed() {
        return Err(Stop::Early);
    }
    if diagnostics.iter().any(|found| found.cause == Cause::Interrupted) {
        return Err(Stop::Usage(" interrupted".to_owned()));
    }
    common.show(&diagnostics, &sources);
    value.map_or(Ok(()), say)
}

fn obey(line: &str, session: &mut Session, world: &World) -> Done {
    let (command, operand) = line.split_once(' ').map_or((line, ""), |(a, b)| (a, b.trim()));
    match (command, operand) {
        (":q" | ":q!" | ":x" | ":quit" | ":exit", _) => Err(Stop::Early),
        (":defs", _) => session.definitions().try_for_each(say),
        (":clear", _) => {
            session.clear();
            Ok(())
        }
        (":help" | ":h", "") => say(HELP),
        (":help" | ":h", name) => say(manual::page(name).map_err(Stop::error)?),
        (":w" | ":wq", "") => Err(Stop::error(format!("{command} needs the name of a file"))),
        (":w", path) => save(session, path, &*world.system),
        (":wq", path) => save(session, path, &*world.system).and(Err(Stop::Early)),
        _ => Err(Stop::error(format!("no command {command}; :help lists them"))),
    }
}

fn save(session: &Session, path: &str, host: &dyn Host) -> Done {
    let text: String = session.definitions().flat_map(|source| [source, "\n"]).collect();
    if text.is_empty() {
        return Err(Stop::error("there are no definitions to save"));
    }
    super::source::write(Path::new(path), &text, host)?;
    say(format_args!("saved {path}"))
}
