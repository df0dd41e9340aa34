//! Records a class's superclasses and members.

use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Applied, Attribute, ClassId, ClassKind, Stage};
use jmf_mop::{Outcome, Unavailable, hidden_name};
use rustc_hash::FxHashSet;

use crate::Checker;
use crate::memo::Memo;
use crate::substitution::Substitution;

/// Each class lists all its ancestors, so their number is bounded.
const MOST_ANCESTORS: usize = 1_000;

impl Checker {
    pub(crate) fn link_class(&mut self, class: ClassId) -> Outcome<()> {
        if self.program[class].stage >= Stage::Linked {
            return Ok(());
        }
        self.metaclass_of(class);
        if self.progress(class).metaclass == Memo::Asking || self.progress(class).link == Memo::Asking {
            return Err(Unavailable::Cycle(format!("the class {}", self.name_of(class))));
        }
        if !std::mem::replace(&mut self.progress(class).has_waited_for_supers, true) {
            // A superclass's `finish()` may look at this class, which it could not do once the linking has begun.
            for (parent, span) in self.written_supers(class) {
                self.blaming(span, |checker| checker.run_finish_hook(parent).ok());
            }
            return self.link_class(class);
        }
        self.progress(class).link = Memo::Asking;
        self.blaming(self.class_span(class), |checker| checker.link_now(class));
        self.progress(class).link = Memo::Done(());
        Ok(())
    }

    fn link_now(&mut self, class: ClassId) {
        let mut supers = match self.program[class].kind {
            ClassKind::Parameter { .. } => vec![self.bound_of(class)],
            ClassKind::Closure(_) => self.program[class].supers.clone(),
            _ => {
                let written = self.written_supers(class);
                self.usable_supers(class, written)
            }
        };
        supers.retain(|&parent| self.link_class(parent).is_ok());
        if supers.is_empty() && class != ClassId::OBJ {
            self.link_class(ClassId::OBJ).ok();
            supers.push(ClassId::OBJ);
        }
        self.program[class].supers = supers;
        self.check_metaclass_conflict(class);
        self.record_declared_members(class);

        if self.needs_evaluation(class) {
            self.progress(class).is_evaluated = true;
            if self.evaluate_declaration(class).is_none() {
                self.progress(class).is_broken = true;
                self.progress(class).is_incomplete = true;
            }
        }
        self.record_order(class);
        self.record_attributes(class);
        self.program[class].stage = Stage::Linked;
        self.check_class_arguments(class);
    }

    pub(crate) fn check_class_arguments(&mut self, class: ClassId) {
        if let (ClassKind::Applied(Applied::Generic(_), _), Some(decl)) =
            (self.program[class].kind.clone(), self.decl_of(class))
            && let Err(message) =
                self.check_bounds(&decl.params, &Substitution::new(&decl.params, &self.class_args(class)))
        {
            self.error(Id::TypeArguments, self.class_span(class), message);
        }
    }

    /// Leaves out, with an error, what cannot be extended.
    pub(super) fn usable_supers(&mut self, class: ClassId, supers: Vec<(ClassId, Span)>) -> Vec<ClassId> {
        let mut usable = Vec::new();
        for (parent, span) in supers {
            let [name, parent_name] = [class, parent].map(|class| self.name_of(class));
            if parent == class || self.link_class(parent).is_err() {
                let diagnostic = Diagnostic::error(Id::Cycle, span, format!("{name} inherits from itself"));
                let other = self.program[parent].span.filter(|_| parent != class);
                self.report(self.labelled(diagnostic, other, format!("{parent_name} in turn needs {name}")));
            } else if usable.contains(&parent) {
                self.error(Id::BadSuperclass, span, format!("{name} extends {parent_name} twice"));
            } else if let Some(reason) = self.why_final(class, parent) {
                self.error(Id::BadSuperclass, span, format!("{name} cannot extend {parent_name}, {reason}"));
            } else {
                // A metaclass may have chosen it, so that nothing has waited for it yet.
                self.run_finish_hook(parent).ok();
                usable.push(parent);
                continue;
            }
            self.progress(class).is_incomplete = true;
        }
        usable
    }

