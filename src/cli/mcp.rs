//! `ilo mcp`

use clap::Args;

use super::console::{Common, Done, Stop};
use super::execute::EngineFlags;
use super::sandbox::{EVERYTHING, Limit, count};
use super::world::WorldFlags;

#[derive(Args)]
pub struct Mcp {
    /// Serve streamable HTTP at this address, such as 127.0.0.1:8080, and not standard input
    #[arg(long, value_name = "ADDR")]
    http: Option<String>,
    /// Ask the user before each call of a tool that acts (or of these tools)
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = EVERYTHING, value_delimiter = ',', value_parser = tool_name)]
    confirm_tools: Vec<String>,
    /// Stop a program that makes more tool calls than this, or `none` [default: 10000]
    #[arg(long, value_name = "N", value_parser = count)]
    max_tool_calls: Option<Limit<usize>>,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    world: WorldFlags,
}

#[cfg(not(feature = "mcp"))]
pub fn left_out(what: &str) -> Stop {
    Stop::error(format!("{what} needs an ilo that was built with the cargo feature `mcp`"))
}

#[cfg(not(feature = "mcp"))]
impl Mcp {
    pub fn run(self, _: &Common) -> Done {
        Err(left_out("`ilo mcp`"))
    }
}

#[cfg(feature = "mcp")]
mod serving {
    use std::net::{TcpListener, ToSocketAddrs};
    use std::sync::Arc;
    use std::time::Duration;

    use super::{Common, Done, Mcp, Stop};
    use crate::cli::console::{say, tell};
    use crate::cli::requests::next_request;
    use crate::cli::sandbox::grant;
    use crate::host::tools::TOKEN_VARIABLE;
    use crate::host::{Output, Sandbox, System};
    use crate::mcp::{Server, Settings, http, stdio};
    use crate::runtime::limits;

    impl Mcp {
        pub fn run(self, common: &Common) -> Done {
            let listener = self.http.as_deref().map(listen).transpose()?;
            let server = Arc::new(Server::new(self.settings(common)?));
            let served = match listener {
                Some((listener, token)) => http::serve(server, listener, token),
                None => {
                    let lines = std::iter::from_fn(|| {
                        next_request(limits::MESSAGE_BYTES).map_err(Stop::report).ok()?
                    });
                    stdio::serve(server, lines, |line| say(line).is_ok())
                }
            };
            served.map_err(|error| Stop::cannot("serve", "MCP", error))
        }

        fn settings(self, common: &Common) -> Done<Settings> {
            let Mcp { mut world, .. } = self;
            world.sandbox.sandbox = true;
            if world.tools.is_given() {
                world.sandbox.allow_tools_unless_listed();
            }
            let (flags, mut allowed) = (&world.sandbox, world.sandbox.limits());
            // The default time limit counts only the program's own work.
            let work_time = match flags.limits_time() {
                true => None,
                false => allowed.runtime.replace(Duration::from_secs(limits::RUN_SECONDS)),
            };
            Ok(Settings {
                engine: self.engine.engine()?,
                options: common.check_options(),
                supply: world.tools.supply()?,
                sandbox: Sandbox::new(Arc::new(System::default()), flags.permissions(), allowed),
                work_time,
                kept_bytes: allowed.memory.unwrap_or(usize::MAX),
                shown_bytes: if flags.limits_output() { usize::MAX } else { limits::SHOWN_BYTES },
                most_calls: self.max_tool_calls.unwrap_or(Some(limits::TOOL_CALLS)),
                confirmed: grant(&self.confirm_tools),
                system: Box::new(move || world.system(Output::Kept)),
            })
        }
    }

    /// A socket, and the token that its clients must show.
    fn listen(address: &str) -> Done<(TcpListener, Option<String>)> {
        let failed = |error| Stop::cannot("listen on", address, error);
        let whole = match address.trim_start_matches(':').parse::<u16>() {
            Ok(port) => format!("127.0.0.1:{port}"),
            Err(_) => address.to_owned(),
        };
        let places: Vec<_> = whole.to_socket_addrs().map_err(failed)?.collect();
        let token = std::env::var(TOKEN_VARIABLE).ok().map(|token| token.trim().to_owned());
        let token = token.filter(|token| !token.is_empty());
        if token.is_none() && !places.iter().all(|place| place.ip().is_loopback()) {
            return Err(Stop::error(format!(
                "other machines could reach {address}: set {TOKEN_VARIABLE} to a bearer token that \
                 clients must send, or listen on 127.0.0.1"
            )));
        }
        let listener = TcpListener::bind(&places[..]).map_err(failed)?;
        tell(format_args!("listening on http://{}/mcp", listener.local_addr().map_err(failed)?));
        Ok((listener, token))
    }
}

/// `--confirm-tools=$UNSET` must not come to mean that nothing is confirmed.
fn tool_name(text: &str) -> Result<String, &'static str> {
    match text {
        "" => Err("an entry of the list is empty; leave out the `=` to confirm every tool"),
        _ => Ok(text.to_owned()),
    }
}
