//! How long the language server takes to answer after an edit in a large program.

use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use super::{Case, Measured, Suite, Table, row};
use crate::table::{time, versus};
use crate::workshop::Workshop;
use crate::{Outcome, generate};

const LINES: usize = 10_000;
const URI: &str = "untitled:generated.jmf";
/// The line in front of which the edits go. `home` is in scope there.
const ANCHOR: &str = "  home.x := seed % 17;";

pub fn suite() -> Suite {
    let cases = vec![Case::new("latency", "javac", latency)];
    let table = Table { title: "The language server", header: &["After an edit", "JMF", "javac", "Ratio"], cases };
    Suite { name: "editor", tables: vec![table] }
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

struct Editor {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: i32,
}

impl Editor {
    fn open(workshop: &Workshop, text: &str) -> Outcome<Editor> {
        let mut server = Command::new(&workshop.jmf).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
        let mut editor = Editor { server, input, output: BufReader::new(output), version: 0 };
        editor.request("initialize", json!({ "capabilities": {} }))?;
        editor.notify("textDocument/didOpen", json!({ "textDocument": { "uri": URI, "version": 0, "text": text } }))?;
        editor.await_diagnostics(0)?;
        Ok(editor)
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
        self.version += 1;
        let range = json!({ "start": { "line": from, "character": 0 }, "end": { "line": to, "character": 0 } });
        let document = json!({ "uri": URI, "version": self.version });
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
