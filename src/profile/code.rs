//! The part of a profile that is about code: how often it ran, and on what.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use jmf_diagnostics::{FileId, Source};
use jmf_ir::Program;
use jmf_runtime::tallies::Tallies;

use super::Counted;
use super::format::{Choice, FileProfile};

pub fn files(program: &Program, counted: &Counted, tallies: &Tallies) -> Vec<FileProfile> {
    let blank = |source: &Source| FileProfile {
        name: source.name.clone(),
        library: source.is_library,
        digest: digest(source),
        ..FileProfile::default()
    };
    let users = (0..).map(FileId).zip(program.sources.iter()).filter(|(_, source)| !source.is_library);
    let mut files: BTreeMap<_, _> = users.map(|(id, source)| (id, blank(source))).collect();
    for (span, count) in counted.runs(tallies) {
        files.entry(span.file).and_modify(|file| file.runs.push((span.start, span.end, count)));
    }
    let choices: BTreeMap<_, _> = counted.probes.choices.iter().zip(&*tallies.choices).collect();
    for (span, tally) in choices.into_iter().filter(|(_, tally)| tally.total > 0) {
        let label = |index: u64| jmf_optimize::class_label(program, counted.classes_by_index[index as usize]);
        let seen = tally.classes.iter().filter(|[_, count]| *count > 0);
        let mut classes: Vec<_> = seen.map(|&[index, count]| (label(index), count)).collect();
        classes.sort_by_key(|&(_, count)| Reverse(count));
        let file = files.entry(span.file).or_insert_with(|| blank(&program.sources[span.file]));
        file.choices.push(Choice { start: span.start, end: span.end, total: tally.total, classes });
    }
    files.into_values().collect()
}

pub fn digest(source: &Source) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(source.text.as_bytes()))
}
