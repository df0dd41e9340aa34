//! Line coverage over all the tests of a run, as an LCOV tracefile.
//!
//! The checker puts a mark in front of each expression. The counters of `src/profile` tell how often the tests passed
//! each, and the evaluator how often compile-time code did.

mod outline;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jmf_diagnostics::{FileId, Source, Sources, Span, printable};

use crate::failure::Outcome;
use crate::loader::{identity, read_source};
use crate::pipeline::{Compilation, Rules};
use crate::profile::{Counted, Depth};
use crate::scratch::ScratchFile;
use outline::Outline;

/// By the identity of each file.
#[derive(Default)]
pub struct Coverage(BTreeMap<PathBuf, Counts>);

#[derive(Default)]
struct Counts {
    lines: BTreeMap<u32, u64>,
    /// By line and name.
    operations: BTreeMap<(u32, String), u64>,
}

/// The tests of one file, built to count what they run.
pub struct CountedTests {
    counted: Counted,
    compilation: Compilation,
}

impl CountedTests {
    /// The file's warnings have been shown already.
    pub fn build(file: &Path, rules: Rules) -> Outcome<Self> {
        // Counting keeps some hooks from being specialised, which is not the program's fault.
        let mut compilation = Compilation::check_with_marks(file, Rules { deny_dynamic: false, ..rules })?;
        let tests = compilation.checker.tests();
        compilation.checker.enter_through_tests(&tests);
        compilation.diagnostics.retain(|diagnostic| diagnostic.is_error());
        compilation.report()?;
        Ok(Self { counted: Counted::build(&mut compilation, Depth::Code)?, compilation })
    }

    pub fn executable(&self) -> &ScratchFile {
        &self.counted.executable
    }
}

impl Coverage {
    /// Adds what has run so far in the file and in all that it imports.
    pub fn add(&mut self, CountedTests { counted, compilation }: &CountedTests) -> Outcome {
        let (runs, program) = (counted.read(|tallies| counted.runs(&tallies))?, compilation.checker.ir());
        let marks =
            program.marks.iter().flatten().map(|(span, evaluated)| (*span, evaluated + runs.get(span).unwrap_or(&0)));
        let marks: BTreeMap<_, _> = marks.collect();
        let first_within = |code: Span| {
            let [start, end] = [code.start, code.end].map(|at| Span { start: at, end: at, ..code });
            marks.range(start..end).next().map(|(_, &count)| count)
        };
        let is_own = |source: &Source| !source.is_library && !compilation.loader.is_of_dependency(source);
        for (file, source) in (0..).map(FileId).zip(program.sources.iter()).filter(|(_, it)| is_own(it)) {
            self.0.entry(identity(source.name.as_ref())).or_default().add(file, source, first_within);
        }
        Ok(())
    }

    /// A file that no test has loaded counts too, with nothing run.
    pub fn include(&mut self, path: &Path) {
        let Some(decoded) = read_source(path).ok().filter(|it| it.problem.is_none()) else { return };
        self.0.entry(identity(path)).or_insert_with(|| {
            let (mut sources, mut counts) = (Sources::default(), Counts::default());
            let file = sources.add(String::new(), decoded.text, false);
            counts.add(file, &sources[file], |_| Some(0));
            counts
        });
    }

    /// In the format that `geninfo(1)` describes.
    pub fn lcov(&self) -> String {
        let mut text = String::new();
        for (path, Counts { lines, operations }) in self.0.iter().filter(|(_, counts)| !counts.lines.is_empty()) {
            text += &format!("TN:\nSF:{}\n", printable(&path.to_string_lossy()));
            text.extend(operations.keys().map(|(line, name)| format!("FN:{line},{name}\n")));
            text.extend(operations.iter().map(|((_, name), count)| format!("FNDA:{count},{name}\n")));
            text += &format!("FNF:{}\nFNH:{}\n", operations.len(), hit(operations.values()));
            text.extend(lines.iter().map(|(line, count)| format!("DA:{line},{count}\n")));
            text += &format!("LF:{}\nLH:{}\nend_of_record\n", lines.len(), hit(lines.values()));
        }
        text
    }

    pub fn summary(&self) -> String {
        let counts = || self.0.values().flat_map(|counts| counts.lines.values());
        let (hit, all) = (hit(counts()), counts().count());
        // Rounded down, so that only all of them make 100%.
        let tenths = (1000 * hit).checked_div(all).unwrap_or(1000);
        format!("{hit} of {all} lines ran ({}.{}%)", tenths / 10, tenths % 10)
    }
}

fn hit<'a>(counts: impl Iterator<Item = &'a u64>) -> usize {
    counts.filter(|&&count| count > 0).count()
}

impl Counts {
    /// A line has run as often as the busiest step that starts on it.
    fn add(&mut self, file: FileId, source: &Source, runs_of: impl Fn(Span) -> Option<u64>) {
        let outline = Outline::of(&jmf_grammar::parse(file, &source.text).0);
        let mut lines = BTreeMap::new();
        for (step, count) in outline.steps.iter().filter_map(|step| Some((step, runs_of(step.code)?))) {
            let most: &mut u64 = lines.entry(source.line(step.start)).or_default();
            *most = count.max(*most);
        }
        lines.into_iter().for_each(|(line, count)| *self.lines.entry(line).or_default() += count);
        for (name, span) in outline.operations {
            *self.operations.entry((source.line(span.start), name)).or_default() += runs_of(span).unwrap_or(0);
        }
    }
}
