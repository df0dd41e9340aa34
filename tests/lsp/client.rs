//! A small editor, which talks to `jmf lsp` over its standard input and output.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only there to end a test whose server hangs.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Client {
    pub folder: TempDir,
    server: Child,
    input: ChildStdin,
    inbox: Receiver<Value>,
    last_number: i32,
}

impl Client {
    pub fn uninitialized() -> Client {
        Client::with_hook_steps(1_000_000)
    }

    pub fn with_hook_steps(steps: u64) -> Client {
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_jmf"));
        command.args(["lsp", "--stdio", "--hook-steps", &steps.to_string()]).env("TMPDIR", folder.path());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, inbox)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || std::iter::from_fn(|| read_frame(&mut output)).try_for_each(|it| sender.send(it)));
        Client { folder, input: server.stdin.take().unwrap(), server, inbox, last_number: 0 }
    }

    pub fn new() -> Client {
        let mut client = Client::uninitialized();
        client.request("initialize", json!({ "capabilities": {} }));
        client.notify("initialized", json!({}));
        client
    }

    /// Its workspace folder has these files, of which none is open.
    pub fn with_files(files: &[(&str, &str)]) -> Client {
        let mut client = Client::uninitialized();
        files.iter().for_each(|(name, text)| client.save(name, text));
        client.request("initialize", json!({ "capabilities": {}, "rootUri": client.uri("") }));
        client
    }

    pub fn save(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, text)).unwrap();
    }

    pub fn name_in(&self, uri: &Value) -> String {
        uri.as_str().unwrap().strip_prefix(&self.uri("")).unwrap().replace("%20", " ")
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{}", self.folder.path().display(), name.replace(' ', "%20"))
    }

    pub fn write_raw(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn write_frame(&mut self, body: &[u8]) {
        self.write_raw(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write_frame(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.inbox.recv_timeout(PATIENCE).unwrap()).find(is_wanted).unwrap()
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    /// Gives the id, and does not wait.
    pub fn send(&mut self, method: &str, params: Value) -> i32 {
        self.last_number += 1;
        let id = self.last_number;
        let request = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.write_frame(request.to_string().as_bytes());
        id
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let item = json!({ "uri": self.uri(name), "languageId": "jmf", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn change(&mut self, name: &str, change: Value) -> i32 {
        self.last_number += 1;
        let document = json!({ "uri": self.uri(name), "version": self.last_number });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
        self.last_number
    }

    /// The next ones that are published for the file.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Opens `a.jmf`, and asks about the place that `‸` marks in it.
    pub fn ask(&mut self, method: &str, marked: &str) -> Value {
        let params = self.open_marked("a.jmf", marked);
        self.result(method, params)
    }

    pub fn result(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(&format!("textDocument/{method}"), params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// Gives the parameters of a request about the place that `‸` marks.
    pub fn open_marked(&mut self, name: &str, marked: &str) -> Value {
        self.open(name, &marked.replace('‸', ""));
        let before = marked.split('‸').next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        json!({ "textDocument": { "uri": self.uri(name) }, "position": position })
    }

    pub fn threads(&self) -> usize {
        std::fs::read_dir(format!("/proc/{}/task", self.server.id())).unwrap().count()
    }

    /// Each job of the server is a thread.
    pub fn await_threads(&self, count: usize) {
        let start = Instant::now();
        while self.threads() > count {
            assert!(start.elapsed() < PATIENCE, "a job is still running");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn exit_status(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

/// `lsp_server` cannot read a response whose id is `null`.
fn read_frame(output: &mut impl BufRead) -> Option<Value> {
    let header: Vec<_> = output.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = header.first()?.strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

/// The byte at a position in UTF-16.
pub fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let units: Vec<_> = text[start..].encode_utf16().take(number("character")).collect();
    start + String::from_utf16(&units).unwrap().len()
}

/// Replaces the range of each item by what `new` makes of the item and the old text.
pub fn rewritten(text: &str, items: &[Value], new: impl Fn(&Value, &str) -> String) -> String {
    let bytes = |item: &Value| offset(text, &item["range"]["start"])..offset(text, &item["range"]["end"]);
    let (mut items, mut result) = (Vec::from_iter(items), text.to_owned());
    items.sort_by_key(|item| bytes(item).start);
    items.into_iter().rev().for_each(|item| result.replace_range(bytes(item), &new(item, &text[bytes(item)])));
    result
}

pub fn edited(text: &str, edits: &Value) -> String {
    rewritten(text, list(edits), |edit, _| edit["newText"].as_str().unwrap().into())
}

pub fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({ "start": { "line": start.0, "character": start.1 }, "end": { "line": end.0, "character": end.1 } })
}
