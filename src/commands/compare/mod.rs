//! `jmf compare`

mod rewrite;
mod trial;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use jmf_diagnostics::printable;

use crate::failure::{self, Failure, Outcome, PROGRAM_ERRORS};
use crate::output::{self, Align::*, columns};
use crate::pipeline::{Compilation, Rules};
use rewrite::Declaration;
use trial::{Figures, Trial};

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// The class to change, in the program or in a file that it imports
    #[arg(long, value_name = "CLASS")]
    class: String,
    /// The metaclasses to try; those of std/layouts need no import
    #[arg(long, value_name = "A,B,…", required = true)]
    metaclass: Vec<String>,
    /// How often to run each variant; the shortest time counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    rules: Rules,
}

struct Variant {
    metaclass: String,
    /// Or why there are no figures.
    trial: Result<Trial, String>,
}

pub fn execute(args: Args) -> Outcome {
    let declaration = Declaration::find(&mut Compilation::check(&args.file, args.rules)?, &args.class)?;
    let mut variants = Vec::new();
    for metaclass in rewrite::metaclasses(&args.metaclass)? {
        progress(&format!("building with {metaclass}"));
        let trial = match build(&args, &declaration, &metaclass) {
            Err(Failure::Exit(PROGRAM_ERRORS)) => Err("does not compile".into()),
            outcome => Ok(outcome?),
        };
        variants.push(Variant { metaclass, trial });
    }
    // The variants take turns, so that a busy moment on the machine slows them alike.
    for round in 1..=args.runs {
        for Variant { metaclass, trial } in &mut variants {
            let Ok(built) = trial else { continue };
            progress(&format!("run {round} of {} with {metaclass}", args.runs));
            if let Some(mishap) = built.run(&args.arguments)? {
                progress("");
                output::remark(&format!("With metaclass {}:\n{}", printable(metaclass), mishap.errors));
                *trial = Err(format!("failed ({})", mishap.status));
            }
        }
    }
    progress("");
    output::result(|out| write!(out, "{}\n{}\n", table(&variants), verdict(&variants)))?;
    failure::conclude(&[], variants.iter().any(|variant| variant.trial.is_err()))
}

fn build(args: &Args, declaration: &Declaration, metaclass: &str) -> Outcome<Trial> {
    let mut compilation = declaration.check_with(metaclass, &args.file, args.rules)?;
    let optimized = (!compilation.has_errors()).then(|| compilation.optimize(true));
    if !compilation.diagnostics.is_empty() {
        progress("");
        output::remark(&format!("With metaclass {}:", printable(metaclass)));
    }
    compilation.report()?;
    let optimized = optimized.ok_or(Failure::Exit(PROGRAM_ERRORS))?;
    let object = compilation.generate(&optimized, &jmf_codegen::Options { native_cpu: false, listing: None })?;
    Trial::new(&object, declaration.instance_size(&mut compilation))
}

/// Each line replaces the one before, and an empty one clears it.
fn progress(line: &str) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r\x1b[K{}", printable(line));
    }
}

fn table(variants: &[Variant]) -> String {
    let baseline = variants.iter().find_map(|variant| variant.trial.as_ref().ok()).map(|trial| trial.figures.seconds);
    let mut rows = vec![["metaclass", "time", "ratio", "peak memory", "allocated", "instance", ""].map(String::from)];
    for Variant { metaclass, trial } in variants {
        rows.push(match trial {
            Ok(Trial { figures: Figures { seconds, peak_bytes, allocated_bytes, instance_bytes }, .. }) => [
                metaclass.clone(),
                format!("{:.1} ms", seconds * 1e3),
                format!("{:.2}", seconds / baseline.unwrap_or(*seconds)),
                size(*peak_bytes),
                size(*allocated_bytes),
                size(*instance_bytes),
                String::new(),
            ],
            Err(why) => [metaclass, "-", "-", "-", "-", "-", why].map(String::from),
        });
    }
    columns("", [Left, Right, Right, Right, Right, Right, Left], &rows)
}

fn size(bytes: Option<u64>) -> String {
    match bytes {
        None => "-".into(),
        Some(bytes @ ..10_000) => format!("{bytes} B"),
        Some(bytes @ ..1_000_000) => format!("{:.1} KB", bytes as f64 / 1e3),
        Some(bytes) => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

fn verdict(variants: &[Variant]) -> String {
    let ran: Vec<_> = variants.iter().filter_map(|it| Some((&it.metaclass, it.trial.as_ref().ok()?))).collect();
    let [(first, reference), others @ ..] = &ran[..] else { return "No variant ran.".into() };
    let differing = others.iter().filter(|(_, trial)| trial.output != reference.output);
    let differing: Vec<_> = differing.map(|(name, _)| name.as_str()).collect();
    printable(&if ran.iter().any(|(_, trial)| trial.output_varies) {
        "The output changes from run to run, so it cannot be compared.".into()
    } else if others.is_empty() {
        "Only one variant ran, so there is no output to compare.".into()
    } else if differing.is_empty() {
        "The outputs agree.".into()
    } else {
        format!("The outputs differ: {} printed something other than {first} did.", differing.join(" and "))
    })
}
