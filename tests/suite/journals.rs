//! Which files a durable run accepts, and that it leaves the others as they were.

use std::fs;

use rusqlite::Connection;
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use crate::durable::{JOB, approve, job, run_until, status};
use crate::support::{Folder, project};

fn journal(folder: &Folder) -> [Vec<u8>; 2] {
    ["job.db", "job.db-wal"].map(|name| fs::read(folder.path(name)).unwrap_or_default())
}

#[track_caller]
pub fn assert_refused(folder: &Folder, args: &[&str], cause: &str) {
    let (before, ran) = (journal(folder), folder.ilo(args));
    assert!(ran.err.contains("ILO-R028") && ran.err.contains(cause), "{cause}: {ran:?}");
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), ""));
    assert!(journal(folder) == before, "the file was changed");
}

#[test]
fn another_process_program_or_argument_is_refused() {
    let folder = job("use \"lib.ilo\"\nstore-wait \"go\";one()");
    folder.write("lib.ilo", "one>n;1");
    let running = run_until(&folder, "store-wait");
    assert_eq!(status(&folder)["state"], "running");
    assert_refused(&folder, &JOB, "another process");
    drop(running);
    assert_refused(&folder, &[&JOB[..], &["more"]].concat(), "other arguments");
    folder.write("lib.ilo", "one>n;2");
    assert_refused(&folder, &JOB, "program has changed");
    folder.write("lib.ilo", "one>n;1");
    approve(&folder);
    assert_eq!(folder.prints(&JOB), "1");
}

#[test]
fn a_foreign_or_damaged_file_is_refused() {
    let code = r#"x=read "data";store-wait "go";x"#;
    let source = job(code);
    source.write("data", "a valuable text");
    drop(run_until(&source, "store-wait"));
    approve(&source);
    let [good, _] = journal(&source);
    let changed = |at: usize| [&good[..at], &[good[at] ^ 2], &good[at + 1..]].concat();
    for (bytes, cause) in [
        (b"x".to_vec(), "not an ilo journal"),
        (b"some notes\n".repeat(500), "not an ilo journal"),
        (fs::read(source.path(".ilo/store.db")).unwrap(), "not an ilo journal"),
        (changed(62), "later ilo"),
        (changed(good.windows(8).position(|it| it == b"valuable").unwrap()), "damaged"),
        (good[..good.len() - 4096].to_vec(), "damaged"),
    ] {
        let folder = job(code);
        folder.write("job.db", bytes);
        assert_refused(&folder, &JOB, cause);
        assert_refused(&folder, &["status", "job.db"], cause);
    }
    let folder = Folder::new();
    assert_refused(&folder, &["status", "job.db"], "no run has begun");
    assert!(!folder.path("job.db").exists());
}

