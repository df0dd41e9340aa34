//! The results of `jmf test`, and how they are shown to people.

mod coverage;
mod difference;
mod junit;
mod plan;
mod trial;

use std::io::{self, Write};
use std::time::Duration;

use jmf_diagnostics::{Diagnostic, Finding, Format, Sources, printable, render};

pub use coverage::{CountedTests, Coverage};
pub use junit::junit;
pub use plan::{Plan, Prepared, Test, with_tests};
pub use trial::{Trial, tail};

/// The tests of one file.
pub struct Suite {
    pub file: String,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    pub line: u32,
    pub time: Duration,
    /// What the test printed.
    pub out: String,
    pub problem: Option<Problem>,
}

pub struct Problem {
    pub message: String,
    /// `file:line`, and the text of that line.
    pub place: Option<(String, String)>,
    /// Standard error, which ends with the stack trace.
    pub details: String,
}

impl Problem {
    pub fn of_compilation(diagnostics: &[Diagnostic], sources: &Sources) -> Option<Problem> {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let findings: Vec<_> = errors.map(|diagnostic| Finding { diagnostic, sources }).collect();
        let mut lines = Vec::new();
        render(&findings, Format::Short, &mut lines).ok().filter(|()| !findings.is_empty())?;
        let details = String::from_utf8_lossy(&lines).into_owned();
        Some(Problem { message: "the file does not compile".into(), place: None, details })
    }
}

/// What a test printed is shown only if it failed.
pub fn report(file: &str, case: &Case, out: &mut dyn Write) -> io::Result<()> {
    let title = printable(&format!("{file}::{}", case.name));
    let Some(problem) = &case.problem else { return writeln!(out, "ok    {title}") };
    writeln!(out, "FAIL  {title}")?;
    let headline = match &problem.place {
        Some((place, line)) => format!("{place}: {}\n  │ {}", problem.message, line.trim()),
        None => problem.message.clone(),
    };
    let printed = case.out.lines().map(|line| format!("printed: {line}"));
    let lines = headline.lines().chain(problem.details.lines()).map(str::to_owned).chain(printed);
    lines.into_iter().try_for_each(|line| writeln!(out, "      {}", printable(&line)))
}
