//! What the conformance cases leave out: pipes, files on disk, and our own subcommands.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value as Json, json};

use crate::support::{Folder, Ran, finish};

fn json_lines(text: &str) -> Vec<Json> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn piped(args: &[&str], input: &str) -> Ran {
    finish(&mut Folder::new().command(args), input)
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    for program in ["wh true{print 1}", "range 1 999999"] {
        let folder = Folder::new();
        let mut command = folder.command(&[program]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
        assert_eq!(first.unwrap().unwrap(), "1");
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), ended.stderr.as_slice()), (Some(0), &b""[..]));
    }
}

#[test]
fn code_may_look_like_a_flag_a_file_or_a_command() {
    let folder = Folder::new();
    folder.write("pi", "1");
    assert_eq!(folder.ilo(&["pi"]).out, "1\n");
    assert!(folder.ilo(&["-e", "pi"]).out.starts_with("3.14"));
    assert_eq!(folder.ilo(&["-3+4"]).out, "1\n");
    assert_eq!(folder.ilo(&["check", "-- a comment\nf>n;1"]).status, Some(0));
    assert_eq!(folder.ilo(&["args", "check", "-t", "version"]).out, "check\nversion\n");
    assert_eq!(piped(&["-", "7"], "f x:n>n;*x 2").out, "14\n");
}

#[test]
fn every_command_has_its_own_help() {
    let folder = Folder::new();
    let overview = folder.ilo(&["--help"]).out;
    let commands = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names: Vec<_> = commands.map_while(|line| line.split_whitespace().next()).collect();
    assert!(names.len() > 10);
    for name in names {
        let ran = folder.ilo(&[name, "--help"]);
        assert!(ran.out.contains(&format!("Usage: ilo {name}")), "{ran:#?}");
    }
    assert!(folder.ilo(&["completions", "bash"]).out.contains("--run-tree"));
}

#[test]
fn check_goes_through_every_file() {
    let folder = Folder::new();
    folder
        .write("a/one.ilo", "f>n;first")
        .write("a/b/two.ilo", "f>n;second")
        .write("a/.old/x.ilo", ")");
    let ran = folder.ilo(&["check", "gone.ilo", "a", "--text"]);
    assert_eq!(ran.status, Some(1));
    for part in ["gone.ilo", "one.ilo:", "`first`", "two.ilo:", "`second`"] {
        assert!(ran.err.contains(part), "{part}: {ran:#?}");
    }
    assert!(!ran.err.contains("x.ilo"));
}

#[test]
fn fix_repairs_a_file_and_keeps_the_rest_of_it() {
    let folder = Folder::new();
    folder.write("a.ilo", "\u{feff}-- é\r\nx=1\r\nprint x>0&&x<2\r\nprint x>0||x<2\r\n");
    assert_eq!(folder.ilo(&["check", "--fix", "a.ilo"]).out, "a.ilo: 2 fixed\n");
    assert_eq!(
        folder.read("a.ilo").unwrap(),
        "\u{feff}-- é\r\nx=1\r\nprint x>0&x<2\r\nprint x>0|x<2\r\n"
    );
    assert_eq!(folder.ilo(&["check", "--fix", "x=1;x>0&&x<2"]).out, "x=1;x>0&x<2\n");
}

#[test]
fn fix_leaves_a_file_in_another_encoding_alone() {
    let (folder, latin) = (Folder::new(), b"-- \xe9\nx=1;x>0&&x<2");
    let ran = folder.write("a.ilo", latin).ilo(&["check", "--fix", "a.ilo"]);
    assert!(ran.status == Some(1) && ran.err.contains("UTF-8"), "{ran:#?}");
    assert_eq!(fs::read(folder.path("a.ilo")).unwrap(), latin);
}

#[test]
fn graph_follows_imports_and_scripts() {
    let folder = Folder::new();
    folder
        .write("lib.ilo", "_inner x:n>n;x\nouter x:n>n;_inner x")
        .write("a.ilo", "use m:\"lib.ilo\"\nm-outer 1");
    let functions = &json_lines(&folder.ilo(&["graph", "a.ilo"]).out)[0]["functions"];
    assert_eq!(functions["(script)"]["calls"], json!(["m-outer"]));
    assert_eq!(functions["m-outer"]["calls"], json!(["_inner"]));
}

#[test]
fn bench_reports_each_engine() {
    let ran = Folder::new().ilo(&["f x:n>n;prnt x;*x 2", "--bench", "f", "4", "-s", "--json"]);
    let lines = json_lines(&ran.out);
    assert_eq!(lines.iter().map(|line| &line["engine"]).collect::<Vec<_>>(), ["tree", "vm", "jit"]);
    assert!(lines.iter().all(|line| line["result"] == "8"));
}

#[test]
fn the_deepest_program_has_a_syntax_tree() {
    let ran =
        Folder::new().ilo(&["--ast", &format!("f>n;{}1{}", "(".repeat(4000), ")".repeat(4000))]);
    assert_eq!((ran.status, ran.out.matches("Group").count()), (Some(0), 4000));
}

#[test]
fn serv_keeps_its_input_and_limits_from_programs() {
    let requests = [
        json!({"program": "read \"-\""}),
        json!({"program": "wh true{print 1}"}),
        json!({"program": "f xs:L t k:O n>_;prnt 1;[xs k]", "args": [["a,b", "1"], null]}),
    ];
    let input = requests.map(|request| format!("{request}\n")).concat();
    let answers = json_lines(&piped(&["serv", "--max-output-bytes", "40"], &input).out);
    assert_eq!(answers[1]["ok"], "");
    assert_eq!(answers[2]["error"]["diagnostics"][0]["code"], "ILO-R017");
    assert_eq!(answers[3]["ok"], json!([["a,b", "1"], null]));
}

#[test]
fn tests_are_found_whatever_the_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let folder = Folder::new();
        folder.write("a.ilo", ["f>n;1", "-- run: f", "-- out: 1", ""].join(end));
        assert!(folder.ilo(&["test", "a.ilo"]).out.ends_with("1 passed, 0 failed\n"), "{end:?}");
    }
}

#[test]
fn a_mistyped_command_or_file_gets_a_hint() {
    let folder = Folder::new();
    folder.write("report.ilo", "1");
    assert!(folder.ilo(&["chekc", "report.ilo"]).err.contains("the command `check`"));
    assert!(folder.ilo(&["report"]).err.contains("the file `report.ilo`"));
    assert!(folder.ilo(&["jobs/gone"]).err.contains("no file or command"));
    assert!(!folder.ilo(&["1+gone"]).err.contains("hint"));
}

#[test]
fn graph_quotes_dense_source() {
    let ran = Folder::new().ilo(&["graph", "f x:n>n\n  y=x * 2 -- twice\n  y", "--fn", "f"]);
    assert_eq!(json_lines(&ran.out)[0]["source"], "f x:n>n;y=*x 2;y");
}

#[test]
fn a_durable_run_resumes_only_with_the_published_flag_that_it_began_with() {
    let folder = Folder::new();
    let plain = ["--durable", "run.db", r#"main>t;slc "planet" 1 -1"#];
    assert_eq!(folder.prints(&[&plain[..], &["--published"]].concat()), "lanet");
    assert!(folder.ilo(&plain).err.contains("ILO-R028"));
}
