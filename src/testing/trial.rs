//! Runs one test in a process of its own, so that no crash, loop or change to a global reaches the next.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use jmf_diagnostics::{Source, Sources};

use super::{Case, Problem, Test, difference};
use crate::failure::{Failure, Outcome};
use crate::scratch::ScratchFile;

/// How much of the end of each stream is kept.
const KEPT_BYTES: u64 = 64 << 10;
const LONGEST_QUOTE: usize = 200;

pub struct Trial {
    /// Among all tests of its file.
    pub index: usize,
    pub test: Test,
    pub timeout: Duration,
}

struct Ending {
    /// `None` if it was stopped for taking too long.
    status: Option<ExitStatus>,
    has_returned: bool,
    out: String,
    err: String,
    /// What the last failed `assertEqual` recorded. The test may have caught its error.
    unequal: String,
}

impl Trial {
    pub fn run(&self, command: Command, sources: &Sources) -> Outcome<Case> {
        let start = Instant::now();
        let ending = self.execute(command).map_err(|error| Failure::io("cannot run a test", &error))?;
        let problem = self.problem(&ending, sources);
        Ok(Case { name: self.test.name.clone(), line: self.test.line, time: start.elapsed(), out: ending.out, problem })
    }

    /// The files have no names, so an interrupted run leaves nothing behind.
    fn execute(&self, mut command: Command) -> io::Result<Ending> {
        let (out, err, passed) = (tempfile::tempfile()?, tempfile::tempfile()?, ScratchFile::empty()?);
        let unequal = ScratchFile::empty()?;
        command.env("JMF_TEST_UNEQUAL", &unequal.path);
        command.env("JMF_TEST_INDEX", self.index.to_string()).env("JMF_TEST_PASSED", &passed.path);
        let mut child = command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(err.try_clone()?).spawn()?;
        let status = wait(&mut child, self.timeout)?;
        let unequal = String::from_utf8_lossy(&std::fs::read(&unequal.path)?).into_owned();
        Ok(Ending {
            status,
            has_returned: passed.file.metadata()?.len() > 0,
            out: tail(out)?,
            err: tail(err)?,
            unequal,
        })
    }

    fn problem(&self, ending: &Ending, sources: &Sources) -> Option<Problem> {
        let own_place = sources.iter().find(|source| !source.is_library).and_then(|root| quote(root, self.test.line));
        let message = match ending.status {
            Some(status) if status.success() && ending.has_returned => return None,
            Some(status) => match (status.code(), failed_comparison(ending).or_else(|| uncaught(&ending.err))) {
                (Some(1), Some((message, details))) => {
                    let place = details.lines().find_map(|line| user_frame(line, sources)).or(own_place);
                    return Some(Problem { message, place, details });
                }
                (Some(code), _) => format!("the program exited with {code} before the test returned"),
                (None, _) => format!("the program was ended by {status}"),
            },
            None => format!("still running after {} s; --timeout allows more", self.timeout.as_secs()),
        };
        Some(Problem { message, place: own_place, details: ending.err.clone() })
    }
}

fn wait(child: &mut Child, timeout: Duration) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    while start.elapsed() < timeout {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(50)));
    }
    child.kill().and_then(|()| child.wait()).map(|_| None)
}

/// The end of what a child process wrote.
pub fn tail(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(KEPT_BYTES)))?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Takes the first line of an uncaught error's report out of standard error.
fn uncaught(err: &str) -> Option<(String, String)> {
    let mut lines: Vec<_> = err.lines().collect();
    let report = lines.remove(lines.iter().rposition(|line| line.starts_with("error: "))?);
    Some((report.strip_prefix("error: ")?.into(), lines.join("\n")))
}

/// Like `uncaught`, if the error is that of the recorded `assertEqual`. A diff takes the place of most of a long message.
fn failed_comparison(Ending { err, unequal, .. }: &Ending) -> Option<(String, String)> {
    let (actual, rest) = unequal.split_once("\n\n")?;
    let (expected, message) = rest.split_once("\n\n")?;
    // The report may be longer than what is kept of standard error.
    let report = format!("error: AssertionError: {message}\n");
    let end_of_report = &report[report.ceil_char_boundary(report.len().saturating_sub(KEPT_BYTES as usize / 2))..];
    let (before, trace) = err.rsplit_once(end_of_report)?;
    if !trace.lines().all(|line| line.starts_with("  ")) {
        return None;
    }
    let printed = before.strip_suffix(&report[..report.len() - end_of_report.len()]).unwrap_or_default();
    let message = message.replace('\n', "\\n");
    let shown: String = message.chars().take(LONGEST_QUOTE).collect();
    let cut = if shown.len() < message.len() { "…" } else { "" };
    let diff = difference::describe(actual, expected);
    let details: Vec<_> = diff.iter().map(String::as_str).chain(printed.lines()).chain(trace.lines()).collect();
    Some((format!("AssertionError: {shown}{cut}"), details.join("\n")))
}

/// Reads `at name (file:line)`, unless the file is the library's.
fn user_frame(frame: &str, sources: &Sources) -> Option<(String, String)> {
    let (rest, line) = frame.trim_start().strip_prefix("at ")?.strip_suffix(')')?.rsplit_once(':')?;
    let source = sources.iter().find(|source| !source.is_library && rest.ends_with(&format!("({}", source.name)))?;
    quote(source, line.parse().ok()?)
}

fn quote(source: &Source, line: u32) -> Option<(String, String)> {
    let text = source.text[source.line_range(line)?].trim().chars().take(LONGEST_QUOTE).collect();
    Some((format!("{}:{line}", source.name), text))
}
