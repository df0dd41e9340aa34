//! An executable with counters in it, and the file in which it keeps them.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use jmf_diagnostics::Span;
use jmf_ir::{ClassId, Hook, Identity, Probes, Program, Stage};
use jmf_runtime::tallies::{PAIRED_SLOTS, Sizes, Tallies, identity};
use jmf_typeck::Checker;

use crate::failure::{Failure, Outcome};
use crate::pipeline::Compilation;
use crate::scratch::ScratchFile;

/// Handles at even steps of up to this, such as views of records in bytes, are visited in order.
const LONGEST_STRIDE: u64 = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only how often each piece of the user's code runs.
    Code,
    /// Also instances, slots and receivers.
    Everything,
}

/// Each run of the executable adds to the same counters. Runs that overlap may lose counts.
pub struct Counted {
    pub executable: ScratchFile,
    pub(super) probes: Probes,
    pub(super) classes_by_index: Vec<ClassId>,
    counters: ScratchFile,
}

impl Counted {
    /// The program must have no errors so far.
    pub fn build(compilation: &mut Compilation, depth: Depth) -> Outcome<Self> {
        let unwritable = |error| Failure::file("write in", &std::env::temp_dir(), &error);
        let mut counters = ScratchFile::empty().map_err(unwritable)?;
        let (entry, path) = (compilation.checker.entry(), counters.path.to_string_lossy().into_owned());
        let mut probes = Probes::new(entry, path, depth == Depth::Everything);
        if probes.is_thorough {
            compilation.report()?;
            add_hooked_slots(&mut compilation.checker, &mut probes);
        }
        compilation.checker.program.probes = Some(probes);
        let optimized = compilation.optimized(true)?;
        let object = compilation.generate(&optimized, &jmf_codegen::Options::default())?;

        let program = &mut compilation.checker.program;
        let probes = program.probes.take().ok_or(Failure::Bug("the probes are gone".into()))?;
        // It is written in full, so that a full disk is found now, and not by a signal to the program.
        let blank: Vec<_> = blank_file(program, &probes).into_iter().flat_map(u64::to_ne_bytes).collect();
        counters.file.write_all(&blank).map_err(unwritable)?;
        let classes_by_index = jmf_codegen::classes_by_index(program, &optimized.executable);
        Ok(Self { executable: ScratchFile::executable(&object)?, probes, classes_by_index, counters })
    }

    /// Shows a copy of the counters as they stand.
    pub fn read<T>(&self, look: impl FnOnce(Tallies) -> T) -> Outcome<T> {
        let bytes = fs::read(&self.counters.path).map_err(|error| Failure::io("cannot read the counters", &error))?;
        let mut words: Vec<_> = bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
        Ok(look(Tallies::over(&mut words)))
    }

    /// How often each expression of the user's has run, in all instances of generic code together. Code that the
    /// program cannot reach may be missing.
    pub fn runs(&self, tallies: &Tallies) -> BTreeMap<Span, u64> {
        // One expression can lie in several stretches, such as those in front of and behind a test that it makes.
        let mut by_function = BTreeMap::new();
        for (stretch, &count) in self.probes.stretches.iter().zip(&*tallies.counts) {
            for &span in &stretch.spans {
                let most: &mut u64 = by_function.entry((span, stretch.function)).or_default();
                *most = count.max(*most);
            }
        }
        let mut runs = BTreeMap::new();
        by_function.into_iter().for_each(|((span, _), count)| *runs.entry(span).or_default() += count);
        runs
    }
}

fn add_hooked_slots(checker: &mut Checker, probes: &mut Probes) {
    for (_, class) in checker.described_classes() {
        let program = checker.ir();
        let is_profiled = program[class].stage == Stage::Finished && jmf_mop::identity_of(program, class).is_some();
        if is_profiled && program.hook(class, Hook::Get).is_some() {
            probes.hooked_slots.insert(class, checker.logical_slots(class).into_iter().collect());
        }
    }
    // What a hook says of slots that the program may never name is no fault of the program's.
    checker.take_diagnostics();
}

fn blank_file(program: &Program, probes: &Probes) -> Vec<u64> {
    let widths = || probes.classes.values().map(|class| class.slots.len());
    let square = |width: usize| width.min(PAIRED_SLOTS).pow(2);
    let sizes = Sizes {
        counts: probes.stretches.len(),
        choices: probes.choices.len(),
        classes: probes.classes.len(),
        slots: widths().sum(),
        pairs: widths().map(square).sum(),
    };
    let mut words = sizes.blank_file();
    let (mut slots, mut pairs) = (0, 0);
    for (tally, (&class, probed)) in Tallies::over(&mut words).classes.iter_mut().zip(&probes.classes) {
        (tally.identity, tally.visits.longest_stride) = match probed.identity {
            Identity::Object => (identity::OBJECT, 0),
            Identity::Handle => (identity::HANDLE, LONGEST_STRIDE),
            Identity::Value => (identity::VALUE, 0),
        };
        (tally.trailer, tally.first_slot) = (program[class].layout.size() as usize, slots);
        (tally.visits.slot_count, tally.visits.first_pair) = (probed.slots.len(), pairs);
        slots += probed.slots.len();
        pairs += square(probed.slots.len());
    }
    words
}
