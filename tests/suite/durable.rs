//! Durable runs, killed and resumed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value as Json, json};

use crate::server::{Server, never_reply, reply};
use crate::support::{Folder, finish};

pub const JOB: [&str; 3] = ["--durable", "job.db", "job.ilo"];
const PATIENCE: Duration = Duration::from_secs(120);

pub fn job(code: &str) -> Folder {
    let folder = Folder::new();
    folder.write("job.ilo", code);
    folder
}

/// A running job, which is killed when this is dropped. It adds what it prints to `out`.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        drop((self.0.kill(), self.0.wait()));
    }
}

pub fn start(folder: &Folder, flags: &[&str]) -> Running {
    let out = File::options().append(true).create(true).open(folder.path("out")).unwrap();
    let input = File::open(folder.path("in")).map_or(Stdio::null(), Stdio::from);
    Running(folder.command(&[&JOB, flags].concat()).stdin(input).stdout(out).spawn().unwrap())
}

pub fn status(folder: &Folder) -> Json {
    serde_json::from_str(&folder.ilo(&["status", "job.db", "--json"]).out).unwrap_or_default()
}

/// Runs the job until it is in the middle of an effect whose name starts with this.
pub fn run_until(folder: &Folder, effect: &str) -> Running {
    let mut running = start(folder, &[]);
    loop {
        let status = status(folder);
        if status["waiting"].as_str().is_some_and(|waiting| waiting.starts_with(effect)) {
            return running;
        }
        assert!(running.0.try_wait().unwrap().is_none(), "it ended: {status}");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn approve(folder: &Folder) {
    folder.prints(&[r#"store-set "go" true"#]);
}

/// A server that never answers its first request, and a way to wait for that request.
fn stalling_server() -> (Server, Receiver<()>) {
    let (arrived, arrivals) = mpsc::channel();
    let first = std::sync::Mutex::new(Some(arrived));
    let server = Server::new(move |request| {
        let Some(arrived) = first.lock().unwrap().take() else { return reply(200, &[], "fine") };
        arrived.send(()).unwrap();
        never_reply(request)
    });
    (server, arrivals)
}

#[test]
fn a_job_survives_a_hundred_kills() {
    let (arrived, arrivals) = mpsc::channel();
    let server = Server::new(move |request| {
        let step: u32 = request.target[1..].parse().unwrap();
        arrived.send(()).unwrap();
        thread::sleep(Duration::from_millis(1));
        reply(200, &[], (step * step).to_string())
    });
    // The gate keeps the job from getting ahead of the kills, however the threads are scheduled.
    let folder = job(&format!(
        r#"post url:t i:n>n;r=pst (+url (str i)) "";?r{{~v:num!! v;^e:?(has e "outcome unknown"){{true:-1;false:panic e}}}}
total=0;unknown=[]
@i 0..200{{
  wh (num read "gate")<i{{sleep 1}}
  square=post "{}" i
  square<0{{unknown+=i}}{{total+=square}}
  store-update "steps" {{(_??0)+1}}
}}
jdmp {{total:total,unknown:unknown,steps:store-get "steps"}}"#,
        server.url("/")
    ));
    let open_gate = |step: u32| {
        folder.write("next", step.to_string());
        fs::rename(folder.path("next"), folder.path("gate")).unwrap();
    };
    let mut random = StdRng::seed_from_u64(8);
    for kill in 0..100 {
        open_gate(2 * kill);
        arrivals.try_iter().for_each(drop);
        let mut running = start(&folder, &[]);
        // Most kills come soon after a request, and the rest while the job starts or replays.
        if kill % 4 != 0 {
            _ = arrivals.recv_timeout(Duration::from_secs(1));
        }
        let most = if random.random() { 3000 } else { 30_000 };
        thread::sleep(Duration::from_micros(random.random_range(0..most)));
        assert!(running.0.try_wait().unwrap().is_none(), "it ended by itself");
    }
    open_gate(200);
    let result: Json = serde_json::from_str(&folder.prints(&JOB)).unwrap();

    let mut calls = BTreeMap::<u64, u32>::new();
    for request in server.requests() {
        *calls.entry(request.target[1..].parse().unwrap()).or_default() += 1;
    }
    let is_known = |step: &u64| !result["unknown"].as_array().unwrap().contains(&json!(step));
    assert!(calls.values().all(|&count| count == 1), "a call was repeated: {calls:?}");
    assert!((0..200).filter(is_known).all(|step| calls.contains_key(&step)), "a call was lost");
    assert_eq!(result["total"], (0..200).filter(is_known).map(|step| step * step).sum::<u64>());
    assert_eq!(result["steps"], 200);
    let known = (0..200).filter(is_known).count();
    println!("{} calls were cut off", 200 - known);
    assert!(known >= 100);
}

#[test]
fn a_read_that_was_cut_off_is_repeated_with_its_key() {
    let (server, arrivals) = stalling_server();
    let folder = job(&format!(r#"get "{}""#, server.url("/")));
    let running = start(&folder, &[]);
    arrivals.recv_timeout(PATIENCE).unwrap();
    assert_eq!(status(&folder)["waiting"], format!("GET {}", server.address));
    drop(running);
    assert_eq!(folder.prints(&JOB), "fine");
    let keys = keys(&server);
    assert!(keys.len() == 2 && keys[0] == keys[1], "{keys:?}");
}

fn keys(server: &Server) -> Vec<String> {
    server.requests().iter().map(|it| it.header("idempotency-key").unwrap().to_owned()).collect()
}

/// A server that never answers the first request with each body, then gives it each of these statuses,
/// and then 200.
fn fickle_server(statuses: &'static [u16]) -> (Server, Receiver<()>) {
    let (arrived, arrivals) = mpsc::channel();
    let tries = std::sync::Mutex::new(BTreeMap::new());
    let server = Server::new(move |request| {
        let body = request.body.clone();
        let earlier = *tries.lock().unwrap().entry(body).and_modify(|it| *it += 1).or_insert(0);
        if earlier > 0 {
            return reply(statuses.get(earlier - 1).copied().unwrap_or(200), &[], "paid");
        }
        arrived.send(()).unwrap();
        never_reply(request)
    });
    (server, arrivals)
}

#[test]
fn requests_that_were_cut_off_keep_their_keys_until_they_succeed() {
    let (server, arrivals) = fickle_server(&[409, 429, 401, 503]);
    let folder = job(&format!(
        r#"pay={{k>pst "{}" k}}
@k ["a","b","c"]{{x=pay k??nil;@i 0..80{{t=now}}}}
join (map{{k>retry 9 0 {{pay k}}}}["c","a","b","a"]) " ""#,
        server.url("/")
    ));
    for _ in 0..3 {
        let _running = start(&folder, &[]);
        arrivals.recv_timeout(PATIENCE).unwrap();
    }
    assert_eq!(folder.prints(&JOB), "paid paid paid paid");
    let keys = keys(&server);
    let tries = [2, 0, 1].into_iter().flat_map(|first| [&keys[first]; 5]);
    assert!(keys[3..18].iter().eq(tries), "{keys:?}");
    assert!(keys.len() == 19 && !keys[..18].contains(&keys[18]), "{keys:?}");
}

#[test]
fn a_request_that_may_have_acted_keeps_its_key_though_nothing_was_killed() {
    let statuses = std::sync::Mutex::new([400, 504, 409, 200, 200].into_iter());
    let server = Server::new(move |_| reply(statuses.lock().unwrap().next().unwrap(), &[], "x"));
    job(&format!(r#"@i 0..5{{x=pst "{}" "a"??nil}}"#, server.url("/"))).prints(&JOB);
    let keys = keys(&server);
    let is_kept: Vec<_> = keys.windows(2).map(|pair| pair[0] == pair[1]).collect();
    assert_eq!(is_kept, [false, true, true, false]);
}

/// No file may pass 1 MiB. The process dies of trying, or with the signal ignored it gets an error.
#[cfg(unix)]
#[test]
fn a_whole_file_is_written_again_after_a_kill_or_a_full_disk() {
    let writes = [
        r#"write "out.txt" ("x"*2000000)"#,
        r#"save "out.txt" ("x"*2000000) "json""#,
        r#"write "out.txt" (bytes ("x"*1100000)) "bytes""#,
        r#"cp "large" "out.txt""#,
    ];
    for (write, trap) in writes.iter().flat_map(|it| [(it, ""), (it, "trap '' XFSZ;")]) {
        let folder = job(&format!("wra \"log\" \"once\"\n{write}\n\"done\""));
        folder.write("large", "x".repeat(2_000_000));
        let script = format!(r#"{trap} ulimit -c 0; ulimit -f 1000; exec "$@""#);
        let mut limited = std::process::Command::new("sh");
        limited.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_ilo")]).args(JOB);
        let stopped = finish(limited.current_dir(folder.path(".")), "");
        assert_eq!(stopped.err.contains("make room"), !trap.is_empty(), "{write}: {stopped:?}");
        assert_eq!(status(&folder)["state"], "stopped");
        assert_eq!(folder.prints(&JOB), "done");
        assert!(folder.read("out.txt").unwrap().len() > 1_000_000);
        assert_eq!(folder.read("log").unwrap(), "once");
    }
}

#[test]
fn a_time_limit_in_the_middle_of_a_write_only_stops_the_run() {
    let folder = job("s=\"x\"*100000\nwh !isfile \"stop\"{@i 0..20{write \"out\" s}}\n\"done\"");
    for _ in 0..4 {
        let stopped = folder.ilo(&[&JOB[..], &["--max-runtime", "0.3"]].concat());
        assert!(stopped.err.contains("ILO-R016"), "{stopped:?}");
    }
    assert_eq!(folder.write("stop", "").prints(&JOB), "done");
}

#[test]
fn a_call_that_was_cut_off_is_an_err_and_a_second_try_has_its_key() {
    for call in [r#"pst "URL" "x""#, r#"pay "x""#] {
        let (server, arrivals) = stalling_server();
        let call = call.replace("URL", &server.url("/"));
        let folder = job(&format!(
            "tool pay\"Pays\" to:t>R t t\nonce>t;r={call};?r{{~v:v;^e:e}}\nmain>t;fmt \"{{}}|{{}}|{{}}\" once() once() once()"
        ));
        folder.write("tools.json", json!({"tools": {"pay": {"url": server.url("/")}}}).to_string());
        let flags = ["--tools", "tools.json"];
        let running = start(&folder, &flags);
        arrivals.recv_timeout(PATIENCE).unwrap();
        drop(running);
        let (printed, keys) = (folder.prints(&[&JOB[..], &flags].concat()), keys(&server));
        assert!(printed.contains("outcome unknown"), "{printed}");
        assert!(
            printed.ends_with(&format!("(Idempotency-Key {})|fine|fine", keys[0])),
            "{printed}"
        );
        assert!(keys.len() == 3 && keys[0] == keys[1] && keys[1] != keys[2], "{keys:?}");
    }
}

/// Every kind of state and of effect, with a wait deep in calls after many checkpoints.
const BUSY: &str = r#"type shape=speck|box(n)
type pt{x:n;y:t}
dive k:n>n;=k 0{ret pause()};r=dive (-k 1);+r k
pause>n;@i 0..1200{t=now};store-wait "go";0
seed 7
counter={c=0;{c+=1;c}}
next=counter()
kept=[(pt x:1 y:"a"),box 2,speck,jpar '{"b":1,"a":2}',{"k":[1.5,-0.0]},sqrt(-1)??0]
print par-map {read "data"+str _} [1,2,3]
@l lines "-"{
  print "{l} {next()} {rnd 1 1000000}"
  l=="b"{print map{dive(_)+next()}[50,3]}
}
print "[{read "-"}]"
print kept
rnd 1 1000000"#;

#[test]
fn a_resumed_run_does_what_an_unbroken_one_does() {
    let [whole, broken] = [BUSY; 2].map(job);
    for folder in [&whole, &broken] {
        folder.write("data", "old").write("in", "a\nb\nc\n");
    }
    approve(&whole);
    let expected = finish(&mut whole.command(&["job.ilo"]), "a\nb\nc\n");
    assert_eq!(expected.status, Some(0), "{expected:?}");
    drop(run_until(&broken, "store-wait"));
    assert!(status(&broken)["checkpoint"].as_u64().unwrap() > 1000);

    // Elsewhere, with other files.
    let moved = job(BUSY);
    moved.write("job.db", fs::read(broken.path("job.db")).unwrap()).write("data", "new");
    approve(&moved);
    let rest = finish(&mut moved.command(&JOB), "a\nb\nc\n");
    assert_eq!(broken.read("out").unwrap() + &rest.out, expected.out, "{}", rest.err);
}

#[test]
fn time_and_randomness_replay() {
    let folder = job(r#"x="{now} {rnd 0 1e9} {rand-bytes 8}";print x;store-wait "go";x"#);
    drop(run_until(&folder, "store-wait"));
    approve(&folder);
    assert_eq!(folder.ilo(&JOB).out, folder.read("out").unwrap());
}

#[test]
fn a_sleep_keeps_its_deadline() {
    let folder = job("sleep 1e9");
    drop(run_until(&folder, "sleep"));
    let before = status(&folder);
    assert!(before["state"] == "stopped" && before["until"].is_string(), "{before}");
    assert!(folder.ilo(&[&JOB[..], &["--max-runtime", "1.1"]].concat()).err.contains("ILO-R016"));
    assert_eq!(status(&folder), before);

    // No one process lives long enough for this sleep.
    let folder = job(r#"sleep 1500;"woke""#);
    let mut runs = (0..20).map(|_| folder.ilo(&[&JOB[..], &["--max-runtime", "1"]].concat()).out);
    assert!(runs.any(|out| out == "woke\n"));
}

#[test]
fn history_past_its_limit_is_dropped_and_the_run_still_resumes() {
    let code = r#"n=0;@i 0..160{n+=len read "data"};store-wait "go";n"#;
    let folder = job(code);
    folder.write("data", "x".repeat(500_000));
    drop(run_until(&folder, "store-wait"));
    let sql = rusqlite::Connection::open(folder.path("job.db")).unwrap();
    let kept: i64 = sql.query_row("SELECT count(*) FROM steps", [], |row| row.get(0)).unwrap();
    assert!(kept < 50, "{kept}");
    approve(&folder);
    folder.write("job.ilo", format!("{code}+1"));
    let refusal = folder.ilo(&[&JOB[..], &["--allow-edit"]].concat()).err;
    assert!(refusal.contains("the history to check it against is gone"), "{refusal}");
    folder.write("job.ilo", code);
    assert_eq!(folder.prints(&JOB), "80000000");
}

#[test]
fn an_ended_run_ends_the_same_way_again() {
    for (last, state) in [("[1,2]", "finished"), (r#"^"no""#, "finished"), ("[][0]", "failed")] {
        let folder = job(&format!(r#"wra "log" "x";print "once";{last}"#));
        let (first, second) = (folder.ilo(&JOB), folder.ilo(&JOB));
        assert_eq!(first.out, format!("once\n{}", second.out));
        assert_eq!((first.status, first.err), (second.status, second.err));
        assert_eq!(folder.read("log").unwrap(), "x");
        assert_eq!(status(&folder)["state"], state);
    }
}

#[test]
fn a_denied_effect_can_be_allowed_next_time() {
    let folder = job(r#"wra "a" "x";wra "b" "y";"done""#);
    assert!(folder.ilo(&[&JOB[..], &["--allow-write=a"]].concat()).err.contains("ILO-R022"));
    assert_eq!(folder.prints(&JOB), "done");
    assert_eq!([folder.read("a").unwrap(), folder.read("b").unwrap()], ["x", "y"]);
}

#[test]
fn many_requests_replay_in_order() {
    let server = Server::new(|request| reply(200, &[], &request.target));
    let code =
        r#"us=map{"URL{_}"}range 0 12;a=get-many us;b=par-map{get _}us;store-wait "go";a==b"#;
    let folder = job(&code.replace("URL", &server.url("/")));
    drop(run_until(&folder, "store-wait"));
    approve(&folder);
    assert_eq!(folder.prints(&JOB), "true");
    assert_eq!(server.requests().len(), 24);
}
