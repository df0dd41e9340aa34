//! Runs one test in a process of its own, so that no crash, loop or change to a global reaches the next.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use jmf_diagnostics::{Source, Sources};

use super::{Case, Problem, Test};
use crate::failure::{Failure, Outcome};
use crate::scratch::ScratchFile;

/// How much of the end of each stream is kept.
const KEPT_BYTES: u64 = 64 << 10;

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
        command.env("JMF_TEST_INDEX", self.index.to_string()).env("JMF_TEST_PASSED", &passed.path);
        let mut child = command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(err.try_clone()?).spawn()?;
        let status = wait(&mut child, self.timeout)?;
        Ok(Ending { status, has_returned: passed.file.metadata()?.len() > 0, out: tail(out)?, err: tail(err)? })
    }

    fn problem(&self, ending: &Ending, sources: &Sources) -> Option<Problem> {
        let own_place = sources.iter().find(|source| !source.is_library).and_then(|root| quote(root, self.test.line));
        let message = match ending.status {
            Some(status) if status.success() && ending.has_returned => return None,
            Some(status) => match (status.code(), uncaught(&ending.err)) {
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

fn tail(mut file: File) -> io::Result<String> {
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

/// Reads `at name (file:line)`, unless the file is the library's.
fn user_frame(frame: &str, sources: &Sources) -> Option<(String, String)> {
    let (rest, line) = frame.trim_start().strip_prefix("at ")?.strip_suffix(')')?.rsplit_once(':')?;
    let source = sources.iter().find(|source| !source.is_library && rest.ends_with(&format!("({}", source.name)))?;
    quote(source, line.parse().ok()?)
}

fn quote(source: &Source, line: u32) -> Option<(String, String)> {
    const LONGEST_QUOTE: usize = 200;
    let text = source.text[source.line_range(line)?].trim().chars().take(LONGEST_QUOTE).collect();
    Some((format!("{}:{line}", source.name), text))
}
