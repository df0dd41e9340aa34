//! The checker's database, and how it reports.

use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;
use jmf_diagnostics::{Diagnostic, FileId, Id, Span};
use jmf_eval::Limits;
use jmf_ir::{Applied, ClassId, FuncId, GlobalId, Program, TemplateId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::classes::{Mirrors, Progress};
use crate::declarations::{ClassDecl, ClassDeclId, ConstDecl, ConstId, GlobalDecl};
use crate::editor::{Cursor, Mentions};
use crate::hooks::{Answers, Overruns};
use crate::loading::{Module, ModuleId};
use crate::scopes::{Scope, ScopeId};
use crate::templates::Template;

#[derive(Clone, Copy)]
pub struct Options {
    /// How many steps one compile-time evaluation may take.
    pub hook_steps: u64,
    /// Shows one line that compile-time code gave to `trace`.
    pub trace: fn(&str),
}

impl Default for Options {
    fn default() -> Self {
        Options { hook_steps: Limits::COMPILE_TIME.steps, trace: |_| {} }
    }
}

#[derive(Default)]
pub struct Checker {
    pub program: Program,
    pub(crate) options: Options,

    pub(crate) modules: IndexVec<ModuleId, Module>,
    /// The modules that are not implicit, each after those that it imports; so the root is last.
    pub(crate) run_order: Vec<ModuleId>,
    pub(crate) scopes: IndexVec<ScopeId, Scope>,
    pub(crate) class_decls: IndexVec<ClassDeclId, Rc<ClassDecl>>,
    pub(crate) consts: IndexVec<ConstId, ConstDecl>,
    pub(crate) globals: IndexVec<GlobalId, GlobalDecl>,
    pub(crate) templates: IndexVec<TemplateId, Template>,
    /// The statements of each of the user's files, in the order in which they run.
    pub(crate) mains: Vec<TemplateId>,
    pub(crate) entry: Option<FuncId>,

    pub(crate) progress: IndexVec<ClassId, Progress>,
    pub(crate) mirrors: Mirrors,
    pub(crate) answers: Answers,
    pub(crate) overruns: Overruns,
    /// The classes that top-level operations gave where they were used as types.
    pub(crate) computed_types: FxHashMap<(TemplateId, Vec<Value>), ClassId>,
    pub(crate) canonical_lists: FxHashMap<Vec<Value>, Value>,
    pub(crate) applications: FxHashMap<Applied, Arc<[ClassId]>>,
    /// How many classes there were when checking ended.
    pub(crate) checked_classes: usize,
    pub(crate) nested_evaluations: usize,
    pub(crate) exhausted_evaluations: u32,
    pub(crate) has_too_deep_type: bool,

    /// Kept only for an editor.
    pub(crate) mentions: Option<Mentions>,
    pub(crate) cursor: Option<Cursor>,

    diagnostics: Vec<Diagnostic>,
    /// A hook may warn of several things at one place, so its message counts too.
    reported: FxHashSet<(Span, Id, Option<String>)>,
    /// How many errors have been reported, and how many of them are cycles.
    pub(crate) errors: usize,
    pub(crate) cycles: usize,
    /// The user's code on whose behalf the checker is working. What goes wrong in the library is reported there.
    pub(crate) blame: Option<Span>,
}

impl Checker {
    pub(crate) fn new(options: Options) -> Self {
        Checker { options, ..Checker::default() }
    }

    /// What has been found since the last call, in source order.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        diagnostics
    }

    pub fn root_file(&self) -> FileId {
        self.run_order.last().map(|&root| self.modules[root].file).unwrap_or_default()
    }

    /// Code is checked more than once where it is generic or copied, so only the first report of a kind at one place
    /// counts.
    pub(crate) fn report(&mut self, mut diagnostic: Diagnostic) {
        if let Some(blame) = self.blame.filter(|_| self.is_library(diagnostic.span)) {
            let origin = self.program.sources.place(diagnostic.span);
            diagnostic = Diagnostic { span: blame, ..diagnostic }.note(format!("found in the library, at {origin}"));
        }
        let wording = (diagnostic.id == Id::HookWarning).then(|| diagnostic.message.clone());
        if self.reported.insert((diagnostic.span, diagnostic.id, wording)) {
            self.errors += usize::from(diagnostic.is_error());
            self.cycles += usize::from(diagnostic.id == Id::Cycle);
            self.diagnostics.push(diagnostic);
        }
    }

    /// A suggestion takes a search through all names, so a program that is all errors stops getting them.
    pub(crate) fn gives_hints(&self) -> bool {
        const MOST_ERRORS_WITH_HINTS: usize = 200;
        self.errors < MOST_ERRORS_WITH_HINTS
    }

    /// Adds to the diagnostic that has just been reported at this place, if one has.
    pub(crate) fn add_note(&mut self, span: Span, note: String) {
        if let Some(last) = self.diagnostics.last_mut().filter(|last| last.span == span && !last.notes.contains(&note))
        {
            last.notes.push(note);
        }
    }

    /// Like `add_note`, for a missing member whose real cause makes the guesses at it needless.
    pub(crate) fn replace_notes(&mut self, span: Span, note: String) {
        let is_missing_member =
            |last: &&mut Diagnostic| last.span == span && matches!(last.id, Id::UnknownSlot | Id::UnknownOperation);
        if let Some(last) = self.diagnostics.last_mut().filter(is_missing_member) {
            last.notes = vec![note];
        }
    }

    pub(crate) fn error(&mut self, id: Id, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(id, span, message));
    }

    pub(crate) fn is_library(&self, span: Span) -> bool {
        self.program.sources[span.file].is_library
    }

    pub(crate) fn blaming<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.blame;
        if !self.is_library(span) {
            self.blame = Some(span);
        }
        let result = grow_stack(|| work(self));
        self.blame = outer;
        result
    }

    /// Where to report about something that has no source of its own.
    pub(crate) fn here(&self) -> Span {
        self.blame.unwrap_or(Span { file: self.root_file(), start: 0, end: 0 })
    }

    pub(crate) fn name_of(&self, ty: ClassId) -> &'static str {
        self.program[ty].name.as_str()
    }
}

/// Chains of expressions and of declarations may be as long as a file allows.
pub(crate) fn grow_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
