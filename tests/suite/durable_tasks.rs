//! Tasks in durable runs, killed and resumed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::durable::{JOB, approve, job, start, status};
use crate::server::{Server, never_reply, reply};
use crate::support::{Folder, project};

/// Its result tells whether the order of the replies in its memory is the one that it stored.
const ORDERS: &str = r#"jobs=chan 2;done=chan 0;stock={left:1000}
serve={
  wh true{
    id=recv jobs
    id==nil{brk}
    price=num get "URL/price/{id}"
    sleep(id%3)
    paid=retry 99 0 {pst "URL/pay/{id}" "{price}"}
    stock.left-=1
    send done [id,num paid]
  }
}
workers=map{k>async serve}range 0 6
refused=async{sleep 5;num "x"}
async{@id 0..40{send jobs id};@w workers{send jobs nil}}
order=[];total=0
@turn 0..40{id,paid=recv done;order+=id;total+=paid;store-update "order" {(_??[])+[id]}}
await workers
jdmp[total,stock.left,await refused??"refused",len unique order,order==store-get "order"]"#;

/// Kills runs of [`ORDERS`] at random moments, starting another whenever one ends.
pub fn assert_survives(kills: usize) {
    let (arrived, arrivals) = mpsc::channel();
    let delays = Mutex::new(StdRng::seed_from_u64(1));
    let server = Server::new(move |request| {
        arrived.send(()).unwrap();
        let delay = delays.lock().unwrap().random_range(0..4000);
        thread::sleep(Duration::from_micros(delay));
        let id: u32 = request.target.rsplit('/').next().unwrap().parse().unwrap();
        reply(
            200,
            &[],
            if request.body.is_empty() { (id * id).to_string() } else { request.body.clone() },
        )
    });
    let program = |run: usize| ORDERS.replace("URL", &server.url(&format!("/{run}")));
    let unbroken = job(&program(0)).prints(&["job.ilo"]);
    assert_eq!(unbroken, r#"[20540,960,"refused",40,true]"#);

    let (mut random, mut killed, mut run) = (StdRng::seed_from_u64(2), 0, 0);
    while killed < kills {
        run += 1;
        let folder = job(&program(run));
        while killed < kills && status(&folder)["state"] != "finished" {
            arrivals.try_iter().for_each(drop);
            let mut running = start(&folder, &[]);
            // Most kills come among the requests, and the rest while the job starts or replays.
            for _ in 0..random.random_range(0..12) {
                _ = arrivals.recv_timeout(Duration::from_millis(200));
            }
            thread::sleep(Duration::from_micros(random.random_range(0..15_000)));
            match running.0.try_wait().unwrap() {
                Some(ending) => assert!(ending.success(), "{}", status(&folder)),
                None => killed += 1,
            }
        }
        assert_eq!(folder.prints(&JOB), unbroken);
    }
    let mut keys = BTreeMap::<_, BTreeSet<_>>::new();
    for request in server.requests().into_iter().filter(|it| it.method == "POST") {
        let key = request.header("idempotency-key").map(str::to_owned);
        keys.entry(request.target).or_default().insert(key);
    }
    assert_eq!(keys.len(), 40 * (run + 1));
    assert!(keys.values().all(|keys| keys.len() == 1), "a payment had two keys: {keys:?}");
}

#[test]
fn a_program_with_tasks_survives_kills() {
    assert_survives(12);
}

#[test]
fn requests_that_are_cut_off_together_each_keep_their_key() {
    let (arrived, arrivals) = mpsc::channel();
    let seen = Mutex::new(BTreeSet::new());
    let server = Server::new(move |request| {
        if !seen.lock().unwrap().insert(request.header("idempotency-key").unwrap().to_owned()) {
            return reply(200, &[], &request.body);
        }
        arrived.send(()).unwrap();
        never_reply(request)
    });
    let url = server.url("/");
    let folder =
        job(&format!(r#"join(await map{{i>async{{retry 1 0 {{pst "{url}" i}}}}}}"abcde")"""#));
    let running = start(&folder, &[]);
    assert_eq!(arrivals.iter().take(5).count(), 5);
    drop(running);
    assert_eq!(folder.prints(&JOB), "abcde");
    assert_eq!(server.requests().len(), 10);
}

#[test]
fn a_failed_run_meets_its_error_again_whatever_calls_it_left() {
    let folder = job(r#"async{store-wait "never"};async{store-wait "go"};sleep 100;panic "no""#);
    for _ in 0..3 {
        let ran = folder.command(&JOB).env_remove("ILO_CENSUS").output().unwrap();
        let error = String::from_utf8_lossy(&ran.stderr);
        assert!(error.contains("panic: no"), "{error}");
    }
}

#[test]
fn an_edit_may_follow_what_tasks_have_done() {
    let server = Server::new(|request| reply(200, &[], &request.body));
    let work = format!(r#"xs=await map{{i>async{{pst "{}" i}}}}"abc";"#, server.url("/"));
    let folder = job(&format!("{work}xs[3]"));
    assert!(folder.ilo(&JOB).err.contains("ILO-R006"));
    let edited = [&JOB[..], &["--allow-edit"]].concat();
    folder.write("job.ilo", format!("{}xs[2]", work.replace("abc", "abd")));
    assert!(folder.ilo(&edited).err.contains("other content"));
    assert_eq!(folder.write("job.ilo", format!("{work}xs[2]")).prints(&edited), "c");
    assert_eq!(server.requests().len(), 3);
}

#[test]
fn input_that_a_task_has_read_is_not_lost_before_the_task_takes_it() {
    // The entry never waits before the end, so the call ends and its task does not wake.
    let folder =
        job(r#"c=chan 0;t=async{send c 1;rdin};recv c;wh (store-get "go")==nil{};await t"#);
    kill_after_checkpoint(folder.write("in", "typed"));
    approve(&folder);
    assert_eq!(folder.prints(&JOB), "typed");
}

fn kill_after_checkpoint(folder: &Folder) {
    let mut running = start(folder, &[]);
    while status(folder)["checkpoint"].as_i64().is_none_or(|step| step < 30) {
        assert!(running.0.try_wait().unwrap().is_none(), "it ended");
        thread::sleep(Duration::from_millis(10));
    }
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(project("tests/fixtures/2-tasks").join(name)).unwrap()
}

/// The history before the checkpoint is removed, so that only the checkpoint can serve.
fn assert_finishes(folder: &Folder) {
    let checkpoint = status(folder)["checkpoint"].as_i64().unwrap();
    let journal = rusqlite::Connection::open(folder.path("job.db")).unwrap();
    assert!(
        journal.execute("DELETE FROM steps WHERE step<? AND strand=0", [checkpoint]).unwrap() > 0
    );
    drop(journal);
    approve(folder);
    assert_eq!(folder.prints(&JOB).as_bytes(), fixture("job.out").trim_ascii_end());
}

#[test]
fn a_checkpoint_holds_tasks_in_every_kind_of_wait() {
    let folder = Folder::new();
    kill_after_checkpoint(folder.write("job.ilo", fixture("job.ilo")));
    assert_finishes(&folder);
}

#[test]
fn a_stored_checkpoint_with_tasks_resumes() {
    assert_finishes(
        Folder::new().write("job.ilo", fixture("job.ilo")).write("job.db", fixture("job.db")),
    );
}
