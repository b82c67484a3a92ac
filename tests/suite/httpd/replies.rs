//! What a handler is given, and what its result becomes.

use std::io::Read;
use std::net::TcpListener;

use super::{Httpd, Response};
use crate::http_streams::Source;
use crate::support::Folder;

/// A handler that gives each of these results for the path that is its position.
fn giving(results: &[&str]) -> String {
    let functions: String =
        results.iter().zip(0..).map(|(it, at)| format!("r{at}>_;{it}\n")).collect();
    let arms: String = (0..results.len()).map(|at| format!("\"/{at}\":r{at}();")).collect();
    format!("{functions}handler req:_>_;?req.path{{{arms}_:\"alive\"}}")
}

#[test]
fn the_request_is_a_record() {
    let server = Httpd::new("handler req:_>t;fmt \"{}\" req", &[]);
    let head = b"PUT /a%20b?c=d HTTP/1.1\r\nX-A: 1\r\nx-a: 2\r\nTransfer-Encoding: chunked\r\n\r\n";
    let response =
        Response::from(server.send([&head[..], b"2\r\nh\xFF\r\n1\r\n!\r\n0\r\n\r\n"].concat()));
    assert_eq!(
        response.body,
        "Request {body: h\u{FFFD}!, headers: {transfer-encoding: chunked; x-a: 2}, method: PUT, path: /a%20b?c=d}"
    );
    assert!(server.log().ends_with(" PUT /a%20b?c=d -> 200\n"));
}

#[test]
fn a_result_becomes_a_response_on_every_engine() {
    let results = [
        r#"~{status:201,headers:(mset mmap "content-type" "a/b"),body:"é"}"#,
        r#"["a","",12]"#,
        r#"{body:(>t;"late")}"#,
        "{other:1}",
        r#"mset mmap "status" 404"#,
        r#"{headers:(mset (mset mmap "set-cookie" ["a" "b"]) "content-length" ["9"]),body:1}"#,
    ];
    for engine in ["--vm", "--jit", "--run-tree"] {
        let server = Httpd::new(&giving(&results), &[engine]);
        let [whole, list, called, empty, map, framed] =
            [0, 1, 2, 3, 4, 5].map(|at| server.get(&format!("/{at}")));
        assert!(whole.status == 201 && whole.body == "é", "{whole:?}");
        assert!(
            ["Content-Type: a/b", "Content-Length: 2", "Connection: close"]
                .iter()
                .all(|it| whole.has(it))
        );
        assert_eq!(list.body, "1\r\na\r\n2\r\n12\r\n0\r\n\r\n");
        assert!(list.has("Content-Type: text/plain; charset=utf-8"));
        assert_eq!([called.body, empty.body, map.body], ["late", "", "{status: 404}"]);
        assert!(
            ["Set-Cookie: a", "Set-Cookie: b", "Content-Length: 1"].iter().all(|it| framed.has(it))
        );
        let head = server.ask("HEAD", "/0", "");
        assert!(head.body.is_empty() && head.has("Content-Length: 2"), "{head:?}");
        assert_eq!(server.log().matches("give `jdmp` of it").count(), 1);
    }
}

