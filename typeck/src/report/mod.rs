//! Diagnostics: collecting them, where the blame falls, and their wording.
//!
//! [`Reporter`] owns what has been reported, and the place in the user's code on whose behalf the checker is working.

mod arities;
mod failures;
mod labels;
mod names;
mod silencers;
mod suggestions;

use jmf_diagnostics::{Diagnostic, FileId, Id, Sources, Span};
use jmf_ir::ClassId;
use rustc_hash::FxHashSet;

pub(crate) use arities::{count_arguments, report_arity, report_no_constructor};
pub(crate) use failures::FailedEvaluation;
pub(crate) use names::{duplicate, hint_for_missing_member, missing_type, same_arity};
pub(crate) use suggestions::{Advice, advice_in, our_operations, suggestion};

use crate::Checker;
use crate::stack::grow_stack;
use labels::Labels;
use silencers::Silencers;

#[derive(Default)]
pub(crate) struct Reporter {
    diagnostics: Vec<Diagnostic>,
    /// A hook may warn of several things at one place, so its message counts too.
    reported: FxHashSet<(Span, Id, Option<String>)>,
    errors: usize,
    faults: usize,
    cycles: usize,
    blame: Option<Span>,
    silencers: Silencers,
}

impl Reporter {
    /// Code is checked more than once where it is generic or copied, so only the first report of a kind at one place
    /// counts.
    pub fn report(&mut self, sources: &Sources, mut diagnostic: Diagnostic) {
        if let Some(blame) = self.blame.filter(|_| sources[diagnostic.span.file].is_library) {
            let origin = sources.place(diagnostic.span);
            diagnostic = Diagnostic { span: blame, ..diagnostic }.note(format!("found in the library, at {origin}"));
        }
        if !diagnostic.is_error() && self.silencers.covers(sources, &diagnostic) {
            return;
        }
        self.faults += usize::from(diagnostic.is_error());
        let wording = (diagnostic.id == Id::HookWarning).then(|| diagnostic.message.clone());
        if self.reported.insert((diagnostic.span, diagnostic.id, wording)) {
            self.errors += usize::from(diagnostic.is_error());
            self.cycles += usize::from(diagnostic.id == Id::Cycle);
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Like `errors`, but it also counts those that were found again.
    pub fn faults(&self) -> usize {
        self.faults
    }

    /// Lets each fault be reported once more, with hints. That there has been an error stays known.
    pub fn start_afresh(&mut self) {
        self.reported.clear();
        self.errors = self.errors.min(1);
    }

    /// Where the errors that have not been taken start in this file, in order.
    pub fn error_offsets(&self, file: FileId) -> Vec<u32> {
        let errors = self.diagnostics.iter().filter(|it| it.is_error() && it.span.file == file);
        let mut offsets: Vec<_> = errors.map(|error| error.span.start).collect();
        offsets.sort_unstable();
        offsets
    }

    /// How many of the errors are cycles.
    pub fn cycles(&self) -> usize {
        self.cycles
    }

    /// The user's code on whose behalf the checker is working. What goes wrong in the library is reported there.
    pub fn blame(&self) -> Option<Span> {
        self.blame
    }

    /// Moves the blame until the innermost `blaming` ends, unless the place is in the library.
    pub fn move_blame(&mut self, sources: &Sources, span: Span) {
        if !sources[span.file].is_library {
            self.blame = Some(span);
        }
    }

    /// A suggestion takes a search through all names, so a program that is all errors stops getting them.
    pub fn gives_hints(&self) -> bool {
        const MOST_ERRORS_WITH_HINTS: usize = 200;
        self.errors < MOST_ERRORS_WITH_HINTS
    }

    /// Adds to the diagnostic that has just been reported at this place, if one has.
    pub fn add_note(&mut self, span: Span, note: String) {
        if let Some(last) = self.diagnostics.last_mut().filter(|last| last.span == span && !last.notes.contains(&note))
        {
            last.notes.push(note);
        }
    }

    /// Like `add_note`, for a missing member whose real cause makes the guesses at it needless.
    pub fn replace_notes(&mut self, span: Span, note: String) {
        let is_missing_member =
            |last: &&mut Diagnostic| last.span == span && matches!(last.id, Id::UnknownSlot | Id::UnknownOperation);
        if let Some(last) = self.diagnostics.last_mut().filter(is_missing_member) {
            last.notes = vec![note];
        }
    }
}

impl Checker {
    /// What has been found since the last call, in source order.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.reporter.diagnostics);
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        diagnostics
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.reporter.report(&self.program.sources, diagnostic);
    }

    pub(crate) fn read_silencers(&mut self, file: FileId) {
        self.reporter.silencers.read(&self.program.sources, file).into_iter().for_each(|fault| self.report(fault));
    }

    pub(crate) fn error(&mut self, id: Id, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(id, span, message));
    }

    pub(crate) fn blaming<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.reporter.blame;
        self.reporter.move_blame(&self.program.sources, span);
        let result = grow_stack(|| work(self));
        self.reporter.blame = outer;
        result
    }

    /// Where to report about something that has no source of its own.
    pub(crate) fn here(&self) -> Span {
        self.reporter.blame().unwrap_or(Span { file: self.root_file(), start: 0, end: 0 })
    }

    pub(crate) fn is_library(&self, span: Span) -> bool {
        self.program.sources[span.file].is_library
    }

    pub(crate) fn name_of(&self, ty: ClassId) -> &'static str {
        self.program[ty].name.as_str()
    }

    pub(crate) fn labels(&self) -> Labels<'_> {
        Labels::new(&self.program, &self.templates)
    }
}
