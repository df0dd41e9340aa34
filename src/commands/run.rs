//! `jmf run`

use std::ffi::OsString;
use std::fs::File;
use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::host::SystemHost;
use crate::pipeline::{Compilation, Rules};
use crate::{replace, signals};

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// Its arguments; put -- in front of any that start with a dash
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
    /// Use the compile-time evaluator, which needs no linker
    #[arg(long, conflicts_with_all = ["no_specialize", "deny_dynamic"])]
    interpret: bool,
    /// Send every access through the generic hooks
    #[arg(long, conflicts_with = "deny_dynamic")]
    no_specialize: bool,
    #[command(flatten)]
    rules: Rules,
}

pub fn execute(args: Args) -> Outcome {
    let mut compilation = Compilation::checked(&args.file, args.rules)?;
    if args.interpret {
        let arguments = args.arguments.iter().map(|argument| argument.to_string_lossy().into_owned());
        return interpret(&mut compilation, arguments.collect());
    }
    let optimized = compilation.optimized(!args.no_specialize)?;
    let object = compilation.generate(&optimized, &jmf_codegen::Options { native_cpu: false, listing: None })?;
    let executable = signals::deferred(|| link_without_name(&object))?;
    Err(become_program(&executable, &args))
}

/// An open file outlives its name, so nothing is left to remove once the program has started.
pub fn link_without_name(object: &jmf_codegen::Object) -> Outcome<File> {
    let parent = std::env::temp_dir();
    let folder = replace::scratch_folder(&parent).map_err(|error| Failure::file("write in", &parent, &error))?;
    let path = folder.path().join("program");
    jmf_codegen::link_with(&object.bytes, &object.libraries, &path)?;
    File::open(&path).map_err(|error| Failure::file("read", &path, &error))
}

pub fn interpret(compilation: &mut Compilation, arguments: Vec<String>) -> Outcome {
    let entry = compilation.checker.entry();
    let status = jmf_eval::interpret(&mut compilation.checker, entry, &mut SystemHost::new(arguments));
    compilation.report()?;
    match status as u8 {
        0 => Ok(()),
        status => Err(Failure::Exit(status)),
    }
}

/// Replaces this process, so that signals and the exit status are the program's own. Returns only if that fails.
#[cfg(unix)]
fn become_program(executable: &File, args: &Args) -> Failure {
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    let path = format!("/proc/self/fd/{}", executable.as_raw_fd());
    let error = std::process::Command::new(path).arg0(&args.file).args(&args.arguments).exec();
    Failure::io("cannot start the program (it needs /proc, and a TMPDIR that allows executables)", &error)
}

#[cfg(not(unix))]
fn become_program(_: &File, _: &Args) -> Failure {
    Failure::Environment("this platform can only run programs with --interpret".into())
}
