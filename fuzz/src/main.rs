//! Runs a fuzzer over a range of seeds, and saves each input that fails.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};
use jmf_fuzz::{
    Comparer, Corpus, Fault, Mode, Reached, compile, generate, json_program, loop_program, shrink, strict_program,
    untidy_program,
};

const JSON_TEXTS_PER_SEED: usize = 2_000;

#[derive(Parser)]
#[command(about)]
struct Args {
    fuzzer: Fuzzer,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many seeds to try
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// Start no more seeds after this time
    #[arg(long, value_name = "SECONDS")]
    stop_after: Option<u64>,
    /// How long to shrink the first input of each kind of fault
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    shrink_for: u64,
    /// The modes to compare with the interpreter; for `loops` the default is native alone
    #[arg(long, value_enum, value_delimiter = ',', default_values_t = Mode::ALL)]
    #[arg(default_value_if("fuzzer", "loops", "native"))]
    modes: Vec<Mode>,
    /// Run only the interpreter
    #[arg(long, conflicts_with = "modes")]
    interpret_only: bool,
    /// The compiler that runs random programs and JSON
    #[arg(long, default_value = "target/debug/jmf")]
    jmf: PathBuf,
    /// The programs to mutate
    #[arg(long, default_value = "tests/programs")]
    corpus: PathBuf,
    /// Where failing inputs go
    #[arg(long, default_value = "target/fuzz")]
    findings: PathBuf,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum Fuzzer {
    /// Random well-typed programs, compared across the four modes
    Programs,
    /// Mutated programs, formatted and compiled in this process
    Mutants,
    /// Mutated programs that still compile, compared across the four modes
    Behaviour,
    /// Mutated JSON, read by std/json
    Json,
    /// Strict programs that the checker accepts, which must not throw NullError or MatchError
    Strict,
    /// Programs with unused code, compared before and after `check --fix`
    Fixes,
    /// Small programs with loops that are vectorised or unrolled
    Loops,
}

struct Campaign {
    args: Args,
    kinds: BTreeSet<String>,
    faults: usize,
}

fn main() -> ExitCode {
    let mut campaign = Campaign { args: Args::parse(), kinds: BTreeSet::new(), faults: 0 };
    let (start, Args { seed, count, stop_after, .. }) = (Instant::now(), &campaign.args);
    let limit = stop_after.unwrap_or(u64::MAX);
    let seeds = (*seed..seed.saturating_add(*count)).take_while(move |_| start.elapsed().as_secs() < limit);
    match campaign.args.fuzzer {
        Fuzzer::Programs => campaign.compare(seeds.map(|seed| (seed, generate(seed)))),
        Fuzzer::Json => campaign.compare(seeds.map(|seed| (seed, json_program(seed, JSON_TEXTS_PER_SEED)))),
        Fuzzer::Strict => campaign.compare(seeds.map(|seed| (seed, strict_program(seed)))),
        Fuzzer::Fixes => campaign.compare(seeds.map(|seed| (seed, untidy_program(seed)))),
        Fuzzer::Loops => campaign.compare(seeds.map(|seed| (seed, loop_program(seed)))),
        Fuzzer::Behaviour => {
            let corpus = Corpus::read(&campaign.args.corpus);
            campaign.compare(seeds.filter_map(|seed| Some((seed, corpus.runnable_mutant(seed)?))));
        }
        Fuzzer::Mutants => campaign.mutate(seeds),
    }
    println!("{} faults of {} kinds", campaign.faults, campaign.kinds.len());
    ExitCode::from(u8::from(campaign.faults > 0))
}

impl Campaign {
    fn compare(&mut self, programs: impl Iterator<Item = (u64, String)>) {
        let (comparer, mut compared) = (Comparer::new(&self.args.jmf), 0);
        // Dropping a line can make a loop endless.
        let mut hasty = Comparer::new(&self.args.jmf);
        hasty.patience = Duration::from_secs(10);
        let fuzzer = self.args.fuzzer;
        let check = |comparer: &Comparer, text: &str, modes: &[Mode]| match fuzzer {
            Fuzzer::Behaviour => comparer.compare_if_it_ends(text, modes),
            Fuzzer::Fixes => comparer.compare_after_fixing(text).map(|_| true).map_err(|fault| (None, fault)),
            _ => comparer.compare(text, modes).map(|()| true),
        };
        for (seed, program) in programs {
            let verdict = check(&comparer, &program, if self.args.interpret_only { &[] } else { &self.args.modes });
            compared += usize::from(!matches!(verdict, Ok(false)));
            if let Err((mode, fault)) = verdict {
                self.record(seed, &program, &fault, |text| Some(check(&hasty, text, mode.as_slice()).err()?.1));
            }
        }
        println!("{compared} programs");
    }

    fn mutate(&mut self, seeds: impl Iterator<Item = u64>) {
        let (corpus, mut reached) = (Corpus::read(&self.args.corpus), Vec::new());
        for seed in seeds {
            let (path, text) = corpus.mutant(seed);
            // A stack overflow or a lack of memory ends this process too, and leaves only this file.
            self.save("latest", &text);
            match compile(path, &text) {
                Ok(phase) => reached.push(phase),
                Err(fault) => self.record(seed, &text, &fault, |text| compile(path, text).err()),
            }
        }
        for phase in [Reached::Parser, Reached::Checker, Reached::Codegen] {
            println!("{} mutants ended in {phase:?}", reached.iter().filter(|&&it| it == phase).count());
        }
    }

    fn record(&mut self, seed: u64, input: &str, fault: &Fault, fault_of: impl Fn(&str) -> Option<Fault>) {
        self.faults += 1;
        println!("{}: {fault}", self.save(&seed.to_string(), input).display());
        if self.kinds.insert(fault.kind.clone()) && self.args.shrink_for > 0 {
            let (start, limit) = (Instant::now(), self.args.shrink_for);
            let still_fails = |text: &str| {
                start.elapsed().as_secs() < limit && fault_of(text).is_some_and(|it| it.kind == fault.kind)
            };
            self.save(&format!("{seed}-small"), &shrink(input, still_fails));
        }
    }

    fn save(&self, name: &str, text: &str) -> PathBuf {
        let folder: &Path = &self.args.findings;
        let path = folder.join(format!("{:?}-{name}.jmf", self.args.fuzzer).to_lowercase());
        fs::create_dir_all(folder).and_then(|()| fs::write(&path, text)).expect("a writable folder for findings");
        path
    }
}
