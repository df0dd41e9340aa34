//! The variables and slots that a test can narrow, and what ends that.

use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{Access, ClassId, GlobalId, Hook, Op, ValueId};
use rustc_hash::FxHashMap;

use super::facts::{Facts, PlaceId};
use super::{Body, Typed};
use crate::items::Usage;

#[derive(Default)]
pub(super) struct Places {
    all: index_vec::IndexVec<PlaceId, Place>,
    by_key: FxHashMap<Key, PlaceId>,
    /// Counts the times at which some place may have changed.
    changes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// By its declaration.
    Local(Span),
    Global(GlobalId),
    Slot(PlaceId, Symbol),
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    key: Key,
    /// The last name in it.
    pub name: Symbol,
    pub declared: ClassId,
    pub stability: Stability,
    pub is_tested: bool,
    /// The code that last ended what was known of it.
    pub spoilt_at: Option<Span>,
}

/// From the most stable to the least. A chain is as stable as its weakest part.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stability {
    Constant,
    /// Only the code at hand assigns it.
    Variable,
    /// Any code that runs may set it.
    Slot,
    Hooked,
    AssignedByClosure,
    AssignedByOperation,
}

impl Places {
    fn intern(&mut self, key: Key, name: Symbol, declared: ClassId, stability: Stability) -> PlaceId {
        let place = Place { key, name, declared, stability, is_tested: false, spoilt_at: None };
        let id = *self.by_key.entry(key).or_insert_with(|| self.all.push(place));
        // A slot is looked up anew in what its owner has been narrowed to.
        (self.all[id].declared, self.all[id].stability) = (declared, stability);
        id
    }

    pub fn local(&mut self, name: Name, ty: ClassId, stability: Stability) -> PlaceId {
        self.intern(Key::Local(name.span), name.symbol, ty, stability)
    }

    pub fn changes(&self) -> usize {
        self.changes
    }

    /// For the code after a set, which itself counts as one change.
    pub fn is_unchanged_since(&self, place: PlaceId, changes: usize) -> bool {
        self[place].stability == Stability::Constant || self.changes == changes + 1
    }

    fn is_local(&self, place: PlaceId) -> bool {
        matches!(self.all[place].key, Key::Local(_))
    }

    /// The place, and those through which it is reached.
    fn chain(&self, place: PlaceId) -> impl Iterator<Item = PlaceId> {
        std::iter::successors(
            Some(place),
            |&it| if let Key::Slot(owner, _) = self[it].key { Some(owner) } else { None },
        )
    }

    /// Whether the code in the span does not assign the variable at which the place starts.
    pub fn is_left_alone(&self, place: PlaceId, span: Span, usage: &Usage) -> bool {
        self.chain(place).last().is_none_or(|root| !usage.is_assigned(self[root].name, span.start..span.end))
    }

    /// As it would be written.
    pub fn text(&self, place: PlaceId) -> String {
        let mut names: Vec<_> = self.chain(place).map(|it| self[it].name.as_str()).collect();
        names.pop_if(|root| *root == "self" && !self.is_local(place));
        names.reverse();
        names.join(".")
    }
}

impl std::ops::Index<PlaceId> for Places {
    type Output = Place;

    fn index(&self, place: PlaceId) -> &Place {
        &self.all[place]
    }
}

impl std::ops::IndexMut<PlaceId> for Places {
    fn index_mut(&mut self, place: PlaceId) -> &mut Place {
        &mut self.all[place]
    }
}

