//! Runs a program to its end, and outlives it even if the user interrupts both.

use std::ffi::OsString;
use std::path::Path;

use crate::failure::Outcome;

/// Where the standard output of a profiled program goes.
#[derive(Clone, Copy)]
pub enum Output {
    Inherited,
    StandardError,
}

/// Gives the exit status as a shell would.
#[cfg(unix)]
pub fn run(executable: &Path, name: &Path, arguments: &[OsString], output: Output) -> Outcome<u8> {
    use std::io;
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, ExitStatus};

    use rustix::process::{Pid, Signal, kill_process};

    use crate::failure::Failure;

    let mut command = Command::new(executable);
    command.arg0(name).args(arguments);
    match output {
        Output::Inherited => &mut command,
        Output::StandardError => command.stdout(io::stderr()),
    };
    let ending = crate::signals::intercepted(|take_signal| -> io::Result<ExitStatus> {
        let mut child = command.spawn()?;
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            match take_signal().and_then(Signal::from_named_raw) {
                Some(signal) => kill_process(Pid::from_child(&child), signal)?,
                None => std::thread::sleep(std::time::Duration::from_millis(4)),
            }
        }
    });
    let attempt = "cannot start the program (it needs /proc, and a TMPDIR that allows executables)";
    let status = ending.map_err(|error| Failure::io(attempt, &error))?;
    Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
}

#[cfg(not(unix))]
pub fn run(_: &Path, _: &Path, _: &[OsString], _: Output) -> Outcome<u8> {
    Err(jmf_codegen::Error::UnsupportedPlatform.into())
}
