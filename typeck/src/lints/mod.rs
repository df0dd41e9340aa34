//! The warnings of strict files, and their fixes.
//!
//! [`Lints`] owns what the checker saw of those files on its way. They are judged from that and from their syntax,
//! once the whole program is checked. A lint that is not sure says nothing.

mod comparisons;
mod effects;
mod equality;
mod families;
mod imports;
mod list_indexing;
mod privates;
mod removal;
mod results;
mod steps;
mod unreachable;
mod variables;

use std::cell::OnceCell;
use std::rc::Rc;

use jmf_diagnostics::{Diagnostic, FileId, Fix, Fixes, Span};
use jmf_grammar::Pieces;
use jmf_grammar::ast::{ExprId, ExprKind, Item, Name};
use jmf_ir::{ClassId, TemplateId};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use steps::Step;

use crate::Checker;
use crate::items::{Exprs, ModuleId};
use effects::Effect;
use families::Families;

#[derive(Default)]
pub(crate) struct Lints {
    modules: FxHashMap<ModuleId, Seen>,
    fixes: Fixes,
}

/// What the checker saw of one file.
#[derive(Default)]
struct Seen {
    /// Not where it is only checked as if it were strict, and so means something else when it runs.
    is_fixable: bool,
    exprs: Vec<Option<Observation>>,
    /// Each mention of a local, with the place of its declaration.
    local_uses: Vec<(Span, Span)>,
    /// The declarations of top-level names, each with a place that mentions it.
    global_uses: Vec<(Span, Span)>,
    /// Each get and send.
    member_uses: Vec<Name>,
    privates: Vec<privates::Private>,
    first_values: FxHashSet<ExprId>,
    /// The type that each `is` tests for, by its written form.
    tested_types: FxHashMap<ExprId, ClassId>,
    /// Each with the place of its path.
    imports: Vec<(ModuleId, Span)>,
}

pub(crate) struct Observation {
    pub ty: ClassId,
    pub usage: Use,
    pub is_reached: bool,
    /// Whether it can neither act nor fail.
    pub is_inert: bool,
    /// Whether it has its type from a test or an assignment, and is declared with another.
    pub is_narrowed: bool,
    pub is_in_try: bool,
    pub is_in_closure: bool,
    /// For a value that is dropped, or is the first value of a local, how it was made.
    pub last_step: Option<Box<Step>>,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Dropped,
    /// It is made to fit a type that is written elsewhere.
    Demanded,
    /// Its type may decide other types.
    Inferred,
}

impl Lints {
    /// Has this file judged. What is said of any other is ignored.
    pub fn watch(&mut self, module: ModuleId, items: &[Item], exprs: &Exprs) {
        let (privates, first_values) = (privates::declared_in(items), variables::first_values(exprs));
        let is_fixable = matches!(items.first(), Some(Item::Strict(_)));
        self.modules.insert(module, Seen { privates, first_values, is_fixable, ..Seen::default() });
    }

    pub fn is_first_value(&self, module: ModuleId, id: ExprId) -> bool {
        self.modules.get(&module).is_some_and(|seen| seen.first_values.contains(&id))
    }

    pub fn watches(&self, module: ModuleId) -> bool {
        self.modules.contains_key(&module)
    }

    /// A `finally` block is checked once for each way into it, and is reached if one of those is.
    pub fn observe(&mut self, module: ModuleId, id: ExprId, observation: Observation) {
        self.note(module, |Seen { exprs, .. }| {
            if exprs.len() <= id.index() {
                exprs.resize_with(id.index() + 1, || None);
            }
            if observation.is_reached || exprs[id.index()].is_none() {
                exprs[id.index()] = Some(observation);
            }
        });
    }

    pub fn note_import(&mut self, module: ModuleId, imported: ModuleId, path: Span) {
        self.note(module, |seen| seen.imports.push((imported, path)));
    }

    pub fn use_local(&mut self, module: ModuleId, declared: Span, mention: Span) {
        self.note(module, |seen| seen.local_uses.push((declared, mention)));
    }

