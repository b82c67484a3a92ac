//! `ilo httpd`

mod clients;
mod example;
mod replies;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

use wait_timeout::ChildExt;

use crate::support::{Folder, PATIENCE};

/// A running server, which ends with the test.
struct Httpd {
    process: Child,
    address: String,
    log: Option<JoinHandle<String>>,
    folder: Folder,
}

/// A response as it came, with its body still in chunks if it had any.
#[derive(Debug)]
struct Response {
    status: u16,
    head: String,
    body: String,
}

impl Httpd {
    fn new(program: &str, flags: &[&str]) -> Httpd {
        let args = [&["httpd", "a.ilo", "-p", "0"], flags].concat();
        Httpd::started_by(program, |folder| folder.command(&args))
    }

    fn limited(program: &str, limit: &str) -> Httpd {
        Httpd::started_by(program, |it| it.limited_command(limit, &["httpd", "a.ilo", "-p", "0"]))
    }

    fn started_by(program: &str, command: impl FnOnce(&Folder) -> Command) -> Httpd {
        let folder = Folder::new();
        let mut command = command(folder.write("a.ilo", program));
        // Workers do not end with the process, and hold the constants of their code.
        command.env_remove("ILO_CENSUS");
        let mut process = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stderr.take().unwrap()).lines().map(Result::unwrap);
        let first = lines.next().unwrap();
        let address =
            first.strip_prefix("ilo httpd listening on http://").expect(&first).to_owned();
        let log = Some(thread::spawn(|| lines.map(|line| line + "\n").collect()));
        Httpd { process, address, log, folder }
    }

    fn send(&self, bytes: impl AsRef<[u8]>) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(bytes.as_ref()).unwrap();
        stream
    }

    fn begin(&self, method: &str, path: &str, body: &str) -> TcpStream {
        self.send(format!(
            "{method} {path} HTTP/1.1\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        ))
    }

    fn ask(&self, method: &str, path: &str, body: &str) -> Response {
        Response::from(self.begin(method, path, body))
    }

    fn get(&self, path: &str) -> Response {
        self.ask("GET", path, "")
    }

    /// Runs a script that shares the server's store.
    fn beside(&self, script: &str) -> String {
        self.folder.prints(&["--max-runtime=100", script])
    }

    fn terminate(&self) {
        let id = self.process.id().to_string();
        assert!(Command::new("sh").args(["-c", "kill $0", &id]).status().unwrap().success());
    }

    /// The log of a server that has been told to stop.
    fn ended(mut self) -> String {
        assert!(self.process.wait_timeout(PATIENCE).unwrap().unwrap().success());
        self.log.take().unwrap().join().unwrap()
    }

    fn log(self) -> String {
        self.terminate();
        self.ended()
    }
}

impl Drop for Httpd {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

impl From<TcpStream> for Response {
    fn from(mut stream: TcpStream) -> Response {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").expect("no response");
        Response { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }
}

impl Response {
    fn has(&self, header: &str) -> bool {
        self.head.lines().any(|line| line == header)
    }
}
