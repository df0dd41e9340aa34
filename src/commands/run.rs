//! `jmf run`

use std::ffi::OsString;
use std::path::PathBuf;

use jmf_runtime::max_heap::{NOT_A_SIZE, parse_size};

use crate::cache::{self, Cache, Hit};
use crate::failure::{Failure, Outcome};
use crate::host::SystemHost;
use crate::output;
use crate::pipeline::{Compilation, Rules};
use crate::scratch::ScratchFile;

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
    cache: cache::Args,
    #[command(flatten)]
    rules: Rules,
}

pub fn execute(args: Args) -> Outcome {
    if args.interpret {
        let arguments = args.arguments.iter().map(|argument| jmf_runtime::system::text_of(argument));
        return interpret(&mut Compilation::checked(&args.file, args.rules)?, arguments.collect());
    }
    Err(become_program(&executable(&args)?, &args))
}

fn executable(args: &Args) -> Outcome<ScratchFile> {
    let cache = Cache::open(&args.cache)?;
    let slot = cache.slot(&args.file, ("run", args.rules, args.no_specialize));
    if let Some(Hit { notes: said, executable: Some(executable), .. }) = slot.find::<Vec<u8>>() {
        output::say(&said);
        return Ok(executable);
    }
    let (compiled, said) = output::recording(|| -> Outcome<_> {
        let mut compilation = Compilation::checked(&args.file, args.rules)?;
        let optimized = compilation.optimized(!args.no_specialize)?;
        let object = compilation.generate(&optimized, &jmf_codegen::Options::default())?;
        // Freeing a large program takes time, and this process is about to be replaced.
        std::mem::forget((compilation.checker, optimized));
        Ok((object, compilation.loader))
    });
    let (object, loader) = compiled?;
    slot.link_and_keep(&object, &loader, &said)
}

pub fn interpret(compilation: &mut Compilation, arguments: Vec<String>) -> Outcome {
    let entry = compilation.checker.entry();
    let status = jmf_eval::interpret(&mut compilation.checker, entry, &mut SystemHost::new(arguments), max_heap()?);
    compilation.report()?;
    match status as u8 {
        0 => Ok(()),
        status => Err(Failure::Exit(status)),
    }
}

pub fn max_heap() -> Outcome<Option<usize>> {
    let Some(text) = std::env::var_os("JMF_MAX_HEAP").filter(|text| !text.is_empty()) else { return Ok(None) };
    text.to_str().and_then(parse_size).map(Some).ok_or(Failure::Environment(NOT_A_SIZE.into()))
}

/// Replaces this process, so that signals and the exit status are the program's own. Returns only if that fails.
#[cfg(unix)]
fn become_program(executable: &ScratchFile, args: &Args) -> Failure {
    use std::os::unix::process::CommandExt;

    let error = std::process::Command::new(&executable.path).arg0(&args.file).args(&args.arguments).exec();
    Failure::io("cannot start the program (it needs /proc, and a TMPDIR that allows executables)", &error)
}

#[cfg(not(unix))]
fn become_program(_: &ScratchFile, _: &Args) -> Failure {
    jmf_codegen::Error::UnsupportedPlatform.into()
}
