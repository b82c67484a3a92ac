//! Moving, copying and removing files, and SQLite.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use tempfile::TempDir;

use crate::durable::{JOB, approve, job, run_until};
use crate::support::{Folder, project};

const ALL_FILES: &str = r#"map{"{_}={read _}"}files ".""#;

/// `in` has links to a file and a folder outside it.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("in/a", "A").write("in/d/b", "B").write("out/c", "C");
    for (target, link) in [("../out/c", "in/file"), ("../out", "in/dir"), ("a", "in/own")] {
        symlink(target, folder.path(link)).unwrap();
    }
    folder
}

#[test]
fn a_refusal_loses_nothing() {
    let folder = folder();
    let before = folder.prints(&[ALL_FILES]) + &folder.prints(&[r#"walk ".""#]);
    for (script, cause) in [
        (r#"mv "in/a" "out""#, "is a folder"),
        (r#"cp "in/a" "in/dir""#, "is a folder"),
        (r#"mv "in/d" "out""#, "is a folder"),
        (r#"cp "in/d" "out/c""#, "is a file"),
        (r#"mv "in" "in/d/e/f""#, "inside itself"),
        (r#"cp "out" "in/dir/again""#, "inside itself"),
        (r#"mv "in/own" "in/a""#, "leads to the target"),
        (r#"mv "absent" "new/a""#, "No such file"),
        (r#"cp "absent" "in/a""#, "No such file"),
        (r#"rm "in/d""#, "rmdir"),
        (r#"rmdir "in/dir/""#, "`rm`"),
        (r#"rmdir "in/d/..""#, "end in a name"),
        (r#"rmdir ".""#, "end in a name"),
        (r#"rmdir """#, "end in a name"),
        (r#"mkdir "in/a""#, "exists"),
    ] {
        let ran = folder.ilo(&[script]);
        assert!(ran.status == Some(1) && ran.err.contains(cause), "{script}: {ran:?}");
    }
    assert_eq!(folder.prints(&[ALL_FILES]) + &folder.prints(&[r#"walk ".""#]), before);
}

#[test]
fn links_inside_a_folder_are_copied_and_removed_as_links() {
    for flags in [&["--no-hints"][..], &["--allow-read=.", "--allow-write=in,copy"]] {
        let folder = folder();
        fs::set_permissions(folder.path("in/a"), PermissionsExt::from_mode(0o750)).unwrap();
        folder.prints(&[flags, &[r#"cp "in" "copy";rm "in/file";rmdir "in""#]].concat());
        assert_eq!(folder.prints(&[ALL_FILES]), "copy/a=A\ncopy/d/b=B\nout/c=C");
        assert_eq!(fs::read_link(folder.path("copy/dir")).unwrap().to_str(), Some("../out"));
        assert_eq!(fs::metadata(folder.path("copy/a")).unwrap().mode() & 0o777, 0o750);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_move_to_another_file_system_is_whole_or_not_made() {
    let (folder, other) = (folder(), TempDir::new_in("/dev/shm").unwrap());
    let [here, there] = [&folder.path("."), other.path()].map(|it| fs::metadata(it).unwrap().dev());
    assert_ne!(here, there, "this test needs /dev/shm to be a file system of its own");
    let target = other.path().join("moved");
    let move_it = || folder.ilo(&[r#"mv "in" args[0]"#, target.to_str().unwrap()]).status;
    let modified = fs::metadata(folder.path("in/a")).unwrap().modified().unwrap();

    folder.prints(&[r#"run "mkfifo" ["in/d/pipe"]"#]);
    assert_eq!(move_it(), Some(1));
    assert_eq!(fs::read_dir(other.path()).unwrap().count(), 0);
    assert_eq!(folder.prints(&[ALL_FILES]), "in/a=A\nin/d/b=B\nout/c=C");

    fs::remove_file(folder.path("in/d/pipe")).unwrap();
    assert_eq!(move_it(), Some(0));
    assert_eq!(folder.prints(&[r#"walk ".""#]), "out\nout/c");
    assert_eq!(fs::read_to_string(target.join("own")).unwrap(), "A");
    assert_eq!(fs::metadata(target.join("a")).unwrap().modified().unwrap(), modified);
}

#[test]
#[cfg(target_os = "linux")]
fn a_move_that_is_killed_leaves_each_file_whole_somewhere() {
    let content = "x".repeat(1 << 20);
    for files_copied in [0, 3, 8] {
        let (folder, other) = (Folder::new(), TempDir::new_in("/dev/shm").unwrap());
        let names: Vec<String> = (0..16).map(|number| number.to_string()).collect();
        names.iter().for_each(|name| _ = folder.write(&format!("in/{name}"), &content));
        let target = other.path().join("moved");
        let mut child =
            folder.command(&[r#"mv "in" args[0]"#, target.to_str().unwrap()]).spawn().unwrap();
        let is_under_way = || {
            let drafts = fs::read_dir(other.path()).unwrap().flatten();
            drafts
                .flat_map(|draft| fs::read_dir(draft.path()))
                .any(|files| files.count() >= files_copied)
        };
        while child.try_wait().unwrap().is_none() && !is_under_way() {}
        child.kill().unwrap();
        child.wait().unwrap();
        for name in names {
            let places = [folder.path("in").join(&name), target.join(&name)];
            assert!(
                places.iter().any(|it| fs::read_to_string(it).is_ok_and(|it| it == content)),
                "{name}"
            );
        }
    }
}

#[test]
fn no_effect_leads_out_of_a_grant() {
    let folder = folder();
    let before = folder.prints(&[ALL_FILES]);
    let scripts = [
        "mkdir args[0]",
        "rm args[0]",
        "rmdir args[0]",
        r#"mv args[0] "in/new""#,
        r#"mv "in/a" args[0]"#,
        r#"cp args[0] "in/new""#,
        r#"cp "in/a" args[0]"#,
        "readbytes args[0]",
        r#"write args[0] [1] "bytes""#,
        "edit args[0]{upper _}",
        "files args[0]",
        r#"sql args[0] "create table t(n)""#,
    ];
    for path in ["out/c", "in/../out/c", "in/no/../../out/c", "in/dir/c", "in/dir/new"] {
        for script in scripts {
            let ran = folder.ilo(&["--allow-read=in", "--allow-write=in", script, path]);
            assert!(ran.err.contains("ILO-R022"), "{script} {path}: {ran:?}");
        }
    }
    for script in
        [r#"cp "in/file" "in/new""#, r#"cp "in/a" "in/file""#, r#"mv "in/file" "in/b";read "in/b""#]
    {
        let ran = folder.ilo(&["--allow-read=in", "--allow-write=in", script]);
        assert!(ran.err.contains("ILO-R022"), "{script}: {ran:?}");
    }
    assert_eq!(folder.prints(&[ALL_FILES]), before);
}

#[test]
fn a_move_does_not_make_readable_what_was_not() {
    let folder = folder();
    let ran = folder.ilo(&["--allow-read=in", "--allow-write=.", r#"mv "out/c" "in/c""#]);
    assert!(ran.err.contains("--allow-read=out/c"), "{ran:?}");
    folder.prints(&["--allow-write=.", r#"mv "out/c" "in/c""#]);
}

#[test]
fn a_granted_folder_may_be_made_and_made_again() {
    let script = r#"@i 0..2{rmdir "new"??nil;mkdir "new/d";write "new/d/a" i};read "new/d/a""#;
    assert_eq!(Folder::new().prints(&["--allow-read=new", "--allow-write=new", script]), "1");
}

fn with_database() -> Folder {
    let folder = Folder::new();
    folder.prints(&[r#"@p ["a.db","b.db"]{sql p "create table t(n);insert into t values(1)"}"#]);
    folder
}

#[test]
fn a_sandboxed_query_keeps_to_its_grant_and_its_file() {
    let folder = with_database();
    let query =
        |flags: &[&str], text| folder.ilo(&[flags, &[r#"sql "a.db" args[0]"#, text]].concat());
    assert_eq!(query(&["--allow-read=a.db"], "select n from t").out, "{n: 1}\n");
    assert!(query(&["--allow-read=a.db"], "delete from t").err.contains("--allow-write=a.db"));
    let both = ["--allow-read=a.db", "--allow-write=a.db"];
    for text in [
        "attach 'b.db' as b",
        "attach 'b'||'.db' as b",
        "vacuum into 'c.db'",
        "pragma temp_store_directory='.'",
    ] {
        assert!(query(&both, text).err.contains("ILO-R022"), "{text}");
    }
    assert_eq!(query(&both, "update t set n=2;vacuum;select n from t").out, "{n: 2}\n");
    assert_eq!(query(&[], "attach 'b.db' as b;select n from b.t").out, "{n: 1}\n");
    assert_eq!(folder.prints(&[r#"lsd ".""#]), "a.db\nb.db");
}

#[test]
fn a_query_obeys_the_limits() {
    let endless = "with recursive c(n) as (select 1 union all select n+1 from c)";
    for (flag, text, code) in [
        ("--max-runtime=0.2", format!("{endless} select count(*) from c"), "ILO-R016"),
        ("--max-memory=8M", format!("{endless} select zeroblob(9999) from c"), "ILO-R019"),
        ("--max-memory=8M", "select length(randomblob(100000000))".to_owned(), "ILO-R019"),
    ] {
        let ran = with_database().ilo(&["--allow-read", flag, r#"sql "a.db" args[0]??0"#, &text]);
        assert!(ran.err.contains(code), "{text}: {ran:?}");
    }
}

#[test]
fn a_resumed_run_repeats_no_change() {
    let folder = job(r#"mkdir "d";write "d/a" [255] "bytes";cp "d/a" "b";mv "d" "e";rm "b"
sql "a.db" "create table if not exists t(n);insert into t values(1e999)"
before=[readbytes "e/a",sql "a.db" "select n from t"];rmdir "e"
store-wait "go";print before;len sql "a.db" "select n from t""#);
    drop(run_until(&folder, "store-wait"));
    approve(&folder);
    assert_eq!(folder.prints(&JOB), "[[255], [{n: inf}]]\n1");
    assert!(!folder.path("d").exists());
}

#[test]
fn a_run_cannot_remove_its_own_journal_and_exits_alike_each_time() {
    let folder =
        job(r#"print [rm "job.db"??1,mv "job.db-wal" "x"??2,sql "job.db" "select 1"??3];exit 4"#);
    for out in ["[1, 2, 3]\n", ""] {
        let ran = folder.ilo(&JOB);
        assert_eq!((ran.status, ran.out.as_str()), (Some(4), out), "{ran:?}");
    }
}

#[test]
fn a_journal_with_a_step_for_each_pass_over_a_table_resumes() {
    let fixture = |name: &str| fs::read(project("tests/fixtures/1").join(name)).unwrap();
    let folder = Folder::new();
    folder.write("job.ilo", fixture("tables.ilo")).write("job.db", fixture("tables.db"));
    approve(&folder);
    assert_eq!(folder.prints(&JOB), "5 2 k,n");
}

#[test]
fn only_a_new_file_is_saved_without_the_right_to_read() {
    let (folder, args) = (Folder::new(), ["--allow-write=.", r#"save "a.csv" [{n:1}]"#]);
    folder.prints(&args);
    assert!(folder.ilo(&args).err.contains("--allow-read=a.csv"));
}