#[test]
fn a_failure_gives_500_and_its_reason_goes_only_to_the_log() {
    let failures = [
        (r#"^"secret""#, "secret"),
        ("at [1] 5", "ILO-R0"),
        ("{status:199}", "from 200 to 599"),
        (r#"{status:"200"}"#, "from 200 to 599"),
        (r#"{headers:(mset mmap "a" "b\r\nc: d")}"#, "line break"),
        (r#"{headers:(mset mmap "a\nb" "c")}"#, "header's name"),
        (r#"rd "a.ilo""#, "ILO-R022"),
        ("wh true{};1", "ILO-R016"),
        ("zeros 1e8", "ILO-R019"),
        (r#"*"x" 1001"#, "ILO-R017"),
        (r#"panic (*"x" 100000)"#, "past the output limit"),
    ];
    let flags = ["--sandbox", "--max-runtime=2", "--max-output-bytes=1000"];
    let server = Httpd::new(&giving(&failures.map(|it| it.0)), &flags);
    for (at, (result, _)) in failures.iter().enumerate() {
        let response = server.get(&format!("/{at}"));
        assert_eq!(
            (response.status, &*response.body),
            (500, "Internal Server Error\n"),
            "{result}"
        );
        assert_eq!(server.get("/").body, "alive");
    }
    let log = server.log();
    let reasons = log.lines().filter(|line| line.starts_with('{'));
    assert_eq!(reasons.clone().count(), failures.len());
    for (reason, (_, part)) in reasons.zip(failures) {
        assert!(reason.contains(part) && reason.len() < 3000, "{reason}");
    }
}

#[test]
fn requests_share_neither_limits_nor_a_seed() {
    let program = giving(&[r#"*"x" 900"#, "seed 1;0", "rnd"]);
    let server = Httpd::new(&program, &["--max-output-bytes=1000"]);
    let draw = || ["/0", "/1", "/2"].map(|path| server.get(path));
    let draws: Vec<_> = (0..8).map(|_| draw()).collect();
    assert!(draws.iter().flatten().all(|response| response.status == 200));
    assert!(draws.windows(2).all(|two| two[0][2].body != two[1][2].body));
}

#[test]
#[cfg(target_os = "linux")]
fn it_outlives_a_request_that_takes_all_the_memory() {
    let hog = r#"xs=[];@i 0..20000{xs=+=xs (+(str i) (*"x" 100000))};len xs"#;
    let server = Httpd::limited(&giving(&[hog]), "-d 600000");
    assert_eq!([server.get("/0").status, server.get("/").status], [500, 200]);
    assert!(server.log().contains("ILO-R019"));
}

#[test]
fn a_stream_is_sent_as_it_arrives_and_a_break_leaves_it_unfinished() {
    let server = Httpd::new("handler req:_>_;{body:(get-stream req.body)}", &[]);
    for is_whole in [true, false] {
        let source = Source::new();
        let mut client = server.begin("POST", "/", &source.url);
        let mut feed = source.accept(200);
        feed.send("one\r\n");
        let mut seen = Vec::new();
        while !seen.ends_with(b"\r\n\r\n4\r\none\n\r\n") {
            seen.push(0);
            client.read_exact(std::slice::from_mut(seen.last_mut().unwrap())).unwrap();
        }
        feed.send("two\n");
        feed.end(is_whole);
        let mut rest = String::new();
        client.read_to_string(&mut rest).unwrap();
        assert_eq!(rest, if is_whole { "4\r\ntwo\n\r\n0\r\n\r\n" } else { "4\r\ntwo\n\r\n" });
    }
    assert_eq!(server.ask("POST", "/", "no url").status, 500);
}

#[test]
fn it_refuses_what_it_cannot_serve_before_it_listens() {
    let (folder, taken) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port().to_string();
    for (program, status, part) in [
        ("handler req:_>t;nothing", 2, "ILO-T004"),
        ("greet req:_>t;\"hi\"", 1, "no function `handler`"),
        ("handler>t;\"hi\"", 1, "one parameter"),
        ("handler req:_>t;\"hi\"", 1, "cannot listen on"),
    ] {
        let ran = folder.write("a.ilo", program).ilo(&["httpd", "a.ilo", "--port", &port]);
        assert!(ran.status == Some(status) && ran.err.contains(part), "{ran:?}");
    }
}

#[test]
fn a_thread_outlives_its_request_and_its_denial_stops_no_other() {
    let program = r#"later key:t>_;store-wait "go";store-set key true;env "HOME"
handler req:_>t;=req.path "/"{ret "alive"};spawn later req.path;"started""#;
    let server = Httpd::new(program, &["--allow-read", "--allow-write"]);
    assert_eq!([server.get("/a").body, server.get("/b").body], ["started", "started"]);
    server.beside(r#"store-set "go" true;store-wait "/a";store-wait "/b""#);
    assert_eq!(server.get("/").body, "alive");
}
