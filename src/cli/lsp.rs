//! `ilo lsp`

use std::io;

use clap::Args;

use super::console::{Common, Done, Stop};
use super::world::WorldFlags;
use crate::host::Output;
use crate::lsp::{Ending, serve};

#[derive(Args)]
pub struct Lsp {
    /// Clients pass this, and there is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    world: WorldFlags,
}

impl Lsp {
    pub fn run(self, common: &Common) -> Done {
        let world = self.world.open(Output::Stderr)?;
        match serve(io::stdin().lock(), io::stdout().lock(), &*world.host, common.check_options()) {
            Ok(Ending::Orderly) => Ok(()),
            Ok(Ending::Abrupt) => Err(Stop::Failed),
            Err(error) => Err(Stop::cannot("talk to", "the editor", error)),
        }
    }
}
