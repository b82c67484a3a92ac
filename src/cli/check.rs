//! `ilo check`

use std::path::Path;

use clap::Args;

use super::console::{Common, Done, Stop};
use super::source::{Source, programs_under};
use super::world::WorldFlags;
use crate::host::{Host, Output};

#[derive(Args)]
pub struct Check {
    /// Files, folders, code, or `-` for standard input
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<String>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    world: WorldFlags,
}

impl Check {
    pub fn run(self, common: &Common) -> Done {
        let world = self.world.open(Output::Stdout)?;
        let mut passed = true;
        for word in &self.programs {
            for source in sources_of(word) {
                let checked = source.and_then(|source| self.check(source, &*world.host, common));
                passed &= checked.map_err(Stop::report).is_ok();
            }
        }
        if passed { Ok(()) } else { Err(Stop::Failed) }
    }

    fn check(&self, source: Source, host: &dyn Host, common: &Common) -> Done {
        let checked = source.check(host, common);
        common.show(&checked.diagnostics, &checked.sources);
        let fails = checked.diagnostics.iter().any(|found| self.strict || found.is_error());
        if fails { Err(Stop::Failed) } else { Ok(()) }
    }
}

fn sources_of(word: &str) -> Vec<Done<Source>> {
    if !Path::new(word).is_dir() {
        return vec![Source::named(word)];
    }
    match programs_under(Path::new(word)) {
        Ok(paths) if paths.is_empty() => {
            vec![Err(Stop::error(format!("{word} holds no programs")))]
        }
        Ok(paths) => paths.iter().map(|path| Source::file(path)).collect(),
        Err(stop) => vec![Err(stop)],
    }
}
