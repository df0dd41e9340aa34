//! What a class declaration does, in stages that each run once, when first needed:
//!
//! 1. `header` finds the metaclass and the written superclasses;
//! 2. `link` makes the class object where a metaclass has a say, and records superclasses and members;
//! 3. `finish` runs `finish()`, asks `isValue()`, and has `layout` place the fields.

mod finish;
mod header;
mod layout;
mod link;
mod member_mirrors;
mod members;
mod mirror;
mod object;
mod overrides;

use std::rc::Rc;

use jmf_diagnostics::Span;
use jmf_grammar::ast::ExprId;
use jmf_ir::{ClassId, ClassKind, FieldId, TemplateId, Value};

pub(crate) use members::is_primitive_message;
pub(crate) use mirror::Mirrors;

use crate::Checker;
use crate::declarations::{ClassDecl, ClassDeclId};
use crate::memo::Memo;
use crate::scopes::{Env, ScopeId};

/// How far the checker has got with one class.
#[derive(Default)]
pub(crate) struct Progress {
    pub decl: Option<ClassDeclId>,
    /// For a package, its names.
    pub package: Option<ScopeId>,
    /// For a type parameter, until it is resolved.
    pub written_bound: Option<(ExprId, Env)>,
    /// The top-level operation that made it, and its arguments, if those mention a type parameter.
    pub computed_by: Option<(TemplateId, Vec<Value>)>,
    /// Whether compile-time code allocated it.
    pub is_adopted: bool,
    /// Whether a superclass or a member is missing because of an error, so that it might have any member.
    pub is_incomplete: bool,
    /// Whether its metaclass failed to make it, so that its hooks cannot be trusted.
    pub is_broken: bool,
    /// Whether code took it for an ordinary reference type while its metaclass had yet to say.
    pub is_presumed_plain: bool,
    /// Whether a failure of its `members()` has been looked for.
    pub has_vetted_members: bool,
    /// Whether it is linked, and so are the types that it is built from.
    pub has_linked_parts: bool,
    pub metaclass: Memo<()>,
    supers: Memo<Vec<(ClassId, Span)>>,
    has_waited_for_supers: bool,
    link: Memo<()>,
    finish_hook: Memo<()>,
    settle: Memo<()>,
    layout: Memo<()>,
    /// Whether JMF code made its object, whose slots then say what the class holds.
    is_evaluated: bool,
    /// The private fields of its object that have been filled in.
    filled: Vec<FieldId>,
}

impl Checker {
    pub(crate) fn progress(&mut self, class: ClassId) -> &mut Progress {
        if class >= self.progress.next_idx() {
            self.progress.raw.resize_with(self.program.classes.len(), Progress::default);
        }
        &mut self.progress[class]
    }

    pub(crate) fn decl_of(&mut self, class: ClassId) -> Option<Rc<ClassDecl>> {
        let is_list = self.program.element_of(class).is_some();
        let decl = if is_list { Some(self.prelude_decl("_List")) } else { self.progress(class).decl };
        decl.map(|decl| self.class_decls[decl].clone())
    }

    pub(crate) fn is_incomplete(&mut self, class: ClassId) -> bool {
        self.progress(class).is_incomplete
    }

    /// The arguments of a generic class.
    pub(crate) fn class_args(&self, class: ClassId) -> Vec<ClassId> {
        match &self.program[class].kind {
            kind @ (ClassKind::List(_) | ClassKind::Applied(jmf_ir::Applied::Generic(_), _)) => {
                self.program.parts(kind)
            }
            _ => Vec::new(),
        }
    }

    /// What the names in a declaration mean for one of its classes.
    fn env_of(&self, class: ClassId, decl: &ClassDecl) -> Env {
        let names = decl.env.type_params.iter().map(|&(name, _)| name);
        Env { type_params: names.zip(self.class_args(class)).collect(), self_type: Some(class), ..decl.env.clone() }
    }

    fn class_span(&self, class: ClassId) -> Span {
        self.program[class].span.unwrap_or(self.here())
    }

    /// Where an error in the making of a class is reported. That of a generic class is the same for all its uses.
    fn declaration_span(&mut self, class: ClassId) -> Span {
        let declared = self.decl_of(class).map(|decl| decl.name.span).filter(|&span| !self.is_library(span));
        declared.unwrap_or(self.class_span(class))
    }

    /// Makes sure that the record lists the class's members, as far as that is possible now.
    pub(crate) fn prepare_members(&mut self, class: ClassId) {
        if self.run_finish_hook(class).is_err() && self.program[class].order.is_empty() {
            let message = format!("the members of {} are needed while it is being made", self.name_of(class));
            self.error(jmf_diagnostics::Id::Cycle, self.here(), message);
            self.progress(class).is_incomplete = true;
        }
    }
}
