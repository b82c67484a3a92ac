//! The store, through the binary.

use std::process::Stdio;
use std::{fs, thread};

use crate::support::{Folder, project};

#[test]
fn any_data_outlives_the_process() {
    let folder = Folder::new();
    assert_eq!(folder.prints(&[r#"store-get "k"??"none""#]), "none");
    assert!(!folder.path(".ilo").exists());
    let value = r#"[{b:1.5,a:"é"},{"k":[true,nil]},jpar '{"z":1,"y":2}',~1,^"no",""]"#;
    folder.prints(&[&format!(r#"store-set "k" {value}"#)]);
    assert!(folder.path(".ilo/store.db").exists());
    assert_eq!(folder.prints(&[r#"store-get "k""#]), folder.prints(&[value]));
    assert_eq!(folder.prints(&["--store", "other.db", r#"store-get "k"??0"#]), "0");
    assert_eq!(folder.prints(&[r#"store-del "k";store-get "k"??0"#]), "0");
    assert!(folder.ilo(&[r#"store-set "k" [{_+1}]"#]).err.contains("holds a function"));
}

#[test]
fn eight_processes_lose_no_update() {
    let folder = Folder::new();
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| folder.prints(&[r#"@i 0..500{store-update "n" {(_??0)+1}}"#]));
        }
    });
    assert_eq!(folder.prints(&[r#"store-get "n""#]), "4000");
}

#[test]
fn a_failed_update_changes_nothing() {
    let folder = Folder::new();
    let code = r#"store-set "n" 1;store-update "n" {num "x"}??0;store-get "n""#;
    for engine in ["--run-vm", "--jit", "--run-tree"] {
        assert_eq!(folder.prints(&[engine, code]), "1");
    }
}

#[test]
fn a_wait_ends_when_another_process_changes_the_key() {
    let folder = Folder::new();
    let code = r#"store-set "a" 1;store-set "ready" true;store-wait "a" 1"#;
    let waiter = folder.command(&[code]).stdout(Stdio::piped()).spawn().unwrap();
    folder.prints(&[r#"store-wait "ready";store-set "a" 1;store-set "b" 3;store-set "a" 2"#]);
    assert_eq!(waiter.wait_with_output().unwrap().stdout, b"2\n");
    assert_eq!(folder.prints(&[r#"store-wait "a" 2 5"#]), "2");
    assert!(folder.ilo(&["--max-runtime", "0.1", r#"store-wait "c""#]).err.contains("ILO-R016"));
}

#[test]
fn a_sandbox_needs_permission_for_the_file() {
    let folder = Folder::new();
    let run = |flags: &[&str], code| folder.ilo(&[&["--store", "s.db", code], flags].concat());
    assert!(run(&["--allow-read"], r#"store-set "k" 1"#).err.contains("--allow-write=s.db"));
    assert!(!folder.path("s.db").exists());
    assert_eq!(run(&["--allow-write=s.db"], r#"store-set "k" 1"#).status, Some(0));
    assert!(run(&["--allow-write"], r#"store-get "k"??0"#).err.contains("--allow-read=s.db"));
    assert_eq!(run(&["--allow-read=s.db"], r#"store-get "k""#).out, "1\n");
}

#[test]
fn a_foreign_or_damaged_file_is_refused_and_left_alone() {
    let folder = Folder::new();
    folder.prints(&["--store", "good.db", r#"store-set "k" "a valuable text""#]);
    let good = fs::read(folder.path("good.db")).unwrap();
    let changed = |at: usize| [&good[..at], &[good[at] ^ 2], &good[at + 1..]].concat();
    let in_value = good.windows(8).position(|it| it == b"valuable").unwrap();
    for (bytes, cause) in [
        (b"x".to_vec(), "not an ilo store"),
        (b"some notes\n".to_vec(), "not an ilo store"),
        (changed(68), "not an ilo store"),
        (changed(63), "later ilo"),
        (changed(in_value), "damaged"),
        // The key's entry in the index.
        (changed(3 * 4096 - 1), "damaged"),
        (good[..5000].to_vec(), "damaged"),
    ] {
        folder.write("s.db", &bytes);
        let ran = folder.ilo(&["--store", "s.db", r#"store-update "k" {1}??0"#]);
        assert!(ran.err.contains("ILO-R028") && ran.err.contains(cause), "{cause}: {ran:?}");
        assert_eq!(fs::read(folder.path("s.db")).unwrap(), bytes);
    }
}

#[test]
fn a_store_of_the_first_format_opens() {
    let folder = Folder::new();
    folder.write(".ilo/store.db", fs::read(project("tests/fixtures/1/store.db")).unwrap());
    let code = r#"print store-get "kinds";store-update "count" {_+1}"#;
    let kinds = fs::read_to_string(project("tests/fixtures/1/store.out")).unwrap();
    assert_eq!(folder.prints(&[code]), kinds + "42");
}

#[test]
fn stored_digits_spellings_and_order_open() {
    let folder = Folder::new();
    folder.write(".ilo/store.db", fs::read(project("tests/fixtures/1-numbers/store.db")).unwrap());
    let code =
        r#"a,b,version,m,row=store-get "kinds";"{a} {b} {version} {fields m} {row.unit_price}""#;
    let wanted = "18446744073709551617 -9007199254740993 3.10 [[z, 1], [a, 2], [m, 3]] 5";
    assert_eq!(folder.prints(&[code]), wanted);
}
