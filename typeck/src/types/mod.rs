//! Types: how they are written, how they relate, and how they are applied, substituted and inferred.
//!
//! A type is a `ClassId` of the program. [`Types`] owns what makes equal types identical (the results of applications
//! and their arguments), the bounds that have not been resolved yet, and the guard against types without end.

mod applications;
mod arguments;
mod inference;
mod iterables;
mod nullability;
mod parameters;
mod relations;
mod substitution;
mod syntax;
mod tuples;

use std::sync::Arc;

use jmf_grammar::ast::ExprId;
use jmf_ir::{Applied, Class, ClassId, ClassKind, KnownClass, Program, TemplateId, Value};
use rustc_hash::FxHashMap;

pub(crate) use inference::Inference;
pub(crate) use substitution::Substitution;
pub(crate) use syntax::Shadows;

use crate::items::Env;
use arguments::CanonicalLists;
use nullability::Nullability;

#[derive(Default)]
pub(crate) struct Types {
    lists: CanonicalLists,
    nullability: Nullability,
    /// The classes that top-level operations gave where they were used as types.
    computed: FxHashMap<Computation, ClassId>,
    /// How each of those was made, if its arguments mention a type parameter.
    generic_origins: FxHashMap<ClassId, Computation>,
    /// By type parameter.
    written_bounds: FxHashMap<ClassId, (ExprId, Env)>,
    applications: FxHashMap<Applied, Arc<[ClassId]>>,
    /// How many classes there were when checking ended.
    checked_classes: usize,
    has_met_too_deep_type: bool,
}

/// A call of a top-level operation that stands for a type.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Computation {
    maker: TemplateId,
    args: Vec<Value>,
}

impl Types {
    /// Then generic code may go on making larger types for ever, and should not be followed.
    pub fn has_met_too_deep_type(&self) -> bool {
        self.has_met_too_deep_type
    }

    /// Lets a type parameter stand for a `T?`.
    pub fn admit_null(&mut self, param: ClassId) {
        self.nullability.open(param);
    }

    pub fn has_ended_checking(&self) -> bool {
        self.checked_classes > 0
    }

    /// For a program that grows. `end_checking` must follow.
    pub fn resume_checking(&mut self) {
        (self.checked_classes, self.has_met_too_deep_type) = (0, false);
        self.applications.clear();
    }

    pub fn end_checking(&mut self, program: &Program) {
        self.checked_classes = program.classes.len();
    }

    /// Those that checking made. What the optimiser makes later must not change what a program finds.
    pub fn applications(&mut self, program: &Program, applied: Applied) -> Arc<[ClassId]> {
        let applies = |known| applied == Applied::Metaclass(program.known_class(known));
        let is_wanted = |class: &Class| match class.kind {
            _ if class.is_generic => false,
            ClassKind::Applied(maker, _) => maker == applied,
            ClassKind::List(_) => applies(KnownClass::ListOf),
            ClassKind::Function { .. } => applies(KnownClass::FunctionOf),
            _ => false,
        };
        let classes = program.classes.iter_enumerated().take(self.checked_classes);
        let made = || classes.filter(|(_, class)| is_wanted(class)).map(|(id, _)| id).collect();
        self.applications.entry(applied).or_insert_with(made).clone()
    }
}
