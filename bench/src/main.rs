//! Builds and runs the benchmarks, and prints Markdown tables of ratios whose two sides ran in turns.

mod generate;
mod process;
mod rounds;
mod suites;
mod table;
mod workshop;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use workshop::Workshop;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Measures JMF against Java, C++, C and hand-written code
#[derive(Parser)]
#[command(name = "jmf-bench")]
struct Args {
    /// Suites (java, cpp, hooks, collections, dynamic, prototypes, systems, io, formats, rows, tuning, regex, compile, reflection, editor) or single programs of them [default: all]
    names: Vec<String>,
    /// The compiler to measure
    #[arg(long, value_name = "PATH", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/release/jmf"))]
    jmf: PathBuf,
    /// How often to run each side; the shortest time counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// Whether every program could be measured.
fn run(args: Args) -> Outcome<bool> {
    let suites = suites::all()?;
    let known = |name: &String| suites.iter().any(|suite| suite.name == name || suite.has_case(name));
    if let Some(unknown) = args.names.iter().find(|name| !known(name)) {
        let menu: Vec<_> = suites.iter().map(|suite| format!("  {}: {}", suite.name, suite.case_names())).collect();
        return Err(format!("nothing is called '{unknown}'; choose from\n{}", menu.join("\n")).into());
    }
    let workshop = Workshop::new(&args.jmf, args.runs)?;
    let failures: usize = suites.iter().map(|suite| suite.run(&workshop, &args.names)).sum();
    Ok(failures == 0)
}
