//! Largo on a journal: kills, and upgrades. A header makes `job.ilo` Largo.

use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::durable::{JOB, Running, job, run_until, start, status};
use crate::support::{Folder, finish, project};

/// Its lines all differ, and each depends on all that came before.
const MARKET: &str = r#"# uuid=market version=1
from ledger import note
type Stall:
    val name
    var stock = 0, sold = 0
    dyn is_low = <stock < 2>
stalls = [Stall(name=name) for name in 'abc']
def supply(stall):
    while not closed?:
        wait until stall.is_low or closed?
        stall.stock = stall.stock + 3 + note("restock {stall.name}") % 3
for stall in stalls:
    spawn(supply{stall})
spawn:
    for sold in <tuple([stall.sold for stall in stalls])>:
        note(sjoin(sold, ','))
for day in 0..60:
    sleep(0.002)
    stall = stalls[note("day {day}") % 3]
    for i in 0..150:
        litter = [stall, <day>, #[i]]
        append(litter, litter)
    stall.stock = stall.stock - 1
    stall.sold = stall.sold + 1
closed = true
note(litter)
"#;

const LEDGER: &str = r#"# uuid=ledger version=1
state = [lines=0, sum=0]
def note(what):
    state.lines = state.lines + 1
    state.sum = (state.sum * 31 + length(list(str(what)))) % 1000003
    print("{state.lines} {state.sum} {what}")
    return state.sum
"#;

fn market() -> Folder {
    let folder = job(MARKET);
    folder.write("ledger.largo", LEDGER);
    folder
}

/// Kills runs of [`MARKET`] at random moments, starting another whenever one ends.
pub fn assert_survives(kills: usize) {
    let unbroken = market().prints(&["job.ilo"]);
    let (mut random, mut killed) = (StdRng::seed_from_u64(3), 0);
    while killed < kills {
        let folder = market();
        let printed = || folder.read("out").unwrap_or_default();
        while status(&folder)["state"] != "finished" {
            let (wanted, mut running) =
                (printed().len() + random.random_range(0..600), start(&folder, &[]));
            // Most kills come among the tasks' turns, and some while the run starts or replays.
            let is_early = random.random_ratio(1, 5);
            while !is_early && printed().len() < wanted && running.0.try_wait().unwrap().is_none() {
                thread::sleep(Duration::from_millis(1));
            }
            thread::sleep(Duration::from_micros(
                random.random_range(0..if is_early { 150_000 } else { 5_000 }),
            ));
            match running.0.try_wait().unwrap() {
                Some(ending) => assert!(ending.success(), "{}", status(&folder)),
                None => killed += 1,
            }
        }
        // The line that a kill cuts off is printed again.
        let printed = printed();
        let mut lines: Vec<_> = printed.lines().collect();
        lines.dedup();
        assert_eq!(lines.join("\n"), unbroken);
    }
}

#[test]
fn a_program_with_tasks_and_watches_survives_kills() {
    assert_survives(6);
}

fn till(version: f64, code: &str) -> String {
    format!("# uuid=till version={version}\n{code}")
}

#[test]
fn an_upgrade_follows_a_run_that_has_ended() {
    let first = "
type Sale:
    val amount
sale = Sale(amount=30)
def label():
    return 'old'
kept = label
spawn:
    for total in <total>:
        print(\"{label()} total {total}\")
";
    let folder = job(&till(1.0, first));
    assert_eq!(folder.prints(&JOB), "old total None");
    assert_eq!(
        (folder.prints(&JOB), &status(&folder)["state"]),
        (String::new(), &"finished".into())
    );
    let second = "
type Sale:
    var currency = 'EUR'
def label():
    return 'new'
total = sale.amount
print(\"{kept()} {sale.currency}\")
";
    assert_eq!(folder.write("job.ilo", till(1.5, second)).prints(&JOB), "old EUR\nnew total 30");
    assert_eq!(folder.prints(&JOB), "");
    assert_eq!(
        folder.write("job.ilo", till(2.0, "total = total + 1")).prints(&JOB),
        "new total 31"
    );
}

#[test]
fn an_upgrade_comes_after_all_that_the_old_run_did() {
    let folder = job(&till(1.0, "state = [:]\nspawn:\n    sleep(0)\n    state.n = 1\n"));
    folder.prints(&JOB);
    assert_eq!(folder.write("job.ilo", till(2.0, "print(state.n)")).prints(&JOB), "1");
}

#[test]
fn an_upgrade_does_not_wait_for_a_sleeper_and_outlives_a_kill() {
    let folder = job(&till(1.0, "runs = 1\nsleep(100000)\n"));
    drop(run_until(&folder, "sleep"));
    for version in [2, 3] {
        folder.write("job.ilo", till(version.into(), "runs = runs + 1\nprint(runs)\n"));
        let _running = start(&folder, &[]);
        while !folder.read("out").unwrap().contains(&version.to_string())
            || status(&folder)["waiting"] != "sleep"
        {
            thread::sleep(Duration::from_millis(10));
        }
    }
    assert_eq!(folder.read("out").unwrap(), "2\n3\n");
}

#[test]
fn an_upgrade_mends_a_failed_run_and_may_be_of_an_imported_module() {
    let folder = job(&till(1.0, "import rates\nspawn print(rates.tax!)\nrates.half('x')\n"));
    folder.write("rates.largo", "# uuid=rates version=1\ndef half(n):\n    return n / 2\n");
    let failed = folder.ilo(&JOB);
    // The journal has the text that ran.
    folder.write("rates.largo", "# uuid=rates version=2\ntax = half(14)\n");
    for ran in [failed, folder.ilo(&JOB)] {
        assert!(ran.status == Some(1) && ran.err.contains(r#""file":"rates.largo""#), "{ran:?}");
    }
    assert_eq!(folder.prints(&["--durable", "job.db", "rates.largo"]), "7");
    assert_eq!(folder.prints(&JOB), "");
}

#[test]
fn any_other_change_is_refused() {
    let folder = job(&till(2.0, "print('once')"));
    assert_eq!(folder.prints(&JOB), "once");
    for (source, reason) in [
        (till(1.0, "print('once')"), "it has version 2"),
        (till(2.0, "print('edited')"), "raise the version"),
        ("# uuid=other version=3\n".to_owned(), "no module `other`"),
        ("# uuid=till\n".to_owned(), "the program has changed"),
        ("print 1".to_owned(), "the program has changed"),
    ] {
        let ran = folder.write("job.ilo", source).ilo(&JOB);
        assert!(
            ran.out.is_empty() && ran.err.contains("ILO-R028") && ran.err.contains(reason),
            "{ran:?}"
        );
    }
    assert_eq!(folder.write("job.ilo", till(3.0, "print('next')")).prints(&JOB), "next");
}

pub fn fixture(name: &str) -> Vec<u8> {
    fs::read(project("tests/fixtures/2-largo").join(name)).unwrap()
}

const SOLD: &str = "[\"y\", 2] 11 True 1.5\nworth 15\nsold to Ada\n";

#[test]
fn a_question_is_asked_again_after_a_kill() {
    let folder = Folder::new();
    let mut command = folder.write("job.ilo", fixture("job.largo")).command(&JOB);
    let running = Running(
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(),
    );
    while status(&folder)["waiting"].is_null() {
        thread::sleep(Duration::from_millis(10));
    }
    drop(running);
    let ran = finish(&mut folder.command(&JOB), "Ada\n");
    assert_eq!((&*ran.out, &*ran.err), (SOLD, "Who buys?\n"));
}

#[test]
fn a_stored_checkpoint_resumes() {
    let folder = Folder::new();
    folder.write("job.ilo", fixture("job.largo")).write("job.db", fixture("job.db"));
    // With no history to replay, only the checkpoint can serve.
    let (checkpoint, journal) = (status(&folder)["checkpoint"].as_i64(), folder.path("job.db"));
    let forget = "DELETE FROM steps WHERE step<?";
    assert!(
        rusqlite::Connection::open(journal).unwrap().execute(forget, [checkpoint]).unwrap() > 0
    );
    let ran = finish(&mut folder.command(&JOB), "Ada\n");
    assert_eq!(ran.out, SOLD, "{}", ran.err);
}
