//! `e.n` and `e.n := v`: the paper's rules GET and SET.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{Access, ClassId, Hook, Site, Value};

use super::arguments::Arg;
use super::null_errors::Use;
use super::{Body, Demand, Purpose, Typed, Want};
use crate::comptime::Answer;
use crate::ide::{Referent, Surroundings};
use crate::items::MemberKind;

impl Body<'_> {
    /// The class that is asked about a receiver's members.
    pub(super) fn class_for(&mut self, receiver: Typed) -> ClassId {
        let class = self.checker.upper_class(receiver.ty);
        let class = if class == ClassId::NEVER { ClassId::DYN } else { class };
        self.checker.prepare_members(class);
        class
    }

    /// Like `class_for`, and tells an editor whose slot this is.
    fn class_for_slot(&mut self, receiver: Typed, name: Name) -> ClassId {
        let class = self.class_for(receiver);
        self.checker.notes.offer(name, || Surroundings::Member { class, known: receiver.known_class() });
        self.checker.mention(name, || Referent::Slot { class });
        self.checker.refuse_private_member(&self.env, class, MemberKind::Slot(name.symbol), name.span);
        class
    }

    pub(super) fn get(&mut self, receiver: Typed, name: Name) -> Typed {
        self.checker.lints.use_member(self.env.module, name);
        self.at(name.span);
        let receiver = self.slot_owner(receiver, name);
        if let Some(is_nullable) = self.nullability_get(receiver, name) {
            return is_nullable;
        }
        self.refuse_unset_slot(receiver, name);
        let ty = match self.class_for_slot(receiver, name) {
            ty @ (ClassId::DYN | ClassId::UNKNOWN) => ty,
            class => self.checker.slot_type(class, name),
        };
        if ty == ClassId::UNKNOWN {
            self.explain_class_receiver(receiver, name);
        }
        let slot = Some(self.checker.member_name(name));
        self.at_site(name.span, Site { kind: "get", name: slot, class: receiver.ty });
        let selector = self.selector(Access::Get, slot, &[], ty);
        let value = self.access(selector, receiver, &[]);
        let place = self.slot_place(receiver, name, ty);
        self.read_from(place, value, true)
    }

    fn slot_owner(&mut self, receiver: Typed, name: Name) -> Typed {
        let receiver = self.require_present(receiver, Use::Slot(name));
        self.retyped_for_member(receiver, self.checker.member_name(name))
    }

    /// Has the value and the type of the receiver. `site` tells this access from a get of the same name.
    pub(super) fn set(&mut self, receiver: Typed, name: Name, value: Arg, site: Span) -> Typed {
        self.at(name.span);
        if self.refuse_named_target(receiver, name) {
            return self.abandon(&[value]);
        }
        let receiver = self.slot_owner(receiver, name);
        let owner_before = self.places.changes();
        let (class, slot) = (self.class_for_slot(receiver, name), self.checker.member_name(name));
        let value = match class {
            ClassId::DYN | ClassId::UNKNOWN => self.argument(value, Want::Like(class)).0,
            _ if self.checker.overrides(class, Hook::TypeCheckSet, slot) => self.value_for_hook(class, name, value),
            _ => self.value_for_attribute(class, name, value),
        };
        let is_initialising = self.is_constructor && self.outer_frames.is_empty() && self.is_receiver(receiver);
        let access = if is_initialising || slot != name.symbol { Access::Initialise } else { Access::Set };
        if access == Access::Set {
            self.refuse_const(receiver, class, name);
        }
        self.guard_strict_slot(class, name, value);
        self.at_site(site, Site { kind: "set", name: Some(slot), class: receiver.ty });
        let selector = self.selector(access, Some(slot), &[value], ClassId::NULL);
        self.access(selector, receiver, &[value]);
        if is_initialising {
            self.note_slot_set(slot);
        }
        // The value may have been computed by code that changed which object the receiver's place holds.
        if self.is_strict && receiver.place.is_some_and(|owner| self.places.is_unchanged_since(owner, owner_before)) {
            let place = self.slot_place(receiver, name, value.ty);
            self.note_assignment(place, value);
        }
        receiver
    }

    fn is_receiver(&self, typed: Typed) -> bool {
        self.frame.code.function.params().first() == Some(&typed.value)
    }

    fn attribute_type(&mut self, class: ClassId, slot: Symbol) -> Option<ClassId> {
        let ty = self.checker.program[class].attributes.get(&slot)?.ty;
        Some(self.checker.read_type(ty))
    }

    fn value_for_attribute(&mut self, class: ClassId, name: Name, value: Arg) -> Typed {
        let Some(ty) = self.attribute_type(class, self.checker.member_name(name)) else {
            self.refuse_slot(class, name);
            return self.abandon(&[value]);
        };
        let declared = self.attribute_span(class, name);
        let demand = Demand::new(self.accepted(ty, declared), Purpose::Slot(name.symbol)).declared_at(declared);
        self.argument(value, Want::Exactly(demand)).0
    }

    /// Code that is not strict may have a null for a slot that excludes it.
    fn guard_strict_slot(&mut self, class: ClassId, name: Name, value: Typed) {
        let declared = self.attribute_span(class, name).filter(|_| !self.is_strict);
        if declared.is_some_and(|span| !self.checker.is_library(span) && self.checker.is_strict(span.file))
            && let Answer::Type(ty) = self.checker.type_of_get(class, name.symbol, None)
            && self.checker.may_hide_null(ty)
        {
            self.at(name.span);
            self.throw_if_null(value, &format!("the slot '{}' must be {}, not null", name.symbol, self.name_of(ty)));
        }
    }

    fn attribute_span(&self, class: ClassId, name: Name) -> Option<Span> {
        self.checker.program[class].attributes.get(&name.symbol)?.span
    }

    fn refuse_slot(&mut self, class: ClassId, name: Name) {
        if let Answer::Type(_) = self.checker.type_of_get(class, name.symbol, None) {
            let message = format!("the slot '{}' of {} can be read, but not set", name.symbol, self.name_of(class));
            let diagnostic = Diagnostic::error(Id::UnknownSlot, name.span, message);
            let text = "this hook supplies it, and no typeCheckSet does";
            self.report(self.checker.labels().with_place(
                diagnostic,
                self.checker.labels().hook_span(class, Hook::TypeCheckGet),
                text,
            ));
        } else {
            self.checker.report_unknown_slot(class, name);
        }
    }

    fn value_for_hook(&mut self, class: ClassId, name: Name, value: Arg) -> Typed {
        let readable =
            if let Answer::Type(ty) = self.checker.type_of_get(class, name.symbol, None) { Some(ty) } else { None };
        let (value, span) = self.argument(value, Want::like(readable));
        // A hook need not know of Dyn: the value is asked about as what it will be checked to be.
        let value = readable.filter(|_| value.ty == ClassId::DYN).map_or(value, |ty| self.coerce(value, ty, span));
        if matches!(value.ty, ClassId::UNKNOWN | ClassId::NEVER) {
            return value;
        }
        let args = [self.checker.program.heap.string(name.symbol), Value::Class(value.ty)];
        let origin = self.attribute_span(class, name).or(self.checker.labels().hook_span(class, Hook::TypeCheckSet));
        let demand = |ty| Demand::new(ty, Purpose::Slot(name.symbol)).declared_at(origin);
        match (self.checker.ask(class, Hook::TypeCheckSet, &args, Some(name.span)), readable) {
            (Answer::Type(ty), _) if ty == class && readable != Some(class) => value,
            (Answer::Type(ty), _) => {
                let ty = self.accepted(ty, self.attribute_span(class, name));
                self.satisfy(value, demand(ty), span)
            }
            (Answer::Refused, Some(ty)) if !self.can_coerce(value, ty) => self.satisfy(value, demand(ty), span),
            (Answer::Refused, Some(_)) => {
                let [owner, given] = [class, value.ty].map(|ty| self.name_of(ty));
                let diagnostic = Diagnostic::error(
                    Id::TypeMismatch,
                    name.span,
                    format!("the slot '{}' of {owner} cannot be set to {given}", name.symbol),
                );
                self.report(self.checker.labels().with_refusal(diagnostic, class, Hook::TypeCheckSet))
            }
            (Answer::Refused, None) => {
                self.checker.report_unknown_slot(class, name);
                self.unknown()
            }
            (Answer::Failed, _) => self.unknown(),
        }
    }

    fn refuse_const(&mut self, receiver: Typed, class: ClassId, name: Name) {
        let program = &self.checker.program;
        let Some(attribute) = program[class].attributes.get(&name.symbol).filter(|it| it.is_const).cloned() else {
            return;
        };
        let is_class_object = program.is_metaclass(class);
        if is_class_object && receiver.known_class().is_none() {
            return;
        }
        let message =
            format!("the slot '{}' of {} is const", name.symbol, self.name_of(receiver.known_class().unwrap_or(class)));
        let note = if is_class_object {
            "a class is frozen once it is finished"
        } else {
            "only its initialiser and a constructor, through self, can set it"
        };
        let diagnostic = Diagnostic::error(Id::ConstSlot, name.span, message).note(note);
        self.report(self.checker.labels().with_place(diagnostic, attribute.span, "declared here"));
    }
}
