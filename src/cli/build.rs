//! `ilo build`

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, Stop, say, say_json};
use super::source::{Source, verified};
use super::standalone;
use super::tools::ToolFlags;
use crate::bundle::{Bundle, Bundler};
use crate::check::check_files;
use crate::diagnostic::{Code, Diagnostic};
use crate::host::System;
use crate::invoke::entry::{Origin, default_entry, named_entry};
use crate::ir::Program;

#[derive(Args)]
pub struct Build {
    /// A file, code, or `-` for standard input
    program: String,
    /// The function that the executable calls; without one it chooses as `ilo PROGRAM` does
    function: Option<String>,
    /// Where to write it [default: PROGRAM without its extension, or a.out]
    #[arg(long, short)]
    output: Option<PathBuf>,
    /// The executable times its function, as `ilo --bench` does
    #[arg(long)]
    bench: bool,
    #[command(flatten)]
    tools: ToolFlags,
}

impl Build {
    pub fn run(self, common: &Common) -> Done {
        let started = Instant::now();
        let built = self.build(common);
        match (built, common.json) {
            (Ok((output, entry, size)), true) => say_json(json!({
                "ok": true, "output": output.display().to_string(), "entry": entry, "bench": self.bench,
                "sizeBytes": size, "durationMs": started.elapsed().as_millis() as u64,
            })),
            (Ok((output, ..)), false) => say(format_args!("built {}", output.display())),
            (Err(stop), true) => {
                let message = if let Stop::Usage(message) = &stop {
                    message
                } else {
                    "the program was refused"
                };
                say_json(
                    json!({"ok": false, "error": {"phase": "aot-compile", "message": message}}),
                )?;
                Err(Stop::Failed)
            }
            (Err(stop), false) => Err(stop),
        }
    }

    /// Gives the executable's path, its entry function unless it is a script, and its size.
    fn build(&self, common: &Common) -> Done<(PathBuf, Option<String>, usize)> {
        let source = Source::named(&self.program)?;
        let (origin, host) =
            (source.origin(), System::default().with_provider(self.tools.provider()?));
        let bundler = Bundler::new(source.text.clone(), source.path.clone(), &host);
        let checked = verified(
            check_files(
                source.text,
                source.path.as_deref(),
                &bundler,
                &host,
                common.check_options(),
            ),
            common,
        )?;
        let program = checked.program.as_ref().ok_or(Stop::Rejected)?;
        let entry =
            self.entry(program, origin).map_err(|error| common.fail(&error, &checked.sources))?;

        let mut bundle = bundler.finish();
        bundle.words.extend(
            self.function.clone().into_iter().chain(self.bench.then(|| "--bench".to_owned())),
        );
        bundle.words.extend(common.published.then(|| "--published".to_owned()));
        let output = self.output.clone().unwrap_or_else(|| default_output(bundle.path.as_deref()));
        refuse_to_replace(&output, &bundle)?;
        let size = standalone::write(&bundle, &output)
            .map_err(|error| Stop::cannot("write", output.display(), error))?;
        Ok((output, entry, size))
    }

    fn entry(&self, program: &Program, origin: Origin) -> Result<Option<String>, Box<Diagnostic>> {
        let entry = match (&self.function, program.script) {
            (None, Some(_)) => return Ok(None),
            (Some(name), Some(_)) => {
                let message = format!("the program is a script, so it cannot start at `{name}`");
                return Err(Diagnostic::unplaced(Code::E801, message)
                    .suggest("leave the function's name out")
                    .into());
            }
            (Some(name), None) => named_entry(program, name),
            (None, None) => default_entry(program, origin),
        };
        entry
            .map(|entry| Some(entry.name.clone()))
            .map_err(|fault| Diagnostic { code: Code::E801, ..*fault.0 }.into())
    }
}

fn default_output(source: Option<&Path>) -> PathBuf {
    source.map_or("a.out".into(), |path| path.with_extension(std::env::consts::EXE_EXTENSION))
}

/// The output replaces whatever has its name, so that must be no source, folder or device.
fn refuse_to_replace(output: &Path, bundle: &Bundle) -> Done {
    let Ok(existing) = fs::canonicalize(output) else { return Ok(()) };
    let cause = match () {
        () if !existing.is_file() => "it is not a regular file",
        () if bundle
            .paths()
            .any(|path| fs::canonicalize(path).is_ok_and(|path| path == existing)) =>
        {
            "it is the program's source"
        }
        () => return Ok(()),
    };
    Err(Stop::cannot("write", output.display(), format_args!("{cause}; name another with -o")))
}
