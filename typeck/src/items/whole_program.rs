//! Asks every question about the user's files, so that each error is found whether or not the program would meet it.

use jmf_ir::{Applied, ClassId, ClassKind, GlobalId, TemplateId, Value};
use rustc_hash::FxHashSet;

use super::ModuleId;
use super::class_declarations::{ClassDecl, ClassDeclId};
use super::scopes::{Entity, ScopeId};
use crate::Checker;
use crate::classes::{check_overrides, check_required_slots, check_stacking};
use crate::code::{Template, check_instances, start_with_statements};
use crate::families::check_coverage;
use crate::lints::lint;

/// How much of each thing a program has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub modules_run: usize,
    pub templates: usize,
    pub class_decls: usize,
    pub classes: usize,
    pub globals: usize,
}

impl Extent {
    pub fn of(Checker { items, templates, program, .. }: &Checker) -> Self {
        Extent {
            modules_run: items.run_order.len(),
            templates: templates.count(),
            class_decls: items.classes.len(),
            classes: program.classes.len(),
            globals: items.globals.len(),
        }
    }
}

pub(crate) fn check_program(checker: &mut Checker) {
    check_additions(checker, Extent::default(), start_with_statements);
}

/// Checks what the program has gained since it had this extent. `start` is given the statements of the new files.
pub(crate) fn check_additions(checker: &mut Checker, old: Extent, start: impl FnOnce(&mut Checker, Vec<TemplateId>)) {
    let (items, new) = (&checker.items, &checker.items.run_order[old.modules_run..]);
    let modules: Vec<_> = new.iter().copied().filter(|&module| !items[module].is_library).collect();
    let statements = Sweep { checker, old }.check_modules(&modules);
    if checker.errand.is_whole() && !statements.is_empty() {
        start(checker, statements);
    }
    check_instances(checker, old.templates);
    check_coverage(checker);
    Sweep { checker, old }.finish_made_classes();
    for global in (old.globals..checker.items.globals.len()).map(GlobalId::new) {
        if !checker.errand.covers(checker.items.binding_of(global).name.span) {
            continue;
        }
        let ty = checker.global_type(global);
        checker.program.globals[global].ty = checker.erased(ty);
        checker.program.globals[global].initial = jmf_mop::initial_value(checker, ty).unwrap_or(Value::Null);
    }
    checker.types.end_checking(&checker.program);
    lint(checker, &modules);
}

impl Checker {
    /// Checks the library modules that the program has loaded, and not only what it uses of them.
    pub fn check_library(&mut self) {
        let modules: Vec<_> = self.items.modules.indices().filter(|&module| self.items[module].is_library).collect();
        Sweep { checker: self, old: Extent::default() }.check_modules(&modules);
        check_coverage(self);
    }
}

struct Sweep<'a> {
    checker: &'a mut Checker,
    /// What has been checked before.
    old: Extent,
}

impl Sweep<'_> {
    /// Gives the templates of their statements.
    fn check_modules(&mut self, modules: &[ModuleId]) -> Vec<TemplateId> {
        let mut scopes: Vec<_> = modules.iter().map(|&module| self.checker.items[module].scope).collect();
        scopes.dedup();
        scopes.into_iter().for_each(|scope| self.evaluate_declarations(scope));

        // Statements come before operations, because checking them in order finds the types of the globals.
        let mut scripts = modules.to_vec();
        scripts.retain(|&module| self.checker.errand.covers_statements(self.checker.items[module].file));
        let mains: Vec<_> = scripts.into_iter().map(|module| self.checker.check_statements(module)).collect();
        let wanted: FxHashSet<_> = modules.iter().collect();
        for template in self.checker.templates.ids_from(self.old.templates) {
            let Template { span, ref env, .. } = self.checker.templates[template];
            if wanted.contains(&env.module) && self.checker.errand.covers(span) {
                self.checker.template_body(template).ok();
                self.checker.annotations_of(template);
                self.checker.check_call_marks(template);
                self.checker.templates[template]
                    .params
                    .clone()
                    .into_iter()
                    .for_each(|param| _ = self.checker.bound_of(param));
            }
        }
        for decl in (self.old.class_decls..self.checker.items.classes.len()).map(ClassDeclId::new) {
            let ClassDecl { name, ref env, .. } = *self.checker.items[decl];
            if wanted.contains(&env.module) && self.checker.errand.covers(name.span) {
                self.check_class(decl);
            }
        }
        mains
    }

    fn evaluate_declarations(&mut self, scope: ScopeId) {
        for definition in self.checker.items.definitions(scope).clone().into_values() {
            match definition.entity {
                Entity::Package(_, inner) => self.evaluate_declarations(inner),
                _ if !self.checker.errand.covers(definition.span) => {}
                Entity::Class(decl) => {
                    drop(self.checker.items[decl].env.self_type.map(|class| self.checker.finish_class(class)))
                }
                Entity::Const(id) => drop(self.checker.constant(id)),
                Entity::Operations(_) | Entity::Global(_) | Entity::Broken => {}
            }
        }
    }

    fn check_class(&mut self, decl: ClassDeclId) {
        let decl = self.checker.items[decl].clone();
        let class = decl.env.self_type.unwrap_or(decl.class);
        decl.params.iter().for_each(|&param| _ = self.checker.bound_of(param));
        for (attribute, _) in decl.attributes.values() {
            self.checker.evaluate_annotations(&decl.env, &attribute.annotations);
        }
        if self.checker.finish_class(class).is_ok() {
            self.checker.blaming(decl.name.span, |checker| {
                check_overrides(checker, class);
                check_stacking(checker, class);
                if checker.items[decl.env.module].is_strict {
                    check_required_slots(checker, class);
                }
            });
        }
    }

    /// Classes that compile-time code made and never used are part of the executable all the same.
    fn finish_made_classes(&mut self) {
        let mut next = ClassId::OBJ.max(ClassId::new(self.old.classes));
        while next < self.checker.program.classes.next_idx() && !self.checker.types.has_met_too_deep_type() {
            let faults = self.checker.reporter.faults();
            let is_metaclass_application =
                matches!(self.checker.program[next].kind, ClassKind::Applied(Applied::Metaclass(_), _))
                    && self.checker.program.nullable_element(next).is_none_or(|_| self.checker.program[next].is_value);
            if (self.checker.classes.is_adopted(next) || is_metaclass_application)
                && self.checker.finish_class(next).is_ok()
            {
                check_overrides(self.checker, next);
                check_stacking(self.checker, next);
            }
            self.checker.check_class_arguments(next);
            if self.checker.reporter.faults() > faults {
                self.checker.classes.note_fault(next);
            }
            next += 1;
        }
    }
}
