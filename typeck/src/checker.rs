//! The one handle on a program that is being checked, and how the evaluator and the optimiser see it.

use std::sync::Arc;

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{Applied, ClassId, FieldId, FuncId, Function, ObjectId, Program, Signature, TemplateId, TypeList, Value};
use jmf_mop::{Embedding, Outcome, Unavailable, World};

use crate::classes::{Classes, Mirror};
use crate::code::{Templates, instantiate};
use crate::comptime::{Comptime, Options};
use crate::families::Families;
use crate::ide::{Errand, Notes};
use crate::items::{Entity, Items};
use crate::lints::Lints;
use crate::report::Reporter;
use crate::types::Types;

#[derive(Default)]
pub struct Checker {
    /// What every phase shares. The parts below hold what only the checker needs.
    pub program: Program,
    pub(crate) reporter: Reporter,
    pub(crate) items: Items,
    pub(crate) types: Types,
    pub(crate) classes: Classes,
    pub(crate) comptime: Comptime,
    pub(crate) templates: Templates,
    pub(crate) families: Families,
    pub(crate) notes: Notes,
    pub(crate) errand: Errand,
    pub(crate) lints: Lints,
}

impl Checker {
    pub(crate) fn new(options: Options) -> Self {
        Checker { comptime: Comptime::new(options), ..Checker::default() }
    }
}

impl World for Checker {
    fn program(&self) -> &Program {
        &self.program
    }

    fn program_mut(&mut self) -> &mut Program {
        &mut self.program
    }

    fn instance(&mut self, template: TemplateId, class_args: TypeList, type_args: TypeList) -> FuncId {
        self.suitable_instance(template, &self.program[class_args].clone(), &self.program[type_args].clone())
    }

    fn instance_signature(&mut self, template: TemplateId, type_args: TypeList) -> Signature {
        self.signature_of(template, type_args)
    }

    fn instance_body(&mut self, template: TemplateId, type_args: TypeList) -> Outcome<Function> {
        self.errand.poll();
        if self.comptime.is_evaluating() {
            self.errand.note_run(self.templates[template].span);
        }
        instantiate(self, template, type_args)
    }

    fn library_function(&mut self, name: &str, type_args: &[ClassId]) -> FuncId {
        let Some(Entity::Operations(templates)) = self.items.in_prelude(name) else {
            unreachable!("the prelude declares the operation {name}")
        };
        self.exact_instance(templates[0], type_args)
    }

    fn library_class(&mut self, name: &str) -> ClassId {
        let Some(&Entity::Class(decl)) = self.items.in_prelude(name) else {
            unreachable!("the prelude declares the class {name}")
        };
        self.items[decl].class
    }

    fn metaclass(&mut self, class: ClassId) -> ClassId {
        self.metaclass_of(class)
    }

    fn link(&mut self, ty: ClassId) -> Outcome<()> {
        self.link_with_parts(ty)
    }

    fn settle(&mut self, ty: ClassId) -> Outcome<()> {
        self.settle_class(ty)
    }

    fn finish(&mut self, class: ClassId) -> Outcome<()> {
        self.errand.poll();
        self.finish_class(class)?;
        if self.classes.is_broken(class) { Err(Unavailable::Broken) } else { Ok(()) }
    }

    fn class_object(&mut self, class: ClassId) -> Outcome<ObjectId> {
        Mirror::new(self, class).object()
    }

    fn class_slot(&mut self, class: ClassId, field: FieldId) -> Outcome<Value> {
        Mirror::new(self, class).read(field)
    }

    fn adopt(&mut self, object: ObjectId) -> ClassId {
        self.classes.adopt(&mut self.program, object, self.reporter.blame())
    }

    fn apply(&mut self, applied: Applied, args: &[Value]) -> Outcome<ClassId> {
        Checker::apply(self, applied, args, self.here()).ok_or(Unavailable::Broken)
    }

    fn applications(&mut self, applied: Applied) -> Arc<[ClassId]> {
        self.types.applications(&self.program, applied)
    }

    fn result_of_send(
        &mut self,
        receiver: ClassId,
        name: Symbol,
        types: &[ClassId],
        args: &[ClassId],
    ) -> Option<ClassId> {
        self.default_send_type(receiver, name, types, args)
    }

    fn trace(&mut self, text: &str) {
        self.comptime.trace(text);
    }

    fn poll(&self) {
        self.errand.poll();
    }

    fn embed(&mut self, path: &str, form: Embedding, callers: &[Span]) -> Outcome<Vec<u8>> {
        self.read_embedded(path, form, callers)
    }
}
