//! A language server. Checking is quick, so it checks a document whole at each change and answers
//! on one thread.

mod document;
mod names;

use std::io::{self, BufRead, Write};

use foldhash::HashMap;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::check::Options;
use crate::host::Host;
use document::{Document, Position, Range};

pub enum Ending {
    /// The client asked for a shutdown first.
    Orderly,
    Abrupt,
}

struct Server<'a> {
    host: &'a dyn Host,
    options: Options,
    documents: HashMap<String, Document>,
    is_shut_down: bool,
}

/// The members that we read, of all the messages about a document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Params {
    text_document: Identified,
    #[serde(default)]
    content_changes: Vec<Change>,
    #[serde(default)]
    position: Position,
    #[serde(default)]
    range: Range,
}

#[derive(Deserialize)]
struct Identified {
    uri: String,
    text: Option<String>,
}

#[derive(Deserialize)]
struct Change {
    text: String,
}

pub fn serve(
    mut input: impl BufRead,
    mut output: impl Write,
    host: &dyn Host,
    options: Options,
) -> io::Result<Ending> {
    let mut server = Server { host, options, documents: HashMap::default(), is_shut_down: false };
    while let Some(message) = Message::read(&mut input)? {
        match message {
            Message::Request(request) => {
                Message::from(server.respond(request)).write(&mut output)?
            }
            Message::Notification(Notification { method, .. }) if method == "exit" => break,
            Message::Notification(notification) => {
                for uri in server.take_note(notification) {
                    Message::from(server.publication(&uri)).write(&mut output)?;
                }
            }
            Message::Response(_) => {}
        }
    }
    Ok(if server.is_shut_down { Ending::Orderly } else { Ending::Abrupt })
}

fn introduction() -> Json {
    const WHOLE_TEXT: u8 = 1;
    json!({
        "capabilities": {
            "textDocumentSync": {"openClose": true, "change": WHOLE_TEXT, "save": true},
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "completionProvider": {},
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        },
        "serverInfo": {"name": "ilo", "version": env!("CARGO_PKG_VERSION")},
    })
}

impl Server<'_> {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let refuse = |code: ErrorCode, message| Response::new_err(id.clone(), code as i32, message);
        let answer: fn(&Document, &Params) -> Json = match method.as_str() {
            _ if self.is_shut_down => {
                return refuse(ErrorCode::InvalidRequest, "the server is shut down".into());
            }
            "initialize" => return Response::new_ok(id, introduction()),
            "shutdown" => {
                self.is_shut_down = true;
                return Response::new_ok(id, ());
            }
            "textDocument/hover" => {
                |document, params| json!(names::hover(document, params.position))
            }
            "textDocument/definition" => {
                |document, params| json!(names::definition(document, params.position))
            }
            "textDocument/completion" => |document, _| json!(names::completions(document)),
            "textDocument/documentSymbol" => |document, _| json!(names::symbols(document)),
            "textDocument/formatting" => |document, _| json!(document.formatting()),
            "textDocument/codeAction" => {
                |document, params| json!(document.quick_fixes(params.range))
            }
            _ => return refuse(ErrorCode::MethodNotFound, format!("no method {method}")),
        };
        match Params::deserialize(params) {
            Ok(params) => {
                let document = self.documents.get(&params.text_document.uri);
                Response::new_ok(id, document.map(|document| answer(document, &params)))
            }
            Err(error) => refuse(ErrorCode::InvalidParams, error.to_string()),
        }
    }

    /// Gives the documents whose diagnostics may have changed.
    fn take_note(&mut self, Notification { method, params }: Notification) -> Vec<String> {
        let Ok(Params { text_document: Identified { uri, text }, mut content_changes, .. }) =
            Params::deserialize(params)
        else {
            return Vec::new();
        };
        match (method.as_str(), content_changes.pop().map(|change| change.text).or(text)) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                self.update(&uri, text)
            }
            ("textDocument/didClose", _) => drop(self.documents.remove(&uri)),
            ("textDocument/didSave", _) => {
                // Imports are read from disk, so saving one file can change the verdict on any.
                let open: Vec<_> = self
                    .documents
                    .iter()
                    .map(|(uri, it)| (uri.clone(), it.file.text.clone()))
                    .collect();
                open.into_iter().for_each(|(uri, text)| self.update(&uri, text));
                return self.documents.keys().cloned().collect();
            }
            _ => return Vec::new(),
        }
        vec![uri]
    }

    fn update(&mut self, uri: &str, text: String) {
        let earlier = self.documents.remove(uri);
        let document = Document::new(uri, text, earlier, self.host, self.options);
        self.documents.insert(uri.to_owned(), document);
    }

    fn publication(&self, uri: &str) -> Notification {
        let diagnostics = self.documents.get(uri).map(Document::diagnostics).unwrap_or_default();
        let params = json!({"uri": uri, "diagnostics": diagnostics});
        Notification::new("textDocument/publishDiagnostics".to_owned(), params)
    }
}
