//! `ilo build`, and the executables that it makes.

use std::fs;
use std::process::Command;

use crate::support::{Folder, Ran, finish, project};

fn run(folder: &Folder, args: &[&str]) -> Ran {
    finish(Command::new(folder.path("out")).args(args).env_clear().current_dir(folder.path("")), "")
}

#[test]
fn an_executable_does_what_its_program_did_with_the_sources_gone() {
    let folder = Folder::new();
    folder.write("lib/shapes.ilo", "use \"../lib/scale.ilo\"\narea w:n h:n>n;scale /w h");
    folder.write("lib/scale.ilo", "scale x:n>n;*x 10");
    let main = "use \"lib/shapes.ilo\"\nuse \"lib/scale.ilo\"\nmain w:n h:n>R n t;<w 0 ^\"negative\";~area w h";
    folder.write("prog.ilo", main).prints(&["build", "prog.ilo", "-o", "out"]);
    let calls: [&[&str]; 6] =
        [&["6", "4"], &["-1", "4"], &["1", "0"], &["1"], &["scale", "2"], &["--json", "6", "4"]];
    let direct = calls.map(|args| folder.ilo(&[&["prog.ilo"], args].concat()));
    assert_eq!(direct[0].out, "15\n");
    fs::remove_dir_all(folder.path("lib")).unwrap();
    fs::remove_file(folder.path("prog.ilo")).unwrap();
    for (args, wanted) in calls.iter().zip(direct) {
        let ran = run(&folder, args);
        assert_eq!(
            (ran.status, ran.out, ran.err),
            (wanted.status, wanted.out, wanted.err),
            "{args:?}"
        );
    }
}

#[test]
fn a_named_function_takes_every_argument_as_data() {
    let folder = Folder::new();
    folder.write("prog.ilo", "shout s:t>t;upr s\nsame s:t>t;s");
    let report = folder.prints(&["compile", "prog.ilo", "-o", "out", "shout", "--json"]);
    assert!(report.contains(r#""entry":"shout""#), "{report}");
    assert_eq!(run(&folder, &["same"]).out, "SAME\n");
    assert_eq!(run(&folder, &["check"]).out, "CHECK\n");
}

#[test]
fn an_executable_that_has_lost_its_program_runs_nothing() {
    let folder = Folder::new();
    folder.prints(&["build", "len args", "-o", "out"]);
    assert_eq!(run(&folder, &["a", "b"]).out, "2\n");
    let file = fs::OpenOptions::new().write(true).open(folder.path("out")).unwrap();
    file.set_len(file.metadata().unwrap().len() - 20).unwrap();
    drop(file);
    // Another test's child may hold the file open for a moment, which makes it busy.
    let ran = finish(
        Command::new("sh")
            .args(["-c", "cp out copy && ./copy 'print 7'"])
            .current_dir(folder.path("")),
        "",
    );
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), ""));
    assert!(ran.err.contains("lost its program"), "{}", ran.err);
}

#[test]
fn a_source_is_never_replaced() {
    let folder = Folder::new();
    folder.write("prog", "use \"lib.ilo\"\nmain>n;one").write("lib.ilo", "one>n;1");
    for args in [&["build", "prog"][..], &["build", "prog", "-o", "./lib.ilo"]] {
        assert!(folder.ilo(args).err.contains("the program's source"), "{args:?}");
    }
    assert_eq!(folder.prints(&["prog"]), "1");
}

#[test]
fn a_stored_bundle_runs() {
    let folder = Folder::new();
    folder.write("prog.ilo", "1").prints(&["build", "prog.ilo", "-o", "out"]);
    // The last bundle in the file is the one that counts.
    let bundle = fs::read(project("tests/fixtures/1/bundle.json")).unwrap();
    let length = (bundle.len() as u64).to_le_bytes().to_vec();
    let built = fs::read(folder.path("out")).unwrap();
    // Written by another process, so that no child of this one holds it open when it is run.
    folder.write("new", [built, bundle, length].concat());
    assert!(
        Command::new("cp")
            .args(["new", "out"].map(|it| folder.path(it)))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(run(&folder, &["4"]).out, "40\n");
}
