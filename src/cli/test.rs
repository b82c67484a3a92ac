//! `ilo test`. Each run is a process of its own, so it behaves exactly as it would at a shell.

use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};

use clap::{Args, ValueEnum};
use serde_json::{Value as Json, json};

use super::console::{Common, Done, Stop, say, say_json};
use super::source::{Source, programs_under};
use crate::check::Options;
use crate::diagnostic::{SourceFile, Sources};
use crate::expectations::{Expectation, expectations, skips, unpaired_runs};
use crate::frontends::Language;
use crate::host::System;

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
        let (mut verdicts, mut skipped) = (Vec::new(), 0);
        for path in self.files()? {
            let source = Source::file(&path)?;
            let file =
                Sources::default().add(Some(path.display().to_string()), source.text.clone());
            let text = &file.text;
            let own = match Language::of(&file) {
                Language::Ilo => Vec::new(),
                _ => own_tests(source, &file, common),
            };
            skipped += unpaired_runs(text);
            for &(engine, flag) in self.engine.each().iter().filter(|(name, _)| !skips(text, name))
            {
                let mut record = |name: &str, line, failure| {
                    let verdict = Verdict {
                        path: path.clone(),
                        name: name.to_owned(),
                        line,
                        engine,
                        failure,
                    };
                    let said = if common.json {
                        Ok(())
                    } else {
                        say(verdict.line(self.engine == Engines::All))
                    };
                    verdicts.push(verdict);
                    said
                };
                for OwnTest { title, line, function } in &own {
                    let failure = match function {
                        Ok(function) => {
                            reason(&attempt(&path, flag, &[function.as_str()], common)?)
                        }
                        Err(why) => Some(why.clone()),
                    };
                    record(title, *line, failure)?;
                }
                for expected in expectations(text) {
                    let name = expected.run.split_whitespace().next().unwrap_or_default();
                    record(name, expected.line, unmet(&expected, &path, flag, common)?)?;
                }
            }
        }
        summarise(&verdicts, skipped, common)
    }

    fn files(&self) -> Done<Vec<PathBuf>> {
        let under = |path: &PathBuf| {
            if path.is_dir() { programs_under(path) } else { Ok(vec![path.clone()]) }
        };
        Ok(self.paths.iter().map(under).collect::<Done<Vec<_>>>()?.concat())
    }
}

/// Runs what an expectation says, and tells why it is not met, if it is not.
fn unmet(
    expected: &Expectation,
    path: &Path,
    engine_flag: &str,
    common: &Common,
) -> Done<Option<String>> {
    let (plain, unquoted) = (expected.words(), expected.unquoted_words());
    let words = if common.published { &unquoted } else { &plain };
    let ran = attempt(path, engine_flag, words, common)?;
    let [out, err] = [&ran.stdout, &ran.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let advice = if *words == unquoted { "" } else { "; --published takes the quotes off a word" };
    Ok(expected.unmet_by(ran.status.success(), &out, &err).map(|reason| reason + advice))
}

/// Runs a program in its own folder, so that it finds its data wherever the tests are started.
fn attempt(path: &Path, engine_flag: &str, words: &[&str], common: &Common) -> Done<Output> {
    let unrunnable = |error| Stop::cannot("run", path.display(), error);
    let mut command = super::launcher::own_command().map_err(unrunnable)?;
    command.current_dir(Path::new(".").join(path.with_file_name("")));
    command.arg(Path::new(".").join(path.file_name().unwrap_or_default()));
    command.args([engine_flag, "--no-hints", "--under-test"]);
    command.args(common.published.then_some("--published")).args(words).stdin(Stdio::null());
    command.output().map_err(unrunnable)
}

/// A `?` property of long-form ilo, or a `#test` block of AILang.
struct OwnTest {
    title: String,
    line: usize,
    /// The function that runs it, or why there is none.
    function: Result<String, String>,
}

/// A file that cannot be read may have lost its tests, so it counts as one that fails.
fn own_tests(source: Source, file: &SourceFile, common: &Common) -> Vec<OwnTest> {
    let options = Options { is_under_test: true, ..common.check_options() };
    let checked = source.check_with(&System::default(), options);
    let line = |span| file.position(file.range(span).start).0;
    if let Some(error) = checked.diagnostics.iter().find(|found| found.is_error()) {
        let line = error.span.filter(|span| span.start as usize <= file.text.len()).map_or(1, line);
        let function = Err(format!("{}: {}", error.code.name(), error.message));
        return vec![OwnTest { title: String::new(), line, function }];
    }
    let tests =
        checked.modules.last().into_iter().flat_map(|it| &it.translation).flat_map(|it| &it.tests);
    tests
        .map(|test| OwnTest {
            title: test.title.clone(),
            line: line(test.span),
            function: Ok(test.function.clone()),
        })
        .collect()
}

/// Why a run failed, if it did. Its error is the last line, after anything that it logged.
fn reason(ran: &Output) -> Option<String> {
    let err = String::from_utf8_lossy(&ran.stderr);
    let last = err.lines().last().unwrap_or_default();
    let error: Json = serde_json::from_str(last).unwrap_or_default();
    (!ran.status.success()).then(|| error["message"].as_str().unwrap_or(last).to_owned())
}

fn summarise(verdicts: &[Verdict], skipped: usize, common: &Common) -> Done {
    if verdicts.is_empty() {
        return Err(Stop::error(
            "found no `-- run:` line with an `-- out:` or `-- err:` after it, `?` property or `#test`",
        ));
    }
    let failed = verdicts.iter().filter(|verdict| verdict.failure.is_some()).count();
    let passed = verdicts.len() - failed;
    if common.json {
        let tests: Vec<_> = verdicts.iter().map(Verdict::to_json).collect();
        say_json(json!({"passed": passed, "failed": failed, "skipped": skipped, "tests": tests}))?;
    } else {
        let skipped = match skipped {
            0 => String::new(),
            _ => format!(", {skipped} skipped for want of an `-- out:` or `-- err:`"),
        };
        say(format_args!("\n{passed} passed, {failed} failed{skipped}"))?;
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