    pub fn use_global(&mut self, module: ModuleId, declared: Span, mention: Span) {
        self.note(module, |seen| seen.global_uses.push((declared, mention)));
    }

    pub fn note_tested_type(&mut self, module: ModuleId, written: ExprId, ty: ClassId) {
        self.note(module, |seen| _ = seen.tested_types.insert(written, ty));
    }

    pub fn use_member(&mut self, module: ModuleId, name: Name) {
        self.note(module, |seen| seen.member_uses.extend((!seen.privates.is_empty()).then_some(name)));
    }

    fn note(&mut self, module: ModuleId, add: impl FnOnce(&mut Seen)) {
        if let Some(seen) = self.modules.get_mut(&module) {
            add(seen);
        }
    }
}

impl Checker {
    /// For the diagnostics that have one. A program with errors has none.
    pub fn take_fixes(&mut self) -> Fixes {
        std::mem::take(&mut self.lints.fixes)
    }
}

pub(crate) fn lint(checker: &mut Checker, modules: &[ModuleId]) {
    let mut knowledge = Knowledge::default();
    for &module in modules {
        let Some(seen) = checker.lints.modules.remove(&module) else { continue };
        let file = checker.items[module].file;
        if !checker.errand.touches(file) {
            continue;
        }
        let (exprs, errors) = (checker.items[module].exprs.clone(), checker.reporter.error_offsets(file));
        let (seen, knowledge, pieces) = (&seen, &mut knowledge, OnceCell::new());
        let mut linter = Linter { checker, knowledge, module, file, exprs, seen, errors, pieces };
        let has_seen_every_use = linter.checker.errand.covers_file(file);
        if has_seen_every_use {
            linter.unused_imports();
        }
        linter.unused_variables();
        if has_seen_every_use {
            linter.unused_privates();
        }
        linter.unreachable_code();
        linter.dropped_results();
        linter.impossible_comparisons();
        linter.equality_without_hash();
        linter.lists_indexed_in_loops();
    }
}

/// What has been worked out about the program as a whole.
#[derive(Default)]
struct Knowledge {
    families: OnceCell<Families>,
    effects: FxHashMap<TemplateId, Effect>,
    /// The templates whose effects are being worked out, innermost last.
    open: Vec<TemplateId>,
}

/// Judges one file.
struct Linter<'a> {
    checker: &'a mut Checker,
    knowledge: &'a mut Knowledge,
    module: ModuleId,
    file: FileId,
    exprs: Rc<Exprs>,
    seen: &'a Seen,
    /// Where the file's errors start, in order.
    errors: Vec<u32>,
    pieces: OnceCell<Pieces>,
}

impl<'a> Linter<'a> {
    fn observed(&self, id: ExprId) -> Option<&'a Observation> {
        self.seen.exprs.get(id.index())?.as_ref()
    }

    fn has_error_within(&self, span: Span) -> bool {
        self.errors.get(self.errors.partition_point(|&at| at < span.start)).is_some_and(|&at| at < span.end)
    }

    fn assignment_targets(&self) -> FxHashSet<Span> {
        let targets = self.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Assign { target, .. } => Some(self.exprs[target].span),
            _ => None,
        });
        targets.collect()
    }

    fn text(&self, span: Span) -> &str {
        self.checker.program.sources.text(span)
    }

    fn pieces(&self) -> &Pieces {
        self.pieces.get_or_init(|| Pieces::of(self.file, &self.checker.program.sources[self.file].text))
    }

    /// A warning is not piled on top of an error.
    fn warn(&mut self, warning: Diagnostic, fix: Option<Fix>) {
        if self.has_error_within(warning.span) {
            return;
        }
        match fix.filter(|_| self.seen.is_fixable) {
            Some(fix) if self.checker.reporter.errors() > 0 => {
                self.checker.notes.propose(&warning, || fix);
                self.checker.report(warning);
            }
            Some(fix) => {
                let note = format!("jmf check --fix will {}", fix.title);
                self.checker.lints.fixes.insert(&warning, fix);
                self.checker.report(warning.note(note));
            }
            None => self.checker.report(warning),
        }
    }
}
