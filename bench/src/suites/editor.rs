//! How long the language server takes to answer after an edit in a large program.

use std::collections::{BTreeMap, BTreeSet};
use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use super::{Case, Measured, Suite, Table, row};
use crate::table::{time, versus};
use crate::workshop::Workshop;
use crate::{Outcome, generate};

const LINES: usize = 10_000;
const PROJECT_LINES: usize = 100_000;
const URI: &str = "untitled:generated.jmf";
/// The line in front of which the edits go. `home` is in scope there.
const ANCHOR: &str = "  home.x := seed % 17;";

pub fn suite() -> Suite {
    let cases = vec![Case::new("latency", "javac", latency)];
    let table = Table { title: "The language server", header: &["After an edit", "JMF", "javac", "Ratio"], cases };
    let cases = vec![Case::new("project", "cc", project)];
    let header = &["An edit in 100000 lines", "Diagnostics", "Cold check", "Ratio"];
    Suite { name: "editor", tables: vec![table, Table { title: "Diagnostics in a large project", header, cases }] }
}

fn latency(workshop: &Workshop) -> Outcome<Measured> {
    let text = generate::jmf_lines(LINES);
    let javac = workshop.javac(&workshop.write("generated.java", &generate::java_twin(LINES))?);
    let line = text.lines().enumerate().skip(LINES / 2).find(|(_, line)| *line == ANCHOR).ok_or("nowhere to edit")?.0;
    let mut editor = Editor::open(workshop, &text)?;
    let mut best = [f64::INFINITY; 3];
    for _ in 0..workshop.runs {
        let round = [editor.time_diagnostics(line)?, editor.time_completion(line)?, javac.run()?.seconds];
        best = std::array::from_fn(|side| best[side].min(round[side]));
    }
    let [diagnostics, completion, javac] = best;
    let line = |what, own| row(&format!("{LINES} lines: {what}"), [versus(time, own, javac)]);
    Ok(vec![line("diagnostics", diagnostics), line("completion", completion)].into())
}

/// What is edited, in which file, the old and the new text, and the file that then has an error.
const EDITS: [[&str; 5]; 7] = [
    ["a body", "part50.jmf", "home.x :=", "home.z :=", "part50.jmf"],
    ["a slot", "part50.jmf", "  note:Str;", "  remark:Str;", "part50.jmf"],
    ["a signature that another file uses", "part50.jmf", "trade50(seed:Int)", "trade50(seed:Int, by:Int)", "main.jmf"],
    ["the main file's statements", "main.jmf", "println(total)", "println(totl)", "main.jmf"],
    ["a hook that every file imports", "head.jmf", "writes += 1", "writes += ''", "head.jmf"],
    ["a metaclass that every file uses", "head.jmf", "rate:Int", "rates:Int", "part50.jmf"],
    ["a body, with all in one file", "whole.jmf", "home.x :=", "home.z :=", "whole.jmf"],
];

/// The root, the edited file and the file with the error are open. The time runs until all have their diagnostics.
fn project(workshop: &Workshop) -> Outcome<Measured> {
    let mut files = BTreeMap::from_iter(generate::project(PROJECT_LINES, 100));
    files.insert("whole.jmf".into(), generate::jmf_lines(PROJECT_LINES));
    let paths = files.iter().map(|(name, text)| Ok((name.as_str(), workshop.write(name, text)?)));
    let paths: BTreeMap<_, _> = paths.collect::<Outcome<_>>()?;
    let uri = |name: &str| format!("file://{}", paths[name].display());
    let mut rows = Vec::new();
    for [what, edited, old, new, failing] in EDITS {
        let root = if edited == "whole.jmf" { edited } else { "main.jmf" };
        let (open, mut editor) = (BTreeSet::from([root, edited, failing]), Editor::start(workshop)?);
        let uris: Vec<_> = open.iter().map(|name| uri(name)).collect();
        open.iter().try_for_each(|&name| editor.add(&uri(name), &files[name]))?;
        editor.await_all(&uris)?;
        let (mut ours, mut cold) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..workshop.runs {
            editor.await_rest()?;
            cold = cold.min(workshop.jmf_check(&paths[root]).run()?.seconds);
            let start = Instant::now();
            editor.replace_first(&uri(edited), &files[edited], old, new)?;
            let counts = editor.await_all(&uris)?;
            ours = ours.min(start.elapsed().as_secs_f64());
            if counts[&uri(failing)] == 0 {
                return Err(format!("the edit of {what} gave no error in {failing}").into());
            }
            editor.replace_first(&uri(edited), &files[edited].replacen(old, new, 1), new, old)?;
            editor.await_all(&uris)?;
        }
        rows.push(row(what, [versus(time, ours, cold)]));
    }
    Ok(rows.into())
}

struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: i32,
}

