//! Runs one process, and takes its time and memory.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Outcome;

/// A program and its arguments.
#[derive(Clone)]
pub struct Invocation(Vec<OsString>);

pub struct Finished {
    pub seconds: f64,
    pub processor_seconds: f64,
    pub peak_bytes: f64,
    pub out: String,
    pub err: String,
}

impl Invocation {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self(Vec::new()).arg(program)
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.0.push(argument.as_ref().to_owned());
        self
    }

    pub fn run(&self) -> Outcome<Finished> {
        self.finish(Command::new(&self.0[0]).env_remove("JMF_GC_STATS"))
    }

    /// Has a JMF program report on its heap.
    pub fn run_with_statistics(&self) -> Outcome<Finished> {
        self.finish(Command::new(&self.0[0]).env("JMF_GC_STATS", "1"))
    }

    fn finish(&self, command: &mut Command) -> Outcome<Finished> {
        let (out, err) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command.args(&self.0[1..]).env_remove("JMF_GC_STRESS");
        command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(err.try_clone()?);
        let (name, start) = (self.0[0].display(), Instant::now());
        let usage = command.spawn().map_err(|error| format!("cannot start {name}: {error}"))?.wait4()?;
        let seconds = start.elapsed().as_secs_f64();
        let (out, err) = (contents(out)?, contents(err)?);
        if !usage.status.success() {
            return Err(format!("{name} ended with {}\n{out}{err}", usage.status).into());
        }
        let processor_seconds = (usage.rusage.utime + usage.rusage.stime).as_secs_f64();
        Ok(Finished { seconds, processor_seconds, peak_bytes: usage.rusage.maxrss as f64, out, err })
    }
}

fn contents(mut file: File) -> io::Result<String> {
    file.rewind()?;
    io::read_to_string(file)
}

/// The runs of one side of a comparison.
#[derive(Default)]
pub struct Series(pub Vec<Finished>);

impl Series {
    /// The shortest, because other work on the machine only ever adds time.
    pub fn seconds(&self) -> f64 {
        self.0.iter().map(|run| run.seconds).fold(f64::INFINITY, f64::min)
    }

    pub fn peak_bytes(&self) -> f64 {
        self.0.iter().map(|run| run.peak_bytes).fold(0.0, f64::max)
    }
}

/// The sides take turns, so that a busy moment on the machine slows them alike.
pub fn in_turns<const N: usize>(
    runs: u32,
    sides: [Invocation; N],
    run: fn(&Invocation) -> Outcome<Finished>,
) -> Outcome<[Series; N]> {
    let mut all = [(); N].map(|()| Series::default());
    for _ in 0..runs {
        for (side, series) in sides.iter().zip(&mut all) {
            series.0.push(run(side)?);
        }
    }
    Ok(all)
}
