//! `ilo serv`

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, say, say_json};
use super::execute::EngineFlags;
use super::requests::next_request;
use super::world::WorldFlags;
use crate::host::Output;
use crate::runtime::limits;
use crate::serv::{refusal, respond};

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
        while let Some(line) = next_request(limits::SOURCE_BYTES)? {
            let response =
                line.map_or_else(|cause| refusal(&cause), |line| respond(&line, &runner));
            // What the program printed is only a log, so losing it does not fail the request.
            let _ = world.host.flush();
            say(response)?;
        }
        Ok(())
    }
}