#[test]
fn a_program_cannot_open_its_own_journal_or_store() {
    let folder = job(r#"store-set "k" 1
[write "job.db" "x"??1,wra "./job.db-wal" "x"??2,read ".ilo/store.db"??3,store-get "k"]"#);
    assert_eq!(
        folder.prints(&[&JOB[..], &["--allow-read=.", "--allow-write=."]].concat()),
        "1\n2\n3\n1"
    );
    assert_eq!(status(&folder)["state"], "finished");
}

#[test]
fn deleting_the_file_starts_anew() {
    let folder = job(r#"print "begun";store-wait "go";print "ended""#);
    drop(run_until(&folder, "store-wait"));
    fs::remove_file(folder.path("job.db")).unwrap();
    approve(&folder);
    assert_eq!(folder.prints(&JOB), "begun\nended");
}

/// Makes the checkpoint look like one of a compiler that chose other instructions.
fn change_compiler(folder: &Folder) {
    let sql = Connection::open(folder.path("job.db")).unwrap();
    let query = "SELECT head FROM parts WHERE name='checkpoint'";
    let sealed: Vec<u8> = sql.query_row(query, [], |row| row.get(0)).unwrap();
    let mut head: Json = serde_json::from_slice(&sealed[..sealed.len() - 8]).unwrap();
    head["bytecode"] = "other".into();
    let seal = Sha256::digest(format!("checkpoint{head}"));
    let sealed = [head.to_string().as_bytes(), &seal[..8]].concat();
    sql.execute("UPDATE parts SET head=? WHERE name='checkpoint'", [sealed]).unwrap();
}

#[test]
fn other_bytecode_of_the_first_format_replays_a_whole_history_and_refuses_a_trimmed_one() {
    let (short, args) = fixture("waiting.db", "100");
    change_compiler(&short);
    assert_eq!(short.ilo(&args.each_ref().map(String::as_str)).out, expected("1/waiting.out"));
    let (long, args) = fixture("trimmed.db", "2000");
    change_compiler(&long);
    assert_refused(&long, &args.each_ref().map(String::as_str), "differ in its bytecode");
}

fn expected(name: &str) -> String {
    fs::read_to_string(project("tests/fixtures").join(name)).unwrap()
}

fn fixture(name: &str, turns: &str) -> (Folder, [String; 4]) {
    let read = |name: &str| fs::read(project("tests/fixtures/1").join(name)).unwrap();
    let folder = Folder::new();
    folder.write("job.ilo", read("job.ilo")).write("job.db", read(name));
    approve(&folder);
    (folder, [JOB[0], JOB[1], JOB[2], turns].map(String::from))
}

/// The files that the job read are gone, so its result can only come from the journal.
#[test]
fn journals_of_the_first_format_open() {
    for (name, turns, state) in
        [("finished.db", "100", "finished"), ("waiting.db", "100", "stopped")]
    {
        let (folder, args) = fixture(name, turns);
        assert_eq!(status(&folder)["state"], state);
        let expected =
            fs::read_to_string(project("tests/fixtures/1").join(name).with_extension("out"));
        assert_eq!(folder.ilo(&args.each_ref().map(String::as_str)).out, expected.unwrap());
    }
}

/// It was killed inside calls, in a loop over a large file, while a fault waited for what was deferred.
#[test]
fn a_journal_of_the_second_format_resumes() {
    let read = |name: &str| fs::read(project("tests/fixtures/2").join(name)).unwrap();
    let folder = Folder::new();
    folder.write("job.ilo", read("job.ilo")).write("job.db", read("waiting.db"));
    folder.write("large.txt", (0..20_000).map(|at| format!("{at:059}\n")).collect::<String>());
    assert_eq!(status(&folder)["waiting"], r#"store-wait "go""#);
    approve(&folder);
    // With no steps before the checkpoint, only that can take it on.
    let sql = Connection::open(folder.path("job.db")).unwrap();
    sql.execute("DELETE FROM steps WHERE step<?", [status(&folder)["checkpoint"].as_i64()])
        .unwrap();
    assert_eq!(folder.ilo(&JOB).out, expected("2/waiting.out"));
}

/// The first run is stopped by a limit while it waits, so the second starts from what the first stored.
#[test]
fn a_trimmed_journal_of_the_first_format_migrates_and_resumes() {
    let (folder, args) = fixture("trimmed.db", "2000");
    let (args, before) = (args.each_ref().map(String::as_str), status(&folder));
    let version = || -> i32 {
        let sql = Connection::open(folder.path("job.db")).unwrap();
        sql.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
    };
    assert_eq!((version(), &before["waiting"]), (1, &r#"store-wait "go""#.into()));
    while version() == 1 {
        let ran =
            folder.ilo(&[&args[..], &["--store", "other.db", "--max-runtime", "0.5"]].concat());
        assert!(ran.err.contains("ILO-R016"), "{ran:?}");
    }
    assert_eq!((version(), status(&folder)), (2, before));
    assert_eq!(folder.ilo(&args).out, expected("1/trimmed.out"));
}
