//! `get-stream` and its kin.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;
use std::thread;

use crate::server::{Server, reply};
use crate::support::{Folder, Ran};

const ENGINES: [&str; 3] = ["--vm", "--jit", "--run-tree"];

/// A server whose one response a test sends bit by bit.
pub struct Source {
    listener: TcpListener,
    pub url: String,
}

pub struct Feed(TcpStream);

impl Source {
    pub fn new() -> Source {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        Source { url: format!("http://{}/", listener.local_addr().unwrap()), listener }
    }

    pub fn accept(&self, status: u16) -> Feed {
        let (mut stream, _) = self.listener.accept().unwrap();
        BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
        write!(stream, "HTTP/1.1 {status} -\r\ntransfer-encoding: chunked\r\n\r\n").unwrap();
        Feed(stream)
    }
}

impl Feed {
    pub fn send(&mut self, text: &str) {
        write!(self.0, "{:x}\r\n{text}\r\n", text.len()).unwrap();
    }

    pub fn end(mut self, is_whole: bool) {
        if is_whole {
            self.send("");
        }
    }
}

/// Runs a script, with the URL of a source as `u`, while the test feeds that.
fn fed(flags: &[&str], script: &str, feed: impl FnOnce(&mut Feed) + Send) -> Ran {
    let source = Source::new();
    thread::scope(|scope| {
        scope.spawn(|| feed(&mut source.accept(200)));
        Folder::new().ilo(&[flags, &[&format!("u=args[0];{script}"), &source.url]].concat())
    })
}

#[test]
fn a_loop_takes_each_line_as_it_arrives_even_through_a_parameter() {
    for engine in ENGINES {
        let (source, folder) = (Source::new(), Folder::new());
        let program = "show ls:L t>n;@l ls{prnt l};0\nmain u:t>n;s=get-stream u;show s;len s";
        let mut command = folder.command(&[engine, program, &source.url]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut printed = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let mut feed = source.accept(404);
        for (sent, line) in [("a\r\nb", "a"), ("é\n", "bé"), ("\n", "")] {
            feed.send(sent);
            assert_eq!(printed.next().unwrap(), line);
        }
        feed.send("last");
        feed.end(true);
        assert_eq!(printed.collect::<Vec<_>>(), ["last", "0"]);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn any_other_use_reads_the_rest_as_a_list() {
    let server = Server::new(|_| reply(200, &[], "a\nb\nc\n"));
    let script = r#"s={get-stream args[0]}
        print[len s(),s()[1],s()[1:],s()+["d"],s()==["a","b","c"],map upper s(),jdmp{x:s()},tl s()]
        t=s();@l t{brk};print t;@l t{print l};t+="d";t[0]="z";print t
        t=s();@l t{print "{l} {len t}"}
        x,y,z=s();print z;print await async{len s()}"#;
    for engine in ENGINES {
        assert_eq!(
            Folder::new().prints(&[engine, script, &server.url("/")]),
            "[3, b, [b, c], [a, b, c, d], true, [A, B, C], {\"x\":[\"a\",\"b\",\"c\"]}, [b, c]]\n\
             [b, c]\nb\nc\n[z, c, d]\na 2\nb 2\nc 2\nc\n3"
        );
    }
}

#[test]
fn a_trace_does_not_use_a_stream_up() {
    let server = Server::new(|_| reply(200, &[], "a\nb\n"));
    let ran = Folder::new().ilo(&["trace", "s=get-stream args[0];@l s{print l}", &server.url("/")]);
    assert_eq!(ran.err, "a\nb\n");
    assert!(ran.out.lines().next().unwrap().ends_with(r#""s":null},"result":null}"#), "{ran:?}");
}

#[test]
fn a_loop_keeps_no_line() {
    let lines = format!("{}\n", "x".repeat(999)).repeat(1000);
    let ran = fed(&["--max-memory=4M"], "s=get-stream u;n=0;@l s{n+=1};n", |feed| {
        (0..20).for_each(|_| feed.send(&lines));
        feed.send("");
    });
    assert_eq!(ran.out, "20000\n", "{ran:?}");
}

#[test]
fn a_stream_that_breaks_off_never_passes_for_a_whole_one() {
    for script in [
        "@l get-stream u{};print 1",
        "print len get-stream u",
        "s=get-stream u;n=len s??0;1",
        "get-stream u",
    ] {
        let ran = fed(&[], script, |feed| feed.send("a\n"));
        assert!(
            ran.status == Some(1) && ran.out.is_empty() && ran.err.contains("ILO-R009"),
            "{script}: {ran:?}"
        );
    }
}

#[test]
fn a_wait_for_a_line_runs_out_of_time() {
    let ran = fed(&["--max-runtime=2"], "@l get-stream u{}", |feed| drop(feed.0.peek(&mut [0])));
    assert!(ran.err.contains("ILO-R016") && ran.err.contains("\"line\":1"), "{ran:?}");
}

#[test]
fn a_post_carries_its_body_and_headers_and_each_hop_is_checked() {
    let far = Server::new(|request| {
        reply(200, &[], format!("{}\n{:?}", request.body, request.header("x-a")))
    });
    let location = format!("location: {}", far.url("/"));
    let near = Server::new(move |_| reply(307, &[&location], ""));
    let (script, url) = (r#"pst-stream-h args[0] "hi" {"X-A":"b"}"#, near.url("/"));
    assert_eq!(Folder::new().prints(&[script, &url]), "hi\nSome(\"b\")");
    let denied = Folder::new().ilo(&[&format!("--allow-net={}", near.address), script, &url]);
    assert!(denied.err.contains("ILO-R022") && far.requests().len() == 1, "{denied:?}");
}

#[test]
fn a_durable_run_records_the_whole_response() {
    let (server, folder) = (Server::new(|_| reply(200, &[], "a\nb")), Folder::new());
    let script = r#"s=get-stream args[0];@l s{l=="b"{store-wait "go"}};s"#;
    let run = |flag| folder.ilo(&["--durable", "job.db", flag, script, &server.url("/")]);
    assert!(run("--max-runtime=3").err.contains("ILO-R016"));
    folder.prints(&[r#"store-set "go" true"#]);
    assert_eq!((run("--no-hints").out.as_str(), server.requests().len()), ("a\nb\n", 1));
}
