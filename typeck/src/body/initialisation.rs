//! In a strict file, a slot or a global that would start as a `null` which its type excludes is set before it is used.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, GlobalId};
use jmf_mop::source_name;

use super::{Body, Typed};

impl Body<'_> {
    /// For the start of a constructor or an initialiser.
    pub(super) fn expect_slots(&mut self, class: ClassId) {
        if self.is_strict {
            self.frame.facts.unset_slots = self.checker.required_slots(class);
        }
    }

    pub(super) fn note_slot_set(&mut self, slot: Symbol) {
        self.frame.facts.unset_slots.retain(|&unset| unset != slot);
    }

    /// After `super(…)` has run a constructor of this class.
    pub(super) fn note_constructed(&mut self, owner: ClassId) {
        let attributes = &self.checker.program[owner].attributes;
        self.frame.facts.unset_slots.retain(|slot| !attributes.contains_key(slot));
    }

    pub(super) fn refuse_unset_slot(&mut self, receiver: Typed, name: Name) {
        if receiver.is_self && self.frame.facts.unset_slots.contains(&self.checker.member_name(name)) {
            let message = format!("the slot '{}' may be read here before it is set, while it is null", name.symbol);
            let note = match self.is_constructor {
                true => "set it first, on every path",
                false => "initialisers run before the constructor, so compute this there",
            };
            self.report(Diagnostic::error(Id::Uninitialised, name.span, message).note(note));
        }
    }

    /// For each way out of a constructor.
    pub(super) fn refuse_unfinished_instance(&mut self) {
        let Some((class, span)) = self.self_class().zip(self.constructor_name) else { return };
        if !self.frame.is_dead() && !self.is_broken && !self.frame.facts.unset_slots.is_empty() {
            let slots = self.frame.facts.unset_slots.clone();
            self.report_unset(class, &slots, span, "this constructor does not always set");
        }
    }

    /// For a `new` that runs a constructor of a superclass, or none.
    pub(super) fn refuse_unset_instance(&mut self, class: ClassId, arity: usize, span: Span) {
        if !self.is_strict || self.checker.lacks_constructor(class) || self.checker.makes_own_instances(class) {
            return;
        }
        let mut slots = self.checker.required_slots(class);
        let program = &self.checker.program;
        if let Some(constructor) = program.find_constructor(class, None, arity) {
            slots.retain(|slot| !program[constructor.owner].attributes.contains_key(slot));
        }
        if !slots.is_empty() {
            self.report_unset(class, &slots, span, "this runs no constructor that sets");
        }
    }

    fn report_unset(&mut self, class: ClassId, slots: &[Symbol], span: Span, failure: &str) {
        let names: Vec<_> = slots.iter().map(|&slot| format!("'{}'", source_name(slot))).collect();
        let message = format!("{failure} {}, which cannot be null", names.join(" and "));
        let mut diagnostic = Diagnostic::error(Id::Uninitialised, span, message);
        for slot in slots {
            let declared = self.checker.program[class].attributes[slot].span;
            diagnostic = self.checker.labels().with_place(diagnostic, declared, "declared here");
        }
        self.report(diagnostic.note("set it in the constructor, give it an initialiser, or end its type in ?"));
    }

    /// A closure or an operation may run at any time, so what it reads is checked when the program runs.
    pub(super) fn refuse_unset_global(&mut self, global: GlobalId, name: Name, ty: ClassId) {
        let binding = self.checker.items.binding_of(global);
        let is_statement = self.is_strict && self.is_top_level && self.outer_frames.is_empty();
        if is_statement
            && binding.name.span.file == name.span.file
            && name.span.start < self.span(binding.value).end
            && self.checker.may_hide_null(ty)
            && self.checker.starts_as_null(ty)
        {
            let message = format!("'{}' is read here before it is set, while it is null", name.symbol);
            let diagnostic = Diagnostic::error(Id::Uninitialised, name.span, message);
            self.report(diagnostic.label(binding.name.span, "it is set here").note("move its declaration up"));
        }
    }
}
