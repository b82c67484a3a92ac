//! `--allow-edit`: a changed program goes on from a journal, if it does again all that was done.

use crate::durable::{JOB, approve, job, run_until, status};
use crate::journals::assert_refused;
use crate::support::Folder;

const EDIT: [&str; 4] = ["--durable", "job.db", "job.ilo", "--allow-edit"];

const TYPO: &str = r#"n=num read "n.txt"
wra "log" "ordered {n};"
print "begun"
cp "n.txt" "copy"
store-set "k" n
x=run "echo" ["a"]
@i 0..1200{t=now}
order={total:n*2}
wra "log" "billed {order.totl};"
"done""#;

fn failed(code: &str) -> Folder {
    let folder = job(code);
    folder.write("n.txt", "3");
    assert_eq!(folder.ilo(&JOB).status, Some(1));
    assert_eq!(status(&folder)["state"], "failed");
    folder.write("n.txt", "50");
    folder
}

#[test]
fn a_typo_is_fixed_and_nothing_is_done_twice() {
    let (folder, fixed) = (failed(TYPO), TYPO.replace("totl", "total"));
    assert_refused(folder.write("job.ilo", &fixed), &JOB, "add --allow-edit");
    for (old, new, cause) in [
        (
            r#""log" "ord"#,
            r#""other" "ord"#,
            "`write log`, but the program now reaches `write other`",
        ),
        (
            "ordered",
            "cancelled",
            "step 1 was `write log`, but the program now gives it other content",
        ),
        (r#"wra "log" "ord"#, r#"write "log" "ord"#, "`write log`"),
        ("begun", "started", "`print`"),
        (r#""copy""#, r#""other""#, "`copy n.txt`"),
        (r#""k" n"#, r#""k" 4"#, "`store-set"),
        (r#"["a"]"#, r#"["b"]"#, "`run echo`"),
        ("1200", "1199", "`now`"),
        ("print \"begun\"", "panic \"early\"", "fails before it: panic: early"),
        ("print \"begun\"", "exit 0", "ends before it"),
    ] {
        assert_refused(folder.write("job.ilo", fixed.replace(old, new)), &EDIT, cause);
    }
    assert_refused(
        folder.write("job.ilo", &fixed),
        &[&EDIT[..], &["x"]].concat(),
        "other arguments",
    );
    assert_eq!(folder.prints(&EDIT), "done");
    assert_eq!(folder.read("log").unwrap(), "ordered 3;billed 6;");
    assert_eq!((folder.read("other"), folder.prints(&JOB).as_str()), (None, "done"));
}

#[test]
fn a_last_effect_that_failed_may_be_put_right() {
    let code = r#"wra "log" "once";t=read "m.txt";store-wait "go";t"#;
    let folder = failed(code);
    folder.write("job.ilo", code.replace("m.txt", "n.txt"));
    // The limit stops it in its wait, and from then on the journal is the new program's.
    while status(&folder)["waiting"].is_null() {
        let stopped = folder.ilo(&[&EDIT[..], &["--max-runtime", "0.5"]].concat());
        assert!(stopped.err.contains("ILO-R016"), "{stopped:?}");
    }
    approve(&folder);
    assert_eq!(folder.write("n.txt", "7").prints(&JOB), "50");
    assert_eq!(folder.read("log").unwrap(), "once");
}

#[test]
fn a_wait_may_be_edited_away_but_not_a_process_that_was_cut_off() {
    let folder = job(r#"wra "log" "a";store-wait "never";1"#);
    drop(run_until(&folder, "store-wait"));
    assert_eq!(folder.write("job.ilo", r#"wra "log" "a";wra "log" "b";2"#).prints(&EDIT), "2");
    assert_eq!(folder.read("log").unwrap(), "ab");

    let folder = job(r#"run "sleep" ["20"]"#);
    drop(run_until(&folder, "run"));
    assert_refused(folder.write("job.ilo", "2"), &EDIT, "`run sleep`");
}

#[test]
fn a_finished_run_may_be_given_more_to_do() {
    let folder = job(r#"wra "log" "a";1"#);
    assert_eq!(folder.prints(&JOB), "1");
    assert_eq!(folder.write("job.ilo", r#"wra "log" "a";wra "log" "b";2"#).prints(&EDIT), "2");
    assert_eq!(folder.read("log").unwrap(), "ab");
}
