//! `ilo test`. Each run is a process of its own, so it behaves exactly as it would at a shell.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::{Args, ValueEnum};
use serde_json::{Value as Json, json};

use super::console::{Common, Done, Stop, say, say_json};
use super::source::{Source, programs_under};
use crate::diagnostic::Sources;
use crate::tooling::expectations::{Expectation, expectations, skips};

#[derive(Args)]
pub struct Test {
    /// Files, or folders to search
    #[arg(default_value = "examples", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The engine to run them on
    #[arg(long, value_enum, default_value = "vm")]
    engine: Engines,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Engines {
    Vm,
    Jit,
    Tree,
    /// The VM and the JIT
    All,
}

impl Engines {
    /// The name and flag of each.
    fn each(self) -> &'static [(&'static str, &'static str)] {
        const KNOWN: &[(&str, &str)] =
            &[("vm", "--run-vm"), ("jit", "--jit"), ("tree", "--run-tree")];
        match self {
            Engines::Vm => &KNOWN[..1],
            Engines::Jit => &KNOWN[1..2],
            Engines::Tree => &KNOWN[2..],
            Engines::All => &KNOWN[..2],
        }
    }
}

struct Verdict {
    path: PathBuf,
    /// The first word of the run, which names the function unless the program is a script.
    name: String,
    line: usize,
    engine: &'static str,
    failure: Option<String>,
}

impl Test {
    pub fn run(self, common: &Common) -> Done {
        let mut verdicts = Vec::new();
        for path in self.files()? {
            let file = Sources::default().add(None, Source::file(&path)?.text);
            let text = &file.text;
            for &(engine, flag) in self.engine.each().iter().filter(|(name, _)| !skips(text, name))
            {
                for expected in expectations(text) {
                    let name = expected.words.first().map_or("", |word| word).to_owned();
                    let failure = attempt(&path, flag, &expected)?;
                    let verdict =
                        Verdict { path: path.clone(), name, line: expected.line, engine, failure };
                    if !common.json {
                        say(verdict.line(self.engine == Engines::All))?;
                    }
                    verdicts.push(verdict);
                }
            }
        }
        summarise(&verdicts, common)
    }

    fn files(&self) -> Done<Vec<PathBuf>> {
        let under = |path: &PathBuf| {
            if path.is_dir() { programs_under(path) } else { Ok(vec![path.clone()]) }
        };
        Ok(self.paths.iter().map(under).collect::<Done<Vec<_>>>()?.concat())
    }
}

/// Runs a program in its own folder, so that it finds its data wherever the tests are started.
fn attempt(path: &Path, engine_flag: &str, expected: &Expectation) -> Done<Option<String>> {
    let unrunnable = |error| Stop::cannot("run", path.display(), error);
    let mut command = Command::new(std::env::current_exe().map_err(unrunnable)?);
    command.current_dir(Path::new(".").join(path.with_file_name("")));
    command.arg(Path::new(".").join(path.file_name().unwrap_or_default()));
    command.args([engine_flag, "--no-hints"]).args(&expected.words).stdin(Stdio::null());
    let ran = command.output().map_err(unrunnable)?;
    let (out, err) = (String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
    Ok(expected.unmet_by(ran.status.success(), &out, &err))
}

fn summarise(verdicts: &[Verdict], common: &Common) -> Done {
    if verdicts.is_empty() {
        return Err(Stop::error("found no `-- run:` line with an `-- out:` or `-- err:` after it"));
    }
    let failed = verdicts.iter().filter(|verdict| verdict.failure.is_some()).count();
    let passed = verdicts.len() - failed;
    if common.json {
        let tests: Vec<_> = verdicts.iter().map(Verdict::to_json).collect();
        say_json(json!({"passed": passed, "failed": failed, "tests": tests}))?;
    } else {
        say(format_args!("\n{passed} passed, {failed} failed"))?;
    }
    if failed == 0 { Ok(()) } else { Err(Stop::Failed) }
}

impl Verdict {
    fn line(&self, with_engine: bool) -> String {
        let Verdict { path, name, line, engine, failure } = self;
        let name = if name.is_empty() { String::new() } else { format!("::{name}") };
        let engine = if with_engine { format!(" [{engine}]") } else { String::new() };
        let place = format!("{}{name}{engine} (line {line})", path.display());
        match failure {
            None => format!("PASS  {place}"),
            Some(reason) => format!("FAIL  {place} ({reason})"),
        }
    }

    fn to_json(&self) -> Json {
        let Verdict { path, name, line, engine, failure } = self;
        json!({"path": path.to_string_lossy(), "name": name, "line": line, "engine": engine, "failure": failure})
    }
}
