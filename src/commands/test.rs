//! `jmf test`

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use jmf_typeck::Test;

use crate::discover::{self, Discovered};
use crate::failure::{self, Failure, Outcome};
use crate::output::{self, counted};
use crate::pipeline::{Compilation, Rules};
use crate::replace;
use crate::scratch::ScratchFile;
use crate::testing::{Case, Problem, Suite, Trial, junit, report};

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
    rules: Rules,
}

pub fn execute(args: Args) -> Outcome {
    if args.as_child {
        let (mut compilation, _) = with_tests(&args.paths[0], args.rules)?;
        // The parent has shown the warnings.
        compilation.diagnostics.retain(|diagnostic| diagnostic.is_error());
        return super::run::interpret(&mut compilation, Vec::new());
    }
    let Discovered { files, mut troubles } = discover::source_files(&args.paths)?;
    let mut suites = Vec::new();
    for file in &files {
        match run_file(file, &args) {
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
    failure::conclude(&troubles, failed > 0)
}

fn with_tests(file: &Path, rules: Rules) -> Outcome<(Compilation, Vec<Test>)> {
    let mut compilation = Compilation::check(file, rules)?;
    let tests = compilation.checker.tests();
    compilation.checker.enter_through_tests(&tests);
    compilation.diagnostics.extend(compilation.checker.take_diagnostics());
    Ok((compilation, tests))
}

fn run_file(file: &Path, args: &Args) -> Outcome<Suite> {
    let (mut compilation, tests) = with_tests(file, args.rules)?;
    let mut suite = Suite { file: file.to_string_lossy().into_owned(), cases: Vec::new() };
    let is_wanted =
        |test: &Test| args.filter.iter().all(|text| format!("{}::{}", suite.file, test.name).contains(text));
    let chosen: Vec<_> = tests.into_iter().enumerate().filter(|(_, test)| is_wanted(test)).collect();
    let mut object = None;
    if !compilation.has_errors() && !chosen.is_empty() && !args.interpret {
        let optimized = compilation.optimize(true);
        if !compilation.has_errors() {
            object = Some(compilation.generate(&optimized, &jmf_codegen::Options::default())?);
        }
    }
    let problem = Problem::of_compilation(&compilation.diagnostics, &compilation.checker.program.sources);
    if compilation.report().is_err() {
        let case = Case { name: "(compilation)".into(), line: 1, time: Duration::ZERO, out: String::new(), problem };
        output::result(|out| report(&suite.file, &case, out))?;
        suite.cases.push(case);
        return Ok(suite);
    }
    let executable = object.as_ref().map(ScratchFile::executable).transpose()?;
    for (index, test) in chosen {
        let command = match &executable {
            Some(executable) => Command::new(&executable.path),
            None => interpreter(file, args.rules)?,
        };
        let trial = Trial { index, test, timeout: Duration::from_secs(args.timeout) };
        let case = trial.run(command, &compilation.checker.program.sources)?;
        output::result(|out| report(&suite.file, &case, out))?;
        suite.cases.push(case);
    }
    Ok(suite)
}

fn interpreter(file: &Path, rules: Rules) -> Outcome<Command> {
    let mut command = Command::new(std::env::current_exe().map_err(|error| Failure::io("cannot find jmf", &error))?);
    command.args(["test", "--as-child", "--hook-steps", &rules.hook_steps.to_string(), "--"]).arg(file);
    Ok(command)
}
