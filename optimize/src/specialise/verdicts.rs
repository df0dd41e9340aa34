//! Keeps account of how well each written access is resolved, for `jmf explain`. Nothing here changes the code.

use jmf_diagnostics::Span;
use jmf_eval::Place;
use jmf_ir::FuncId;

use crate::optimizer::Record;
use crate::report::{Note, Resolution, Verdict};

#[derive(Default)]
pub(super) struct Verdicts {
    /// Whether the function is an accessor of a class with hooks, whose own accesses are then part of it.
    is_hook: bool,
    /// The written accesses that are being resolved, innermost last.
    sites: Vec<Span>,
    /// A slot of a compile-time object that could not be read ahead of time.
    obstacle: Option<Place>,
    notes: Vec<Note>,
    /// On the function as a whole.
    verdict: Verdict,
}

/// What `set_aside` has put away.
pub(super) struct Aside(Vec<Span>, Verdict);

impl Verdicts {
    pub fn new(is_hook: bool) -> Self {
        Verdicts { is_hook, ..Verdicts::default() }
    }

    pub fn enter_site(&mut self, span: Span) {
        self.sites.push(span);
        self.notes.push(Note { span, verdict: Verdict::Resolved, accessor: None });
    }

    pub fn leave_site(&mut self) {
        self.sites.pop();
    }

    pub fn is_in_site(&self) -> bool {
        !self.sites.is_empty()
    }

    pub fn note_accessor(&mut self, accessor: FuncId) {
        let note = |&span| Note { span, verdict: Verdict::Resolved, accessor: Some(accessor) };
        self.notes.extend(self.sites.last().map(note));
    }

    pub fn note_obstacle(&mut self, place: Place) {
        self.obstacle.get_or_insert(place);
    }

    pub fn for_computed_name(&self) -> Verdict {
        Verdict::ComputedName(self.obstacle)
    }

    /// A dynamic access within a hook makes the access that ran the hook dynamic too.
    pub fn degrade(&mut self, verdict: Verdict) {
        let is_dynamic = verdict.resolution() == Resolution::Dynamic;
        let innermost = self.sites.len().saturating_sub(1);
        let blamed = &self.sites[if self.is_hook && is_dynamic { 0 } else { innermost }..];
        self.notes.extend(blamed.iter().map(|&span| Note { span, verdict, accessor: None }));
        if is_dynamic && (self.is_hook || self.sites.is_empty()) {
            self.verdict.worsen(verdict);
        }
    }

    /// Until `take_up`, nothing counts against the sites at hand, or against the function.
    pub fn set_aside(&mut self) -> Aside {
        Aside(std::mem::take(&mut self.sites), self.verdict)
    }

    pub fn take_up(&mut self, Aside(sites, verdict): Aside) {
        (self.sites, self.verdict) = (sites, verdict);
    }

    pub fn checkpoint(&self) -> usize {
        self.notes.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        self.notes.truncate(checkpoint);
    }

    pub fn file_in(self, record: &mut Record) {
        record.notes.extend(self.notes);
        record.verdict.worsen(self.verdict);
    }
}