    fn why_final(&mut self, class: ClassId, parent: ClassId) -> Option<String> {
        self.settle_class(parent).ok();
        let record = &self.program[parent];
        let is_built_in = match record.kind {
            ClassKind::Plain => {
                parent <= ClassId::LIST && !matches!(parent, ClassId::OBJ | ClassId::CLASS | ClassId::ERROR)
            }
            ClassKind::Applied(..) => self.buffer_element(parent).is_some(),
            _ => true,
        };
        if matches!(record.kind, ClassKind::Parameter { .. }) {
            Some("which is a type parameter".into())
        } else if (is_built_in && class != ClassId::CLASS) || record.reads_as.is_some() || self.is_structural(parent) {
            Some("which is built in".into())
        } else if record.order.len() >= MOST_ANCESTORS {
            Some(format!("which has {MOST_ANCESTORS} ancestors, the most that a class may have"))
        } else {
            record.is_value.then(|| "which is a value class".into())
        }
    }

    pub(super) fn check_metaclass_conflict(&mut self, class: ClassId) {
        let metaclass = self.program[class].metaclass;
        for parent in self.program[class].supers.clone() {
            let required = self.metaclass_of(parent);
            if required == ClassId::CLASS || self.is_subtype(metaclass, required) || self.is_incomplete(class) {
                continue;
            }
            let [name, parent, ours, theirs] = [class, parent, metaclass, required].map(|class| self.name_of(class));
            let message = format!(
                "metaclass conflict: {ours}, the metaclass of {name}, does not inherit {theirs}, that of {parent}"
            );
            let fix = if metaclass == ClassId::CLASS {
                format!("write 'metaclass {theirs}', or leave the clause out")
            } else {
                format!("declare 'class Both extends {ours}, {theirs} {{}}', and give {name} that metaclass")
            };
            let span = self.declaration_span(class);
            self.report(Diagnostic::error(Id::MetaclassConflict, span, message).note(fix));
        }
    }

    fn needs_evaluation(&mut self, class: ClassId) -> bool {
        match self.program[class].kind.clone() {
            ClassKind::Applied(Applied::Metaclass(_), _) => true,
            ClassKind::Plain | ClassKind::Applied(..) if self.progress(class).package.is_none() => {
                let supers = self.program[class].supers.clone();
                self.progress(class).is_adopted
                    || self.program[class].metaclass != ClassId::CLASS
                    || self.decl_of(class).is_some_and(|decl| !decl.slots.is_empty())
                    || supers.into_iter().any(|parent| self.progress(parent).is_evaluated)
            }
            _ => false,
        }
    }

    /// Depth first and left to right, keeping each class's last occurrence.
    pub(super) fn ancestors(&self, supers: &[ClassId]) -> Vec<ClassId> {
        let mut seen = FxHashSet::default();
        let all = supers.iter().flat_map(|&parent| &self.program[parent].order).copied();
        let mut ancestors: Vec<_> = all.rev().filter(|&ancestor| seen.insert(ancestor)).collect();
        ancestors.reverse();
        ancestors
    }

    fn record_order(&mut self, class: ClassId) {
        let ancestors = self.ancestors(&self.program[class].supers);
        let is_parameter = matches!(self.program[class].kind, ClassKind::Parameter { .. });
        for &ancestor in ancestors.iter().filter(|_| !is_parameter) {
            self.program[ancestor].has_subclasses = true;
            let is_incomplete = self.is_incomplete(ancestor);
            self.progress(class).is_incomplete |= is_incomplete;
        }
        self.program[class].order = [vec![class], ancestors].concat();
        if !is_parameter {
            self.record_extensibility(class);
        }
    }

    /// Tells the ancestors if a running program can extend the class.
    pub(super) fn record_extensibility(&mut self, class: ClassId) {
        if self.program[class].is_open || self.program.is_metaclass(class) {
            for ancestor in self.ancestors(&self.program[class].supers) {
                self.program[ancestor].has_late_subclasses = true;
            }
        }
    }

    /// An attribute has the place of its first declaration, and the rest from the first in lookup order.
    pub(super) fn record_attributes(&mut self, class: ClassId) {
        let record = &self.program[class];
        let inherited = record.supers.iter().flat_map(|&parent| self.program[parent].attributes.values());
        let mut attributes: indexmap::IndexMap<_, _, _> =
            inherited.chain(&record.own_attributes).map(|attribute| (attribute.name, attribute.clone())).collect();
        if record.supers.len() > 1 {
            for attribute in record.order.iter().rev().flat_map(|&ancestor| &self.program[ancestor].own_attributes) {
                attributes.insert(attribute.name, attribute.clone());
            }
        }
        if record.is_open {
            let (name, ty) = (hidden_name("_overflow"), ClassId::OBJ);
            let overflow = Attribute { name, ty, is_const: false, is_hidden: true, initialiser: None, span: None };
            attributes.insert(name, Arc::new(overflow));
        }
        self.program[class].attributes = attributes;
    }
}
