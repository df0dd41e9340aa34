//! What the checker notes for an editor on its way. Without one, it notes nothing.

use jmf_diagnostics::{Diagnostic, Fix, Fixes, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::ClassId;
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::items::{Entity, Env, ScopeId};

#[derive(Default)]
pub(crate) struct Notes {
    /// What each name in the user's files turned out to mean.
    mentions: Option<FxHashMap<Span, (Name, Referent)>>,
    /// The locals by name, each with the offset at which its scope ends.
    scopes: FxHashMap<Symbol, Vec<(Span, u32)>>,
    /// The fixes that only an editor offers, since a person has to judge them.
    proposals: Fixes,
    /// The name that is being typed.
    cursor: Option<Span>,
    surroundings: Option<Surroundings>,
    /// The types with arguments that the user's files spell out. These are noted even without an editor.
    applications: Vec<(Span, ClassId)>,
}

#[derive(Clone)]
pub(crate) enum Referent {
    Local {
        declared: Span,
        ty: ClassId,
    },
    Global(Entity, Span),
    Slot {
        class: ClassId,
    },
    NamedValue {
        family: ClassId,
    },
    /// With `after`, a send to `super`.
    Send {
        class: ClassId,
        after: Option<ClassId>,
        args: Vec<ClassId>,
        result: ClassId,
    },
    RefusedSend {
        class: ClassId,
    },
    New {
        class: ClassId,
        arity: usize,
    },
}

pub(crate) enum Surroundings {
    /// After a `.`, with the receiver's value if that is a class.
    Member {
        class: ClassId,
        known: Option<ClassId>,
    },
    /// After the `.` of a pattern.
    NamedValues(ClassId),
    /// After a `::`.
    Package(Env, ScopeId),
    Bare {
        env: Env,
        locals: Vec<(Name, ClassId)>,
        class: Option<ClassId>,
    },
}

impl Notes {
    pub(super) fn keep_mentions(&mut self) {
        self.mentions.get_or_insert_default();
    }

    /// Tests may have shown a local to have a narrower type here than where it is declared.
    pub(crate) fn narrow_local(&mut self, mention: Span, narrowed: ClassId) {
        if let Some((_, Referent::Local { ty, .. })) = self.mentions.as_mut().and_then(|all| all.get_mut(&mention)) {
            *ty = narrowed;
        }
    }

    /// For a name that turned out not to mean what it was first looked up as.
    pub(crate) fn forget(&mut self, mention: Span) {
        self.mentions.as_mut().map(|all| all.remove(&mention));
    }

    pub(crate) fn choose_overload(&mut self, mention: Span, chosen: Span) {
        if let Some((_, Referent::Global(_, declared))) = self.mentions.as_mut().and_then(|all| all.get_mut(&mention)) {
            *declared = chosen;
        }
    }

    pub(crate) fn wants_proposals(&self) -> bool {
        self.mentions.is_some()
    }

    pub(crate) fn propose(&mut self, diagnostic: &Diagnostic, fix: impl FnOnce() -> Fix) {
        if self.wants_proposals() {
            self.proposals.insert(diagnostic, fix());
        }
    }

    pub(super) fn proposal_for(&self, diagnostic: &Diagnostic) -> Option<&Fix> {
        self.proposals.of(diagnostic)
    }

    pub(super) fn referent_at(&self, mention: Span) -> Option<&Referent> {
        self.mentions.as_ref()?.get(&mention).map(|(_, referent)| referent)
    }

    /// The declaration of the innermost local that the name could mean.
    pub(super) fn local_in_scope(&self, Name { symbol, span }: Name) -> Option<Span> {
        let holds = |&&(at, end): &&(Span, u32)| at.file == span.file && (at.start..end).contains(&span.start);
        self.scopes.get(&symbol)?.iter().filter(holds).map(|&(declared, _)| declared).max()
    }

    pub(super) fn last_mention(&self, is_wanted: impl Fn(Span) -> bool) -> Option<(Name, Referent)> {
        let wanted = self.mentions.as_ref()?.values().filter(|(name, _)| is_wanted(name.span));
        wanted.max_by_key(|(name, _)| name.span.start).cloned()
    }

    pub(super) fn place_cursor(&mut self, name: Span) {
        self.cursor = Some(name);
    }

    /// The first to meet the name at the cursor knows most about it.
    pub fn offer(&mut self, name: Name, surroundings: impl FnOnce() -> Surroundings) {
        if self.cursor == Some(name.span) {
            self.surroundings.get_or_insert_with(surroundings);
        }
    }

    pub(super) fn take_surroundings(&mut self) -> Option<Surroundings> {
        self.surroundings.take()
    }
}

impl Checker {
    pub(crate) fn note_application(&mut self, span: Span, class: ClassId) {
        if !self.is_library(span) {
            self.notes.applications.push((span, class));
        }
    }

    /// Where the user's files name this class with arguments, as in `ArrayOf(Int, 3)`, in source order.
    pub fn places_of_application(&self, class: ClassId) -> Vec<Span> {
        let mut spans: Vec<_> = self.notes.applications.iter().filter(|it| it.1 == class).map(|it| it.0).collect();
        spans.sort_unstable();
        spans.dedup();
        spans
    }

    /// For a declaration. In a pattern, the same name may have been the mention of a slot.
    pub(crate) fn mention_local(&mut self, name: Name, ty: ClassId, scope_end: u32) {
        if self.notes.mentions.is_some() && !self.is_library(name.span) {
            self.notes.forget(name.span);
            self.notes.scopes.entry(name.symbol).or_default().push((name.span, scope_end));
            self.mention(name, || Referent::Local { declared: name.span, ty });
        }
    }

    /// The first meaning stays: `Point(1)` mentions the class, though it also sends `new`.
    pub(crate) fn mention(&mut self, name: Name, referent: impl FnOnce() -> Referent) {
        let sources = &self.program.sources;
        if let Some(mentions) = &mut self.notes.mentions
            && !sources[name.span.file].is_library
            && sources.text(name.span) == name.symbol.as_str()
        {
            mentions.entry(name.span).or_insert_with(|| (name, referent()));
        }
    }
}
