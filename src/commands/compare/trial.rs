//! Runs one variant of a program, and gathers its figures.

use std::ffi::OsString;
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, BufReader, Seek};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use jmf_diagnostics::printable;

use crate::failure::{Failure, Outcome};
use crate::scratch::ScratchFile;

/// The first line that `JMF_GC_STATS` makes a program write as it ends.
const ALLOCATED: &str = "bytes allocated: ";
const PEAK: &str = "peak rss bytes: ";

pub struct Trial {
    executable: ScratchFile,
    pub figures: Figures,
    /// A hash of standard output.
    pub output: Option<u64>,
    pub output_varies: bool,
}

pub struct Figures {
    pub seconds: f64,
    pub peak_bytes: Option<u64>,
    pub allocated_bytes: Option<u64>,
    pub instance_bytes: Option<u64>,
}

/// A run that did not end well.
pub struct Mishap {
    pub status: ExitStatus,
    pub errors: String,
}

impl Trial {
    pub fn new(object: &jmf_codegen::Object, instance_bytes: Option<u64>) -> Outcome<Self> {
        let executable = ScratchFile::executable(object)?;
        let figures = Figures { seconds: f64::INFINITY, peak_bytes: None, allocated_bytes: None, instance_bytes };
        Ok(Self { executable, figures, output: None, output_varies: false })
    }

    pub fn run(&mut self, arguments: &[OsString]) -> Outcome<Option<Mishap>> {
        self.measure(arguments).map_err(|error| Failure::io("cannot run the program", &error))
    }

    /// The streams are files, so that the program never waits for a reader.
    fn measure(&mut self, arguments: &[OsString]) -> io::Result<Option<Mishap>> {
        let (mut out, mut err) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = Command::new(&self.executable.path);
        command.args(arguments).env("JMF_GC_STATS", "1");
        command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(err.try_clone()?);
        let start = Instant::now();
        let status = command.status()?;
        self.figures.seconds = self.figures.seconds.min(start.elapsed().as_secs_f64());

        err.rewind()?;
        let err = io::read_to_string(err)?;
        let (errors, statistics) = err.split_at(err.rfind(ALLOCATED).unwrap_or(err.len()));
        if !status.success() {
            return Ok(Some(Mishap { status, errors: errors.lines().map(|line| printable(line) + "\n").collect() }));
        }
        let statistic = |name| statistics.lines().find_map(|line| line.strip_prefix(name)?.parse().ok());
        self.figures.peak_bytes = self.figures.peak_bytes.max(statistic(PEAK));
        self.figures.allocated_bytes = statistic(ALLOCATED);
        let output = hash(&mut out)?;
        self.output_varies |= self.output.replace(output).is_some_and(|earlier| earlier != output);
        Ok(None)
    }
}

fn hash(file: &mut File) -> io::Result<u64> {
    file.rewind()?;
    let (mut reader, mut hasher) = (BufReader::new(file), DefaultHasher::new());
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hasher.write(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Ok(hasher.finish())
}
