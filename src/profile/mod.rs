//! Runs a program with counters in it, and makes a profile of what they counted.

mod classes;
mod code;
mod counted;
pub mod format;
mod guide;
mod process;

use std::ffi::OsString;
use std::path::Path;

use jmf_ir::ClassId;

use crate::failure::Outcome;
use crate::pipeline::Compilation;
pub use counted::{Counted, Depth};
use format::{Profile, VERSION};
pub use guide::guide;
pub use process::Output;

pub struct Recording {
    pub profile: Profile,
    /// For each of the profile's classes, and then for the rows of each of its collections, whose layout they have.
    pub layouts: Vec<ClassId>,
}

/// Builds the program with counters, and runs it. A program that fails has a profile too, with its `status`.
pub fn record_checked(
    compilation: &mut Compilation,
    path: &Path,
    arguments: &[OsString],
    output: Output,
) -> Outcome<Recording> {
    record_by(compilation, path, arguments, |executable| process::run(executable, path, arguments, output))
}

/// Leaves it to `run` to run the executable, and to give its exit status.
pub fn record_by(
    compilation: &mut Compilation,
    path: &Path,
    arguments: &[OsString],
    run: impl FnOnce(&Path) -> Outcome<u8>,
) -> Outcome<Recording> {
    let counted = Counted::build(compilation, Depth::Everything)?;
    let status = run(&counted.executable.path)?;
    let mut profile = Profile {
        version: VERSION,
        program: path.to_string_lossy().into_owned(),
        arguments: arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect(),
        status,
        ..Profile::default()
    };
    let checker = &mut compilation.checker;
    let layouts = counted.read(|tallies| {
        profile.files = code::files(checker.ir(), &counted, &tallies);
        classes::describe(checker, &counted.probes, tallies, &mut profile)
    })?;
    Ok(Recording { profile, layouts })
}
