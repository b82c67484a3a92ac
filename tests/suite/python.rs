//! The Python that ilo emits prints what ilo prints.

use std::process::Command;

use ilo::internals::builtins::{self, Reach};
use ilo::internals::check::{Options, check};
use ilo::internals::host::System;
use ilo::internals::invoke::entry::Origin;
use ilo::internals::python::emit;

use crate::conformance::cases;
use crate::mutation::checked;
use crate::support::{Folder, Ran, finish};

/// Runs each job in one interpreter, since starting one takes longer than most programs do.
const DRIVER: &str = r#"
import io, json, sys
results = []
for code, args in json.loads(sys.stdin.buffer.read()):
    sys.argv, status = ["prog.py", *args], 0
    sys.stdout = io.TextIOWrapper(io.BytesIO())
    try:
        exec(compile(code, "prog.py", "exec"), {"__name__": "__main__"})
    except SystemExit as end:
        status = end.code
    sys.stdout.flush()
    results.append([status, sys.stdout.buffer.getvalue().decode()])
json.dump(results, sys.__stdout__)
"#;

/// The emitted Python computes in floats, as `docs/cli.md` says.
const NEED_EXACT_NUMBERS: [&str; 3] = [
    "numbers: a generator that passes 2^53 on the way",
    "numbers: neighbouring ids stay apart",
    "numbers: formats of a large number",
];

fn has_python() -> bool {
    let found = Command::new("python3").arg("--version").output().is_ok();
    if !found {
        eprintln!("skipped: there is no python3");
    }
    found
}

struct Job {
    name: String,
    code: String,
    args: Vec<String>,
    status: i32,
    out: Option<String>,
}

fn assert_all_match(jobs: &[Job]) {
    let input: Vec<_> = jobs.iter().map(|job| (&job.code, &job.args)).collect();
    let mut python = Command::new("python3");
    let Ran { out, err, .. } =
        finish(python.args(["-I", "-c", DRIVER]), &serde_json::to_string(&input).unwrap());
    let results: Vec<(i32, String)> = serde_json::from_str(&out).expect(&err);
    let failures = jobs.iter().zip(results).filter_map(|(job, (status, out))| {
        let wanted = job.out.as_deref().unwrap_or(&out);
        (status != job.status || out.trim_end_matches('\n') != wanted.trim_end_matches('\n'))
            .then(|| format!("{}: exit {status}, {out:.200?}, want {wanted:.200?}", job.name))
    });
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    let crash = err.find("Traceback").map(|at| &err[at..]);
    assert!(crash.is_none(), "{:.2000}", crash.unwrap_or_default());
}

/// A job for each case that verifies, and the refusals among those that succeed.
fn jobs_of(folder: &str) -> (Vec<Job>, Vec<String>) {
    let (mut jobs, mut refused) = (Vec::new(), Vec::new());
    for case in cases(folder).into_iter().filter(|case| case.argv.is_none()) {
        let folder = case.folder();
        let (source, path) = (case.src.unwrap_or_default(), folder.path("prog.ilo"));
        let checked = check(source, Some(&path), &System::default(), Options::default());
        // A word that is one of ilo's own flags is no argument.
        let is_flag = |word: &str| ["-j", "-nh"].contains(&word) || word.starts_with("--");
        let has_flag = case.args.iter().any(|word| is_flag(word) && word != "--");
        match checked.program.filter(|_| !has_flag).map(|program| emit(&program, Origin::File)) {
            Some(Ok(code)) => {
                jobs.push(Job {
                    name: case.name,
                    code,
                    args: case.args,
                    status: case.exit,
                    out: case.out,
                });
            }
            Some(Err(refusal)) if case.exit == 0 => {
                refused.push(format!("{}: {}", case.name, refusal.message));
            }
            _ => {}
        }
    }
    (jobs, refused)
}

#[test]
fn every_core_program_is_emitted_and_prints_the_same() {
    let (jobs, mut refused) = jobs_of("core");
    let uncovered = ["`get`", "`par-map`", "`sign`", "a whole number past 2^53"];
    refused.retain(|refusal| !uncovered.iter().any(|it| refusal.contains(it)));
    assert_eq!(refused, [""; 0]);
    assert!(jobs.len() > 300, "only {} programs", jobs.len());
    if has_python() {
        assert_all_match(&jobs);
    }
}

#[test]
fn every_other_program_that_is_emitted_prints_the_same() {
    let folders = ["builtins", "cli", "diagnostics", "later", "scripts"].map(jobs_of);
    let refused: usize = folders.iter().map(|(_, refused)| refused.len()).sum();
    let jobs = folders.into_iter().flat_map(|(jobs, _)| jobs);
    let jobs: Vec<_> = jobs.filter(|job| !NEED_EXACT_NUMBERS.contains(&&*job.name)).collect();
    println!("{} emitted, {refused} refused", jobs.len());
    assert!(jobs.len() > refused);
    if has_python() {
        assert_all_match(&jobs);
    }
}

#[test]
fn each_script_builtin_that_is_emitted_gives_what_its_example_says() {
    let jobs = builtins::all().filter(|row| row.reach == Reach::Script).filter_map(|row| {
        let (example, value) = row.example;
        let (before, last) = example.rsplit_once('\n').unwrap_or(("", example));
        let code = emit(&checked(&format!("{before}\nstr({last})")).program?, Origin::File).ok()?;
        let out =
            Some(value.to_owned()).filter(|_| row.traits.iter().all(|it| it.effect().is_none()));
        Some(Job { name: row.name.to_owned(), code, args: Vec::new(), status: 0, out })
    });
    let jobs: Vec<_> = jobs.collect();
    assert!(jobs.len() > 15);
    if has_python() {
        assert_all_match(&jobs);
    }
}

#[test]
fn text_and_names_stay_what_they_are() {
    let source = r#"class x:t>t;+x "\"\"\";exit(3)#\\\n\0\r{}é😀\x85"
float def-x:t>t;lambda=class def-x;r={import:lambda};r.import
main>t;float "'""#;
    let folder = Folder::new();
    let code = folder.write("a.ilo", source).ilo(&["a.ilo", "--emit", "python"]).out;
    assert!(code.contains("def class_2(x):"), "{code}");
    if has_python() {
        let ran = finish(Command::new("python3").arg(folder.write("a.py", code).path("a.py")), "");
        assert_eq!((ran.status, ran.out), (Some(0), folder.ilo(&["a.ilo"]).out));
    }
}

#[test]
fn published_builtins_are_emitted() {
    let source = r#"main>_;prnt (slc "abc" 1 -1);prnt (fmt "{{{}}} {:.1f} {}" world.net 2)"#;
    let folder = Folder::new();
    let code = folder.ilo(&[source, "--published", "--emit", "python"]).out;
    let out = Some("bc\n{true} 2.0 {}".to_owned());
    assert_eq!(Some(folder.prints(&[source, "--published"])), out);
    if has_python() {
        assert_all_match(&[Job {
            name: source.to_owned(),
            code,
            args: Vec::new(),
            status: 0,
            out,
        }]);
    }
}

#[test]
fn what_has_no_python_is_refused_by_name() {
    let ran = Folder::new().ilo(&["print 1;sha256 \"a\"", "--emit", "python"]);
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), ""));
    assert!(ran.err.contains("the builtin `sha256`"), "{ran:?}");
    let loops = format!("{}print 1{}", "@i 0..1{".repeat(25), "}".repeat(25));
    assert!(Folder::new().ilo(&[&loops, "--emit", "python"]).err.contains("ILO-E803"));
}
