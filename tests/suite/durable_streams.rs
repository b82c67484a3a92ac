//! Durable loops over files that are too large to record.

use std::fs;

use crate::durable::{JOB, approve, job, run_until, start, status};
use crate::support::Folder;

const ROWS: u32 = 12_000;

fn text(line: fn(u32, &str) -> String) -> String {
    (0..ROWS).map(|at| line(at, &"x".repeat(100))).collect()
}

fn lines() -> String {
    text(|at, padding| format!("{at} {padding}\n"))
}

/// It waits at item 7,000, and has a checkpoint not long before.
fn summing(items: &str, number: &str, each: &str) -> Folder {
    job(&format!(
        "t=0\n@r {items}{{k={number};t+=k;k%50==0{{wra \"log\" \"{{k}};\";{each}}};k==7000{{store-wait \"go\"}}}}\nt"
    ))
}

fn summing_lines(each: &str) -> Folder {
    let folder = summing(r#"lines "in.txt""#, r#"num (split r " ")[0]"#, each);
    folder.write("in.txt", lines());
    folder
}

#[track_caller]
fn assert_finishes(folder: &Folder) {
    approve(folder);
    assert_eq!(folder.prints(&JOB), (0..ROWS).sum::<u32>().to_string());
    let log: String = (0..ROWS).step_by(50).map(|at| format!("{at};")).collect();
    assert_eq!(folder.read("log").unwrap(), log);
    assert!(fs::metadata(folder.path("job.db")).unwrap().len() < 200_000);
}

#[test]
fn a_loop_resumes_at_its_place_and_the_journal_does_not_hold_the_file() {
    let table = "k,pad\n".to_owned() + &text(|at, padding| format!("{at},{padding}\n"));
    let objects = text(|at, padding| format!("{{\"k\":{at},\"pad\":\"{padding}\"}}\n"));
    for (items, number, name, content) in [
        (r#"lines "in.txt""#, r#"num (split r " ")[0]"#, "in.txt", &lines()),
        (r#"rows "in.csv""#, "r.k", "in.csv", &table),
        (r#"rows "in.jsonl""#, "r.k", "in.jsonl", &objects),
        (r#"load "in.dat" "csv""#, "r.k", "in.dat", &table),
    ] {
        let folder = summing(items, number, "nil");
        drop(run_until(folder.write(name, content), "store-wait"));
        assert!(status(&folder)["checkpoint"].as_u64().unwrap() > 100);
        // Only its content counts, so a run can be moved.
        assert_finishes(folder.write(name, content));
    }
}

#[test]
fn a_file_that_changed_is_refused_until_it_is_put_back() {
    let folder = summing_lines("nil");
    drop(run_until(&folder, "store-wait"));
    approve(&folder);
    let (good, log) = (lines(), folder.read("log"));
    let changes = [good.replace("11999 ", "11998 "), good.clone() + "1 x\n", good[9..].to_owned()];
    for change in changes.map(Some).into_iter().chain([None]) {
        match change {
            Some(text) => fs::write(folder.path("in.txt"), text).unwrap(),
            None => fs::remove_file(folder.path("in.txt")).unwrap(),
        }
        let refusal = folder.ilo(&JOB).err;
        assert!(
            refusal.contains("ILO-R028") && refusal.contains("in.txt has changed"),
            "{refusal}"
        );
        assert_eq!(folder.read("log"), log);
    }
    assert_finishes(folder.write("in.txt", good));
}

#[test]
fn a_change_under_a_running_loop_is_never_seen() {
    let folder = summing_lines("nil");
    let mut running = run_until(&folder, "store-wait");
    folder.write("in.txt", lines().replace("11000 ", "11050 "));
    approve(&folder);
    assert_eq!(running.0.wait().unwrap().code(), Some(1));
    assert_finishes(folder.write("in.txt", lines()));
}

#[test]
fn a_loop_may_add_to_its_own_file() {
    let folder = summing_lines(r#"wra "in.txt" "1 more\n""#);
    drop(run_until(&folder, "store-wait"));
    assert_finishes(&folder);
}

#[test]
fn once_its_loop_has_ended_a_file_is_not_needed() {
    for body in ["t+=1", "t=12000;brk"] {
        let folder = job(&format!(r#"t=0;@r lines "in"{{{body}}};rm "in";store-wait "go";t"#));
        drop(run_until(folder.write("in", lines()), "store-wait"));
        approve(&folder);
        assert_eq!(folder.prints(&JOB), "12000");
    }
}

#[test]
fn a_loop_holds_little_of_its_file() {
    let folder = job(r#"t=0;@r lines "in"{t+=len r};t"#);
    folder.write("in", ("x".repeat(999) + "\n").repeat(30_000));
    assert!(start(&folder, &["--max-memory", "12000000"]).0.wait().unwrap().success());
    assert_eq!(folder.read("out").unwrap(), "29970000\n");
}
