//! `ilo check`

use std::path::Path;

use clap::Args;
use serde_json::{Value as Json, json};

use super::console::{Common, Done, Stop, say, say_json, tell};
use super::source::{Source, require_tree, sources_of};
use super::world::{World, WorldFlags};
use crate::check::Checked;
use crate::diagnostic::Span;
use crate::diagnostic::render::Format;
use crate::host::Output;
use crate::inspect::effect_sets::EffectSets;
use crate::inspect::effects::Effects;
use crate::rewrite::repair::{Repaired, repair};

#[derive(Args)]
pub struct Check {
    /// Files, folders, code, or `-` for standard input
    #[arg(required = true, value_name = "PROGRAM")]
    programs: Vec<String>,
    /// List what each program can touch, and the flags that would allow it
    #[arg(long)]
    effects: bool,
    /// List the errors that each function writes as `^"literal"`, and its effect set
    #[arg(long)]
    show_effects: bool,
    /// Apply the repairs that are certain; code that is not in a file is printed
    #[arg(long)]
    fix: bool,
    #[command(flatten)]
    world: WorldFlags,
}

impl Check {
    pub fn run(self, common: &Common) -> Done {
        let world = self.world.open(Output::Stdout)?;
        let has_many =
            self.programs.len() > 1 || self.programs.iter().any(|word| Path::new(word).is_dir());
        let mut passed = true;
        for source in self.programs.iter().flat_map(|word| sources_of(word)) {
            let checked = source.and_then(|source| match self.fix {
                true => fix(source, &world, common),
                false => Ok(source.check(&*world.host, common)),
            });
            let verdict = checked.and_then(|checked| self.judge(&checked, has_many, common));
            passed &= verdict.map_err(Stop::report).is_ok();
        }
        if passed { Ok(()) } else { Err(Stop::Failed) }
    }

    fn judge(&self, checked: &Checked, has_many: bool, common: &Common) -> Done {
        let Checked { diagnostics, sources, .. } = checked;
        let path = sources.file_of(Span::default()).and_then(|file| file.path.clone());
        // Plain text names only imported files.
        if has_many && !diagnostics.is_empty() && common.format() == Format::Text {
            tell(format_args!("{}:", path.as_deref().unwrap_or("code")));
        }
        common.show(diagnostics, sources);
        if self.effects || self.show_effects {
            require_tree(checked, "listing effects", common)?;
        }
        if let Some(program) = checked.program.as_ref().filter(|_| self.effects) {
            let effects = Effects::of(program);
            self.show(effects.to_json(), &effects.to_text(), path.as_deref(), common)?;
        }
        if self.show_effects && checked.program.is_some() {
            let sets = EffectSets::of(checked);
            self.show(sets.to_json(), &sets.to_text(), path.as_deref(), common)?;
        }
        let fails = diagnostics.iter().any(|found| common.strict || found.is_error());
        if fails { Err(Stop::Failed) } else { Ok(()) }
    }

    fn show(&self, mut report: Json, text: &str, path: Option<&str>, common: &Common) -> Done {
        if common.json {
            report["file"] = path.into();
            return say_json(report);
        }
        match path.filter(|&path| self.programs != [path]) {
            Some(path) => say(format_args!("{path}:\n{text}\n")),
            None => say(text),
        }
    }
}

/// Repairs a file in place, or prints the repaired code, and gives what is left to report.
fn fix(source: Source, world: &World, common: &Common) -> Done<Checked> {
    let check = |text| Source { text, path: source.path.clone() }.check(&*world.host, common);
    let Repaired { checked, repairs } = repair(source.text.clone(), check);
    let repaired = checked.sources.file_of(Span::default()).map_or("", |file| &file.text);
    match &source.path {
        None => say(repaired.strip_suffix('\n').unwrap_or(repaired))?,
        Some(_) if repairs == 0 => {}
        Some(path) => {
            source.rewrite(repaired, &*world.system)?;
            match common.json {
                true => say_json(json!({"file": path.to_string_lossy(), "fixed": repairs}))?,
                false => say(format_args!("{}: {repairs} fixed", path.display()))?,
            }
        }
    }
    Ok(checked)
}
