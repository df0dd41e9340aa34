//! What a class declaration does, in stages that each run once, when first needed:
//!
//! 1. `header` finds the metaclass and the written superclasses;
//! 2. `link` records superclasses and `members`, and has `object` make the class object where a metaclass has a say;
//! 3. `finish` runs `finish()`, asks `isValue()`, and has `layout` place the fields.
//!
//! The results go into the class's record in the program, and `mirror` shows that to JMF code. [`Classes`] owns how far
//! each class has got. Only this folder moves a class on.
//!
//! `overrides` and `stacking` then check that what a class inherits fits together.

mod added_members;
mod conduct;
mod finish;
mod gains;
mod header;
mod known_slots;
mod layout;
mod link;
mod making;
mod member_mirrors;
mod members;
mod mirror;
mod nullable;
mod object;
mod overrides;
mod required_slots;
mod stacking;
mod unions;

use std::rc::Rc;

use index_vec::IndexVec;
use jmf_diagnostics::Span;
use jmf_ir::{Class, ClassId, ClassKind, FieldId, KnownClass, KnownSlot, ObjectId, Operation, Program, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use known_slots::read_slot;
pub(crate) use member_mirrors::mirror_scope;
pub(crate) use members::PrimitiveMessage;
pub(crate) use mirror::Mirror;
pub(crate) use overrides::check_overrides;
pub(crate) use required_slots::check_required_slots;
pub(crate) use stacking::check_stacking;

use crate::Checker;
use crate::items::{ClassDecl, ClassDeclId, Env, ScopeId};
use crate::memo::Memo;

#[derive(Default)]
pub(crate) struct Classes {
    progress: IndexVec<ClassId, Progress>,
    /// The declared and the generated operations, by their objects.
    mirrored_operations: FxHashMap<Value, Operation>,
    /// The functions of added operations whose result is `Self`.
    fluent: FxHashSet<ObjectId>,
    /// The declarations of the attributes that have objects, which hold their positions here, counted from 1.
    attribute_places: Vec<Span>,
}

/// How far the checker has got with one class.
#[derive(Default)]
struct Progress {
    decl: Option<ClassDeclId>,
    package: Option<ScopeId>,
    is_adopted: bool,
    is_incomplete: bool,
    is_broken: bool,
    /// Whether an error was found in it once it was made.
    is_faulty: bool,
    /// Whether code took it for an ordinary reference type while its metaclass had yet to say.
    is_presumed_plain: bool,
    /// Whether JMF code made its object, whose slots then say what the class holds.
    is_evaluated: bool,
    has_waited_for_supers: bool,
    /// Whether it is linked, and so are the types that it is built from.
    has_linked_parts: bool,
    metaclass: Memo<()>,
    supers: Memo<Vec<(ClassId, Span)>>,
    link: Memo<()>,
    finish_hook: Memo<()>,
    settle: Memo<()>,
    layout: Memo<()>,
    /// The private fields of its object that have been filled in.
    filled: Vec<FieldId>,
}

impl Classes {
    pub fn declare(&mut self, class: ClassId, decl: ClassDeclId) {
        self.progress(class).decl = Some(decl);
    }

    pub fn declare_package(&mut self, class: ClassId, scope: ScopeId) {
        self.progress(class).package = Some(scope);
    }

    /// For an application of a generic class.
    pub fn share_declaration(&mut self, class: ClassId, generic: ClassId) {
        self.progress(class).decl = self.progress(generic).decl;
    }

    /// Makes a class of a metaclass's instance that compile-time code has allocated.
    pub fn adopt(&mut self, program: &mut Program, object: ObjectId, span: Option<Span>) -> ClassId {
        let blank = Class::new("a new class".into(), ClassKind::Plain);
        let metaclass = program.heap[object].class;
        let class = program.classes.push(Class { metaclass, span, object: Some(object), ..blank });
        self.progress(class).metaclass = Memo::Done(());
        self.progress(class).is_adopted = true;
        class
    }

    /// For a package, its names.
    pub fn package(&self, class: ClassId) -> Option<ScopeId> {
        self.progress.get(class)?.package
    }

    /// Whether compile-time code allocated it.
    pub fn is_adopted(&self, class: ClassId) -> bool {
        self.progress.get(class).is_some_and(|it| it.is_adopted)
    }

    /// Whether a superclass or a member is missing because of an error, so that it might have any member.
    pub fn is_incomplete(&self, class: ClassId) -> bool {
        self.progress.get(class).is_some_and(|it| it.is_incomplete)
    }

    /// Whether its metaclass failed to make it, so that its hooks cannot be trusted.
    pub fn is_broken(&self, class: ClassId) -> bool {
        self.progress.get(class).is_some_and(|it| it.is_broken)
    }

    pub fn note_fault(&mut self, class: ClassId) {
        self.progress(class).is_faulty = true;
    }

    pub fn has_errors(&self, class: ClassId) -> bool {
        self.progress.get(class).is_some_and(|it| it.is_broken || it.is_incomplete || it.is_faulty)
    }

    /// Whether the operation that compile-time code made of this closure has the result `Self`.
    pub fn returns_receiver(&self, closure: ObjectId) -> bool {
        self.fluent.contains(&closure)
    }

    fn progress(&mut self, class: ClassId) -> &mut Progress {
        if class >= self.progress.next_idx() {
            self.progress.raw.resize_with(class.index() + 1, Progress::default);
        }
        &mut self.progress[class]
    }
}

impl ClassDecl {
    /// What the names in the declaration mean for one of its classes.
    pub fn env_for(&self, program: &Program, class: ClassId) -> Env {
        let names = self.env.type_params.iter().map(|&(name, _)| name);
        Env { type_params: names.zip(program.class_args(class)).collect(), self_type: Some(class), ..self.env.clone() }
    }
}

impl Checker {
    pub(crate) fn decl_of(&self, class: ClassId) -> Option<Rc<ClassDecl>> {
        let is_list = self.program.element_of(class).is_some();
        let declared = if is_list { self.program.known_class(KnownClass::List) } else { class };
        self.classes.progress.get(declared)?.decl.map(|decl| self.items[decl].clone())
    }

    /// For an `Attribute` object that the user's code declares, or a copy of one.
    pub(crate) fn declaration_of_attribute(&self, value: Value) -> Option<Span> {
        let Value::Object(_) = value else { return None };
        let Value::Int(place) = read_slot(&self.program, value, KnownSlot::AttributePlace)? else { return None };
        let span = self.classes.attribute_places.get(usize::try_from(place - 1).ok()?)?;
        Some(*span).filter(|&span| !self.is_library(span))
    }

    /// Its declaration, or for an application, the place that first needed it.
    pub(crate) fn class_span(&self, class: ClassId) -> Span {
        self.program[class].span.unwrap_or(self.here())
    }
}
