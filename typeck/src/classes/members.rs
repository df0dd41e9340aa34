//! The members that a declaration lists, and their annotations.

use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, Id, Symbol};
use jmf_grammar::ast::Annotation;
use jmf_ir::{Attribute, ClassId, Code, Operation, TemplateId, Value};

use crate::Checker;
use crate::scopes::Env;
use crate::templates::{Returns, Source};

/// The library's mark for `Operation::is_per_class`.
const PER_CLASS: &str = "_PerClass";

/// What every object answers without a send.
pub(crate) fn is_primitive_message(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("of" | "slots", 0) | ("get", 1) | ("set" | "send", 2))
}

impl Checker {
    pub(super) fn record_declared_members(&mut self, class: ClassId) {
        let Some(decl) = self.decl_of(class) else { return };
        self.progress(class).is_incomplete |= decl.is_incomplete;
        let (env, args) = (self.env_of(class, &decl), self.class_args(class));
        for (attribute, initialiser) in decl.attributes.values() {
            let name = self.member_name(attribute.name);
            let attribute = Attribute {
                name,
                ty: self.resolve_type(&env, attribute.ty),
                is_const: attribute.is_const,
                is_hidden: name != attribute.name.symbol,
                initialiser: initialiser.map(|template| self.function_of(template, &args)),
                span: Some(attribute.name.span),
            };
            self.program[class].own_attributes.push(Arc::new(attribute));
        }
        for &template in &decl.operations {
            let operation = self.declared_operation(class, template, &args);
            if is_primitive_message(operation.name.as_str(), operation.arity) {
                self.report_primitive_message(template, &operation);
            }
            self.program[class].operations.insert((operation.name, operation.arity), operation);
        }
        for &template in &decl.constructors {
            let constructor = Operation { is_abstract: false, ..self.declared_operation(class, template, &args) };
            self.program[class].constructors.push(constructor);
        }
    }

    /// The declaration that types a send. An implementation serves the abstract declarations of unrelated classes, but
    /// not one that overrides it.
    pub(crate) fn operation_in_force(&self, class: ClassId, name: Symbol, arity: usize) -> Option<&Operation> {
        let found = self.program.find_operation(class, None, name, arity)?;
        let earlier = self.program[class].order.iter().take_while(|&&ancestor| ancestor != found.owner);
        let mut redeclared = earlier.filter_map(|&ancestor| self.program[ancestor].operations.get(&(name, arity)));
        redeclared.find(|operation| self.program[operation.owner].order.contains(&found.owner)).or(Some(found))
    }

    fn report_primitive_message(&mut self, template: TemplateId, operation: &Operation) {
        let message =
            format!("every object answers {} already, and it cannot be redefined", self.templates[template].name);
        let note = match operation.name.as_str() {
            "get" => {
                "to read by index, call it 'at', which e[i] sends; to change what e.n does, override a metaclass's get(target, name)"
            }
            "set" => {
                "to write by index, call it 'put', which e[i] := v sends; to change what e.n := v does, override a metaclass's set(target, name, value)"
            }
            _ => "give it another name, or override the hook of a metaclass",
        };
        self.report(Diagnostic::error(Id::BadOverride, self.templates[template].span, message).note(note));
    }

    fn declared_operation(&mut self, owner: ClassId, template: TemplateId, args: &[ClassId]) -> Operation {
        let code = Code::Declared { template, class_args: self.program.types(args) };
        let Some(source) = self.templates[template].operation() else { unreachable!("a member is an operation") };
        let name = self.member_name(source.name);
        Operation {
            name,
            arity: source.params.len(),
            owner,
            code,
            is_abstract: source.body.is_none(),
            is_hidden: name != source.name.symbol,
            is_per_class: source.annotations.iter().any(|annotation| self.is_per_class_mark(annotation)),
        }
    }

    /// An abstract operation's result and parameters, with `I32` not yet read as `Int`. None if it is generic or wrong.
    pub(super) fn written_types(&mut self, template: TemplateId) -> Vec<ClassId> {
        let (declared, env) = (self.declared(template), self.templates[template].env.clone());
        let is_wrong = declared.params.iter().any(|&(_, ty)| ty == ClassId::UNKNOWN);
        let is_plain = self.templates[template].params.is_empty()
            && matches!(declared.result, Returns::Type(ty) if ty != ClassId::UNKNOWN);
        let operation = self.templates[template].operation().filter(|it| it.body.is_none() && is_plain && !is_wrong);
        let Some(operation) = operation.cloned() else { return Vec::new() };
        let params = (0..operation.params.len()).map(|at| operation.params[at..].iter().find_map(|param| param.ty));
        let written = [operation.result].into_iter().chain(params);
        written.map(|ty| ty.map_or(ClassId::NULL, |ty| self.resolve_type(&env, ty))).collect()
    }

    fn is_per_class_mark(&self, annotation: &Annotation) -> bool {
        annotation.name.symbol.as_str() == PER_CLASS && self.is_library(annotation.span)
    }

    pub(crate) fn annotations_of(&mut self, template: TemplateId) -> Vec<Value> {
        let Some(operation) = self.templates[template].operation().cloned() else { return Vec::new() };
        self.evaluate_annotations(&self.templates[template].env.clone(), &operation.annotations)
    }

    /// Each annotation is made once. One that fails is left out.
    pub(crate) fn evaluate_annotations(&mut self, env: &Env, annotations: &[Annotation]) -> Vec<Value> {
        let mut values = Vec::new();
        for annotation in annotations {
            if !self.is_per_class_mark(annotation) && !self.mirrors.annotations.contains_key(&annotation.span) {
                self.mirrors.annotations.insert(annotation.span, None);
                let source = Source::Annotation { name: annotation.name, args: annotation.args[..].into() };
                let name = format!("@{}", annotation.name.symbol);
                let template = self.new_template(name, annotation.span, &Env::new(env.module, env.scope), source);
                let value = self.run_template(template);
                self.mirrors.annotations.insert(annotation.span, value);
            }
            values.extend(self.mirrors.annotations.get(&annotation.span).copied().flatten());
        }
        values
    }
}
