//! A small editor: it speaks the real protocol to `camplc lsp`.

use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::camplc_path;

/// Marks the cursor in a text.
const CURSOR: char = '‸';

pub struct Editor {
    server: Child,
    messages: Receiver<Message>,
    pub folder: TempDir,
    texts: HashMap<String, String>,
    diagnostics: HashMap<String, Value>,
    counter: i32,
    /// The message of the last error.
    pub refusal: String,
}

impl Editor {
    pub fn start() -> Self {
        let mut server = Command::new(camplc_path())
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        thread::spawn(move || {
            while Message::read(&mut output)
                .unwrap()
                .is_some_and(|it| sender.send(it).is_ok())
            {}
        });
        let folder = TempDir::with_prefix("é a").unwrap();
        let mut editor = Editor {
            server,
            messages,
            folder,
            texts: HashMap::new(),
            diagnostics: HashMap::new(),
            counter: 0,
            refusal: String::new(),
        };
        let parameters = json!({ "capabilities": {}, "rootUri": editor.uri("") });
        editor.request("initialize", parameters).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace("é ", "%C3%A9%20")
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.into(), parameters).into());
    }

    /// The result, or the code of the error.
    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, i64> {
        self.counter += 1;
        self.send(Request::new(self.counter.into(), method.into(), parameters).into());
        loop {
            match self.messages.recv_timeout(Duration::from_secs(60)).unwrap() {
                Message::Notification(report) => {
                    let uri = report.params["uri"].as_str().unwrap().to_owned();
                    self.diagnostics
                        .insert(uri, report.params["diagnostics"].clone());
                }
                response => {
                    let response = serde_json::to_value(response).unwrap();
                    self.refusal = response["error"]["message"].as_str().unwrap_or("").into();
                    return response["error"]["code"]
                        .as_i64()
                        .map_or(Ok(response["result"].clone()), Err);
                }
            }
        }
    }

    /// Opens or changes a document, without saving it. Returns the position of the cursor.
    pub fn write(&mut self, name: &str, marked: &str) -> Value {
        let (uri, text) = (self.uri(name), marked.replace(CURSOR, ""));
        self.counter += 1;
        let document =
            json!({ "uri": uri, "version": self.counter, "languageId": "campl", "text": text });
        match self.texts.insert(name.into(), text.clone()) {
            None => self.notify("textDocument/didOpen", json!({ "textDocument": document })),
            Some(_) => self.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
            ),
        }
        let before = marked.split(CURSOR).next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    /// Makes the text that of `main.campl`, and asks about it at the cursor.
    pub fn ask(&mut self, question: &str, marked: &str) -> Value {
        self.ask_with(question, marked, "").unwrap()
    }

    /// The same with a new name, and the message of any refusal.
    pub fn ask_with(&mut self, question: &str, marked: &str, name: &str) -> Result<Value, String> {
        let position = self.write("main.campl", marked);
        let parameters = json!({
            "textDocument": { "uri": self.uri("main.campl") },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "diagnostics": [], "triggerKind": 1, "includeDeclaration": true },
            "newName": name,
            "options": { "tabSize": 4, "insertSpaces": true },
        });
        self.request(&format!("textDocument/{question}"), parameters)
            .map_err(|_| self.refusal.clone())
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // The server reports on every change before it answers a later request.
        assert_eq!(self.request("camplc/nothing", json!({})), Err(-32601));
        self.diagnostics[&self.uri(name)]
            .as_array()
            .unwrap()
            .clone()
    }

    /// The text of `main.campl` after an edit.
    pub fn edited(&self, edit: &Value) -> String {
        edited(&self.texts["main.campl"], edit)
    }

    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // The server ends when its input does.
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}

pub fn edited(text: &str, edit: &Value) -> String {
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let [start, end] = ["start", "end"].map(|side| {
        let [line, character] =
            ["line", "character"].map(|it| edit["range"][side][it].as_u64().unwrap() as usize);
        let lines = units.split_inclusive(|&unit| unit == u16::from(b'\n'));
        lines.take(line).map(<[u16]>::len).sum::<usize>() + character
    });
    units.splice(start..end, edit["newText"].as_str().unwrap().encode_utf16());
    String::from_utf16(&units).unwrap()
}
