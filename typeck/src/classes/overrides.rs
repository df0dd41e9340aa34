//! Checks that, along a class's lookup order, each member overrides the later ones of its name.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Attribute, ClassId, Operation};
use rustc_hash::FxHashMap;

use crate::Checker;
use crate::templates::Returns;

const HOOKS: [&str; 14] = [
    "instantiate",
    "get",
    "set",
    "send",
    "slotsOf",
    "typeCheckGet",
    "typeCheckSet",
    "typeCheckSend",
    "typeCheckNew",
    "members",
    "pseudoOperations",
    "layout",
    "isValue",
    "finish",
];

impl Checker {
    /// Each member is compared with the next of its name, unless a superclass has compared the two already.
    pub(crate) fn check_overrides(&mut self, class: ClassId) {
        let order = self.program[class].order.clone();
        let searched = if self.program[class].supers.len() > 1 { order.len() } else { 1 };
        let (mut operations, mut attributes) = (FxHashMap::default(), FxHashMap::default());
        for (position, &owner) in order.iter().enumerate() {
            let is_news =
                |checker: &Self, earlier: ClassId| earlier == class || !checker.program[earlier].order.contains(&owner);
            for later in self.program[owner].operations.clone().into_values() {
                let key = (later.name, later.arity);
                let earlier =
                    if position < searched { operations.insert(key, later.clone()) } else { operations.remove(&key) };
                if let Some(earlier) = earlier.filter(|earlier| is_news(self, earlier.owner)) {
                    self.check_operation_override(class, &earlier, &later);
                }
            }
            for later in self.program[owner].own_attributes.clone() {
                let earlier = if position < searched {
                    attributes.insert(later.name, (owner, later.clone()))
                } else {
                    attributes.remove(&later.name)
                };
                if let Some((earlier_owner, earlier)) = earlier.filter(|&(earlier, _)| is_news(self, earlier)) {
                    self.check_attribute_override(class, (earlier_owner, &earlier), (owner, &later));
                }
            }
        }
    }

    fn check_attribute_override(
        &mut self,
        class: ClassId,
        earlier: (ClassId, &Attribute),
        later: (ClassId, &Attribute),
    ) {
        let (new, old) = (self.read_type(earlier.1.ty), self.read_type(later.1.ty));
        if !self.is_subtype(new, old) {
            let [owner, other, new, old] = [earlier.0, later.0, new, old].map(|class| self.name_of(class));
            let name = later.1.name;
            let message =
                format!("{owner}.{name} has the type {new}, which does not fit {old}, the type of {other}.{name}");
            self.report_override(class, earlier.1.span.filter(|_| earlier.0 == class), later.1.span, message);
        }
    }

    fn check_operation_override(&mut self, class: ClassId, earlier: &Operation, later: &Operation) {
        let Some(problem) = self.override_problem(earlier, later) else { return };
        let [owner, other] = [earlier.owner, later.owner].map(|class| self.name_of(class));
        let message = format!("{owner}.{name} cannot override {other}.{name}: {problem}", name = later.name);
        let (span, overridden) =
            (self.callee(earlier).span.filter(|_| earlier.owner == class), self.callee(later).span);
        self.report_override(class, span, overridden, message);
    }

    fn report_override(&mut self, class: ClassId, span: Option<Span>, overridden: Option<Span>, message: String) {
        let diagnostic = Diagnostic::error(Id::BadOverride, span.unwrap_or(self.class_span(class)), message);
        let rule = "an override keeps the parameter types, and may narrow the result or an attribute's type";
        self.report(self.labelled(diagnostic, overridden, "the inherited member is declared here").note(rule));
    }

    fn override_problem(&mut self, earlier: &Operation, later: &Operation) -> Option<String> {
        let (new, mut old) = (self.callee(earlier), self.callee(later));
        if new.type_params.len() != old.type_params.len() {
            return Some("their numbers of type parameters differ".into());
        }
        for (&theirs, &ours) in old.type_params.iter().zip(&new.type_params) {
            old.known.bind(theirs, ours);
        }
        let bounds: Vec<_> =
            new.type_params.iter().zip(&old.type_params).map(|(&a, &b)| (self.bound_of(a), self.bound_of(b))).collect();
        for (ours, theirs) in new.params.iter().zip(&old.params).map(|(ours, theirs)| (ours.1, theirs.1)).chain(bounds)
        {
            let (ours, theirs) = (self.substitute_value(ours, &new.known), self.substitute_value(theirs, &old.known));
            if ours != theirs && ours != ClassId::UNKNOWN && theirs != ClassId::UNKNOWN {
                return Some(format!("it takes {} where that takes {}", self.name_of(ours), self.name_of(theirs)));
            }
        }

        let ours = match new.result {
            Returns::Type(ty) => self.substitute_value(ty, &new.known),
            Returns::Receiver => earlier.owner,
            Returns::Instance => ClassId::OBJ,
        };
        let is_hook = self.program.is_metaclass(later.owner) && HOOKS.contains(&later.name.as_str());
        let wanted = match old.result {
            _ if is_hook && (matches!(ours, ClassId::OBJ | ClassId::DYN) || later.name.as_str() == "set") => {
                return None;
            }
            Returns::Type(ClassId::NULL) | Returns::Instance => return None,
            Returns::Receiver if new.result == Returns::Receiver || ours == ClassId::UNKNOWN => return None,
            Returns::Receiver => "Self",
            Returns::Type(theirs) => {
                let theirs = self.substitute_value(theirs, &old.known);
                if ours != ClassId::NULL && self.is_subtype(ours, theirs) || theirs == ClassId::UNKNOWN {
                    return None;
                }
                self.name_of(theirs)
            }
        };
        Some(format!("its result is {}, which does not fit {wanted}", self.name_of(ours)))
    }
}
