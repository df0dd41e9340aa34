//! What an editor wants of one checker: which parts of the program, and whether it still waits. Without an editor,
//! everything is checked, and to its end.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, FileId, Span};
use jmf_grammar::ast::Item;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parses::{Parsed, Parses};
use super::units::{Outline, UnitId, UnitKind};
use crate::Checker;
use crate::items::{Exprs, SourcePath, check_program};

pub(super) type IsCancelled = Rc<dyn Fn() -> bool>;

#[derive(Default)]
pub(crate) struct Errand {
    cache: Option<Parses>,
    is_cancelled: Option<IsCancelled>,
    files: FxHashMap<FileId, Arc<Parsed>>,
    /// Of the user's files, in the order in which they were read.
    paths: Vec<(FileId, SourcePath)>,
    /// `None` for the whole program.
    focus: Option<FxHashMap<FileId, Focus>>,
    /// The code that has run while checking.
    run: Vec<Span>,
}

/// The units of one file that are checked for their own sake.
struct Focus {
    units: Vec<bool>,
    has_statements: bool,
}

struct Cancelled;

/// `None` if a checker in `work` has found its [`super::Inquiry`] cancelled. That checker is then of no more use.
pub fn unless_cancelled<T>(work: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Cancelled>() => None,
        Err(panic) => resume_unwind(panic),
    }
}

impl Errand {
    pub(super) fn new(cache: Parses, is_cancelled: Option<IsCancelled>) -> Self {
        Errand { cache: Some(cache), is_cancelled, ..Errand::default() }
    }

    /// Unwinding spares every question of the checker a way to give up.
    pub fn poll(&self) {
        if self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            resume_unwind(Box::new(Cancelled));
        }
    }

    pub fn parse(&mut self, file: FileId, text: &str) -> (Vec<Item>, Exprs, Vec<Diagnostic>) {
        let Some(cache) = &self.cache else {
            let (ast, diagnostics) = jmf_grammar::parse(file, text);
            return (ast.items, ast.exprs.into(), diagnostics);
        };
        self.poll();
        let parsed = cache.parse(file, text);
        self.files.insert(file, parsed.clone());
        (parsed.items.clone(), parsed.exprs.clone(), parsed.diagnostics.clone())
    }

    pub fn note_path(&mut self, file: FileId, path: &SourcePath) {
        self.paths.extend(self.cache.is_some().then(|| (file, path.clone())));
    }

    pub fn note_run(&mut self, code: Span) {
        self.run.extend(self.cache.is_some().then_some(code));
    }

    pub fn is_whole(&self) -> bool {
        self.focus.is_none()
    }

    fn focus_is(&self, file: FileId, holds: impl FnOnce(&Focus) -> bool) -> bool {
        self.focus.as_ref().is_none_or(|files| files.get(&file).is_some_and(holds))
    }

    pub fn covers(&self, span: Span) -> bool {
        self.focus_is(span.file, |focus| focus.units[self.files[&span.file].outline().index_at(span.start)])
    }

    pub fn covers_statements(&self, file: FileId) -> bool {
        self.focus_is(file, |focus| focus.has_statements)
    }

    pub fn covers_file(&self, file: FileId) -> bool {
        self.focus_is(file, |focus| !focus.units.contains(&false))
    }

    pub fn touches(&self, file: FileId) -> bool {
        self.focus_is(file, |_| true)
    }

    /// `None` for a file that could not be decoded.
    pub(super) fn parsed(&self, file: FileId) -> Option<&Arc<Parsed>> {
        self.files.get(&file)
    }

    pub(super) fn outline(&self, file: FileId) -> Option<&Outline> {
        self.parsed(file).map(|parsed| parsed.outline())
    }

    pub(super) fn outlines(&self) -> impl Iterator<Item = (FileId, &Outline)> {
        self.paths.iter().filter_map(|&(file, _)| Some((file, self.outline(file)?)))
    }

    pub(super) fn run(&self) -> &[Span] {
        &self.run
    }

    /// The statements of a file are one body, so one of them brings in the others.
    pub(super) fn narrow(&mut self, units: impl IntoIterator<Item = UnitId>) {
        let mut files = FxHashMap::default();
        for UnitId { file, index } in units {
            let all = &self.files[&file].outline().units;
            let focus =
                files.entry(file).or_insert_with(|| Focus { units: vec![false; all.len()], has_statements: false });
            focus.units[index] = true;
            if all[index].kind == UnitKind::Statement && !std::mem::replace(&mut focus.has_statements, true) {
                focus.units.iter_mut().zip(all).for_each(|(is_in, unit)| *is_in |= unit.kind == UnitKind::Statement);
            }
        }
        self.focus = Some(files);
    }
}

impl Checker {
    /// Finishes what [`super::Inquiry::load`] began, as [`crate::check`] would.
    pub fn check_all(&mut self) {
        check_program(self);
    }

    /// Checks only the declarations and statements that these places touch, with what those need.
    pub fn check_around(&mut self, places: &[Span]) {
        let mut units = FxHashSet::default();
        for &Span { file, start, end } in places {
            let Some(outline) = self.errand.outline(file) else { continue };
            let indices = outline.index_at(start.saturating_sub(1))..=outline.index_at(end);
            units.extend(indices.map(|index| UnitId { file, index }));
        }
        self.errand.narrow(units);
        check_program(self);
    }

    /// The user's files of a program that an [`super::Inquiry`] has loaded.
    pub fn paths(&self) -> &[(FileId, SourcePath)] {
        &self.errand.paths
    }
}
