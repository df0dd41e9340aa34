//! The checker as the evaluator and the optimiser see it.

use std::sync::Arc;

use jmf_diagnostics::Symbol;
use jmf_ir::{
    Applied, Class, ClassId, ClassKind, FieldId, FuncId, Function, ObjectId, Program, Signature, TemplateId, TypeList,
    Value,
};
use jmf_mop::{Outcome, Unavailable, World};

use crate::Checker;
use crate::memo::Memo;
use crate::scopes::{Entity, ScopeId};

impl World for Checker {
    fn program(&self) -> &Program {
        &self.program
    }

    fn program_mut(&mut self) -> &mut Program {
        &mut self.program
    }

    fn instance(&mut self, template: TemplateId, class_args: TypeList, type_args: TypeList) -> FuncId {
        self.instance_of(template, &self.program[class_args].clone(), &self.program[type_args].clone())
    }

    fn instance_signature(&mut self, template: TemplateId, type_args: TypeList) -> Signature {
        self.signature_of(template, type_args)
    }

    fn instance_body(&mut self, template: TemplateId, type_args: TypeList) -> Outcome<Function> {
        self.instantiate(template, type_args)
    }

    fn library_function(&mut self, name: &str, type_args: &[ClassId]) -> FuncId {
        match self.scopes[ScopeId::PRELUDE].names.get(&Symbol::from(name)) {
            Some((Entity::Operations(templates), _)) => self.function_of(templates[0], type_args),
            _ => unreachable!("the prelude declares the operation {name}"),
        }
    }

    fn library_class(&mut self, name: &str) -> ClassId {
        self.prelude_class(name)
    }

    fn metaclass(&mut self, class: ClassId) -> ClassId {
        self.metaclass_of(class)
    }

    fn link(&mut self, ty: ClassId) -> Outcome<()> {
        if self.progress(ty).has_linked_parts {
            return Ok(());
        }
        self.link_class(ty)?;
        match &self.program[ty].kind {
            ClassKind::Applied(..) => {}
            ClassKind::Closure(_) => self.link(self.program[ty].supers[0])?,
            kind => self.program.parts(kind).into_iter().try_for_each(|part| self.link(part))?,
        }
        self.progress(ty).has_linked_parts = true;
        Ok(())
    }

    fn settle(&mut self, ty: ClassId) -> Outcome<()> {
        self.settle_class(ty)
    }

    fn finish(&mut self, class: ClassId) -> Outcome<()> {
        self.finish_class(class)?;
        if self.progress(class).is_broken { Err(Unavailable::Broken) } else { Ok(()) }
    }

    fn class_object(&mut self, class: ClassId) -> Outcome<ObjectId> {
        self.object_of(class)
    }

    fn class_slot(&mut self, class: ClassId, field: FieldId) -> Outcome<Value> {
        self.read_class_field(class, field)
    }

    fn adopt(&mut self, object: ObjectId) -> ClassId {
        let (metaclass, span) = (self.program.heap[object].class, self.blame);
        let record =
            Class { metaclass, span, object: Some(object), ..Class::new("a new class".into(), ClassKind::Plain) };
        let class = self.program.classes.push(record);
        self.progress(class).metaclass = Memo::Done(());
        self.progress(class).is_adopted = true;
        class
    }

    fn apply(&mut self, applied: Applied, args: &[Value]) -> Outcome<ClassId> {
        Checker::apply(self, applied, args, self.here()).ok_or(Unavailable::Broken)
    }

    fn applications(&mut self, applied: Applied) -> Arc<[ClassId]> {
        self.checked_applications(applied)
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
        (self.options.trace)(text);
    }
}
