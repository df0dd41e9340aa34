//! Diagnostics soon after an edit: the units that it can affect are checked again, and the others keep what a whole
//! check found in them before.
//!
//! Hooks can tie any two units together, so this is a forecast. The editor shows it until a whole check has ended.

use std::collections::VecDeque;
use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, FileId, Id, Label, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parses::Parsed;
use super::ripple::Ripple;
use super::units::UnitId;
use crate::Checker;
use crate::items::check_program;

/// What a whole check found, and in which texts.
pub struct Baseline {
    /// By their numbers.
    files: Vec<OldFile>,
    diagnostics: Vec<Diagnostic>,
}

struct OldFile {
    name: String,
    /// Only for the user's files.
    parsed: Option<Arc<Parsed>>,
    /// For each unit, whether some of it ran while checking.
    has_run: Vec<bool>,
}

impl Checker {
    /// After [`Checker::check_all`], with the diagnostics that it gave.
    pub fn baseline(&self, diagnostics: Vec<Diagnostic>) -> Baseline {
        let old_file = |(number, source): (u32, &jmf_diagnostics::Source)| {
            let parsed = self.errand.parsed(FileId(number)).filter(|_| !source.is_library).cloned();
            // Indexed now, so that the next edit does not wait for that.
            parsed.as_ref().map(|parsed| parsed.users());
            let has_run = vec![false; parsed.as_ref().map_or(0, |parsed| parsed.outline().units.len())];
            OldFile { name: source.name.clone(), parsed, has_run }
        };
        let mut files: Vec<_> = (0..).zip(self.sources().iter()).map(old_file).collect();
        for code in self.errand.run() {
            if let OldFile { parsed: Some(parsed), has_run, .. } = &mut files[code.file.0 as usize] {
                has_run[parsed.outline().index_at(code.start)] = true;
            }
        }
        Baseline { files, diagnostics }
    }

    /// For a program that is only loaded. Beyond what was edited, it checks about `budget` bytes of what may depend on
    /// that, and prefers the files that are `shown`.
    pub fn check_since(&mut self, baseline: &Baseline, shown: &[FileId], budget: usize) -> Vec<Diagnostic> {
        let mut ripple = Ripple::new(&self.errand);
        let moves = Moves::find(self, baseline, &mut ripple);
        let mut kept = Vec::new();
        for diagnostic in &baseline.diagnostics {
            match (moves.diagnostic(diagnostic), moves.unit(diagnostic.span)) {
                (Some(moved), _) => kept.push(moved),
                (None, Some((unit, _))) => ripple.suspect(unit),
                (None, None) => {}
            }
        }
        let units = ripple.units_to_check(shown, budget);
        self.errand.narrow(units);
        check_program(self);

        let (mut found, errand) = (self.take_diagnostics(), &self.errand);
        let needs_whole_file = |it: &Diagnostic| matches!(it.id, Id::UnusedImport | Id::UnusedPrivate);
        found.retain(|it| it.is_error() || it.id == Id::BadSilencer || errand.covers(it.span));
        let renewed: FxHashSet<_> = found.iter().map(|it| (it.span, it.id)).collect();
        kept.retain(|it| {
            let is_judged =
                if needs_whole_file(it) { errand.covers_file(it.span.file) } else { errand.covers(it.span) };
            !is_judged && !is_found_by_loading(it.id) && !renewed.contains(&(it.span, it.id))
        });
        found.extend(kept);
        found.sort_by_key(|it| (it.span.file, it.span.start));
        found
    }
}

fn is_found_by_loading(id: Id) -> bool {
    use Id::*;
    matches!(id, BadCharacter | BadLiteral | Unterminated | UnmatchedBracket | NestingTooDeep | Syntax | UnknownImport)
}

/// Where the units of a baseline are now, if their text is still the same.
struct Moves<'a> {
    baseline: &'a Baseline,
    /// By the old file and unit: the new unit, and its start.
    units: FxHashMap<FileId, Vec<Option<(UnitId, u32)>>>,
}

impl<'a> Moves<'a> {
    /// Tells the ripple of all units that have come or gone.
    fn find(checker: &Checker, baseline: &'a Baseline, ripple: &mut Ripple) -> Self {
        let old_files: FxHashMap<_, _> =
            (0..).zip(&baseline.files).map(|(at, it)| (&*it.name, (FileId(at), it))).collect();
        let mut moves = Moves { baseline, units: FxHashMap::default() };
        for (file, outline) in checker.errand.outlines() {
            let source = &checker.sources()[file];
            let Some(&(old_id, OldFile { parsed: Some(old), has_run, .. })) = old_files.get(&*source.name) else {
                ripple.compare(file, None, &[], &Vec::from_iter(0..outline.units.len()));
                continue;
            };
            let mut targets = vec![None; has_run.len()];
            let mut added = Vec::new();
            if old.text == source.text {
                targets = (0..has_run.len()).map(Some).collect();
            } else {
                let mut by_text: FxHashMap<_, VecDeque<_>> = FxHashMap::default();
                for (index, unit) in old.outline().units.iter().enumerate() {
                    by_text.entry((unit.text(&old.text), unit.members.len())).or_default().push_back(index);
                }
                for (index, unit) in outline.units.iter().enumerate() {
                    match by_text.get_mut(&(unit.text(&source.text), unit.members.len())).and_then(VecDeque::pop_front)
                    {
                        Some(old_index) => targets[old_index] = Some(index),
                        None => added.push(index),
                    }
                }
                let gone = (0..targets.len()).filter(|&index| targets[index].is_none());
                ripple.compare(file, Some(old), &gone.map(|index| (index, has_run[index])).collect::<Vec<_>>(), &added);
            }
            let running = targets.iter().zip(has_run).filter_map(|(&target, &has_run)| target.filter(|_| has_run));
            running.for_each(|index| ripple.note_run(UnitId { file, index }));
            let place = |index: usize| (UnitId { file, index }, outline.units[index].range.start);
            moves.units.insert(old_id, targets.into_iter().map(|target| target.map(place)).collect());
        }
        moves
    }

    /// The new unit of an old place, and the place in it.
    fn unit(&self, span: Span) -> Option<(UnitId, Span)> {
        let outline = self.baseline.files[span.file.0 as usize].parsed.as_ref()?.outline();
        let index = outline.index_at(span.start);
        let (old, (unit, start)) = (&outline.units[index].range, self.units.get(&span.file)?[index]?);
        let moved = |offset: u32| offset - old.start + start;
        (span.end <= old.end).then(|| (unit, Span { file: unit.file, start: moved(span.start), end: moved(span.end) }))
    }

    fn diagnostic(&self, old: &Diagnostic) -> Option<Diagnostic> {
        let label = |label: &Label| Some(Label { span: self.unit(label.span)?.1, text: label.text.clone() });
        let labels = old.labels.iter().map(label).collect::<Option<_>>()?;
        Some(Diagnostic { span: self.unit(old.span)?.1, labels, ..old.clone() })
    }
}
