//! Standard output and standard error.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use jmf_diagnostics::{Diagnostic, Finding, Format, Sources, printable, render};

use crate::failure::{Failure, Outcome};

/// Writes a command's result. A reader that has seen enough, such as `head`, is no error.
pub fn result(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::io("cannot write the output", &error)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn remark(line: &str) {
    say(format!("{line}\n").as_bytes());
}

/// Writes to standard error.
pub fn say(bytes: &[u8]) {
    if let Some(transcript) = &mut *transcript() {
        transcript.extend_from_slice(bytes);
    }
    let _ = io::stderr().write_all(bytes);
}

/// Also gives all that `work` wrote to standard error, so that it can be said again.
pub fn recording<T>(work: impl FnOnce() -> T) -> (T, Vec<u8>) {
    *transcript() = Some(Vec::new());
    let result = work();
    (result, transcript().take().unwrap_or_default())
}

/// It is global because the checker takes a plain function for what compile-time code prints.
fn transcript() -> MutexGuard<'static, Option<Vec<u8>>> {
    static TRANSCRIPT: Mutex<Option<Vec<u8>>> = Mutex::new(None);
    TRANSCRIPT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows diagnostics on standard error, for the commands whose result is something else.
pub fn diagnostics(diagnostics: &[Diagnostic], sources: &Sources) {
    let findings: Vec<_> = diagnostics.iter().map(|diagnostic| Finding { diagnostic, sources }).collect();
    let mut text = Vec::new();
    let _ = render(&findings, human_format(&io::stderr()), &mut text);
    say(&text);
}

pub fn human_format(stream: &impl IsTerminal) -> Format {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    Format::Human { colour: stream.is_terminal() && !is_refused }
}

/// `1 file` or `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `1,234,567`.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

pub fn size(bytes: Option<u64>) -> String {
    match bytes {
        None => "-".into(),
        Some(bytes @ ..10_000) => format!("{bytes} B"),
        Some(bytes @ ..1_000_000) => format!("{:.1} KB", bytes as f64 / 1e3),
        Some(bytes) => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

/// Lines up a table for a terminal.
pub fn columns<const N: usize>(indent: &str, aligns: [Align; N], rows: &[[String; N]]) -> String {
    let rows: Vec<_> = rows.iter().map(|row| row.each_ref().map(|cell| printable(cell))).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let cell = |row: &[String; N], column: usize| {
        let gap = " ".repeat(widths[column] - row[column].chars().count());
        match aligns[column] {
            Align::Left => row[column].clone() + &gap,
            Align::Right => gap + &row[column],
        }
    };
    let line = |row| (0..N).map(|column| cell(row, column)).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| format!("{indent}{}\n", line(row).trim_end())).collect()
}
