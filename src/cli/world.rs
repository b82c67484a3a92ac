//! The one place where flags become a host. A layer, such as a tool provider, adds its flags
//! to [`WorldFlags`] and itself to [`WorldFlags::open`].

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::console::{Common, Done};
use super::sandbox::SandboxFlags;
use super::tools::ToolFlags;
use crate::engine::Engine;
use crate::host::{Host, Level, Output, Sandbox, System};
use crate::invoke::runner::Runner;

#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct WorldFlags {
    #[command(flatten)]
    pub sandbox: SandboxFlags,
    #[command(flatten)]
    pub tools: ToolFlags,
    /// The file of `store-get` and `store-set` [default: .ilo/store.db]
    #[arg(long, value_name = "FILE")]
    store: Option<PathBuf>,
    /// Hide what `log-at` writes below this level: debug, info, warn or error
    #[arg(long, value_name = "LEVEL", value_parser = level)]
    log_level: Option<Level>,
}

fn level(name: &str) -> Result<Level, &'static str> {
    Level::named(name).ok_or("expected debug, info, warn or error")
}

/// What programs run in.
pub struct World {
    pub host: Arc<dyn Host>,
    /// A layer of `host`. Limits hold only within its `run`.
    pub sandbox: Arc<Sandbox>,
    /// The real host, under any layers.
    pub system: Arc<System>,
}

impl World {
    pub fn runner(&self, engine: Engine, common: &Common) -> Runner {
        let (host, sandbox) = (self.host.clone(), self.sandbox.clone());
        Runner { host, sandbox, engine, options: common.check_options() }
    }
}

impl WorldFlags {
    /// A world whose programs print to `output`. That is standard error or memory only when a
    /// protocol has standard output, and then it has standard input too.
    pub fn open(&self, output: Output) -> Done<World> {
        self.open_over(self.system(output))
    }

    pub fn open_over(&self, system: System) -> Done<World> {
        let system = Arc::new(system.with_provider(self.tools.provider()?));
        let (permissions, limits) = (self.sandbox.permissions(), self.sandbox.limits());
        let sandbox = Arc::new(Sandbox::new(system.clone(), permissions, limits));
        Ok(World { host: sandbox.clone(), sandbox, system })
    }

    /// The real host of such a world, with no tools yet.
    pub fn system(&self, output: Output) -> System {
        let system = System::default().with_output(output).with_store(self.store.clone());
        let system = system.with_log_level(self.log_level.unwrap_or_default());
        if matches!(output, Output::Stderr | Output::Kept) {
            system.without_stdin()
        } else {
            system
        }
    }
}
