//! The program as it is written, which sets what every variant must do.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

use jmf_diagnostics::Diagnostic;

use super::expectation::{Difference, Expectation};
use super::input::Input;
use super::process::{self, Limits, Run};
use super::program::Program;
use super::progress;
use crate::failure::{Failure, Outcome, PROGRAM_ERRORS};
use crate::pipeline::{Compilation, Rules};
use crate::profile::format::Profile;
use crate::scratch::ScratchFile;
use crate::{output, profile};

/// Enough to see what varies by itself.
const FIRST_RUNS: usize = 3;
/// When a variant's output differs, the original gets this many more chances to vary in that place, in all.
const SPARE_RUNS: usize = 4;

pub struct Original<'a> {
    name: &'a Path,
    arguments: &'a [OsString],
    executable: ScratchFile,
    input: Input,
    expectation: Expectation,
    pub status: ExitStatus,
    /// The end of what its first run wrote to standard error.
    pub errors: String,
    /// The processor time of its quickest run.
    pub time: Duration,
    limits: Limits,
    spare_runs: usize,
}

impl<'a> Original<'a> {
    /// Fails if the program does, or if its runs have too little in common to judge a variant by.
    pub fn observe(
        executable: ScratchFile,
        name: &'a Path,
        arguments: &'a [OsString],
        ignored: &[String],
    ) -> Outcome<Self> {
        progress::step("running the program as it is written");
        let (input, first) =
            Input::record(|input| process::run(process::command(&executable.path, name, arguments), input, None))?;
        if has_crashed(&first) {
            return Err(refusal(&first.errors, &format!("the program fails as it is written ({})", first.status)));
        }
        let limits = limits_after(&first);
        let Run { status, errors, processor_time: time, output, .. } = first;
        let expectation = Expectation::new(output, ignored);
        let mut original = Self {
            name,
            arguments,
            executable,
            input,
            expectation,
            status,
            errors,
            time,
            limits,
            spare_runs: SPARE_RUNS,
        };
        for _ in 1..FIRST_RUNS {
            original.run()?;
        }
        Ok(original)
    }

    pub fn run(&mut self) -> Outcome<Run> {
        let run = self.start(&self.executable.path, None)?;
        if run.status != self.status {
            let complaint =
                format!("the program does not end alike each time: first {}, then {}", self.status, run.status);
            return Err(refusal(&run.errors, &complaint));
        }
        self.expectation.learn(&run.output).map_err(unreadable)?;
        if self.expectation.is_useless().map_err(unreadable)? {
            let complaint = "the program's output changes from run to run, so no variant can be checked\n\
                 Make it repeatable, or leave out the lines that change with --ignore TEXT.";
            return Err(refusal("", complaint));
        }
        self.time = self.time.min(run.processor_time);
        Ok(run)
    }

    /// Or why the variant is rejected.
    pub fn run_variant(&mut self, executable: &ScratchFile) -> Outcome<Result<Run, String>> {
        let run = self.start(&executable.path, Some(self.limits))?;
        if run.has_overrun {
            return Ok(Err("far slower, so it was stopped".into()));
        }
        if run.status != self.status || has_crashed(&run) {
            let cause = run.errors.lines().find_map(|line| line.strip_prefix("error: "));
            return Ok(Err(
                cause.map_or_else(|| format!("ends with {}", run.status), |cause| format!("fails: {cause}"))
            ));
        }
        while let Some(difference) = self.expectation.first_difference(&run.output).map_err(unreadable)? {
            if self.spare_runs == 0 {
                return Ok(Err(describe(difference)));
            }
            self.spare_runs -= 1;
            self.run()?;
        }
        Ok(Ok(run))
    }

    /// How far the outputs of variants could be checked, where that is less than wholly.
    pub fn reservations(&self) -> Outcome<Vec<String>> {
        let mut notes = Vec::new();
        let lines: Vec<_> = self.expectation.varying_lines().iter().map(usize::to_string).collect();
        if !lines.is_empty() {
            let listed = lines[..lines.len().min(5)].join(", ") + if lines.len() > 5 { " …" } else { "" };
            let noun = if lines.len() == 1 { "line" } else { "lines" };
            notes
                .push(format!("Some words of the output vary by themselves, and were not compared ({noun} {listed})."));
        }
        if self.expectation.fixed_words().map_err(unreadable)? == 0 {
            notes.push("There is no output to compare, so only the exit status shows that a variant is right.".into());
        }
        if !self.status.success() {
            notes.push(format!("The program ends with {}, and so must each variant.", self.status));
        }
        Ok(notes)
    }

    pub fn profile(&self, program: &Program) -> Outcome<Profile> {
        progress::step("profiling");
        let rules = Rules { deny_dynamic: false, ..program.rules };
        let mut compilation = Compilation::check_quietly(program.loader(&program.unchanged()), self.name, rules)?;
        compilation.diagnostics.retain(Diagnostic::is_error);
        compilation.report()?;
        let run = |executable: &Path| Ok(self.start(executable, None)?.status.code().unwrap_or(128) as u8);
        Ok(profile::record_by(&mut compilation, self.name, self.arguments, run)?.profile)
    }

    fn start(&self, executable: &Path, limits: Option<Limits>) -> Outcome<Run> {
        process::run(process::command(executable, self.name, self.arguments), self.input.replay()?, limits)
    }
}

/// A status that the program chose is no failure: `grep` ends with 1 when it finds nothing.
fn has_crashed(run: &Run) -> bool {
    let is_uncaught = |errors: &str| errors.lines().any(|line| line.starts_with("error: "));
    run.status.code().is_none_or(|code| code != 0 && is_uncaught(&run.errors))
}

/// So generous that noise never reaches them.
fn limits_after(run: &Run) -> Limits {
    Limits {
        processor_seconds: (4.0 * run.processor_time.as_secs_f64()) as u64 + 1,
        elapsed: 20 * run.elapsed + Duration::from_secs(20),
        heap_bytes: 8 * run.peak_bytes.unwrap_or(1 << 30) + (1 << 30),
    }
}

fn describe(Difference { line, expected, found }: Difference) -> String {
    let [expected, found] = [expected, found].map(|text| text.map_or("nothing".into(), |text| format!("'{text}'")));
    format!("output differs: line {line} has {found} for {expected}")
}

pub fn refusal(errors: &str, complaint: &str) -> Failure {
    progress::clear();
    output::remark(&format!("{errors}error: cannot tune: {complaint}"));
    Failure::Exit(PROGRAM_ERRORS)
}

fn unreadable(error: io::Error) -> Failure {
    Failure::io("cannot read the program's output", &error)
}
