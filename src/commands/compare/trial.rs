//! The figures of one variant, gathered over its runs.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, BufReader};

use crate::scratch::ScratchFile;
use crate::tuning::process::Run;

pub struct Trial {
    pub executable: ScratchFile,
    /// The elapsed seconds of each run.
    pub times: Vec<f64>,
    /// The least of any run.
    pub processor_seconds: f64,
    pub peak_bytes: Option<u64>,
    pub allocated_bytes: Option<u64>,
    pub instance_bytes: Option<u64>,
    /// A hash of standard output.
    pub output: Option<u64>,
    pub output_varies: bool,
}

impl Trial {
    pub fn new(executable: ScratchFile, instance_bytes: Option<u64>) -> Self {
        Self {
            executable,
            times: Vec::new(),
            processor_seconds: f64::INFINITY,
            peak_bytes: None,
            allocated_bytes: None,
            instance_bytes,
            output: None,
            output_varies: false,
        }
    }

    pub fn add(&mut self, run: &Run) -> io::Result<()> {
        self.times.push(run.elapsed.as_secs_f64());
        self.processor_seconds = self.processor_seconds.min(run.processor_time.as_secs_f64());
        self.peak_bytes = self.peak_bytes.max(run.peak_bytes);
        self.allocated_bytes = run.allocated_bytes;
        let output = hash(&run.output)?;
        self.output_varies |= self.output.replace(output).is_some_and(|earlier| earlier != output);
        Ok(())
    }

    /// The shortest, because other work on the machine only ever adds time.
    pub fn seconds(&self) -> f64 {
        self.times.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

fn hash(file: &File) -> io::Result<u64> {
    let (mut reader, mut hasher) = (BufReader::new(file), DefaultHasher::new());
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hasher.write(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Ok(hasher.finish())
}
