//! The one place where flags become a host. A layer, such as a tool provider, adds its flags
//! to [`WorldFlags`] and itself to [`WorldFlags::open`].

use std::sync::Arc;

use clap::Args;

use super::console::Done;
use super::sandbox::SandboxFlags;
use crate::host::{Host, Output, Sandbox, System};

#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct WorldFlags {
    #[command(flatten)]
    pub sandbox: SandboxFlags,
}

/// What programs run in.
pub struct World {
    pub host: Arc<dyn Host>,
    /// A layer of `host`. Limits hold only within its `run`.
    pub sandbox: Arc<Sandbox>,
    /// The real host, under any layers.
    pub system: Arc<System>,
}

impl WorldFlags {
    /// A world whose programs print to `output`.
    pub fn open(&self, output: Output) -> Done<World> {
        let system = Arc::new(System::default().with_output(output));
        let (permissions, limits) = (self.sandbox.permissions(), self.sandbox.limits());
        let sandbox = Arc::new(Sandbox::new(system.clone(), permissions, limits));
        Ok(World { host: sandbox.clone(), sandbox, system })
    }
}
