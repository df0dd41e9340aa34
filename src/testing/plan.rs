//! Finds the tests of one file and builds them, or takes both from the cache.

use std::path::Path;

use jmf_diagnostics::Sources;
use serde::{Deserialize, Serialize};

use super::Problem;
use crate::cache::{Cache, Hit};
use crate::failure::Outcome;
use crate::output;
use crate::pipeline::{Compilation, Rules};
use crate::scratch::ScratchFile;

#[derive(Serialize, Deserialize)]
pub struct Test {
    pub name: String,
    pub line: u32,
}

pub struct Plan {
    pub tests: Vec<Test>,
    /// The first that is not the library's holds the tests.
    pub sources: Sources,
    pub executable: Option<ScratchFile>,
}

pub enum Prepared {
    Ready(Plan),
    /// The errors have been shown.
    Broken(Option<Problem>),
}

#[derive(Serialize, Deserialize)]
struct Notes {
    tests: Vec<Test>,
    /// What compiling wrote to standard error.
    said: Vec<u8>,
}

pub fn with_tests(file: &Path, rules: Rules) -> Outcome<(Compilation, Vec<Test>)> {
    let mut compilation = Compilation::check(file, rules)?;
    let tests = compilation.checker.tests();
    compilation.checker.enter_through_tests(&tests);
    compilation.gather_diagnostics();
    let sources = compilation.checker.sources();
    let line = |test: &jmf_typeck::Test| sources[test.span.file].line(test.span.start);
    let tests = tests.iter().map(|test| Test { name: test.name.to_string(), line: line(test) }).collect();
    Ok((compilation, tests))
}

impl Plan {
    /// A file of which no test is wanted is only checked. That may say less than building it, so it has its own entry.
    pub fn prepare(
        file: &Path,
        rules: Rules,
        cache: &Cache,
        needs_executable: impl Fn(&[Test]) -> bool,
    ) -> Outcome<Prepared> {
        let slot = |is_built: bool| cache.slot(file, ("test", rules, is_built));
        let find =
            |is_built| slot(is_built).find().filter(|hit: &Hit<Notes>| needs_executable(&hit.notes.tests) == is_built);
        if let Some(Hit { notes, sources, executable }) = find(true).or_else(|| find(false)) {
            output::say(&notes.said);
            return Ok(Prepared::Ready(Plan { tests: notes.tests, sources, executable }));
        }

        let (compiled, said) = output::recording(|| -> Outcome<_> {
            let (mut compilation, tests) = with_tests(file, rules)?;
            let object = if needs_executable(&tests) { generate(&mut compilation)? } else { None };
            let problem = Problem::of_compilation(&compilation.diagnostics, compilation.checker.sources());
            Ok(compilation.report().map(|()| (compilation, tests, object)).map_err(|_| problem))
        });
        let (mut compilation, tests, object) = match compiled? {
            Ok(compiled) => compiled,
            Err(problem) => return Ok(Prepared::Broken(problem)),
        };
        let notes = Notes { tests, said };
        let executable = match object {
            Some(object) => Some(slot(true).link_and_keep(&object, &compilation.loader, &notes)?),
            None => {
                slot(false).keep(&compilation.loader, &notes);
                None
            }
        };
        let sources = compilation.checker.take_sources();
        Ok(Prepared::Ready(Plan { tests: notes.tests, sources, executable }))
    }
}

/// `None` if the program has errors.
fn generate(compilation: &mut Compilation) -> Outcome<Option<jmf_codegen::Object>> {
    if compilation.has_errors() {
        return Ok(None);
    }
    let optimized = compilation.optimize(true);
    (!compilation.has_errors()).then(|| compilation.generate(&optimized, &jmf_codegen::Options::default())).transpose()
}
