//! One class while a stage works on it. Each stage's file adds its own steps.

use jmf_diagnostics::{Id, Span};
use jmf_ir::{Class, ClassId};

use super::Progress;
use crate::Checker;

pub(super) struct Making<'a> {
    pub checker: &'a mut Checker,
    pub class: ClassId,
}

impl<'a> Making<'a> {
    pub fn new(checker: &'a mut Checker, class: ClassId) -> Self {
        Making { checker, class }
    }

    pub fn record(&self) -> &Class {
        &self.checker.program[self.class]
    }

    pub fn record_mut(&mut self) -> &mut Class {
        &mut self.checker.program[self.class]
    }

    pub fn progress(&mut self) -> &mut Progress {
        self.checker.classes.progress(self.class)
    }

    pub fn name(&self) -> &'static str {
        self.name_of(self.class)
    }

    pub fn name_of(&self, class: ClassId) -> &'static str {
        self.checker.name_of(class)
    }

    /// Where an error in its making is reported. That of a generic class is the same for all its uses.
    pub fn span(&self) -> Span {
        let declared = self.checker.decl_of(self.class).map(|decl| decl.name.span);
        declared.filter(|&span| !self.checker.is_library(span)).unwrap_or(self.checker.class_span(self.class))
    }

    pub fn error(&mut self, id: Id, message: String) {
        self.checker.error(id, self.span(), message);
    }
}
