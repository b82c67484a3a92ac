//! `ilo httpd`

use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::console::{Common, Done, Stop, tell};
use super::execute::EngineFlags;
use super::source::Source;
use super::world::{World, WorldFlags};
use crate::check::Checked;
use crate::diagnostic::counted;
use crate::host::Output;
use crate::httpd::{self, Service};

#[derive(Args)]
pub struct Httpd {
    /// A file, or code
    program: String,
    /// The function to call with each request
    #[arg(default_value = "handler")]
    function: String,
    /// The port to listen on; 0 takes a free one
    #[arg(long, short, value_name = "N", default_value_t = 8080)]
    port: u16,
    /// The address to listen on; 0.0.0.0 lets other machines in
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1")]
    host: String,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    world: WorldFlags,
}

impl Httpd {
    pub fn run(self, common: &Common) -> Done {
        let service = self.service(common)?;
        let failed =
            |error| Stop::cannot("listen on", format!("{}:{}", self.host, self.port), error);
        let listener =
            TcpListener::bind((self.host.trim_matches(['[', ']']), self.port)).map_err(failed)?;
        let must_stop = stop_on_signal().map_err(failed)?;
        tell(format_args!(
            "ilo httpd listening on http://{}",
            listener.local_addr().map_err(failed)?
        ));
        match httpd::serve(service, listener, &must_stop).map_err(failed)? {
            0 => Ok(()),
            cut => Err(Stop::error(format!("stopped with {} unfinished", counted(cut, "request")))),
        }
    }

    fn service(&self, common: &Common) -> Done<Service> {
        let (engine, source) = (self.engine.engine()?, Source::named(&self.program)?);
        let World { host, sandbox, system } = self.world.open(Output::Stdout)?;
        let Checked { program, sources, .. } = source.verify(&*host, common)?;
        let program = Arc::new(common.check_options().prepare(program.ok_or(Stop::Rejected)?));
        let handler = httpd::handler(&program, &self.function)
            .map_err(|fault| common.fail(&fault.0, &sources))?;
        Ok(Service { program, handler, sources, engine, format: common.format(), system, sandbox })
    }
}

/// A flag that the first signal to stop sets. The second ends the process.
fn stop_on_signal() -> std::io::Result<Arc<AtomicBool>> {
    let must_stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGTERM, SIGINT] {
        flag::register_conditional_default(signal, must_stop.clone())?;
        flag::register(signal, must_stop.clone())?;
    }
    Ok(must_stop)
}
