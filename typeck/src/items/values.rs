//! Top-level constants and globals, whose types may have to be inferred.

use jmf_diagnostics::{Diagnostic, Id, Symbol};
use jmf_grammar::ast::{Binding, ExprId, ExprKind, Name, Statement};
use jmf_ir::{ClassId, GlobalId, Op, Program, TemplateId, Term, Value};

use super::scopes::Env;
use super::{Items, ModuleId};
use crate::Checker;
use crate::memo::Memo;

index_vec::define_index_type! { pub(crate) struct ConstId = u32; }

pub(super) struct ConstDecl {
    name: Name,
    template: TemplateId,
    /// With its type; `None` after an error.
    value: Memo<Option<(Value, ClassId)>>,
}

pub(super) struct GlobalDecl {
    binding: Binding,
    /// For a name in `var (a, b) = …`, its position in each of the tuples around it, outermost first.
    positions: Vec<usize>,
    env: Env,
    ty: Memo<ClassId>,
    /// Whether an operation or a closure assigns it, once something has asked.
    is_shared: Option<bool>,
}

impl ConstDecl {
    pub fn new(name: Name, template: TemplateId) -> Self {
        ConstDecl { name, template, value: Memo::Unasked }
    }
}

impl GlobalDecl {
    pub fn new(binding: Binding, positions: Vec<usize>, env: Env) -> Self {
        GlobalDecl { binding, positions, env, ty: Memo::Unasked, is_shared: None }
    }
}

impl Items {
    pub fn name_of_constant(&self, id: ConstId) -> Name {
        self.consts[id].name
    }

    pub fn binding_of(&self, global: GlobalId) -> Binding {
        self.globals[global].binding
    }

    /// Whether any code but the statements of a file assigns a variable of the global's name.
    pub fn is_assigned_by_operation(&mut self, global: GlobalId) -> bool {
        let (name, home) = (self.globals[global].binding.name.symbol, self.globals[global].env.module);
        if self.assigned_by_entries.contains(&name) {
            return true;
        }
        let known = self.globals[global].is_shared.unwrap_or_else(|| {
            self.run_order.clone().into_iter().any(|module| {
                let can_see = module == home || self[module].imports.contains(&home);
                can_see && self.assigns_outside_statements(module, name)
            })
        });
        *self.globals[global].is_shared.insert(known)
    }

    pub(super) fn assigns_outside_statements(&mut self, module: ModuleId, name: Symbol) -> bool {
        let (usage, module) = (self.usage(module), &self[module]);
        let span = |statement: &Statement| match statement {
            Statement::Expr(value) | Statement::Destructure { value, .. } => module.exprs[*value].span,
            Statement::Variable(binding) => module.exprs[binding.value].span,
        };
        let is_in_statement = |offset: u32| {
            let next = module.statements.partition_point(|statement| span(statement).end <= offset);
            module.statements.get(next).is_some_and(|statement| span(statement).start <= offset)
        };
        usage.is_assigned_by_closure(name, 0..u32::MAX)
            || !usage.assignments_of(name).iter().all(|&at| is_in_statement(at))
    }

    pub fn set_global_type(&mut self, program: &mut Program, global: GlobalId, ty: ClassId) {
        self.globals[global].ty = Memo::Done(ty);
        program.globals[global].ty = ty;
    }
}

impl Checker {
    /// The value and its type.
    pub(crate) fn constant(&mut self, id: ConstId) -> Option<(Value, ClassId)> {
        let (name, template) = (self.items.consts[id].name, self.items.consts[id].template);
        match self.items.consts[id].value {
            Memo::Done(known) => return known,
            Memo::Asking => {
                self.error(Id::Cycle, name.span, format!("the constant '{}' depends on itself", name.symbol));
                return None;
            }
            Memo::Unasked => self.items.consts[id].value = Memo::Asking,
        }
        let value = self.template_body(template).ok().and_then(|body| {
            // The body ends by converting the value, which has the constant's type, to `Obj`.
            let last = body.blocks.iter().rfind(|block| matches!(block.term, Term::Return(_)));
            let conversion = last.and_then(|block| block.insts.last()).filter(|inst| inst.op == Op::Convert);
            Some((self.run_template(template)?, body.types[conversion?.args[0]]))
        });
        self.items.consts[id].value = Memo::Done(value);
        value
    }

    pub(crate) fn global_type(&mut self, global: GlobalId) -> ClassId {
        let (binding, env) = (self.items.globals[global].binding, self.items.globals[global].env.clone());
        match self.items.globals[global].ty {
            Memo::Done(ty) => return ty,
            Memo::Asking => {
                let name = binding.name.symbol;
                let message = format!("the type of '{name}' cannot be inferred, because its value uses '{name}'");
                let diagnostic = Diagnostic::error(Id::Cycle, binding.name.span, message);
                self.report(diagnostic.note(format!("write the type, as in {name}:Int = …")));
                return ClassId::UNKNOWN;
            }
            Memo::Unasked => self.items.globals[global].ty = Memo::Asking,
        }
        let ty = self.blaming(binding.name.span, |checker| match binding.ty {
            Some(ty) => checker.value_type(&env, ty),
            None => checker
                .written_closure_type(&env, binding.value)
                .unwrap_or_else(|| crate::body::infer(checker, &env, binding.value)),
        });
        let ty = self.items.globals[global].positions.iter().fold(ty, |ty, &position| self.element_type(ty, position));
        self.items.set_global_type(&mut self.program, global, ty);
        ty
    }

    /// Where there is no such element, the error comes with the declaration's own code.
    fn element_type(&self, tuple: ClassId, position: usize) -> ClassId {
        let element = self.tuple_elements(tuple).and_then(|elements| elements.get(position).copied());
        element.unwrap_or(if tuple == ClassId::UNKNOWN { tuple } else { ClassId::DYN })
    }

    /// For the code that gives a global its first value. `None` leaves it to that code to infer the type and to set it,
    /// which saves checking the value twice.
    pub(crate) fn expected_global_type(&mut self, global: GlobalId) -> Option<ClassId> {
        let GlobalDecl { binding, ref env, ty, .. } = self.items.globals[global];
        let env = env.clone();
        if binding.ty.is_some() || ty != Memo::Unasked || self.written_closure_type(&env, binding.value).is_some() {
            return Some(self.global_type(global));
        }
        self.items.globals[global].ty = Memo::Asking;
        None
    }

    /// The type of an `op` that states all of it, and so may use the variable that it is assigned to.
    fn written_closure_type(&mut self, env: &Env, value: ExprId) -> Option<ClassId> {
        let exprs = self.items[env.module].exprs.clone();
        let ExprKind::Closure { params, result: Some(result), .. } = &exprs[value].kind else { return None };
        let params: Vec<_> = self.param_types(env, params).into_iter().collect::<Option<_>>()?;
        let result = self.value_type(env, *result);
        Some(self.program.function_of(&params, result))
    }
}
