//! `ilo check`

use std::path::Path;

use clap::Args;

use super::console::{Common, Done, Stop, say, say_json};
use super::source::{Source, programs_under};
use super::world::WorldFlags;
use crate::host::{Host, Output};
use crate::tooling::effects::Effects;

#[derive(Args)]
pub struct Check {
    /// Files, folders, code, or `-` for standard input
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<String>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// List what each program can touch, and the flags that would allow it
    #[arg(long)]
    effects: bool,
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
        let path = source.path.as_ref().map(|path| path.display().to_string());
        let checked = source.check(host, common);
        common.show(&checked.diagnostics, &checked.sources);
        if let Some(program) = checked.program.as_ref().filter(|_| self.effects) {
            self.show_effects(&Effects::of(program), path, common)?;
        }
        let fails = checked.diagnostics.iter().any(|found| self.strict || found.is_error());
        if fails { Err(Stop::Failed) } else { Ok(()) }
    }

    fn show_effects(&self, effects: &Effects, path: Option<String>, common: &Common) -> Done {
        if common.json {
            let mut report = effects.to_json();
            report["file"] = path.into();
            return say_json(report);
        }
        match path.filter(|path| self.programs != [path.as_str()]) {
            Some(path) => say(format_args!("{path}:\n{}\n", effects.to_text())),
            None => say(effects.to_text()),
        }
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
