//! Top-level constants and globals, whose types may have to be inferred.

use jmf_diagnostics::{Diagnostic, Id};
use jmf_grammar::ast::{ExprId, ExprKind};
use jmf_ir::{ClassId, GlobalId, Op, Term, Value};

use crate::Checker;
use crate::declarations::ConstId;
use crate::memo::Memo;
use crate::scopes::Env;

impl Checker {
    /// The value and its type.
    pub(crate) fn constant(&mut self, id: ConstId) -> Option<(Value, ClassId)> {
        let (name, template) = (self.consts[id].name, self.consts[id].template);
        match self.consts[id].value {
            Memo::Done(known) => return known,
            Memo::Asking => {
                self.error(Id::Cycle, name.span, format!("the constant '{}' depends on itself", name.symbol));
                return None;
            }
            Memo::Unasked => self.consts[id].value = Memo::Asking,
        }
        let value = self.template_body(template).ok().and_then(|body| {
            // The body ends by converting the value, which has the constant's type, to `Obj`.
            let last = body.blocks.iter().rfind(|block| matches!(block.term, Term::Return(_)));
            let conversion = last.and_then(|block| block.insts.last()).filter(|inst| inst.op == Op::Convert);
            Some((self.run_template(template)?, body.types[conversion?.args[0]]))
        });
        self.consts[id].value = Memo::Done(value);
        value
    }

    pub(crate) fn global_type(&mut self, global: GlobalId) -> ClassId {
        let (binding, env) = (self.globals[global].binding, self.globals[global].env.clone());
        match self.globals[global].ty {
            Memo::Done(ty) => return ty,
            Memo::Asking => {
                let name = binding.name.symbol;
                let message = format!("the type of '{name}' cannot be inferred, because its value uses '{name}'");
                let diagnostic = Diagnostic::error(Id::Cycle, binding.name.span, message);
                self.report(diagnostic.note(format!("write the type, as in {name}:Int = …")));
                return ClassId::UNKNOWN;
            }
            Memo::Unasked => self.globals[global].ty = Memo::Asking,
        }
        let ty = self.blaming(binding.name.span, |checker| match binding.ty {
            Some(ty) => checker.value_type(&env, ty),
            None => checker
                .written_closure_type(&env, binding.value)
                .unwrap_or_else(|| crate::body::infer(checker, &env, binding.value)),
        });
        self.set_global_type(global, ty);
        ty
    }

    /// The type of an `op` that states all of it, and so may use the variable that it is assigned to.
    pub(crate) fn written_closure_type(&mut self, env: &Env, value: ExprId) -> Option<ClassId> {
        let exprs = self.modules[env.module].exprs.clone();
        let ExprKind::Closure { params, result: Some(result), .. } = &exprs[value].kind else { return None };
        let params: Vec<_> = self.param_types(env, params).into_iter().collect::<Option<_>>()?;
        let result = self.value_type(env, *result);
        Some(self.program.function_of(&params, result))
    }

    pub(crate) fn set_global_type(&mut self, global: GlobalId, ty: ClassId) {
        self.globals[global].ty = Memo::Done(ty);
        self.program.globals[global].ty = ty;
    }
}
