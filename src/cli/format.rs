//! `ilo fmt`

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, Stop, say, say_json};
use super::source::{Source, sources_of};
use super::world::{World, WorldFlags};
use crate::check::Checked;
use crate::frontends::require_tree;
use crate::host::Output;
use crate::rewrite::format::format;
use crate::syntax::format::{Comments, Style};

#[derive(Args)]
pub struct Fmt {
    /// Files, folders, code, or `-` for standard input
    #[arg(default_value = "-", value_name = "PROGRAM")]
    programs: Vec<String>,
    /// One line for each declaration (the default)
    #[arg(long, short, conflicts_with = "expanded")]
    dense: bool,
    /// One line for each statement, indented and spaced
    #[arg(long, short)]
    expanded: bool,
    /// Name the programs that would change, and fail if there are any
    #[arg(long, conflicts_with = "write")]
    check: bool,
    /// Rewrite the files that would change, and name them
    #[arg(long, short)]
    write: bool,
    #[command(flatten)]
    world: WorldFlags,
}

impl Fmt {
    pub fn run(self, common: &Common) -> Done {
        let world = self.world.open(Output::Stdout)?;
        let sources: Vec<_> = self.programs.iter().flat_map(|word| sources_of(word)).collect();
        if sources.len() > 1 && !self.check && !self.write {
            return Err(Stop::error("to format several programs, add --write or --check"));
        }
        let mut verdict = Ok(());
        for source in sources {
            match source.and_then(|source| self.format(source, &world, common)) {
                Ok(()) => {}
                Err(Stop::Rejected) => verdict = Err(Stop::Rejected),
                Err(Stop::Early) => return verdict.and(Err(Stop::Early)),
                Err(stop) => {
                    stop.report();
                    verdict = verdict.and(Err(Stop::Failed));
                }
            }
        }
        verdict
    }

    fn format(&self, source: Source, world: &World, common: &Common) -> Done {
        let style = if self.expanded { Style::Expanded } else { Style::Dense };
        let copy = Source { text: source.text.clone(), path: source.path.clone() };
        let (checked, is_file) = (copy.check(&*world.host, common), source.path.is_some());
        if let Err(refusal) = require_tree(&checked.sources, "formatting")
            && (self.check || self.write)
        {
            let name = source.path.map_or("-".to_owned(), |path| path.display().to_string());
            world.host.log(&format!("{name} is left as it is: {}", refusal.message));
            return Ok(());
        }
        // Long-form ilo and AILang have no layout here, and ilo in their place would lose the source.
        let is_translated = checked.modules.last().is_some_and(|it| it.translation.is_some());
        if let Some(path) =
            source.path.as_ref().filter(|_| is_translated && (self.check || self.write))
        {
            world.host.log(&format!(
                "{} is left as it is; `ilo fmt` alone prints it as ordinary ilo",
                path.display()
            ));
            return Ok(());
        }
        let text = formatted(&checked, style, Comments::Keep, common)?;
        if !(self.check || (self.write && is_file)) {
            return show(&text, common);
        }
        let written = source.text.replace("\r\n", "\n");
        // Code on a command line has no line end.
        if text == written || (!is_file && text.trim_end() == written) {
            return Ok(());
        }
        if self.write {
            source.rewrite(&text, &*world.system)?;
        }
        let name = source.path.map_or("-".to_owned(), |path| path.display().to_string());
        match common.json {
            true => say_json(json!({"file": name, "rewritten": self.write}))?,
            false => say(name)?,
        }
        if self.check { Err(Stop::Failed) } else { Ok(()) }
    }
}

/// The program laid out. If it cannot be, this shows why.
pub fn formatted(
    checked: &Checked,
    style: Style,
    comments: Comments,
    common: &Common,
) -> Done<String> {
    format(checked, style, comments).map_err(|errors| {
        common.show(&errors, &checked.sources);
        Stop::Rejected
    })
}

/// Prints source text that ends with its own line end.
pub fn show(text: &str, common: &Common) -> Done {
    match text.strip_suffix('\n') {
        _ if common.json => say_json(json!({"source": text})),
        Some(lines) => say(lines),
        None => Ok(()),
    }
}
