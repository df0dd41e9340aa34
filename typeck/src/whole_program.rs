//! Asks every question about the user's files, so that each error is found whether or not the program would meet it.

use jmf_diagnostics::Span;
use jmf_ir::{
    Access, Builder, ClassId, ClassKind, FuncId, FunctionFlags, KnownFunction, Op, Origin, TemplateId, Term, Value,
};
use jmf_mop::World;
use rustc_hash::FxHashSet;

use crate::Checker;
use crate::declarations::ClassDeclId;
use crate::loading::ModuleId;
use crate::memo::Memo;
use crate::scopes::{Entity, Env, ScopeId};
use crate::templates::Source;

impl Checker {
    /// The function that runs the whole program.
    pub fn entry(&self) -> FuncId {
        self.entry.unwrap_or(FuncId::new(0))
    }

    pub(crate) fn check_program(&mut self) {
        let modules: Vec<_> =
            self.run_order.iter().copied().filter(|&module| !self.modules[module].is_library).collect();
        self.mains = self.check_modules(&modules);
        let program = self.calls_of_statements();
        self.entry = Some(self.make_entry(program));
        self.check_instances();
        self.finish_made_classes();
        for global in self.globals.indices() {
            let ty = self.global_type(global);
            self.program.globals[global].initial = jmf_mop::initial_value(self, ty).unwrap_or(Value::Null);
        }
        self.checked_classes = self.program.classes.len();
    }

    /// Checks the library modules that the program has loaded, and not only what it uses of them.
    pub fn check_library(&mut self) {
        let modules: Vec<_> = self.modules.indices().filter(|&module| self.modules[module].is_library).collect();
        self.check_modules(&modules);
    }

    fn check_modules(&mut self, modules: &[ModuleId]) -> Vec<TemplateId> {
        let mut scopes: Vec<_> = modules.iter().map(|&module| self.modules[module].scope).collect();
        scopes.dedup();
        scopes.into_iter().for_each(|scope| self.evaluate_declarations(scope));

        // Statements come before operations, because checking them in order finds the types of the globals.
        let mains: Vec<_> = modules.iter().map(|&module| self.check_statements(module)).collect();
        let wanted: FxHashSet<_> = modules.iter().collect();
        for template in self.templates.indices() {
            if wanted.contains(&self.templates[template].env.module) {
                self.template_body(template).ok();
                self.annotations_of(template);
                self.templates[template].params.clone().into_iter().for_each(|param| _ = self.bound_of(param));
            }
        }
        for decl in self.class_decls.indices() {
            if wanted.contains(&self.class_decls[decl].env.module) {
                self.check_class(decl);
            }
        }
        mains
    }

    fn evaluate_declarations(&mut self, scope: ScopeId) {
        for (entity, _) in self.scopes[scope].names.clone().into_values() {
            match entity {
                Entity::Class(decl) => drop(self.class_decls[decl].env.self_type.map(|class| self.finish_class(class))),
                Entity::Const(id) => drop(self.constant(id)),
                Entity::Package(_, inner) => self.evaluate_declarations(inner),
                Entity::Operations(_) | Entity::Global(_) | Entity::Broken => {}
            }
        }
    }

    pub(crate) fn check_statements(&mut self, module: ModuleId) -> TemplateId {
        let span = Span { file: self.modules[module].file, start: 0, end: 0 };
        let main = self.new_template("<top level>", span, &Env::new(module, self.modules[module].scope), Source::Main);
        self.set_flags(main, FunctionFlags::RUNS_ONCE);
        self.template_body(main).ok();
        main
    }

    fn check_class(&mut self, decl: ClassDeclId) {
        let decl = self.class_decls[decl].clone();
        let class = decl.env.self_type.unwrap_or(decl.class);
        decl.params.iter().for_each(|&param| _ = self.bound_of(param));
        for (attribute, _) in decl.attributes.values() {
            self.evaluate_annotations(&decl.env, &attribute.annotations);
        }
        if self.finish_class(class).is_ok() {
            self.blaming(decl.name.span, |checker| checker.check_overrides(class));
        }
    }