impl Editor {
    fn start(workshop: &Workshop) -> Outcome<Editor> {
        let mut server = Command::new(&workshop.jmf).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
        let mut editor = Editor { server, input, output: BufReader::new(output), version: 0 };
        editor.request("initialize", json!({ "capabilities": {} }))?;
        Ok(editor)
    }

    fn open(workshop: &Workshop, text: &str) -> Outcome<Editor> {
        let mut editor = Editor::start(workshop)?;
        editor.add(URI, text)?;
        editor.await_diagnostics(0)?;
        Ok(editor)
    }

    fn add(&mut self, uri: &str, text: &str) -> Outcome {
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "version": 0, "text": text } }))
    }

    /// `text` is the document's, in ASCII.
    fn replace_first(&mut self, uri: &str, text: &str, old: &str, new: &str) -> Outcome {
        let before = &text[..text.find(old).ok_or("nowhere to edit")?];
        let (line, column) = (before.matches('\n').count(), before.rsplit('\n').next().unwrap_or_default().len());
        self.replace(uri, [(line, column), (line, column + old.len())], new)
    }

    /// How many diagnostics the next report on each of these files has.
    fn await_all(&mut self, uris: &[String]) -> Outcome<BTreeMap<String, usize>> {
        let mut counts = BTreeMap::new();
        while counts.len() < uris.len() {
            if let Message::Notification(Notification { params, .. }) = self.receive()?
                && let Some(uri) = uris.iter().find(|&uri| params["uri"] == *uri)
            {
                counts.insert(uri.clone(), params["diagnostics"].as_array().map_or(0, Vec::len));
            }
        }
        Ok(counts)
    }

    /// Waits until the server has confirmed what it reported. At rest it has three threads.
    fn await_rest(&mut self) -> Outcome {
        let mut quiet_since = Instant::now();
        while quiet_since.elapsed() < Duration::from_millis(300) {
            std::thread::sleep(Duration::from_millis(10));
            if std::fs::read_dir(format!("/proc/{}/task", self.server.id()))?.count() > 3 {
                quiet_since = Instant::now();
            }
        }
        // The refusal comes after all that the server had to say.
        self.request("no/such", Value::Null).ok();
        Ok(())
    }

    fn time_diagnostics(&mut self, line: usize) -> Outcome<f64> {
        let start = Instant::now();
        self.replace_lines(line, line, "  home.z;\n")?;
        self.await_diagnostics(1)?;
        self.undo_after(start, line)
    }

    fn time_completion(&mut self, line: usize) -> Outcome<f64> {
        let start = Instant::now();
        self.replace_lines(line, line, "  home.\n")?;
        let params = json!({ "textDocument": { "uri": URI }, "position": { "line": line, "character": 7 } });
        if self.request("textDocument/completion", params)?[0]["label"] != "x" {
            return Err("the completions do not start with the slot x".into());
        }
        self.undo_after(start, line)
    }

    /// Gives the time since `start`, and leaves the server idle.
    fn undo_after(&mut self, start: Instant, line: usize) -> Outcome<f64> {
        let seconds = start.elapsed().as_secs_f64();
        self.replace_lines(line, line + 1, "")?;
        self.await_diagnostics(0)?;
        Ok(seconds)
    }

    fn replace_lines(&mut self, from: usize, to: usize, text: &str) -> Outcome {
        self.replace(URI, [(from, 0), (to, 0)], text)
    }

    fn replace(&mut self, uri: &str, places: [(usize, usize); 2], text: &str) -> Outcome {
        self.version += 1;
        let [start, end] = places.map(|(line, character)| json!({ "line": line, "character": character }));
        let range = json!({ "start": start, "end": end });
        let document = json!({ "uri": uri, "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": text }] });
        self.notify("textDocument/didChange", params)
    }

    fn await_diagnostics(&mut self, count: usize) -> Outcome {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.receive()?
                && params["version"] == self.version
            {
                let is_right = params["diagnostics"].as_array().is_some_and(|found| found.len() == count);
                return if is_right { Ok(()) } else { Err(format!("wanted {count} diagnostics: {params}").into()) };
            }
        }
    }

    fn notify(&mut self, method: &str, params: Value) -> Outcome {
        Ok(Message::from(Notification::new(method.into(), params)).write(&mut self.input)?)
    }

    fn request(&mut self, method: &str, params: Value) -> Outcome<Value> {
        Message::from(Request::new(self.version.into(), method.into(), params)).write(&mut self.input)?;
        loop {
            if let Message::Response(response) = self.receive()? {
                return Ok(response.response_result.map_err(|error| error.message)?);
            }
        }
    }

    fn receive(&mut self) -> Outcome<Message> {
        Ok(Message::read(&mut self.output)?.ok_or("the server has ended")?)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
