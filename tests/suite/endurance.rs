//! Long runs: `ilo serv` keeps nothing of the requests that it has answered, and tasks survive kills.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::process::Stdio;
use std::{fs, thread};

use serde_json::json;

use crate::support::Folder;

/// A request that differs from all others in its names and data, and part of its answer.
fn exchange(n: usize) -> (String, String) {
    let request =
        |program: String| json!({"program": program, "args": [n.to_string()]}).to_string();
    let ok = |value: usize| format!(r#""ok":{value},"#);
    match n % 10 {
        0 => (request(format!("f{n} x:n>n;*x 2")), ok(2 * n)),
        1 => (request(format!("(jpar '{{\"key{n}\":{n}}}').key{n}")), ok(n)),
        2 => (request(format!("r={{a{n}:1}};f={{k>k<1{{r.a{n}}}{{f(k-1)}}}};f 3")), ok(1)),
        3 => (request(format!("f={{t=0;g={{k>t+={n};k>0{{g(k-1)}}}};g 1;t}};f 0")), ok(2 * n)),
        4 => (request(format!("f x:n>R n t;^\"no {n}\"")), format!("no {n}")),
        5 => (request(format!("f x:n>n;+x unknown{n}")), "ILO-T004".into()),
        6 => (request(format!("f x:n>n;({n}")), "parse".into()),
        7 => (request(format!("xs=range 0 50;xs[{n}+50]")), "ILO-R006".into()),
        8 => (request(format!("read \"file{n}\"")), "ILO-R022".into()),
        _ => (format!("{{\"program\":{n}"), "request".into()),
    }
}

fn resident_kib(process: u32) -> usize {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
#[ignore = "takes a while; .ci/run includes it"]
fn serv_answers_100_000_mixed_requests_with_flat_memory() {
    const REQUESTS: usize = 100_000;
    let folder = Folder::new();
    let mut command = folder.command(&["serv", "--sandbox"]);
    let mut ilo = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = BufWriter::new(ilo.stdin.take().unwrap());
    let writer = thread::spawn(move || {
        (0..REQUESTS).for_each(|n| writeln!(input, "{}", exchange(n).0).unwrap());
        input.into_inner().unwrap()
    });
    let mut answers = BufReader::new(ilo.stdout.take().unwrap()).lines().skip(1);
    let mut sizes = Vec::new();
    for n in 0..REQUESTS {
        let (answer, (request, expected)) = (answers.next().unwrap().unwrap(), exchange(n));
        assert!(answer.contains(&expected), "{request} gave {answer}");
        if (n + 1) % 10_000 == 0 {
            sizes.push(resident_kib(ilo.id()));
        }
    }
    drop(writer.join().unwrap());
    assert!(ilo.wait().unwrap().success());
    println!("KiB after each 10,000 requests: {sizes:?}");
    assert!(sizes[9] < sizes[1] + 2048, "{sizes:?}");
}

#[test]
#[ignore = "takes a while; .ci/run includes it"]
fn a_program_with_tasks_survives_200_kills() {
    crate::durable_tasks::assert_survives(200);
}

#[test]
#[ignore = "takes a while; .ci/run includes it"]
fn a_largo_program_with_tasks_and_watches_survives_100_kills() {
    crate::largo_durable::assert_survives(100);
}
