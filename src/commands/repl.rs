//! `jmf repl`

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::output;

pub const EXAMPLES: &str = "\
Examples:
  jmf repl                           Start with nothing declared; :help lists the commands
  jmf repl shapes.jmf                Run a file first, and use its names
  echo ':type [1.5]' | jmf repl      Take the entries from a pipe";

#[derive(clap::Args)]
pub struct Args {
    /// Files to load first
    #[arg(value_name = "FILES")]
    files: Vec<PathBuf>,
    /// Stop a compile-time evaluation after this many steps
    #[arg(long, value_name = "STEPS", default_value_t = jmf_typeck::Options::default().hook_steps)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    hook_steps: u64,
}

pub fn execute(args: Args) -> Outcome {
    let options = jmf_typeck::Options { hook_steps: args.hook_steps, trace: output::remark };
    crate::repl::converse(&args.files, options, super::run::max_heap()?)
}
