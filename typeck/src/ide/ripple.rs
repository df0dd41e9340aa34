//! Which units an edit can affect, going by the names that they spell.
//!
//! Code can only get at a declaration by its name, or by the name of one whose face leads to it. Of a unit that is
//! generic or has run while checking, the bodies count as face too.

use std::ops::Range;

use indexmap::IndexSet;
use jmf_diagnostics::{FileId, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::errand::Errand;
use super::parses::Parsed;
use super::units::{Unit, UnitId, UnitKind};

pub(super) struct Ripple<'a> {
    errand: &'a Errand,
    edited: Vec<UnitId>,
    edited_files: Vec<FileId>,
    /// The nearest to the edit first.
    suspects: IndexSet<UnitId, FxBuildHasher>,
    /// The top-level names whose meaning may have changed.
    reached: IndexSet<Symbol, FxBuildHasher>,
    /// The very declarations and members that have changed.
    changed: FxHashSet<Symbol>,
    has_run: FxHashSet<UnitId>,
}

/// What one side of an edit declares.
#[derive(Default)]
struct Faces {
    units: FxHashSet<String>,
    members: FxHashSet<(Symbol, String)>,
    classes: FxHashSet<Symbol>,
}

impl Faces {
    fn of<'u>(units: impl Iterator<Item = &'u Unit>, text: &str) -> Faces {
        let mut faces = Faces::default();
        for unit in units {
            faces.units.insert(unit.face(text, &unit.range).trim().into());
            faces.members.extend(unit.members.iter().map(|(name, range)| (name.symbol, unit.face(text, range))));
            faces.classes.extend(unit.names.iter().filter(|_| unit.kind == UnitKind::Class));
        }
        faces
    }
}

impl<'a> Ripple<'a> {
    pub fn new(errand: &'a Errand) -> Self {
        let (edited, edited_files, suspects, reached) =
            (Vec::new(), Vec::new(), IndexSet::default(), IndexSet::default());
        Ripple {
            errand,
            edited,
            edited_files,
            suspects,
            reached,
            changed: FxHashSet::default(),
            has_run: FxHashSet::default(),
        }
    }

    pub fn note_run(&mut self, unit: UnitId) {
        self.has_run.insert(unit);
    }

    pub fn suspect(&mut self, unit: UnitId) {
        self.suspects.insert(unit);
    }

    /// Takes the units that a file has lost, each with whether it had run, and those that it has gained.
    pub fn compare(&mut self, file: FileId, old: Option<&Parsed>, gone: &[(usize, bool)], added: &[usize]) {
        let Some(new) = self.errand.parsed(file) else { return };
        let old = old.unwrap_or(new);
        let gone = gone.iter().map(|&(index, has_run)| (&old.outline().units[index], has_run));
        let come = added.iter().map(|&index| &new.outline().units[index]);
        let (before, after) = (Faces::of(gone.clone().map(|it| it.0), &old.text), Faces::of(come.clone(), &new.text));
        self.edited.extend(added.iter().map(|&index| UnitId { file, index }));
        self.edited_files.push(file);
        self.changed.extend(before.members.symmetric_difference(&after.members).map(|&(name, _)| name));
        let gone = gone.map(|(unit, has_run)| (unit, has_run, &old.text, &after));
        for (unit, has_run, text, other) in gone.chain(come.map(|unit| (unit, false, &new.text, &before))) {
            if unit.kind == UnitKind::Directive {
                self.suspects.extend((0..new.outline().units.len()).map(|index| UnitId { file, index }));
            }
            if has_run || unit.is_generic || !other.units.contains(unit.face(text, &unit.range).trim()) {
                self.reached.extend(&unit.names);
                if !unit.names.iter().all(|name| other.classes.contains(name)) {
                    self.changed.extend(&unit.names);
                    // A `case` on a sealed class depends on its subclasses.
                    self.reached.extend(&unit.supers);
                }
            }
        }
    }

    fn files(&self) -> Vec<(FileId, &'a Parsed)> {
        let errand = self.errand;
        errand.outlines().filter_map(|(file, _)| Some((file, &**errand.parsed(file)?))).collect()
    }

    fn spread(&mut self) {
        let (files, mut next) = (self.files(), 0);
        while let Some(&name) = self.reached.get_index(next) {
            self.errand.poll();
            for &(file, parsed) in &files {
                for &(index, is_in_face) in parsed.users().of_name(name) {
                    let (id, unit) = (UnitId { file, index }, &parsed.outline().units[index]);
                    self.suspects.insert(id);
                    if is_in_face || unit.is_generic || self.has_run.contains(&id) {
                        self.reached.extend(&unit.names);
                    }
                }
            }
            next += 1;
        }
    }

    /// All that were edited, and then the likeliest of the others, as far as the budget of bytes goes.
    pub fn units_to_check(mut self, shown: &[FileId], mut budget: usize) -> Vec<UnitId> {
        self.spread();
        let files: FxHashMap<_, _> = self.files().into_iter().collect();
        let mut likely = FxHashSet::default();
        for (&file, parsed) in &files {
            let users = self.changed.iter().flat_map(|&name| parsed.users().of_name(name));
            likely.extend(users.map(|&(index, _)| UnitId { file, index }));
        }
        // Some warnings need all of a file.
        let mut chosen = self.edited;
        for file in self.edited_files {
            if files[&file].text.len() <= budget / 2 {
                budget -= files[&file].text.len();
                chosen.extend((0..files[&file].outline().units.len()).map(|index| UnitId { file, index }));
            }
        }
        let is_statement = |id: &UnitId| files[&id.file].outline().units[id.index].kind == UnitKind::Statement;
        let mut scripts: FxHashSet<_> = chosen.iter().filter(|id| is_statement(id)).map(|id| id.file).collect();
        let paid: FxHashSet<_> = chosen.iter().copied().collect();
        let mut suspects: Vec<_> = self.suspects.into_iter().filter(|id| !paid.contains(id)).collect();
        suspects.sort_by_key(|id| (!likely.contains(id), !shown.contains(&id.file)));
        for id in suspects {
            let units = &files[&id.file].outline().units;
            let cost = match units[id.index].kind {
                UnitKind::Statement if !scripts.insert(id.file) => continue,
                UnitKind::Statement => {
                    units.iter().filter(|it| it.kind == UnitKind::Statement).map(|it| size(&it.range)).sum()
                }
                _ => size(&units[id.index].range),
            };
            if let Some(left) = budget.checked_sub(cost) {
                budget = left;
                chosen.push(id);
            }
        }
        chosen
    }
}

fn size(range: &Range<u32>) -> usize {
    (range.end - range.start) as usize
}
