//! `ilo serv`

use std::io::{self, BufRead, Read};

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, Stop, say, say_json};
use super::execute::EngineFlags;
use super::world::WorldFlags;
use crate::host::Output;
use crate::limits;
use crate::tooling::request::{refusal, respond};

#[derive(Args)]
pub struct Serv {
    #[command(flatten)]
    pub engine: EngineFlags,
    #[command(flatten)]
    pub world: WorldFlags,
}

impl Serv {
    pub fn run(self, common: &Common) -> Done {
        let world = self.world.open(Output::Stderr)?;
        let runner = world.runner(self.engine.engine()?, common);
        say_json(json!({"ready": true}))?;
        let mut input = io::stdin().lock();
        let unreadable = |error| Stop::cannot("read", "stdin", error);
        loop {
            let mut line = Vec::new();
            let mut within_limit = (&mut input).take(limits::SOURCE_BYTES as u64);
            if within_limit.read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
                return Ok(());
            }
            if within_limit.limit() == 0 && !line.ends_with(b"\n") {
                input.skip_until(b'\n').map_err(unreadable)?;
                say(refusal(&format!(
                    "a request may take at most {} MiB",
                    limits::SOURCE_BYTES >> 20
                )))?;
            } else if !line.trim_ascii().is_empty() {
                let request = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
                let response = respond(request, &runner);
                // What the program printed is only a log, so losing it does not fail the request.
                let _ = world.host.flush();
                say(response)?;
            }
        }
    }
}
