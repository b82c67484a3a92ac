//! The effects of tasks overlap. `tests/cases/tasks` has the rules that need no other process.

use std::sync::Barrier;

use crate::server::{Server, reply};
use crate::support::{Folder, finish};

#[test]
fn requests_overlap() {
    let all_here = Barrier::new(20);
    let server = Server::new(move |request| {
        all_here.wait();
        reply(200, &[], &request.target[1..])
    });
    let script = r#"sum await map{i>async{num get "{args[0]}/{i}"}}range 0 20"#;
    assert_eq!(Folder::new().prints(&[script, &server.url("")]), "190");
}

#[test]
fn calls_past_the_limit_wait_their_turn() {
    let server = Server::new(|request| reply(200, &[], &request.target[1..]));
    let script = r#"sum await map{i>async{num get "{args[0]}/{i}"}}range 0 300"#;
    assert_eq!(Folder::new().prints(&[script, &server.url("")]), "44850");
}

#[test]
fn a_process_overlaps_a_sleep_and_a_wait_for_the_store() {
    let script = r#"
p=async{(run "sh"["-c","until [ -e go ]; do sleep 0.01; done; printf ran"]).stdout}
w=async{v=store-wait "k";write "go" "";v}
sleep 20
store-set "k" "set"
await[p,w]"#;
    assert_eq!(Folder::new().write("p.ilo", script).prints(&["p.ilo"]), "ran\nset");
}

#[test]
fn a_call_on_a_thread_fails_as_it_would_alone() {
    let error = |script: &str| Folder::new().ilo(&["--sandbox", script]).err;
    for call in [r#"run "true"[]"#, r#"get(jpar "[]")"#] {
        let (alone, in_task) = (call.to_owned(), format!("async{{0}};{call}"));
        let message = |script: &str| error(script).split("\"labels\"").next().map(str::to_owned);
        assert!(error(&alone).contains("ILO-R0"));
        assert_eq!(message(&in_task), message(&alone));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_time_limit_ends_the_processes_of_tasks() {
    let folder = Folder::new();
    let script = r#"await map{i>async{run "sh"["-c","echo $$ >{i}; exec sleep 600"]}}[1,2]"#;
    let mut command = folder.command(&[script, "--max-runtime", "3"]);
    let ran = finish(command.env_remove("ILO_CENSUS"), "");
    assert!(ran.err.contains("ILO-R016"), "{ran:?}");
    ["1", "2"].iter().for_each(|name| crate::support::wait_until_gone(&folder.read(name).unwrap()));
}
