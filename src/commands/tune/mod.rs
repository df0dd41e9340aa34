//! `jmf tune`

mod report;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::failure::{Failure, Outcome, PROGRAM_ERRORS};
use crate::output;
use crate::pipeline::{Compilation, Rules};
use crate::tuning::original::{Original, refusal};
use crate::tuning::patch::Patch;
use crate::tuning::program::Program;
use crate::tuning::search::{self, Search};
use crate::tuning::{advice, progress};
use report::{Advice, Report};

/// In a shorter run, starting the process is much of the time.
const SHORTEST_RUN: Duration = Duration::from_millis(5);

#[derive(clap::Args)]
pub struct Args {
    /// The program, which is run many times
    file: PathBuf,
    /// Try nothing that holds only for this input, such as narrower numbers
    #[arg(long)]
    any_input: bool,
    /// Do not compare the lines of output that contain this text
    #[arg(long, value_name = "TEXT")]
    ignore: Vec<String>,
    /// How to write the result
    #[arg(long, value_enum, default_value_t = FormatName::Text)]
    format: FormatName,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
enum FormatName {
    /// Tables, and then a unified diff
    Text,
    /// One object
    Json,
}

pub fn execute(args: Args) -> Outcome {
    let report = tune(&args);
    progress::clear();
    let text = if args.format == FormatName::Json { report?.json() } else { report?.conclusion() };
    output::result(|out| out.write_all(text.as_bytes()))
}

fn tune(args: &Args) -> Outcome<Report> {
    let (program, original) = prepare(args)?;
    if original.time < SHORTEST_RUN {
        if !original.status.success() {
            return Err(refusal(&original.errors, &format!("the program ends at once, with {}", original.status)));
        }
        let time = output::milliseconds(original.time.as_secs_f64());
        return Ok(Report::of_nothing(format!(
            "the program runs for {time}, which is too short to time. Give it a larger input."
        )));
    }
    let profile = original.profile(&program)?;
    progress::step("choosing candidates");
    let contests = advice::contests(&program, &profile)?;

    let mut search = Search::new(&program, original);
    let mut held = Vec::new();
    for mut contest in contests {
        contest.proposals.retain(|proposal| !args.any_input || proposal.assumptions.is_empty());
        let Some(standings) = search.hold(contest)? else { continue };
        // At once, so that an interruption does not lose it.
        if args.format == FormatName::Text {
            progress::clear();
            output::result(|out| writeln!(out, "{}", report::table(&standings)))?;
        }
        held.push(standings);
    }
    if held.is_empty() {
        return Ok(Report::of_nothing("the profile shows no class for which another layout is worth trying.".into()));
    }
    let advice =
        search.winner()?.map(|winner| Advice::new(&search.taken, winner.duel, Patch::new(&program, &winner.draft)));
    let advice = advice.ok_or_else(|| "no candidate is reliably faster than the program as it is written.".into());
    Ok(Report { contests: held, notes: search.original.reservations()?, advice })
}

fn prepare(args: &Args) -> Outcome<(Program, Original<'_>)> {
    let mut compilation = Compilation::checked(&args.file, args.rules)?;
    let executable = search::build(&mut compilation)?;
    compilation.report()?;
    let executable = executable.map_err(|_| Failure::Exit(PROGRAM_ERRORS))?;
    let program = Program::of(&compilation, &args.file, args.rules);
    Ok((program, Original::observe(executable, &args.file, &args.arguments, &args.ignore)?))
}
