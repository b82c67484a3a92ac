//! Permissions, and `ilo check --effects`. The table's tests show that each builtin is denied.
#![cfg(unix)]

use std::os::unix::fs::symlink;

use crate::server::{Server, reply};
use crate::support::{Folder, finish};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("in/a.txt", "inside").write("in/sub/t.csv", "n\n4\n");
    folder.write("out/b.txt", "outside").write("inner/c.txt", "beside");
    for (target, link) in
        [("../out/b.txt", "in/file"), ("../out", "in/dir"), ("../out/new", "in/new")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    symlink(folder.path("in/a.txt"), folder.path("in/absolute")).unwrap();
    symlink("loop", folder.path("in/loop")).unwrap();
    folder
}

#[track_caller]
fn denial(folder: &Folder, args: &[&str]) -> String {
    let ran = folder.ilo(args);
    assert!(ran.err.contains("ILO-R022") && ran.out.is_empty(), "{args:?}: {ran:?}");
    assert_ne!(ran.status, Some(0));
    ran.err
}

#[test]
fn a_folder_grants_what_is_under_it() {
    let folder = folder();
    let whole_path = folder.path("in/a.txt").display().to_string();
    for path in ["in/a.txt", "./in/sub/../a.txt", "in/absolute", &whole_path] {
        assert_eq!(folder.prints(&["--allow-read=in", "read args[0]", path]), "inside");
    }
    let script = r#"[rows "in/sub/t.csv"[0].n,glob "in" "**/*.csv",read "in/no"??"absent"]"#;
    assert_eq!(folder.prints(&["--allow-read=in", script]), "4\n[sub/t.csv]\nabsent");
}

#[test]
fn dots_and_links_do_not_lead_out_of_a_grant() {
    let folder = folder();
    let paths =
        ["out/b.txt", "out/absent", "in/../out/b.txt", "in/no/../../out/b.txt", "inner/c.txt"];
    for path in paths.into_iter().chain(["in/file", "in/dir/b.txt", "in/new", "in/loop", "in/.."]) {
        for script in
            ["read args[0]", "isfile args[0]", "lsd args[0]", "write args[0] 1", "wra args[0] 1"]
        {
            denial(&folder, &["--allow-read=in", "--allow-write=in", script, path]);
        }
    }
    assert_eq!(folder.read("out/b.txt").unwrap(), "outside");
    assert_eq!(folder.read("out/new"), None);
}

#[test]
fn each_flag_grants_only_its_own_kind() {
    let folder = folder();
    let error = denial(&folder, &["--allow-read", r#"write "made" 1"#]);
    assert!(error.contains("--allow-write=made"), "{error}");
    folder.prints(&["--allow-write=made", r#"write "made" 1"#]);
    denial(&folder, &["--allow-write=made", r#"write "other" 1"#]);
    denial(&folder, &["--allow-write=made", r#"read "made""#]);
    assert_eq!(folder.prints(&["--allow-read=made,in", "--allow-read=out", r#"read "made""#]), "1");
    assert_eq!(folder.ilo(&["--allow-read=", r#"read "made""#]).status, Some(1));
}

#[test]
fn a_denial_cannot_be_caught() {
    for script in [r#"read "x"??1"#, r#"?(read "x"){~v:1;^e:2}"#, r#"par-map{read _}["x"]"#] {
        denial(&Folder::new(), &["--sandbox", script]);
    }
    assert_eq!(Folder::new().prints(&["--sandbox", "len par-map{_}[1,2]"]), "2");
}

#[test]
fn an_import_needs_permission() {
    let folder = Folder::new();
    folder.write("lib/m.ilo", "one>n;1").write("prog.ilo", "use \"lib/m.ilo\"\none()");
    assert!(denial(&folder, &["--sandbox", "prog.ilo"]).contains("--allow-read=lib/m.ilo"));
    assert_eq!(folder.prints(&["--allow-read=lib", "prog.ilo"]), "1");
}

#[test]
fn a_redirect_needs_permission_too() {
    let other = Server::new(|_| reply(200, &[], "there"));
    let location = format!("location: {}", other.url("/"));
    let first = Server::new(move |_| reply(302, &[&location], ""));
    let [one, both] = [&first, &other].map(|server| format!("--allow-net={}", server.address));
    assert!(denial(&Folder::new(), &[&one, "get args[0]", &first.url("/")]).contains(&both));
    assert!(other.requests().is_empty());
    assert_eq!(Folder::new().prints(&[&one, &both, "get args[0]", &first.url("/")]), "there");
}

#[test]
fn programs_and_variables_are_granted_by_name() {
    let folder = Folder::new();
    assert_eq!(folder.prints(&["--allow-run=echo", r#"trim run("echo",["a"]).stdout"#]), "a");
    denial(&folder, &["--allow-run=echo", r#"run "./echo"[]"#]);
    denial(&folder, &["--allow-env=SHOWN", r#"env "HOME""#]);
    let mut command = folder.command(&["--allow-env=SHOWN", "env-all"]);
    assert_eq!(finish(command.env("SHOWN", "yes"), "").out, "{SHOWN: yes}\n");
}

#[test]
fn check_lists_effects_and_the_flags_that_allow_them() {
    let folder = folder();
    let script = r#"write "made"(read "in/a.txt"+env "HOME");lines "-";map isfile["in"]"#;
    let listed = folder.prints(&["check", "--effects", script]);
    let flags = "--allow-read --allow-write=made --allow-env=HOME";
    let effects = "stdin\nread \"in/a.txt\" (computed)\nwrite \"made\"\nenv \"HOME\"";
    assert_eq!(listed, format!("{effects}\nflags: {flags}"));
    assert_eq!(folder.read("made"), None);
    assert_eq!(folder.prints(&[flags.split(' ').collect(), vec![script]].concat()), "false");
}

#[test]
fn check_gives_effects_as_json() {
    let folder = Folder::new();
    let report = folder.prints(&["check", "--effects", "-j", r#"get "https://a.example:81/b c""#]);
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["effects"]["net"]["targets"][0], "a.example:81");
    assert_eq!(folder.prints(&["check", "--effects", "1+1"]), "flags: --sandbox");
}
