//! A class's metaclass and written superclasses, and a type parameter's bound.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_ir::{Applied, ClassId, ClassKind, KnownClass};

use crate::Checker;
use crate::checker::grow_stack;
use crate::memo::Memo;

impl Checker {
    /// While the answer is being worked out, it is `Class`.
    pub(crate) fn metaclass_of(&mut self, class: ClassId) -> ClassId {
        if self.progress(class).metaclass == Memo::Unasked {
            self.progress(class).metaclass = Memo::Asking;
            self.program[class].metaclass = grow_stack(|| self.find_metaclass(class));
            self.progress(class).metaclass = Memo::Done(());
        }
        self.program[class].metaclass
    }

    fn find_metaclass(&mut self, class: ClassId) -> ClassId {
        match self.program[class].kind.clone() {
            ClassKind::List(_) => return self.program.known_class(KnownClass::ListOf),
            ClassKind::Function { .. } | ClassKind::Closure(_) => {
                return self.program.known_class(KnownClass::FunctionOf);
            }
            ClassKind::Applied(Applied::Metaclass(metaclass), _) => return metaclass,
            ClassKind::Parameter { .. } => {
                let bound = self.bound_of(class);
                return self.metaclass_of(bound);
            }
            _ if self.progress(class).package.is_some() => return self.program.known_class(KnownClass::Package),
            _ => {}
        }
        let Some(decl) = self.decl_of(class) else { return ClassId::CLASS };
        match decl.metaclass {
            Some(written) => {
                let env = self.env_of(class, &decl);
                let metaclass = self.resolve_type(&env, written);
                self.check_metaclass(class, metaclass, self.span_of(&env, written))
            }
            None => self.written_supers(class).into_iter().fold(ClassId::CLASS, |best, (parent, _)| {
                let metaclass = self.metaclass_of(parent);
                if metaclass != best && self.is_subtype(metaclass, best) { metaclass } else { best }
            }),
        }
    }

    fn check_metaclass(&mut self, class: ClassId, metaclass: ClassId, span: Span) -> ClassId {
        let name = self.name_of(metaclass);
        let is_linked = self.link_class(metaclass).is_ok();
        let is_parameter = matches!(self.program[metaclass].kind, ClassKind::Parameter { .. });
        if metaclass == ClassId::UNKNOWN || self.is_incomplete(metaclass) && !self.program.is_metaclass(metaclass) {
            // Reported already.
        } else if !is_linked {
            self.error(Id::Cycle, span, format!("the metaclass {name} needs {} to exist first", self.name_of(class)));
        } else if !self.program.is_subtype(metaclass, ClassId::CLASS) || is_parameter || self.is_structural(metaclass) {
            let diagnostic = Diagnostic::error(Id::NotAMetaclass, span, format!("{name} is not a metaclass"));
            self.report(self.with_class(diagnostic, metaclass).note("a metaclass is a class that extends Class"));
        } else {
            return metaclass;
        }
        self.progress(class).is_incomplete = true;
        ClassId::CLASS
    }

    pub(super) fn written_supers(&mut self, class: ClassId) -> Vec<(ClassId, Span)> {
        match &self.progress(class).supers {
            Memo::Done(supers) => return supers.clone(),
            Memo::Asking => return Vec::new(),
            Memo::Unasked => self.progress(class).supers = Memo::Asking,
        }
        let mut supers = Vec::new();
        if let Some(decl) = self.decl_of(class) {
            let env = self.env_of(class, &decl);
            for &written in &decl.supers {
                match self.resolve_type(&env, written) {
                    ClassId::UNKNOWN => self.progress(class).is_incomplete = true,
                    parent => supers.push((parent, self.span_of(&env, written))),
                }
            }
        }
        self.progress(class).supers = Memo::Done(supers.clone());
        supers
    }

    pub(crate) fn bound_of(&mut self, param: ClassId) -> ClassId {
        if let Some((written, env)) = self.progress(param).written_bound.take() {
            let bound = self.value_type(&env, written);
            if self.upper_chain_reaches(bound, param) {
                let message = format!("{} is its own bound", self.name_of(param));
                self.error(Id::Cycle, self.span_of(&env, written), message);
            } else {
                self.program[param].kind = ClassKind::Parameter { bound };
            }
        }
        if let ClassKind::Parameter { bound } = self.program[param].kind { bound } else { param }
    }

    fn upper_chain_reaches(&mut self, mut ty: ClassId, param: ClassId) -> bool {
        while ty != param && matches!(self.program[ty].kind, ClassKind::Parameter { .. }) {
            ty = self.bound_of(ty);
        }
        ty == param
    }
}
