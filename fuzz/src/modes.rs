//! Runs one program in each of the four modes, and compares them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::{Fault, PATIENCE};

const SOURCE: &str = "program.jmf";
const CRASH: &str = "internal error";
/// How long the interpreter is given for a program that may never end.
const SHORT_PATIENCE: Duration = Duration::from_secs(2);
/// The modes may differ in when these run out.
const RESOURCES: [&str; 2] = ["StackOverflow", "OutOfMemory"];
/// Once a program has printed this line, it may end in an uncaught error.
pub const MAY_FAIL: &str = "unguarded from here on";

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Native,
    GcStress,
    NoSpecialize,
}

impl Mode {
    pub const ALL: [Mode; 3] = [Mode::Native, Mode::GcStress, Mode::NoSpecialize];
}

#[derive(PartialEq)]
struct Behaviour {
    /// `None` after a signal.
    status: Option<i32>,
    was_stopped: bool,
    out: String,
    /// The first line of standard error that tells of an error.
    complaint: String,
}

pub struct Comparer {
    jmf: PathBuf,
    folder: TempDir,
    pub patience: Duration,
}

impl Comparer {
    pub fn new(jmf: &Path) -> Self {
        let jmf = jmf.canonicalize().unwrap_or_else(|error| panic!("cannot find {}: {error}", jmf.display()));
        Comparer { jmf, folder: tempfile::tempdir().expect("a temporary folder"), patience: PATIENCE }
    }

    /// Holds these modes to what the interpreter does. A fault comes with the mode that showed it.
    pub fn compare(&self, program: &str, modes: &[Mode]) -> Result<(), (Option<Mode>, Fault)> {
        let expected = self.interpret(program, self.patience);
        if expected.status != Some(0) && !(expected.status == Some(1) && expected.out.contains(MAY_FAIL)) {
            return Err((None, expected.into_fault("the interpreter")));
        }
        self.hold_to(&expected, modes)
    }

    /// The same for any text. Gives false if that is refused, runs for long, or runs out of stack or memory.
    pub fn compare_if_it_ends(&self, program: &str, modes: &[Mode]) -> Result<bool, (Option<Mode>, Fault)> {
        let expected = self.interpret(program, SHORT_PATIENCE);
        let runs_out = RESOURCES.iter().any(|it| expected.complaint.contains(it) || expected.out.contains(it));
        if expected.was_stopped || runs_out || expected.complaint.starts_with("error[") {
            return Ok(false);
        }
        if expected.status.is_none() || expected.complaint.starts_with(CRASH) {
            return Err((None, expected.into_fault("the interpreter")));
        }
        self.hold_to(&expected, modes).map(|()| true)
    }

    /// Holds what `check --fix` makes of a program to what the program does. Gives the text that it made.
    pub fn compare_after_fixing(&self, program: &str) -> Result<String, Fault> {
        let expected = self.interpret(program, self.patience);
        let fixing = self.run(Command::new(&self.jmf).args(["check", "--fix", SOURCE]), self.patience);
        if fixing.status != Some(0) {
            return Err(fixing.into_fault("fixing"));
        }
        let fixed = fs::read_to_string(self.folder.path().join(SOURCE)).expect("the fixed program");
        let found = self.interpret(&fixed, self.patience);
        if found == expected { Ok(fixed) } else { Err(Fault::new("fixing changes what the program does", found.out)) }
    }

    fn interpret(&self, program: &str, patience: Duration) -> Behaviour {
        fs::write(self.folder.path().join(SOURCE), program).expect("room for the program");
        self.run(Command::new(&self.jmf).args(["run", "--interpret", SOURCE]), patience)
    }

    fn hold_to(&self, expected: &Behaviour, modes: &[Mode]) -> Result<(), (Option<Mode>, Fault)> {
        let mut built_with = None;
        for &mode in modes {
            let flags: &[&str] = if mode == Mode::NoSpecialize { &["--no-specialize"] } else { &[] };
            if built_with.replace(flags) != Some(flags) {
                let build = self.run(Command::new(&self.jmf).args(["build", SOURCE]).args(flags), self.patience);
                if build.status != Some(0) {
                    return Err((Some(mode), build.into_fault("the build")));
                }
            }
            let stress = if mode == Mode::GcStress { "1" } else { "0" };
            let executable = self.folder.path().join("program");
            let found = self.run(Command::new(executable).env("JMF_GC_STRESS", stress), self.patience);
            if found != *expected {
                return Err((Some(mode), found.difference_from(expected, mode)));
            }
        }
        Ok(())
    }

    fn run(&self, command: &mut Command, patience: Duration) -> Behaviour {
        let [out, err] = ["out", "err"].map(|name| self.folder.path().join(name));
        let create = |path| File::create(path).expect("room for the output");
        command.current_dir(self.folder.path()).stdin(Stdio::null()).stdout(create(&out)).stderr(create(&err));
        let (mut child, start) = (command.spawn().expect("the command starts"), Instant::now());
        while matches!(child.try_wait(), Ok(None)) && start.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(3));
        }
        let was_stopped = matches!(child.try_wait(), Ok(None));
        child.kill().ok();
        let status = child.wait().expect("the command ends").code();
        let [out, err] =
            [out, err].map(|path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned());
        let is_complaint = |line: &&str| line.starts_with("error") || line.starts_with(CRASH);
        let complaint = err.lines().find(is_complaint).unwrap_or_default().into();
        Behaviour { status, was_stopped, out, complaint }
    }
}

impl Behaviour {
    fn into_fault(self, step: &str) -> Fault {
        let signal = if self.was_stopped { "hung" } else { "crashed" };
        let ending = self.status.map_or(signal.into(), |status| format!("ended with status {status}"));
        Fault::new(&format!("{step} {ending}: {}", self.complaint), String::new())
    }

    fn difference_from(self, expected: &Behaviour, mode: Mode) -> Fault {
        if (self.status, &self.complaint) != (expected.status, &expected.complaint) {
            return self.into_fault(&format!("{mode:?}"));
        }
        let lines = |text| str::lines(text).chain(["the end"]);
        let (found, wanted) = lines(&self.out).zip(lines(&expected.out)).find(|(a, b)| a != b).unwrap_or_default();
        Fault::new(&format!("{mode:?} differs from the interpreter"), format!("{found:?} instead of {wanted:?}"))
    }
}
