//! The language server, as an editor meets it over standard input and output.

use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value as Json, json};

use crate::support::Folder;

struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    folder: Folder,
    uri: String,
}

impl Editor {
    fn start() -> Editor {
        let folder = Folder::new();
        let mut command = folder.command(&["lsp"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let uri = format!(
            "file://{}/caf%C3%A9%201/a.ilo",
            folder.path("").display().to_string().trim_end_matches('/')
        );
        let mut editor = Editor { server, input, output, folder, uri };
        let answer = editor.ask("initialize", json!({"capabilities": {}}));
        assert_eq!(answer["capabilities"]["hoverProvider"], true);
        editor.notify("initialized", json!({}));
        editor
    }

    fn notify(&mut self, method: &str, params: Json) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    fn request(&mut self, method: &str, params: Json) -> Response {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(&mut self.input)
            .unwrap();
        match Message::read(&mut self.output).unwrap() {
            Some(Message::Response(response)) => response,
            other => panic!("{other:?}"),
        }
    }

    fn ask(&mut self, method: &str, params: Json) -> Json {
        self.request(method, params).response_result.unwrap()
    }

    /// Asks about the document, with the cursor at a line and character.
    fn ask_at(&mut self, method: &str, line: u32, character: u32) -> Json {
        let at = json!({"line": line, "character": character});
        let params = json!({"textDocument": {"uri": self.uri}, "position": at, "range": {"start": at, "end": at}});
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn open(&mut self, text: &str) -> Json {
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri, "text": text}}),
        );
        self.diagnostics()
    }

    fn change(&mut self, text: &str) -> Json {
        let params = json!({"textDocument": {"uri": self.uri}, "contentChanges": [{"text": text}]});
        self.notify("textDocument/didChange", params);
        self.diagnostics()
    }

    fn diagnostics(&mut self) -> Json {
        match Message::read(&mut self.output).unwrap() {
            Some(Message::Notification(told)) => told.params["diagnostics"].clone(),
            other => panic!("{other:?}"),
        }
    }

    fn quit(mut self) {
        self.ask("shutdown", Json::Null);
        self.notify("exit", Json::Null);
        assert_eq!(self.server.wait().unwrap().code(), Some(0));
    }
}

fn range(line: u32, from: u32, to: u32) -> Json {
    json!({"start": {"line": line, "character": from}, "end": {"line": line, "character": to}})
}

#[test]
fn diagnostics_and_fixes_count_utf16_units() {
    let mut editor = Editor::start();
    let found = editor.open("x=1\r\ns=\"é😀\";x>0&&x<2");
    assert_eq!(found[0]["range"], range(1, 11, 13));
    let actions = editor.ask_at("codeAction", 1, 12);
    assert_eq!(
        actions[0]["edit"]["changes"][&editor.uri],
        json!([{"range": range(1, 11, 13), "newText": "&"}])
    );
    assert_eq!(editor.change("x=1\r\ns=\"é😀\";x>0&x<2"), json!([]));
    editor.quit();
}

#[test]
fn a_variable_leads_to_the_binding_in_scope() {
    let mut editor = Editor::start();
    assert_eq!(editor.open("s=\"😀\";x=1\nprint map{x>x+1}[x]\n\"é{x}\""), json!([]));
    assert_eq!(editor.ask_at("definition", 1, 12)["range"], range(1, 10, 11));
    assert_eq!(editor.ask_at("definition", 1, 17)["range"], range(0, 7, 8));
    assert_eq!(editor.ask_at("definition", 2, 3)["range"], range(0, 7, 8));
    assert!(editor.ask_at("hover", 1, 7)["contents"]["value"].as_str().unwrap().contains("map "));
    assert_eq!(editor.ask_at("hover", 90, 90), Json::Null);
    editor.quit();
}

#[test]
fn a_hover_shows_an_effect_set_from_the_file_that_an_import_chooses() {
    let mut editor = Editor::start();
    editor.folder.write("café 1/lib.ilo", "seat k:U32>R n t ^full|closed;~k");
    assert_eq!(editor.open("use ?wasm \"absent.ilo\" : \"lib.ilo\"\nmain>_;seat 2"), json!([]));
    let hover = editor.ask_at("hover", 1, 8);
    assert_eq!(hover["contents"]["value"], "```ilo\nseat k:U32>R n t ^full|closed\n```");
    editor.quit();
}

#[test]
fn imports_are_followed() {
    let mut editor = Editor::start();
    editor.folder.write("café 1/lib.ilo", "-- Twice as much.\ndouble x:n>n;*x 2");
    assert_eq!(editor.open("use m:\"lib.ilo\"\nmain>n;m-double 2"), json!([]));
    let place = json!({"uri": editor.uri.replace("a.ilo", "lib.ilo"), "range": range(1, 0, 6)});
    assert_eq!(editor.ask_at("definition", 1, 9), place);
    let hover = editor.ask_at("hover", 1, 9);
    assert_eq!(hover["contents"]["value"], "```ilo\n-- Twice as much.\nm-double x:n>n\n```");

    editor.folder.write("café 1/lib.ilo", "double x:n>n;absent");
    editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri}}));
    assert_eq!(editor.diagnostics()[0]["range"], range(0, 0, 15));
    editor.quit();
}

#[test]
fn completion_survives_a_half_written_line() {
    let mut editor = Editor::start();
    editor.open("area w:n>n;w\ntotal=1");
    editor.change("area w:n>n;w\ntotal=1\nprint (to");
    let items = editor.ask_at("completion", 2, 9);
    for name in ["total", "area", "tomap"] {
        assert!(items.as_array().unwrap().iter().any(|item| item["label"] == name), "{name}");
    }
    assert_eq!(editor.ask_at("documentSymbol", 0, 0)[0]["name"], "area");
    editor.quit();
}

#[test]
fn a_bad_request_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::start();
    assert_eq!(editor.request("nonsense", json!({})).response_result.unwrap_err().code, -32601);
    assert_eq!(
        editor.request("textDocument/hover", json!(3)).response_result.unwrap_err().code,
        -32602
    );
    assert_eq!(editor.ask_at("hover", 0, 0), Json::Null);
    editor.quit();
}

#[test]
fn formatting_replaces_the_text_and_keeps_comments() {
    let mut editor = Editor::start();
    editor.open("x=1;x+1 -- 😀");
    let edits = editor.ask_at("formatting", 0, 0);
    assert_eq!(edits[0]["range"], range(0, 0, 13));
    let text = edits[0]["newText"].as_str().unwrap();
    assert!(text.lines().count() == 2 && text.ends_with("-- 😀\n"), "{text}");
    editor.change(text);
    assert_eq!(editor.ask_at("formatting", 0, 0), json!([]));
    editor.change("x=(");
    assert_eq!(editor.ask_at("formatting", 0, 0), Json::Null);
    editor.quit();
}
