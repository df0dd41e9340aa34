//! `jmf test`

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::cache::{self, Cache};
use crate::discover::{self, Discovered};
use crate::failure::{self, Failure, Outcome};
use crate::loader::{has_source_extension, identity};
use crate::output::{self, counted};
use crate::pipeline::Rules;
use crate::replace;
use crate::testing::{Case, CountedTests, Coverage, Plan, Prepared, Suite, Test, Trial, junit, report, with_tests};

#[derive(clap::Args)]
pub struct Args {
    /// Files, and folders to search
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the tests with this text in FILE::NAME
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write how often each line ran, as LCOV
    #[arg(long, value_name = "FILE", conflicts_with = "interpret")]
    coverage: Option<PathBuf>,
    /// Fail a test that runs for longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u64).range(1..))]
    timeout: u64,
    /// Use the compile-time evaluator, which needs no linker
    #[arg(long, conflicts_with = "deny_dynamic")]
    interpret: bool,
    /// Be the process in which --interpret runs one test
    #[arg(long, hide = true)]
    as_child: bool,
    #[command(flatten)]
    cache: cache::Args,
    #[command(flatten)]
    rules: Rules,
}

pub fn execute(args: Args) -> Outcome {
    if args.as_child {
        let (mut compilation, _) = with_tests(&args.paths[0], args.rules)?;
        // The parent has shown the warnings.
        compilation.diagnostics.retain(|diagnostic| diagnostic.is_error());
        return super::run::interpret(&mut compilation, Vec::new());
    }
    if let Some(path) = args.coverage.as_ref().filter(|path| has_source_extension(&identity(path))) {
        let (path, example) = (path.display(), "--coverage lcov.info");
        return Err(Failure::Environment(format!(
            "{path} is the name of a source file; name the report, as in {example}"
        )));
    }
    let Discovered { files, mut troubles } = discover::source_files(&args.paths)?;
    let cache = if args.interpret { Cache::off() } else { Cache::open(&args.cache)? };
    let (mut suites, mut coverage) = (Vec::new(), Coverage::default());
    for file in &files {
        match run_file(file, &args, &cache, &mut coverage) {
            Ok(suite) if suite.cases.is_empty() => {}
            Ok(suite) => suites.push(suite),
            Err(trouble) => troubles.push(trouble),
        }
    }
    let cases: Vec<_> = suites.iter().flat_map(|suite| &suite.cases).collect();
    let failed = cases.iter().filter(|case| case.problem.is_some()).count();
    if !cases.is_empty() {
        output::result(|out| writeln!(out, "\n{} passed, {failed} failed", cases.len() - failed))?;
    } else if troubles.is_empty() {
        let wanted = if args.filter.is_some() { "test that matches the filter" } else { "operation marked @Test" };
        troubles.push(Failure::Environment(format!("found no {wanted} in {}", counted(files.len(), "file"))));
    }
    if let Some(path) = &args.junit {
        troubles.extend(replace::write(path, junit(&suites).as_bytes()).err());
    }
    if let Some(path) = &args.coverage {
        files.iter().for_each(|file| coverage.include(file));
        output::result(|out| writeln!(out, "{}", coverage.summary()))?;
        troubles.extend(replace::write(path, coverage.lcov().as_bytes()).err());
    }
    failure::conclude(&troubles, failed > 0)
}

fn run_file(file: &Path, args: &Args, cache: &Cache, coverage: &mut Coverage) -> Outcome<Suite> {
    let name = file.to_string_lossy().into_owned();
    let is_wanted = |test: &Test| args.filter.iter().all(|text| format!("{name}::{}", test.name).contains(text));
    let needs_executable = |tests: &[Test]| !args.interpret && args.coverage.is_none() && tests.iter().any(is_wanted);
    let mut cases = Vec::new();
    let mut conclude = |case: Case| {
        output::result(|out| report(&name, &case, out))?;
        cases.push(case);
        Outcome::Ok(())
    };
    match Plan::prepare(file, args.rules, cache, needs_executable)? {
        Prepared::Broken(problem) => {
            conclude(Case { name: "(compilation)".into(), line: 1, time: Duration::ZERO, out: String::new(), problem })?
        }
        Prepared::Ready(Plan { tests, sources, executable }) => {
            let is_counted = args.coverage.is_some() && tests.iter().any(is_wanted);
            let counted = is_counted.then(|| CountedTests::build(file, args.rules)).transpose()?;
            let executable = counted.as_ref().map(CountedTests::executable).or(executable.as_ref());
            for (index, test) in tests.into_iter().enumerate().filter(|(_, test)| is_wanted(test)) {
                let command = match executable {
                    Some(executable) => Command::new(&executable.path),
                    None => interpreter(file, args.rules)?,
                };
                conclude(Trial { index, test, timeout: Duration::from_secs(args.timeout) }.run(command, &sources)?)?;
            }
            counted.iter().try_for_each(|counted| coverage.add(counted))?;
        }
    }
    Ok(Suite { file: name, cases })
}

fn interpreter(file: &Path, rules: Rules) -> Outcome<Command> {
    let mut command = Command::new(std::env::current_exe().map_err(|error| Failure::io("cannot find jmf", &error))?);
    command.args(["test", "--as-child", "--hook-steps", &rules.hook_steps.to_string(), "--"]).arg(file);
    Ok(command)
}
