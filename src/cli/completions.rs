//! `ilo completions`

use clap::Args;
use clap_complete::{Shell, generate};

use super::console::{Done, say};
use super::help;

#[derive(Args)]
pub struct Completions {
    /// The shell that will load the script
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Done {
        let mut script = Vec::new();
        generate(self.shell, &mut help::with_run_flags(), "ilo", &mut script);
        say(String::from_utf8_lossy(&script).trim_end())
    }
}
