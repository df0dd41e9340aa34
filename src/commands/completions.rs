//! `jmf completions`

use clap::CommandFactory;

use crate::failure::Outcome;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn execute(args: Args) -> Outcome {
    // The generator panics if a write fails, as it does on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Command::command(), "jmf", &mut script);
    output::result(|out| out.write_all(&script))
}
