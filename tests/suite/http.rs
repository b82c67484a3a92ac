//! The HTTP builtins, against servers on loopback.

use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::server::{Request, Server, never_reply, reply};
use crate::support::{Folder, finish};

/// What a script prints, given the server's URL as `u`.
fn against(server: &Server, script: &str) -> String {
    Folder::new().prints(&[&format!("u=args[0];{script}"), &server.url("")])
}

fn error_of(server: &Server, call: &str) -> String {
    against(server, &format!("?({call}){{~v:\"no error\";^e:e}}"))
}

fn redirect(status: u16, location: &str) -> Vec<u8> {
    reply(status, &[&format!("location: {location}")], "")
}

fn echo(request: &Request) -> Vec<u8> {
    reply(200, &[], format!("{} {} {}", request.method, request.target, request.body))
}

#[test]
fn a_bad_status_is_an_err_with_the_start_of_the_body() {
    let server = Server::new(|_| reply(503, &[], "busy ".repeat(1000)));
    let error = error_of(&server, "get u");
    assert!(error.starts_with("HTTP 503: busy busy") && error.len() < 400, "{error}");
    assert_eq!(against(&server, "getx(u).status"), "503");
}

#[test]
fn a_body_is_decompressed_and_decoded() {
    let zipped = "1f8b0800000000000203cbc80400ac2a93d802000000";
    let server = Server::new(move |request| match request.target.as_str() {
        "/zip" => reply(200, &["content-encoding: gzip"], hex::decode(zipped).unwrap()),
        _ => reply(200, &["content-type: text/plain; charset=KOI8-R"], b"\xC4\xC1"),
    });
    assert_eq!(against(&server, "[get(u+\"/zip\"),get u]"), "hi\nда");
}

#[test]
fn a_body_that_is_cut_short_is_an_err() {
    let server = Server::new(|_| b"HTTP/1.1 200 -\r\ncontent-length: 10\r\n\r\nhalf".to_vec());
    assert!(error_of(&server, "get u").starts_with(&server.url(": ")));
}

#[test]
fn a_request_carries_its_body_headers_and_escaped_url() {
    let server = Server::new(echo);
    let script = r#"pst(u+"/a b?q=é",jdmp{n:1},{"X-Key":"k"})"#;
    assert_eq!(against(&server, script), r#"POST /a%20b?q=%C3%A9 {"n":1}"#);
    let request = &server.requests()[0];
    assert_eq!(request.header("x-key"), Some("k"));
    assert_eq!(request.header("content-type"), Some("application/json"));
}

#[test]
fn a_newline_in_a_header_is_refused() {
    let server = Server::new(echo);
    assert!(error_of(&server, r#"get(u,{"a":"b\r\nc: d"})"#).contains("newline"));
    assert!(server.requests().is_empty());
}

#[test]
fn redirects_are_followed_as_a_browser_would() {
    let server = Server::new(|request| match request.target.as_str() {
        "/a/moved" => redirect(302, "../end"),
        "/kept" => redirect(307, "/end"),
        "/loop" => redirect(301, "/loop"),
        _ => echo(request),
    });
    let script = r#"[pst(u+"/a/moved")"x",pst(u+"/kept")"x"]"#;
    assert_eq!(against(&server, script), "GET /end \nPOST /end x");
    assert!(error_of(&server, r#"get(u+"/loop")"#).ends_with("more than 10 redirects"));
}

#[test]
fn credentials_do_not_follow_a_redirect_to_another_server() {
    let other = Server::new(echo);
    let elsewhere = other.url("/");
    let first = Server::new(move |request| match request.target.as_str() {
        "/" => redirect(302, "/again"),
        _ => redirect(302, &elsewhere),
    });
    against(&first, r#"get(u,{"Authorization":"Bearer t","Accept":"a/b"})"#);
    assert_eq!(first.requests()[1].header("authorization"), Some("Bearer t"));
    assert_eq!(other.requests()[0].header("authorization"), None);
    assert_eq!(other.requests()[0].header("accept"), Some("a/b"));
}

/// The server answers nobody until ten are waiting.
#[test]
fn get_many_keeps_ten_under_way_and_their_order() {
    static MOST: AtomicUsize = AtomicUsize::new(0);
    let (waiting, ten) = (AtomicUsize::new(0), Barrier::new(10));
    let server = Server::new(move |request| {
        MOST.fetch_max(waiting.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
        ten.wait();
        waiting.fetch_sub(1, Ordering::SeqCst);
        reply(200, &[], &request.target[1..])
    });
    let printed = against(&server, r#"get-many map{"{u}/{_}"}range 0 30"#);
    assert_eq!(printed, (0..30).map(|n| format!("~{n}")).collect::<Vec<_>>().join("\n"));
    assert_eq!(MOST.load(Ordering::SeqCst), 10);
}

#[test]
fn a_silent_server_times_out() {
    assert!(error_of(&Server::new(never_reply), "get-to u 100").ends_with("timed out"));
}

#[test]
fn proxy_variables_are_heeded() {
    let (proxy, server) = (Server::new(|_| reply(502, &[], "")), Server::new(echo));
    let folder = Folder::new();
    let get = |exempt: &str| {
        let mut command = folder.command(&["get args[0]", &server.url("/")]);
        finish(command.env("http_proxy", proxy.url("")).env("no_proxy", exempt), "")
    };
    assert_eq!(get("").status, Some(1));
    assert!(proxy.requests()[0].target.contains(&server.address));
    assert_eq!(get("127.0.0.1").out, "GET / \n");
    assert_eq!(proxy.requests().len(), 1);
}

#[test]
fn programs_for_0_10_keep_their_names() {
    let server = Server::new(echo);
    let program = r#"f u:t>R t t;a=$!u;b=post! u "x";~+a b"#;
    assert_eq!(Folder::new().prints(&[program, &server.url("/")]), "GET / POST / x");
}
