//! From written parameters and results to a template's signature.

use std::rc::Rc;

use jmf_diagnostics::{Diagnostic, Id, Symbol};
use jmf_grammar::ast::{self, ExprId, ExprKind, Name, Param};
use jmf_ir::{Class, ClassId, ClassKind, TemplateId};

use crate::Checker;
use crate::memo::Memo;
use crate::scopes::Env;
use crate::templates::{Declared, Returns, Source, Template};

impl Checker {
    /// Their bounds are resolved when first needed, since they may mention anything.
    pub(crate) fn declare_type_params(&mut self, env: &Env, params: &[Param]) -> (Vec<ClassId>, Env) {
        let new = |param: &Param| Class::new(param.name.symbol, ClassKind::Parameter { bound: ClassId::OBJ });
        let classes: Vec<_> = params.iter().map(|param| self.program.classes.push(new(param))).collect();
        let env = env.with_types(params.iter().map(|param| param.name.symbol).zip(classes.iter().copied()));
        for (&class, param) in classes.iter().zip(params) {
            self.program[class].span = Some(param.name.span);
            self.progress(class).written_bound = param.ty.map(|bound| (bound, env.clone()));
        }
        self.check_distinct(params);
        (classes, env)
    }

    pub(crate) fn check_distinct(&mut self, params: &[Param]) {
        let mut seen = rustc_hash::FxHashMap::default();
        for param in params.iter().filter(|param| param.name.symbol.as_str() != "_") {
            if let Some(first) = seen.insert(param.name.symbol, param.name.span) {
                self.report_duplicate(param.name, first);
            }
        }
    }

    pub(crate) fn declared(&mut self, template: TemplateId) -> Rc<Declared> {
        let Template { span, name, .. } = self.templates[template];
        match std::mem::replace(&mut self.templates[template].signature, Memo::Asking) {
            Memo::Done(declared) => {
                self.templates[template].signature = Memo::Done(declared.clone());
                declared
            }
            Memo::Asking => {
                self.error(Id::Cycle, span, format!("the signature of {name} depends on itself"));
                let params = vec![(name, ClassId::UNKNOWN); self.templates[template].arity()];
                Rc::new(Declared { params, result: Returns::Type(ClassId::UNKNOWN), ..Declared::default() })
            }
            Memo::Unasked => {
                let declared = Rc::new(self.blaming(span, |checker| checker.resolve_signature(template)));
                self.templates[template].signature = Memo::Done(declared.clone());
                declared
            }
        }
    }

    fn resolve_signature(&mut self, template: TemplateId) -> Declared {
        let env = self.templates[template].env.clone();
        let with_receiver = Declared { receiver: env.self_type, ..Declared::default() };
        match self.templates[template].source.clone() {
            Source::Operation(operation) => self.operation_signature(template, &operation),
            Source::Constructor(constructor) => {
                Declared { params: self.constructor_params(&env, &constructor), ..with_receiver }
            }
            Source::Initialiser { ty, .. } => {
                Declared { result: Returns::Type(self.value_type(&env, ty)), ..with_receiver }
            }
            Source::ClassSlot { .. } => {
                Declared { receiver: env.self_type.map(|class| self.metaclass_of(class)), ..Declared::default() }
            }
            Source::Constant { .. } | Source::Argument { .. } | Source::Annotation { .. } => {
                Declared { result: Returns::Type(ClassId::OBJ), ..Declared::default() }
            }
            Source::Main | Source::Closure { .. } => Declared::default(),
        }
    }

    fn operation_signature(&mut self, template: TemplateId, operation: &ast::Operation) -> Declared {
        let outer = self.templates[template].env.clone();
        let is_in_metaclass = |checker: &mut Self| {
            outer
                .self_type
                .is_some_and(|class| checker.link_class(class).is_ok() && checker.program.is_metaclass(class))
        };
        let key = (operation.name.symbol.as_str(), operation.params.len());
        let is_untyped_hook = matches!(key, ("get", 2) | ("send", 3)) && is_in_metaclass(self);
        let (own_params, env) = if is_untyped_hook {
            (Vec::new(), outer.with_types(operation.type_params.iter().map(|param| (param.name.symbol, ClassId::DYN))))
        } else {
            self.declare_type_params(&outer, &operation.type_params)
        };
        self.templates[template].params.extend(&own_params);
        self.templates[template].env = env.clone();

        let written = |ty: ExprId| match &self.modules[env.module].exprs[ty].kind {
            ExprKind::Path(path) if path.len() == 1 && env.self_type.is_some() => path[0].symbol.as_str(),
            _ => "",
        };
        let result = match operation.result.map(|ty| (ty, written(ty))) {
            None => Returns::default(),
            Some((_, "Self")) => Returns::Receiver,
            Some((_, "StaticSelf")) if is_in_metaclass(self) => Returns::Instance,
            Some((ty, _)) => Returns::Type(self.value_type(&env, ty)),
        };
        let params = self.written_params(&env, &operation.params);
        let forwards_types = is_untyped_hook && key.0 == "send";
        Declared { own_params, receiver: env.self_type, params, result, forwards_types, is_untyped_hook }
    }

    /// The written types. A parameter without one takes that of the next.
    pub(crate) fn param_types(&mut self, env: &Env, params: &[Param]) -> Vec<Option<ClassId>> {
        self.check_distinct(params);
        let mut next = None;
        let mut types = Vec::new();
        for param in params.iter().rev() {
            next = param.ty.map(|ty| self.value_type(env, ty)).or(next);
            types.push(next);
        }
        types.reverse();
        types
    }

    fn written_params(&mut self, env: &Env, params: &[Param]) -> Vec<(Symbol, ClassId)> {
        let types = self.param_types(env, params);
        if let Some((last, None)) = params.last().zip(types.last()) {
            self.report_missing_type(last.name);
        }
        params.iter().zip(types).map(|(param, ty)| (param.name.symbol, ty.unwrap_or(ClassId::UNKNOWN))).collect()
    }

    pub(crate) fn report_missing_type(&mut self, Name { symbol, span }: Name) {
        let diagnostic = Diagnostic::error(Id::MissingType, span, format!("the parameter '{symbol}' needs a type"));
        self.report(diagnostic.note(format!("write it after the name, as in {symbol}:Int")));
    }

    fn constructor_params(&mut self, env: &Env, constructor: &ast::Operation) -> Vec<(Symbol, ClassId)> {
        if let Some(span) = constructor
            .type_params
            .first()
            .map(|param| param.name.span)
            .or(constructor.result.map(|ty| self.span_of(env, ty)))
        {
            self.error(Id::Misplaced, span, "a constructor has neither type parameters nor a result");
        }
        let (None, Some(class)) = (constructor.body, env.self_type) else {
            return self.written_params(env, &constructor.params);
        };
        self.check_distinct(&constructor.params);
        let mut typed = |param: &Param| match param.ty {
            Some(ty) => self.value_type(env, ty),
            None => self.slot_type(class, param.name),
        };
        constructor.params.iter().map(|param| (param.name.symbol, typed(param))).collect()
    }
}
