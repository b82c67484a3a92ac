//! The one place where flags become a host. A sandbox, a limit or a tool provider adds its flags
//! to [`WorldFlags`] and its layer to [`WorldFlags::open`].

use std::sync::Arc;

use clap::Args;

use super::console::Done;
use crate::host::{Host, Output, System};

#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct WorldFlags {
    /// Stop a program that prints more than this
    #[arg(long, value_name = "N")]
    max_output_bytes: Option<u64>,
}

/// What programs run in.
pub struct World {
    pub host: Arc<dyn Host>,
    /// The real host, under any layers.
    pub system: Arc<System>,
}

impl WorldFlags {
    /// A world whose programs print to `output`.
    pub fn open(&self, output: Output) -> Done<World> {
        let system = Arc::new(System::new(self.max_output_bytes).with_output(output));
        Ok(World { host: system.clone(), system })
    }
}
