//! Clients that are slow, many or wrong, and a server that is told to stop.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::thread;
use std::time::Duration;

use super::{Httpd, Response};

/// `/wait` says that it has begun, and ends when the store has `go`.
const PROGRAM: &str = r#"handler req:_>_
  =req.path "/wait"{store-set req.body true;store-wait "go"}
  len req.body"#;

fn is_closed(mut stream: TcpStream) -> bool {
    stream
        .read(&mut [0])
        .map_or_else(|it| it.kind() == std::io::ErrorKind::ConnectionReset, |count| count == 0)
}

#[test]
fn a_bad_request_is_refused_and_its_sender_hears_why() {
    let server = Httpd::new(PROGRAM, &[]);
    let most = "x".repeat(16 << 20);
    assert_eq!(server.ask("POST", "/", &most).body, most.len().to_string());
    assert_eq!(server.ask("POST", "/", &format!("{most}x")).status, 413);
    let chunked = "POST / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n";
    for (request, status) in [
        (format!("{chunked}1000001\r\n{most}x\r\n0\r\n\r\n"), 413),
        (format!("{chunked}zz\r\n"), 400),
        (format!("GET / HTTP/1.1\r\na: {}\r\n\r\n", &most[..70_000]), 431),
        ("nonsense\r\n\r\n".to_owned(), 400),
        ("GET / HTTP/1.1\r\ncontent-length: -1\r\n\r\n".to_owned(), 400),
    ] {
        assert_eq!(Response::from(server.send(request)).status, status);
    }
}

#[test]
fn a_client_may_close_its_side_once_it_has_asked() {
    let server = Httpd::new("handler req:_>t;sleep 50;\"hi\"", &[]);
    let client = server.begin("GET", "/", "");
    client.shutdown(Shutdown::Write).unwrap();
    assert_eq!(Response::from(client).body, "hi");
}

#[test]
fn slow_handlers_hold_up_no_other() {
    let server = Httpd::new(PROGRAM, &[]);
    let waiting: Vec<_> =
        (0..20).map(|at| server.begin("POST", "/wait", &format!("{at:02}"))).collect();
    server.beside(r#"@i 0..20{store-wait "{i:02}"}"#);
    assert_eq!(server.get("/").body, "0");
    server.beside(r#"store-set "go" true"#);
    assert!(waiting.into_iter().all(|client| Response::from(client).body == "2"));
}

#[test]
fn idle_clients_give_way_when_the_server_is_full() {
    let server = Httpd::limited(PROGRAM, "-n 64");
    let mut idle: Vec<_> = (0..40).map(|_| server.send("GET / HT")).collect();
    assert_eq!(server.get("/").status, 200);
    // Had the server only waited for them to time out, all of the first 32 would be gone.
    idle[31].write_all(b"TP/1.1\r\n\r\n").unwrap();
    assert_eq!(Response::from(idle.remove(31)).status, 200);
    assert!(is_closed(idle.remove(0)));
}

#[test]
fn a_client_that_stalls_is_closed() {
    let server = Httpd::new(PROGRAM, &[]);
    let stalled = ["", "GET / HTTP/1.1\r\n", "POST / HTTP/1.1\r\ncontent-length: 9\r\n\r\nhalf"];
    assert!(stalled.map(|start| server.send(start)).into_iter().all(is_closed));
}

#[test]
fn sigterm_lets_the_requests_under_way_finish() {
    let server = Httpd::new(PROGRAM, &[]);
    let (silent, waiting) = (server.send(""), server.begin("POST", "/wait", "begun"));
    server.beside(r#"store-wait "begun""#);
    server.terminate();
    assert!(is_closed(silent));
    while TcpStream::connect(&server.address).is_ok() {
        thread::sleep(Duration::from_millis(10));
    }
    server.beside(r#"store-set "go" true"#);
    assert_eq!(Response::from(waiting).body, "5");
    assert!(server.ended().contains("POST /wait -> 200"));
}
