//! Runs one variant of a program once, and measures it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use jmf_diagnostics::printable;
use wait4::Wait4;

use crate::failure::{Failure, Outcome};
use crate::signals;

/// The first line that `JMF_GC_STATS` makes a program write as it ends.
const ALLOCATED: &str = "bytes allocated: ";
const PEAK: &str = "peak rss bytes: ";

pub struct Run {
    pub status: ExitStatus,
    /// Whether it was stopped at one of its [`Limits`] of time.
    pub has_overrun: bool,
    pub elapsed: Duration,
    /// In the program and in the kernel. Other work on the machine changes it far less than the elapsed time.
    pub processor_time: Duration,
    pub peak_bytes: Option<u64>,
    pub allocated_bytes: Option<u64>,
    pub output: File,
    /// The end of standard error.
    pub errors: String,
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub processor_seconds: u64,
    /// For a program that waits.
    pub elapsed: Duration,
    pub heap_bytes: u64,
}

/// All variants get the same name, in case they print it.
pub fn command(executable: &Path, name: &Path, arguments: &[OsString]) -> Command {
    let mut command = Command::new(executable);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, name);
    command.args(arguments);
    command
}

/// A signal to stop ends the program first, so that it is not left running.
pub fn run(command: Command, input: Stdio, limits: Option<Limits>) -> Outcome<Run> {
    let run = signals::deferred(|| {
        let run = measure(command, input, limits);
        if signals::is_pending() {
            super::progress::clear();
        }
        run
    });
    run.map_err(|error| Failure::io("cannot run the program", &error))
}

/// The streams are files, so that the program never waits for a reader.
fn measure(mut command: Command, input: Stdio, limits: Option<Limits>) -> io::Result<Run> {
    let (mut output, err) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.env("JMF_GC_STATS", "1").stdin(input).stdout(output.try_clone()?).stderr(err.try_clone()?);
    if let Some(limits) = limits.filter(|_| std::env::var_os("JMF_MAX_HEAP").is_none()) {
        command.env("JMF_MAX_HEAP", limits.heap_bytes.to_string());
    }
    let start = Instant::now();
    let mut child = command.spawn()?;
    supervise(&child, limits).inspect_err(|_| drop(child.kill()))?;
    let usage = child.wait4()?;
    let (elapsed, processor_time) = (start.elapsed(), usage.rusage.utime + usage.rusage.stime);
    // The kernel counts towards its limit in ticks, and so can be a little ahead.
    let is_past =
        |it: Limits| elapsed >= it.elapsed || processor_time.as_secs_f64() > it.processor_seconds as f64 * 0.8;

    output.rewind()?;
    let err = crate::testing::tail(err)?;
    let (errors, statistics) = err.split_at(err.rfind(ALLOCATED).unwrap_or(err.len()));
    let statistic = |name| statistics.lines().find_map(|line| line.strip_prefix(name)?.parse().ok());
    Ok(Run {
        status: usage.status,
        has_overrun: usage.status.code().is_none() && limits.is_some_and(is_past),
        elapsed,
        processor_time,
        peak_bytes: statistic(PEAK),
        allocated_bytes: statistic(ALLOCATED),
        output,
        errors: errors.lines().map(|line| printable(line) + "\n").collect(),
    })
}

/// Returns when the child has ended. It is not reaped, so until then its number cannot be another's.
#[cfg(target_os = "linux")]
fn supervise(child: &Child, limits: Option<Limits>) -> io::Result<()> {
    use std::sync::mpsc::{RecvTimeoutError, channel};

    use rustix::process::{Pid, Resource, Rlimit, Signal, WaitId, WaitIdOptions, kill_process, prlimit, waitid};

    let (pid, start) = (Pid::from_child(child), Instant::now());
    if let Some(Limits { processor_seconds: seconds, .. }) = limits {
        // It fails if the user's own limit is lower, which then does as well.
        let _ = prlimit(Some(pid), Resource::Cpu, Rlimit { current: Some(seconds), maximum: Some(seconds) });
    }
    std::thread::scope(|scope| {
        let (_running, ended) = channel::<()>();
        std::thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                if signals::is_pending() || limits.is_some_and(|limits| start.elapsed() >= limits.elapsed) {
                    let _ = kill_process(pid, Signal::KILL);
                }
            }
        })?;
        rustix::io::retry_on_intr(|| waitid(WaitId::Pid(pid), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT))?;
        Ok(())
    })
}

#[cfg(not(target_os = "linux"))]
fn supervise(_: &Child, _: Option<Limits>) -> io::Result<()> {
    Ok(())
}