impl Body<'_> {
    pub(super) fn global_place(&mut self, global: GlobalId, name: Name, ty: ClassId) -> Option<PlaceId> {
        self.follows(ty).then(|| {
            let is_shared = self.checker.items.is_assigned_by_operation(global);
            let stability = if is_shared { Stability::AssignedByOperation } else { Stability::Variable };
            self.places.intern(Key::Global(global), name.symbol, ty, stability)
        })
    }

    pub(super) fn slot_place(&mut self, receiver: Typed, name: Name, ty: ClassId) -> Option<PlaceId> {
        let owner = receiver.place.filter(|_| self.is_strict)?;
        let (class, slot) = (self.class_for(receiver), self.checker.member_name(name));
        let record = &self.checker.program[class];
        let own = match record.attributes.get(&slot) {
            Some(_) if self.checker.overrides(class, Hook::Get, slot) => Stability::Hooked,
            Some(attribute) if attribute.is_const && !self.is_constructor || record.is_value => Stability::Constant,
            Some(_) => Stability::Slot,
            None => Stability::Hooked,
        };
        Some(self.places.intern(Key::Slot(owner, slot), name.symbol, ty, own.max(self.places[owner].stability)))
    }

    fn forget(&mut self, is_stale: impl Fn(&Places, PlaceId) -> bool) {
        let here = self.checker.program[self.frame.code.loc].span;
        self.forget_because(|places, part| is_stale(places, part).then_some(here));
    }

    /// `change` gives the code that may change a place, if there is any.
    fn forget_because(&mut self, change: impl Fn(&Places, PlaceId) -> Option<Span>) {
        let places = &mut self.places;
        places.changes += 1;
        self.frame.facts.forget(|place| {
            let span = places.chain(place).find_map(|part| change(places, part));
            places[place].spoilt_at = span.or(places[place].spoilt_at);
            span.is_some()
        });
    }

    pub(super) fn forget_place(&mut self, place: PlaceId) {
        self.forget(|_, part| part == place);
    }

    /// For a loop or a `try`, after any part of which the code may go on.
    pub(super) fn forget_what_may_change(&mut self, span: Span) {
        let usage = self.usage.clone();
        self.forget_because(|places, part| match places[part] {
            Place { stability: Stability::Constant, .. } => None,
            Place { stability: Stability::Variable, name, .. } => {
                let offsets = usage.assignments_of(name);
                let start = *offsets.get(offsets.partition_point(|&offset| offset < span.start))?;
                (start < span.end).then(|| Span { start, end: start + name.as_str().len() as u32, ..span })
            }
            _ => Some(Span { end: span.start + 1, ..span }),
        });
    }

    /// What a closure that is made here knows, whenever it runs.
    pub(super) fn lasting_facts(&mut self) -> Facts {
        let mut facts = self.frame.facts.clone();
        facts.unset_slots.clear();
        facts.forget(|place| self.places[place].stability != Stability::Constant);
        facts
    }

    /// Forgets the slots that an instruction may set.
    pub(super) fn note_effect(&mut self, op: Op, args: &[ValueId]) {
        if !self.is_strict {
            return;
        }
        let program = &self.checker.program;
        let is_inert = |&arg: &ValueId| {
            let ty = program.without_null(self.frame.code.ty(arg));
            matches!(ty, ClassId::INT | ClassId::FLOAT | ClassId::BOOL | ClassId::STR)
        };
        let is_unhooked = |hook| {
            let class = program.without_null(self.frame.code.ty(args[0]));
            class != ClassId::DYN && program.hook(class, hook).is_none()
        };
        match op {
            Op::Call(function) if !self.checker.is_users(function) && args.iter().all(is_inert) => {}
            Op::Access(selector) => match (program[selector].access, program[selector].name) {
                (Access::Of, _) => {}
                (Access::Get, _) if is_unhooked(Hook::Get) => {}
                (Access::Set | Access::Initialise, Some(slot)) if is_unhooked(Hook::Set) => {
                    self.forget(|places, part| matches!(places[part].key, Key::Slot(_, name) if name == slot));
                }
                _ if args.iter().all(is_inert) => {}
                _ => self.forget(|places, part| places[part].stability >= Stability::Slot),
            },
            Op::Call(_) => self.forget(|places, part| places[part].stability >= Stability::Slot),
            _ => {}
        }
    }
}