    pub(crate) fn calls_of_statements(&mut self) -> Builder {
        let mut program = Builder::new(&[], ClassId::NULL);
        for main in self.mains.clone() {
            program.emit(Op::Call(self.function_of(main, &[])), &[], ClassId::NULL);
        }
        program
    }

    pub(crate) fn make_entry(&mut self, program: Builder) -> FuncId {
        let like = self.mains[self.mains.len() - 1];
        let program = self.synthesise("<program>", like, program);
        let mut entry = Builder::new(&[], ClassId::NULL);
        let closure = entry.emit(Op::Closure(program), &[], self.program.function_of(&[], ClassId::NULL));
        entry.emit(Op::Call(self.known_function(KnownFunction::Run, &[])), &[closure], ClassId::NULL);
        self.synthesise("<entry>", like, entry)
    }

    pub(crate) fn synthesise(&mut self, name: &str, like: TemplateId, mut code: Builder) -> FuncId {
        let nothing = code.null();
        code.terminate(Term::Return(nothing));
        let (span, env) = (self.templates[like].span, self.templates[like].env.clone());
        let template = self.new_template(name, span, &env, Source::Closure { captures: 0 });
        self.set_flags(template, FunctionFlags::RUNS_ONCE);
        self.templates[template].body = Memo::Done(Some(code.finish().into()));
        self.function_of(template, &[])
    }

    /// Follows the user's generic code to each of its uses, which evaluates the declarations of the classes that it
    /// makes. Depth first, so that an expansion without end soon meets the limit on the depth of types.
    fn check_instances(&mut self) {
        let is_root = |template: &crate::templates::Template| {
            template.params.is_empty()
                && matches!(template.body, Memo::Done(Some(_)))
                && !self.is_library(template.span)
        };
        let roots: Vec<_> = self.templates.iter_enumerated().filter(|(_, it)| is_root(it)).map(|(id, _)| id).collect();
        let mut pending: Vec<_> = roots.into_iter().map(|template| self.function_of(template, &[])).collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(function) = pending.pop().filter(|_| !self.has_too_deep_type) {
            let Ok(body) = jmf_mop::body(self, function) else { continue };
            for inst in body.insts() {
                let ty = if let Op::Const(Value::Class(class)) = inst.op { class } else { body.types[inst.result] };
                if matches!(self.program[ty].kind, ClassKind::Applied(..)) {
                    self.finish_class(ty).ok();
                }
                let receiver = inst.args.first().map(|&receiver| body.types[receiver]);
                let callee = self.static_callee(inst.op, receiver, ty).filter(|&callee| self.is_users(callee));
                pending.extend(callee.filter(|&callee| seen.insert(callee)));
            }
        }
    }

    fn is_users(&self, function: FuncId) -> bool {
        matches!(self.program[function].origin, Origin::Instance { template, .. } if !self.is_library(self.templates[template].span))
    }

    fn static_callee(&mut self, op: Op, receiver: Option<ClassId>, result: ClassId) -> Option<FuncId> {
        let selector = match op {
            Op::Call(function) => return Some(function),
            Op::Make(class) if let ClassKind::Closure(function) = self.program[class].kind => return Some(function),
            Op::Access(selector) if self.program[selector].access == Access::Send => self.program[selector],
            _ => return None,
        };
        let (name, arity, receiver) = (selector.name?, self.program[selector.args?].len(), receiver?);
        self.prepare_members(receiver);
        let operation = self.program.find_operation(receiver, None, name, arity);
        let operation = operation.or_else(|| self.program.find_constructor(result, None, arity))?;
        let jmf_ir::Code::Declared { template, class_args } = operation.code else { return None };
        Some(self.instance(template, class_args, selector.type_args))
    }

    /// Classes that compile-time code made and never used are part of the executable all the same.
    fn finish_made_classes(&mut self) {
        let mut next = ClassId::OBJ;
        while next < self.program.classes.next_idx() && !self.has_too_deep_type {
            let is_metaclass_application =
                matches!(self.program[next].kind, ClassKind::Applied(jmf_ir::Applied::Metaclass(_), _));
            if (self.progress(next).is_adopted || is_metaclass_application) && self.finish_class(next).is_ok() {
                self.check_overrides(next);
            }
            self.check_class_arguments(next);
            next += 1;
        }
    }
}
